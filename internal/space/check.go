package space

import (
	"fmt"
	"math"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space/formula"
)

// measuringError is the share of a range, or of a mixture's total, by which a
// measured point may miss and still count; a hair over 1%, which is included.
const measuringError = 0.01 * (1 + 1e-9)

// CheckComplete requires p to have exactly the parameters that exist there.
// Context may be left out unless withContext is set.
func (s *Space) CheckComplete(p Point, withContext bool) error {
	for _, i := range s.order {
		d := s.Dims[i]
		if !withContext && s.awaitsContext(p, i) {
			continue
		}
		if active := s.active(p, i); active && !p.Has(i) {
			return fault.Invalidf(fault.Pointer(d.Name), "parameter %s is missing", fault.Quote(d.Name)).
				WithRemedy("give its value")
		} else if !active && p.Has(i) {
			return fault.Invalidf(fault.Pointer(d.Name),
				"parameter %s does not exist with these settings (see its when)", fault.Quote(d.Name)).
				WithRemedy("leave it out")
		}
	}
	return nil
}

// awaitsContext reports whether parameter i is, or depends on, context that p lacks.
func (s *Space) awaitsContext(p Point, i int) bool {
	lacking := func(j int) bool { return s.Dims[j].Context && !p.Has(j) }
	return lacking(i) || s.Dims[i].Conditional() && slices.ContainsFunc(s.Ancestors(i), lacking)
}

// CheckValues requires each value that p has to be within bounds and on its step.
func (s *Space) CheckValues(p Point) error {
	for i, d := range s.Dims {
		if p.Has(i) {
			if err := d.check(p[i]); err != nil {
				return fault.Under(err, d.Name)
			}
		}
	}
	return nil
}

func (d *Dim) check(v float64) error {
	if d.allows(v) {
		return nil
	}
	name := fault.Quote(d.Name)
	switch {
	case !d.Numeric():
		return fault.Invalidf("", "parameter %s no longer has this value", name).
			WithRemedy("choose one that it has, or add the value to the study")
	case v < d.least || v > d.most:
		return fault.Invalidf("", "parameter %s is %v, outside %v to %v", name, v, d.least, d.most).
			WithRemedy("change it, or widen the study's bounds")
	default:
		return fault.Invalidf("", "parameter %s is %v, which is not one of its steps or values", name, v).
			WithRemedy("the nearest is %v", d.level(d.nearestIndex(v)))
	}
}

// CheckPlanned requires p to be a point that may be suggested. What depends on
// context that p lacks is left until the context is known.
func (s *Space) CheckPlanned(p Point) error {
	if err := s.CheckComplete(p, false); err != nil {
		return err
	}
	if err := s.CheckValues(p); err != nil {
		return err
	}
	for _, c := range s.Constraints {
		if !c.Met(p) && !slices.ContainsFunc(c.variables, func(i int) bool { return s.awaitsContext(p, i) }) {
			return fault.Invalidf("", "the point breaks the constraint %s", fault.Quote(c.Text)).
				WithRemedy("change the point or the constraint")
		}
	}
	return nil
}

// IsCandidate reports whether p, whatever its context and fidelity, is one of the candidates.
func (s *Space) IsCandidate(p Point) bool {
	return slices.ContainsFunc(s.candidates, func(candidate Point) bool {
		for i, d := range s.Dims {
			if !d.Context && d.Fidelity == nil && !same(candidate[i], p[i]) {
				return false
			}
		}
		return true
	})
}

// UnusableCandidates returns how many candidates cannot be suggested, and why
// the first of them cannot.
func (s *Space) UnusableCandidates() (count int, first error) {
	for i, p := range s.candidates {
		if err := s.CheckPlanned(p); err != nil {
			count++
			if first == nil {
				first = fault.Locate(err, fault.Pointer("candidates", i), "candidate %d", i)
			}
		}
	}
	return count, first
}

// Miss says how a measured point lies outside the space, or returns "" if it
// does not. It is tolerable if it misses only by measuring error. Steps are a
// rule for suggestions, so a point between them is inside. So is one whose mirror image is.
func (s *Space) Miss(p Point) (how string, tolerable bool) {
	how, tolerable = s.miss(p)
	if how == "" {
		return how, tolerable
	}
	for _, mirror := range s.mirrors(p) {
		if mirrorHow, inside := s.miss(mirror); mirrorHow == "" || inside && !tolerable {
			how, tolerable = mirrorHow, inside
		}
	}
	return how, tolerable
}

func (s *Space) miss(p Point) (how string, tolerable bool) {
	tolerable = true
	for i, d := range s.Dims {
		if p.Has(i) != s.active(p, i) {
			return fmt.Sprintf("parameter %s does not follow its when", fault.Quote(d.Name)), false
		}
		if miss := d.miss(p[i]); miss > 0 {
			how = fmt.Sprintf("parameter %s is outside its bounds or values", fault.Quote(d.Name))
			if !d.Numeric() || miss > measuringError*(d.most-d.least) || d.Log && !d.nearOnLogScale(p[i]) {
				return how, false
			}
		}
	}
	for _, c := range s.Constraints {
		if !c.Met(p) {
			how = "it breaks the constraint " + fault.Quote(c.Text)
			if !s.nearlyMet(c, p) {
				return how, false
			}
		}
	}
	return how, tolerable
}

func (d *Dim) miss(v float64) float64 {
	if d.Type == Discrete && !math.IsNaN(v) {
		return math.Abs(v - d.level(d.nearestIndex(v)))
	}
	return max(d.least-v, v-d.most)
}

func (d *Dim) nearOnLogScale(v float64) bool {
	return v > 0 && math.Log(max(d.least/v, v/d.most)) <= measuringError*math.Log(d.most/d.least)
}

// nearlyMet judges a mixture by its total, and any other comparison by whether
// measuring error in one of its parameters would account for the miss.
func (s *Space) nearlyMet(c *Constraint, p Point) bool {
	return c.HoldsBy(func(leaf *formula.Comparison) bool {
		gap, _ := leaf.Gap(p)
		if m, ok := mixtureOf(leaf); ok {
			return math.Abs(gap) <= measuringError*m.Total
		}
		if leaf.Holds(p) || leaf.Holds(s.withoutTraces(p, leaf.Counted)) {
			return true
		}
		return slices.ContainsFunc(leaf.Plain, func(i int) bool { return s.metByError(leaf, p, i) })
	})
}

// withoutTraces returns p with those of the parts set to 0 that are within measuring error of it.
func (s *Space) withoutTraces(p Point, parts []int) Point {
	p = p.Clone()
	for _, i := range parts {
		if d := s.Dims[i]; d.Numeric() && math.Abs(p[i]) <= measuringError*(d.most-d.least) {
			p[i] = 0
		}
	}
	return p
}

// metByError reports whether the comparison could hold if parameter i were off by measuring error.
func (s *Space) metByError(leaf *formula.Comparison, p Point, i int) bool {
	d := s.Dims[i]
	if !d.Numeric() {
		return false
	}
	before, _ := leaf.Gap(p)
	moved := p.Clone()
	for _, sign := range []float64{-1, 1} {
		moved[i] = p[i] + sign*measuringError*(d.most-d.least)
		if after, _ := leaf.Gap(moved); leaf.Holds(moved) || before*after < 0 {
			return true
		}
	}
	return false
}
