// Package study holds what a study and its trials are, and the rules by which
// they change. It does no I/O.
package study

import (
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/space"
)

// Definition is a study as the user declares it.
type Definition struct {
	Name               string              `json:"name"`
	Description        string              `json:"description,omitempty"`
	Parameters         []space.Parameter   `json:"parameters"`
	Objectives         []Objective         `json:"objectives"`
	Constraints        []string            `json:"constraints,omitempty"`
	OutcomeConstraints []OutcomeConstraint `json:"outcome_constraints,omitempty"`
	Candidates         []space.Settings    `json:"candidates,omitempty"`
	Interchangeable    [][]string          `json:"interchangeable,omitempty"`
	Cost               string              `json:"cost,omitempty"`
	LearnFrom          []Link              `json:"learn_from,omitempty"`
	InitialDesign      InitialDesign       `json:"initial_design,omitzero"`
	Algorithm          Algorithm           `json:"algorithm,omitzero"`
	Stop               Stop                `json:"stop,omitzero"`
	EarlyStopping      *EarlyStopping      `json:"early_stopping,omitzero"`
	AllowRepeats       bool                `json:"allow_repeats,omitzero"`
	Seed               *int64              `json:"seed,omitzero"`
	Metadata           jsontext.Value      `json:"metadata,omitempty"`
}

// InitialDesign says how the points before the first model are chosen.
type InitialDesign struct {
	Method  string  `json:"method,omitempty"`
	Size    *int    `json:"size,omitzero"`
	Alpha   Numbers `json:"alpha,omitzero"`
	Density string  `json:"density,omitempty"`
	// Chosen is only ever shown: it is dropped from a definition that is sent back.
	Chosen *ChosenDesign `json:"chosen,omitzero"`
}

// Asked reports whether the user has given any of it.
func (d InitialDesign) Asked() bool { return d.MethodAsked() || d.Size != nil }

// MethodAsked reports whether the user has said how the points are to be chosen.
func (d InitialDesign) MethodAsked() bool {
	return d.Method != "auto" || d.Alpha != nil || d.Density != ""
}

// ChosenDesign is the design that is in use, with nothing left open.
type ChosenDesign struct {
	Method string `json:"method"`
	Size   int    `json:"size"`
}

// Algorithm names an optimizer. Its options are that optimizer's to check.
type Algorithm struct {
	Name    string         `json:"name,omitempty"`
	Options map[string]any `json:",embed"`
}

// Numbers is a JSON number, or a list of them.
type Numbers []float64

// MarshalJSONTo writes a single number without brackets.
func (n Numbers) MarshalJSONTo(enc *jsontext.Encoder) error {
	if len(n) == 1 {
		return json.MarshalEncode(enc, n[0])
	}
	return json.MarshalEncode(enc, []float64(n))
}

// UnmarshalJSONFrom reads either form.
func (n *Numbers) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if dec.PeekKind() == '0' {
		*n = Numbers{0}
		return json.UnmarshalDecode(dec, &(*n)[0])
	}
	return json.UnmarshalDecode(dec, (*[]float64)(n))
}
