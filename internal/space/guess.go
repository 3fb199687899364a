package space

import (
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space/formula"
)

// Guessed returns the values at which the user expects the best result: one number, or
// the indices of some levels. It is nil for a parameter without a guess.
func (d *Dim) Guessed() (values []float64) {
	for _, value := range d.guesses() {
		if d.Numeric() {
			values = append(values, value.(float64))
		} else {
			values = append(values, float64(d.indexOf[value]))
		}
	}
	return values
}

// HasGuess reports whether any parameter has one.
func (s *Space) HasGuess() bool {
	return slices.ContainsFunc(s.Dims, func(d *Dim) bool { return d.Guess != nil })
}

func (p *Parameter) guesses() []any {
	if list, ok := p.Guess.([]any); ok || p.Guess == nil {
		return list
	}
	return []any{p.Guess}
}

// validateGuess takes any number within the bounds, since a guess need not be on a step.
func (d *Dim) validateGuess() error {
	number, isNumber := d.Guess.(float64)
	switch {
	case d.Guess == nil:
		return nil
	case d.Context:
		return d.invalid("guess", "is context, which is not chosen, so it has no best value").WithRemedy("remove guess")
	case d.Numeric() && !isNumber:
		return d.invalid("guess", "is a number, so its guess must be one number, without quotes")
	case d.Numeric() && (number < d.least || number > d.most):
		return d.invalid("guess", "has the guess %v, which is not from %v to %v", number, d.least, d.most).
			WithRemedy("change the guess, or widen the bounds")
	case d.Numeric():
		return nil
	case len(d.guesses()) == 0:
		return d.invalid("guess", "has an empty list as its guess").WithRemedy("name some values, or remove guess")
	}
	for _, value := range d.guesses() {
		if !IsScalar(value) {
			return d.invalid("guess", "takes one of its values as a guess, or a list of them")
		}
		if _, known := d.indexOf[value]; !known {
			return fault.Under(formula.UnknownLevel(d.Name, value, d.Values), "guess")
		}
	}
	return nil
}
