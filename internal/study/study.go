package study

import (
	"cmp"
	"regexp"

	"asktell/internal/cost"
	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/space/formula"
)

// Limits.
const (
	MaxObjectives  = 8
	MaxCount       = 1536
	MaxTrials      = 1_000_000
	MaxMetadata    = 64 << 10
	MaxConstraints = 1000

	maxOutcomeConstraints = 32
)

// DefaultAlgorithm is used when a definition names none.
const DefaultAlgorithm = "gp"

var namePattern = regexp.MustCompile(`^[A-Za-z0-9._-]{1,128}$`)

// ValidName reports whether a study could have this name. The two that a URL
// cannot hold are left out.
func ValidName(name string) bool { return namePattern.MatchString(name) && name != "." && name != ".." }

// Study is a valid definition. It is immutable.
type Study struct {
	Definition
	Space *space.Space
	// Objectives are the definition's that are optimized. There are none if all are explored.
	Objectives []Objective
	// Outcomes are the Objectives, in order, then the explored ones, and then those that only have limits.
	Outcomes []Outcome
	// Estimates has the objectives' formulas, by their names.
	Estimates map[string]*formula.Number

	// statedCost is nil unless the definition has a Cost.
	statedCost cost.Model
}

// New checks a definition, all but the options of its design and algorithm.
func New(d Definition) (*Study, error) {
	d = d.Normalized()
	switch {
	case !ValidName(d.Name):
		return nil, fault.Invalidf("/name",
			`a study needs a name of 1 to 128 letters, digits, ".", "_" and "-", not %s`, fault.Quote(d.Name))
	case len(d.Description) > MaxMetadata:
		return nil, fault.Invalidf("/description", "the description is over the limit of 64 KiB").
			WithRemedy("shorten it")
	case len(d.Constraints) > MaxConstraints:
		return nil, fault.Invalidf("/constraints",
			"there are %d constraints and the limit is %d", len(d.Constraints), MaxConstraints).
			WithRemedy("use fewer, or candidates")
	case d.Candidates != nil && len(d.Candidates) == 0:
		return nil, fault.Invalidf("/candidates", "the list of candidates is empty").
			WithRemedy("add some, or leave it out")
	}
	if err := checkMetadata(d.Metadata); err != nil {
		return nil, err
	}

	s := &Study{Definition: d}
	var err error
	if s.Space, err = space.New(d.Parameters, d.Constraints, d.Candidates, d.Interchangeable...); err != nil {
		return nil, err
	}
	if err := s.addOutcomes(); err != nil {
		return nil, err
	}
	if err := s.checkExploring(); err != nil {
		return nil, err
	}
	if err := cmp.Or(s.addEstimates(), s.checkGuesses(), fault.Under(s.checkLinks(), "learn_from")); err != nil {
		return nil, err
	}
	if err := s.addCost(); err != nil {
		return nil, fault.Under(err, "cost")
	}
	if err := s.checkEarlyStopping(); err != nil {
		return nil, fault.Under(err, "early_stopping")
	}
	return s, fault.Under(s.checkStop(), "stop")
}

// Normalized spells the defaults out, so that equal studies have equal definitions.
func (d Definition) Normalized() Definition {
	d.InitialDesign.Chosen = nil
	if d.InitialDesign.Method == "" {
		d.InitialDesign.Method = "auto"
	}
	if d.Algorithm.Name == "" {
		d.Algorithm.Name = DefaultAlgorithm
	}
	return d
}

// CheckCandidates requires newly sent candidates to fit the parameters. Ones
// that were sent earlier may have been outdated by a change, which is no error.
func (s *Study) CheckCandidates() error {
	for i, candidate := range s.Candidates {
		p, err := s.Space.Read(candidate)
		if f := s.Space.Fidelity; err == nil && f != nil && p.Has(f.Index) {
			err = fault.Invalidf(fault.Pointer(f.Name), "each candidate can be run at any fidelity, so it has no %s",
				fault.Quote(f.Name)).WithRemedy("leave it out")
		}
		if err == nil {
			err = s.Space.CheckComplete(s.Space.AtTarget(p), false)
		}
		if err == nil {
			err = s.Space.CheckValues(p)
		}
		if err != nil {
			return fault.Under(err, "candidates", i)
		}
	}
	return nil
}
