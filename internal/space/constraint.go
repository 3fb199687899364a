package space

import (
	"math"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space/formula"
)

// Constraint is one of the conditions that a user's expression joins with "and".
// An absent parameter counts as 0, and a constraint on absent parameters alone
// does not apply.
type Constraint struct {
	*formula.Condition
	Text      string // the whole expression
	Position  int    // of the expression, in the definition
	variables []int
	always    bool // it is a limit, which applies to absent parameters too
}

func (s *Space) addConstraints(texts []string) error {
	symbols := s.Symbols()
	for position, text := range texts {
		parsed, err := formula.ParseCondition(text, symbols)
		if err == nil {
			err = s.refuseCurvedEquality(parsed)
		}
		if err != nil {
			return fault.Locate(err, fault.Pointer(position), "constraint %s", fault.Quote(text))
		}
		for _, part := range parsed.Conjuncts() {
			s.Constraints = append(s.Constraints, &Constraint{
				Condition: part, Text: text, Position: position, variables: part.Variables(),
			})
		}
	}
	return s.solveLinear()
}

func (s *Space) refuseCurvedEquality(c *formula.Condition) error {
	for _, leaf := range c.Comparisons() {
		if leaf.Relation == formula.Equal && leaf.Linear == nil && s.anyContinuous(leaf.Plain) {
			return fault.Invalidf("", "a nonlinear equality on unstepped floats cannot be met exactly").
				WithRemedy("write two inequalities that leave a tolerance, as in a*b >= 0.99 && a*b <= 1.01, " +
					"or make it linear, as a == 2*b is for a/b == 2")
		}
	}
	return nil
}

// Unstepped reports whether parameter i is a float without a step.
func (s *Space) Unstepped(i int) bool { return s.Dims[i].Continuous() }

func (s *Space) anyContinuous(variables []int) bool {
	return slices.ContainsFunc(variables, s.Unstepped)
}

func (c *Constraint) applies(p Point) bool {
	return c.always || len(c.variables) == 0 || slices.ContainsFunc(c.variables, p.Has)
}

// Met reports whether p meets the constraint.
func (c *Constraint) Met(p Point) bool { return !c.applies(p) || c.Holds(p) }

// Linear returns the constraint as a linear form, or nil if it is not one.
func (c *Constraint) Linear() *formula.Linear {
	if c.Comparison == nil {
		return nil
	}
	return c.Comparison.Linear
}

// Flat reports whether the constraint is a linear equality.
func (c *Constraint) Flat() bool {
	return c.Linear() != nil && c.Comparison.Relation == formula.Equal
}

// Meets reports whether p meets every constraint.
func (s *Space) Meets(p Point) bool { return s.broken(p) == nil }

func (s *Space) broken(p Point) *Constraint {
	for _, c := range s.Constraints {
		if !c.Met(p) {
			return c
		}
	}
	return nil
}

// Mixture is a set of parts whose weighted sum is a total.
type Mixture struct {
	Parts   []int
	Weights []float64 // all positive
	Total   float64
}

// mixtureOf returns the mixture that a comparison describes, if it does.
func mixtureOf(c *formula.Comparison) (Mixture, bool) {
	if c.Linear == nil || c.Relation != formula.Equal || len(c.Linear.Variables) < 2 {
		return Mixture{}, false
	}
	sign := math.Copysign(1, c.Linear.Coefficients[0])
	m := Mixture{Parts: c.Linear.Variables, Total: -sign * c.Linear.Constant}
	for _, coefficient := range c.Linear.Coefficients {
		m.Weights = append(m.Weights, sign*coefficient)
	}
	return m, slices.Min(m.Weights) > 0 && m.Total > 0
}

// Mixtures returns the mixtures, and whether they are all of the linear
// equalities and have no part in common.
func (s *Space) Mixtures() (mixtures []Mixture, separate bool) {
	separate = true
	used := make([]bool, len(s.Dims))
	for _, c := range s.Constraints {
		if !c.Flat() {
			continue
		}
		m, ok := mixtureOf(c.Comparison)
		if !ok {
			separate = false
			continue
		}
		for _, i := range m.Parts {
			separate = separate && !used[i]
			used[i] = true
		}
		mixtures = append(mixtures, m)
	}
	return mixtures, separate
}

// HasFlatFloats reports whether a linear equality binds unstepped floats, so
// that an independent draw never meets it.
func (s *Space) HasFlatFloats() bool {
	return slices.ContainsFunc(s.Constraints, func(c *Constraint) bool {
		return c.Flat() && s.anyContinuous(c.variables)
	})
}

// Constrains reports whether any constraint reads parameter i.
func (s *Space) Constrains(i int) bool {
	return slices.ContainsFunc(s.Constraints, func(c *Constraint) bool { return slices.Contains(c.variables, i) })
}

// MeetsWithin is Meets for a point that is still off its steps: a linear
// comparison may miss by the given share of its terms' size.
func (s *Space) MeetsWithin(p Point, share float64) bool {
	nearly := func(leaf *formula.Comparison) bool {
		if leaf.Linear == nil {
			return leaf.Holds(p)
		}
		gap, size := leaf.Gap(p)
		if leaf.Relation == formula.Equal {
			gap = math.Abs(gap)
		}
		return gap <= share*size
	}
	return !slices.ContainsFunc(s.Constraints, func(c *Constraint) bool { return c.applies(p) && !c.HoldsBy(nearly) })
}
