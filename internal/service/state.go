package service

import (
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// informedState is how an optimizer's state is stored if sources had a part in it. The next fit starts
// from that state, and so would pass on a trace of those sources to a key that may not read them.
type informedState struct {
	Sources []string       `json:"learnt_from"`
	State   jsontext.Value `json:"state"`
}

// openState returns the optimizer's state from the stored one, or nil if that owes anything to a source beyond the set.
func (set sourceSet) openState(stored []byte) []byte {
	var informed informedState
	if json.Unmarshal(stored, &informed) != nil || informed.Sources == nil {
		return stored
	}
	usable := set.names()
	for _, name := range informed.Sources {
		if !slices.Contains(usable, name) {
			return nil
		}
	}
	return informed.State
}

// sealState returns what is to be stored of a state that was made with these sources.
func (set sourceSet) sealState(state []byte) ([]byte, error) {
	names := set.names()
	if len(state) == 0 || names == nil {
		return state, nil
	}
	return json.Marshal(informedState{names, state})
}
