package study

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
)

// roundoff is the relative slack of within, under which 7.2 is within 0.2 of 7.
const roundoff = 1e-15

// Thresholds say which results are good enough: as one number, or as an object with one for some or all objectives.
type Thresholds struct {
	only  float64
	named map[string]float64
}

// MarshalJSONTo writes the form that was read.
func (t Thresholds) MarshalJSONTo(enc *jsontext.Encoder) error {
	if t.named != nil {
		return json.MarshalEncode(enc, t.named)
	}
	return json.MarshalEncode(enc, t.only)
}

// UnmarshalJSONFrom reads either form.
func (t *Thresholds) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if dec.PeekKind() == '{' {
		return json.UnmarshalDecode(dec, &t.named)
	}
	return json.UnmarshalDecode(dec, &t.only)
}

// of returns an objective's, if it has one. t may be nil.
func (t *Thresholds) of(objective string) (threshold float64, given bool) {
	if t == nil {
		return 0, false
	} else if t.named == nil {
		return t.only, true
	}
	threshold, given = t.named[objective]
	return threshold, given
}

func (t *Thresholds) checkNames(s *Study) error {
	for _, name := range slices.Sorted(maps.Keys(t.named)) {
		if err := s.checkOptimized(fault.Pointer(name), name); err != nil {
			return err
		}
	}
	return nil
}

func (s *Study) checkTarget() error {
	target := s.Stop.Target
	if target == nil {
		return nil
	}
	if len(target.named) == 0 && (target.named != nil || len(s.Objectives) > 1) {
		return fault.Invalidf("", "say which objectives the target is for, as in {%s: 90}",
			fault.Quote(s.Objectives[0].Name))
	}
	return target.checkNames(s)
}

func (s *Study) checkWithin() error {
	within := s.Stop.Within
	if within == nil {
		return nil
	}
	if err := within.checkNames(s); err != nil {
		return err
	}

	used := false
	for _, o := range s.Objectives {
		distance, given := within.of(o.Name)
		switch {
		case distance < 0:
			return fault.Invalidf("", "within is a distance from the target").WithRemedy("give 0 or more")
		case given && o.Goal == Target:
			used = true
		case given && within.named != nil:
			return fault.Invalidf(fault.Pointer(o.Name),
				"objective %s has the goal %s, and within is for the goal target", fault.Quote(o.Name), o.Goal).
				WithRemedy("use stop.target for it")
		}
	}
	if !used {
		return fault.Invalidf("", "within needs an objective with the goal target").
			WithRemedy("name one, or use stop.target for another goal")
	}
	return nil
}

// StopWarnings are about rules that are valid, but may not say what was meant.
func (s *Study) StopWarnings() (warnings []string) {
	for _, o := range s.Objectives {
		if result, given := s.Stop.Target.of(o.Name); given && o.Goal == Target {
			distance := -o.Utility(result)
			warnings = append(warnings, fmt.Sprintf(
				"stop.target is a result and not a distance, so any %s from %.10g to %.10g is good enough: "+
					"to say how close to %v it must be, use stop.within",
				fault.Quote(o.Name), *o.Target-distance, *o.Target+distance, *o.Target))
		}
	}
	return warnings
}

// goodEnough reports whether a feasible result meets all that target and within ask, and they ask something.
func (s *Study) goodEnough(utilities []float64) bool {
	if utilities == nil || s.Stop.Target == nil && s.Stop.Within == nil {
		return false
	}
	for j, o := range s.Objectives {
		if result, given := s.Stop.Target.of(o.Name); given && utilities[j] < o.Utility(result) {
			return false
		}
		distance, given := s.Stop.Within.of(o.Name)
		if given && o.Goal == Target && -utilities[j] > distance+roundoff*(math.Abs(*o.Target)+distance) {
			return false
		}
	}
	return true
}

// reachedTarget reports whether some result is good enough, and so is the mean of its replicates.
func (c *Campaign) reachedTarget() bool {
	for r := range c.eachPoint(c.onTarget) {
		if c.goodEnough(r.utilities) {
			return true
		}
	}
	return false
}
