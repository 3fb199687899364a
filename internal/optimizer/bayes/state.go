package bayes

import (
	"github.com/go-json-experiment/json"

	"asktell/internal/model"
)

// state is what one suggestion leaves for the next.
type state struct {
	// Whole has the fits on all the results, and Local those on the ones near the best.
	Whole model.Fits `json:"whole,omitempty"`
	Local model.Fits `json:"near,omitempty"`
	// Trust is nil unless the search keeps to a trust region.
	Trust *trustRegion `json:"trust,omitzero"`
	// Turn counts the picks since the initial design, so that strategies can alternate across calls.
	Turn int `json:"turn,omitzero"`
	// Retry is the number of trials at which gradients that were set aside are tried again.
	Retry int `json:"retry,omitzero"`
}

// readState returns an empty state for one that cannot be read.
func readState(saved []byte) (s state) {
	if json.Unmarshal(saved, &s) != nil {
		return state{}
	}
	return s
}

func (s state) encode() []byte {
	saved, _ := json.Marshal(s, json.Deterministic(true)) // without it, the next fit starts cold
	return saved
}

// SavedFits returns those on all the results from a Result's State, or nil.
func SavedFits(saved []byte) model.Fits { return readState(saved).Whole }
