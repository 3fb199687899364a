package optimizer

import (
	"errors"
	"hash/fnv"

	"github.com/go-json-experiment/json"

	"asktell/internal/design"
	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/strictjson"
	"asktell/internal/study"
)

// Constructor checks a study's options for an algorithm.
type Constructor func(*study.Study, *design.Plan) (Optimizer, error)

// Named is part of every algorithm's options, so that a misspelling of name is recognized.
type Named struct {
	Name string `json:"name"`
}

// ReadOptions fills a struct from the study's options for its algorithm.
func ReadOptions(s *study.Study, options any) error {
	data, err := json.Marshal(s.Algorithm.Options, json.Deterministic(true))
	if err == nil {
		err = strictjson.Decode(data, options)
	}
	if cause, ok := errors.AsType[*fault.Error](err); ok { // the option may be another algorithm's
		return fault.Under(cause.In("in the options of %s", s.Algorithm.Name), "algorithm")
	}
	return err
}

// Identity changes with the parts of a definition that would outdate a saved state.
func Identity(s *study.Study) space.Key {
	hash := fnv.New64a()
	parts := []any{s.Algorithm, s.Parameters, s.Constraints, s.Objectives, s.OutcomeConstraints}
	_ = json.MarshalWrite(hash, parts, json.Deterministic(true)) // they were read from JSON, so they can be written
	return space.Key(hash.Sum64())
}
