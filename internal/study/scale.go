package study

import (
	"cmp"
	"math"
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
