package formula

import (
	"math"
	"slices"
)

// RoundOff is the share of its terms' size by which a comparison may be off,
// so that 0.1 + 0.2 <= 0.3 holds as it does on paper.
const RoundOff = 1e-14

// Relation is how a comparison's gap must stand to zero.
type Relation uint8

// The relations. "Not equal" is written as either of two Below.
const (
	AtMost Relation = iota
	Below
	Equal
)

// Comparison requires that its gap, one side less the other, stands in a
// relation to zero.
type Comparison struct {
	Relation Relation
	Plain    []int   // the symbols that it reads outside nonzero
	Counted  []int   // the symbols that it reads inside nonzero
	Linear   *Linear // the gap as a linear form, or nil if it is not one
	gap      *Number
}

// Linear is Constant + Σ Coefficients[i]·point[Variables[i]], with Variables ascending.
type Linear struct {
	Variables    []int
	Coefficients []float64
	Constant     float64
}

func newComparison(left, right *Number, relation Relation) *Comparison {
	c := &Comparison{Relation: relation, gap: &Number{op: opSubtract, args: []*Number{left, right}}}
	c.gap.variables(&c.Plain, &c.Counted)
	c.Linear = c.gap.Linear()
	return c
}

// Gap returns the gap at a point, and the size of the terms that make it up.
func (c *Comparison) Gap(point []float64) (gap, size float64) { return c.gap.evaluate(point) }

// Holds reports whether the comparison is true. It is not where its gap is
// undefined or infinite, as after a division by zero.
func (c *Comparison) Holds(point []float64) bool {
	gap, size := c.Gap(point)
	if math.IsInf(gap, 0) {
		return false
	}
	switch tolerance := RoundOff * size; c.Relation {
	case AtMost:
		return gap <= tolerance
	case Below:
		return gap < -tolerance
	default:
		return math.Abs(gap) <= tolerance
	}
}

// Condition is a comparison, or all or any of other conditions. Negations are
// pushed down into the comparisons.
type Condition struct {
	Comparison *Comparison // set on a leaf
	Parts      []*Condition
	Any        bool // one part is enough
}

// Holds reports whether the condition is true at a point.
func (c *Condition) Holds(point []float64) bool {
	return c.HoldsBy(func(leaf *Comparison) bool { return leaf.Holds(point) })
}

// HoldsBy reports whether the condition is true when holds judges its comparisons.
func (c *Condition) HoldsBy(holds func(*Comparison) bool) bool {
	if c.Comparison != nil {
		return holds(c.Comparison)
	}
	for _, part := range c.Parts {
		if part.HoldsBy(holds) == c.Any {
			return c.Any
		}
	}
	return !c.Any
}

// Conjuncts splits the condition at its outermost "and"s.
func (c *Condition) Conjuncts() []*Condition {
	if c.Comparison != nil || c.Any {
		return []*Condition{c}
	}
	var conjuncts []*Condition
	for _, part := range c.Parts {
		conjuncts = append(conjuncts, part.Conjuncts()...)
	}
	return conjuncts
}

// Comparisons returns every leaf.
func (c *Condition) Comparisons() []*Comparison {
	if c.Comparison != nil {
		return []*Comparison{c.Comparison}
	}
	var leaves []*Comparison
	for _, part := range c.Parts {
		leaves = append(leaves, part.Comparisons()...)
	}
	return leaves
}

// Variables returns the symbols that the condition reads, ascending.
func (c *Condition) Variables() []int {
	var variables []int
	for _, leaf := range c.Comparisons() {
		variables = append(append(variables, leaf.Plain...), leaf.Counted...)
	}
	slices.Sort(variables)
	return slices.Compact(variables)
}
