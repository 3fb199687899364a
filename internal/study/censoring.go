package study

import (
	"fmt"
	"maps"
	"slices"

	"asktell/internal/fault"
)

// Censoring says on which side of a reported value the truth lies. It is "" for a value that was measured.
type Censoring string

// The sides.
const (
	Below Censoring = "below"
	Above Censoring = "above"
	// eitherSide is for a mean of values of which some are below, and some above. It is never stored.
	eitherSide Censoring = "either"
)

// Sign returns what is written before the value: "<", ">" or nothing.
func (c Censoring) Sign() string {
	switch c {
	case Below:
		return "<"
	case Above:
		return ">"
	default:
		return ""
	}
}

func (c Censoring) valid() bool { return c == Below || c == Above }

// and returns the side of a sum of two values.
func (c Censoring) and(other Censoring) Censoring {
	switch {
	case c == "":
		return other
	case other == "" || other == c:
		return c
	}
	return eitherSide
}

// Meets reports whether a result shows that the outcome is within its limits, if it has any.
// A censored one does so only if all that it leaves possible is.
func (o Outcome) Meets(value float64, side Censoring) bool {
	least, most := value, value
	low, high := o.Bounds()
	if side == Below || side == eitherSide {
		least = min(low, value)
	}
	if side == Above || side == eitherSide {
		most = max(high, value)
	}
	low, high = o.limits()
	return least >= low && most <= high
}

// vouchedFor reports whether the truth is at least as good as a value that is censored on this side.
func (o *Objective) vouchedFor(side Censoring) bool {
	return side == "" || side == Above && o.Goal == Maximize || side == Below && o.Goal == Minimize
}

// result writes an outcome's value for a message, with its sign.
func (r Record) result(outcome string) string {
	return fmt.Sprint(r.Censored[outcome].Sign(), r.Values[outcome])
}

func (s *Study) checkCensored(censored map[string]Censoring) error {
	for _, name := range slices.Sorted(maps.Keys(censored)) {
		pointer := fault.Pointer("censored", name)
		if names := s.OutcomeNames(); !slices.Contains(names, name) {
			return fault.Unknown(pointer, "outcome", name, names)
		}
		if side := censored[name]; !side.valid() {
			return fault.Invalidf(pointer, "%s is not a side on which the truth can lie", fault.Quote(string(side))).
				WithRemedy(`give "below" or "above", or leave the outcome out if it was measured`)
		}
	}
	return nil
}

// checkBounds requires each side to be that of a value.
func (r Record) checkBounds() error {
	for _, name := range slices.Sorted(maps.Keys(r.Censored)) {
		if _, ok := r.Values[name]; !ok {
			pointer := fault.Pointer("censored", name)
			return fault.Invalidf(pointer, "%s is censored but has no value", fault.Quote(name)).
				WithRemedy("send the bound, such as the limit of detection, as its value")
		}
	}
	return nil
}

// censor sets the side of a value, or for "" removes it.
func (r *Record) censor(outcome string, side Censoring) {
	r.Censored = withSide(r.Censored, outcome, side)
}

// withSide leaves sides as they are, since an earlier version of the trial may have them too.
func withSide(sides map[string]Censoring, outcome string, side Censoring) map[string]Censoring {
	if sides[outcome] == side {
		return sides
	}
	next := map[string]Censoring{}
	maps.Copy(next, sides)
	next[outcome] = side
	if side == "" {
		delete(next, outcome)
	}
	if len(next) == 0 {
		return nil
	}
	return next
}
