package space

import (
	"math"
	"slices"

	"asktell/internal/fault"
)

// Limits on a definition.
const (
	MaxParameters = 200
	MaxValues     = 10_000
	MaxCandidates = 200_000

	maxInteger   = 1 << 53
	maxMagnitude = 1e100 // leaves room to square a value
	minWidth     = 1e-100
)

// Type is the kind of a parameter.
type Type string

// The types of parameter.
const (
	Float       Type = "float"
	Int         Type = "int"
	Discrete    Type = "discrete"
	Categorical Type = "categorical"
)

// Parameter is one setting of an experiment, as the user declares it.
type Parameter struct {
	Name        string               `json:"name"`
	Type        Type                 `json:"type"`
	Min         *float64             `json:"min,omitzero"`
	Max         *float64             `json:"max,omitzero"`
	Step        *float64             `json:"step,omitzero"`
	Log         bool                 `json:"log,omitzero"`
	Values      []any                `json:"values,omitempty"`
	Descriptors map[string][]float64 `json:"descriptors,omitempty"`
	Unit        string               `json:"unit,omitempty"`
	When        map[string][]any     `json:"when,omitempty"`
	Context     bool                 `json:"context,omitzero"`
	// Guess is where the best value probably is: one value or, for a category, a list.
	Guess any `json:"guess,omitzero"`
	// Fidelity is the value at which a result counts. At the others it is a cheaper estimate.
	Fidelity any `json:"fidelity,omitzero"`
	// MaxMove is the most that it may differ from the trial before.
	MaxMove *float64 `json:"max_move,omitzero"`

	// floats has the positions of the whole numbers among Values that were written as floats.
	floats []int
}

// fieldsOf lists the fields that only some types take.
var fieldsOf = map[Type][]string{
	Float:       {"min", "max", "step", "log"},
	Int:         {"min", "max", "step", "log"},
	Discrete:    {"values", "log"},
	Categorical: {"values", "descriptors"},
}

func (p *Parameter) validate() error {
	if p.Name == "" {
		return fault.Invalidf("/name", "a parameter needs a name")
	}
	allowed, ok := fieldsOf[p.Type]
	if !ok {
		return fault.Unknown("/type", "type", string(p.Type), []string{"float", "int", "discrete", "categorical"})
	}
	given := []bool{p.Min != nil, p.Max != nil, p.Step != nil, p.Log, p.Values != nil, p.Descriptors != nil}
	for i, field := range []string{"min", "max", "step", "log", "values", "descriptors"} {
		if given[i] && !slices.Contains(allowed, field) {
			return p.invalid(field, "is of type %s, which takes %s", p.Type, fault.List(allowed)).
				WithRemedy("remove %q or change the type", field)
		}
	}
	if p.Context && len(p.When) > 0 {
		return p.invalid("when", "is context, which every suggest gives, so it cannot be conditional").
			WithRemedy("remove when")
	}
	if p.Type == Float || p.Type == Int {
		return p.validateRange()
	}
	if err := p.validateValues(); err != nil {
		return err
	}
	return p.validateDescriptors()
}

func (p *Parameter) validateRange() error {
	switch {
	case p.Min == nil:
		return p.invalid("min", "needs a min and a max")
	case p.Max == nil:
		return p.invalid("max", "needs a min and a max")
	case *p.Min >= *p.Max:
		return p.invalid("min", "has min %v, which is not below its max %v", *p.Min, *p.Max).
			WithRemedy("swap them, or use type discrete for a single value")
	case max(-*p.Min, *p.Max) > maxMagnitude || *p.Max-*p.Min < minWidth:
		return p.invalid("max", "must lie within ±%g and be at least %g wide", maxMagnitude, minWidth).
			WithRemedy("change its unit")
	case p.Log && *p.Min <= 0:
		return p.invalid("min", "is on a log scale, so its min must be above 0").
			WithRemedy("raise it, or remove log")
	}
	if p.Type == Int {
		for i, v := range []*float64{p.Min, p.Max, p.Step} {
			if v != nil && (*v != math.Trunc(*v) || math.Abs(*v) >= maxInteger/2) {
				field := []string{"min", "max", "step"}[i]
				return p.invalid(field, "is an int, so its %s must be a whole number below 2^52", field).
					WithRemedy("change it, or use type float")
			}
		}
	}
	return p.validateStep()
}

func (p *Parameter) validateStep() error {
	magnitude := max(-*p.Min, *p.Max)
	switch {
	case p.Step == nil:
		return nil
	case *p.Step <= 0 || *p.Min+*p.Step > *p.Max+1e-15*magnitude:
		return p.invalid("step", "has step %v", *p.Step).WithRemedy("it must be above 0 and at most max - min")
	case p.Type == Float && *p.Step < 1e-14*magnitude:
		return p.invalid("step", "has a step too fine for 15 digits to hold").
			WithRemedy("raise it, or remove it")
	}
	return nil
}

func (p *Parameter) validateValues() error {
	if len(p.Values) == 0 || len(p.Values) > MaxValues {
		return p.invalid("values", "has %d values", len(p.Values)).
			WithRemedy("give from 1 to the limit of %d", MaxValues)
	}
	seen := make(map[any]bool, len(p.Values))
	for i, value := range p.Values {
		pointer := fault.Pointer("values", i)[1:]
		number, isNumber := value.(float64)
		switch {
		case p.Type == Discrete && (!isNumber || math.Abs(number) > maxMagnitude):
			return p.invalid(pointer, "is discrete, so its values must be numbers within ±%g", maxMagnitude).
				WithRemedy("use type categorical for others")
		case !IsScalar(value):
			return p.invalid(pointer, "takes only texts, numbers and booleans as values")
		case p.Log && number <= 0:
			return p.invalid(pointer, "is on a log scale, so its values must be above 0").
				WithRemedy("remove %v, or remove log", number)
		case seen[value]:
			return p.invalid(pointer, "lists %s twice", Show(value)).WithRemedy("remove one")
		}
		seen[value] = true
	}
	return nil
}

func (p *Parameter) invalid(field, format string, args ...any) *fault.Error {
	return fault.Invalidf("/"+field, "parameter %s "+format, append([]any{fault.Quote(p.Name)}, args...)...)
}

// IsScalar reports whether a JSON value can be a parameter's: a text, a number or a boolean.
func IsScalar(value any) bool {
	switch value.(type) {
	case string, float64, bool:
		return true
	}
	return false
}
