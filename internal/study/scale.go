package study

import (
	"cmp"
	"math"
	"slices"

	"asktell/internal/fault"
)

// Scale is what an objective or an outcome constraint can declare about an outcome's values.
type Scale struct {
	// Possible is the least and the greatest value that there can be. Either may be nil.
	Possible []*float64 `json:"range,omitzero"`
	// Log says whether the logarithm is modelled. nil leaves that to the results.
	Log *bool `json:"log,omitzero"`
}

// scale returns what the outcome's declarations say between them.
func (o Outcome) scale() Scale {
	s := o.declared().Scale
	if o.Limit != nil {
		s.Log = cmp.Or(s.Log, o.Limit.Log)
		if s.Possible == nil {
			s.Possible = o.Limit.Possible
		}
	}
	return s
}

// Bounds returns the outcome's declared range, infinite where there is none.
func (o Outcome) Bounds() (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	if possible := o.scale().Possible; len(possible) == 2 {
		low, high = *cmp.Or(possible[0], &low), *cmp.Or(possible[1], &high)
	}
	return low, high
}

// Log returns whether the outcome's logarithm is to be modelled, or nil if that was not declared.
func (o Outcome) Log() *bool { return o.scale().Log }

// logged reports whether the logarithm was asked for.
func (o Outcome) logged() bool { return o.Log() != nil && *o.Log() }

// checkScale checks the scale of the outcome's latest declaration, also against the rest of the outcome.
func (o Outcome) checkScale(latest Scale) error {
	name := fault.Quote(o.Name)
	whole := o.scale()
	sameEnd := func(a, b *float64) bool { return a == b || a != nil && b != nil && *a == *b }
	switch low, high := o.Bounds(); {
	case latest.Possible != nil && len(latest.Possible) != 2:
		return fault.Invalidf("/range", "the range of %s must have two entries, its low and its high end", name).
			WithRemedy("write it as [0, 100], or as [0, null] for an open end")
	case latest.Possible != nil && !slices.EqualFunc(latest.Possible, whole.Possible, sameEnd):
		return fault.Invalidf("/range", "%s has another range as an objective", name).
			WithRemedy("give it once; the limit itself goes in min and max")
	case latest.Log != nil && *latest.Log != *whole.Log:
		return fault.Invalidf("/log", "%s has the opposite log as an objective", name).WithRemedy("give it once")
	case low >= high:
		return fault.Invalidf("/range", "the range of %s must have its low end below its high end", name).
			WithRemedy("swap them, or widen it")
	}
	return cmp.Or(o.checkReachable(), o.checkLogarithm())
}

// checkReachable refuses a target or a limit that the range rules out.
func (o Outcome) checkReachable() error {
	low, high := o.Bounds()
	least, most := o.limits()
	outside := func(field string) error {
		return fault.Invalidf("/"+field, "the %s of %s lies outside its range, so no result could meet it",
			field, fault.Quote(o.Name)).
			WithRemedy("change it, or widen the range")
	}
	switch target := o.declared().Target; {
	case target != nil && (*target < low || *target > high):
		return outside("target")
	case least > high:
		return outside("min")
	case most < low:
		return outside("max")
	}
	return nil
}

// checkLogarithm refuses a number that has no logarithm. A lower end of 0 only says what the logarithm implies.
func (o Outcome) checkLogarithm() error {
	if !o.logged() {
		return nil
	}
	low, high := o.Bounds()
	least, most := o.limits()
	negative := func(end float64) bool { return end < 0 && !math.IsInf(end, 0) }
	notPositive := func(level *float64) bool { return level != nil && *level <= 0 }
	var field string
	switch {
	case negative(low) || high <= 0:
		field = "range"
	case notPositive(o.declared().Target):
		field = "target"
	case notPositive(o.declared().Reference):
		field = "reference"
	case negative(least):
		field = "min"
	case most <= 0:
		field = "max"
	default:
		return nil
	}
	return fault.Invalidf("/log", "log is for positive values, and the %s of %s is not positive",
		field, fault.Quote(o.Name)).
		WithRemedy("change the %s, or leave log out", field)
}
