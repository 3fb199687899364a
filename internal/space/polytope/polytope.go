// Package polytope works with a box cut by linear equalities and inequalities.
package polytope

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Row requires Coefficients·x <= Bound, or = Bound, to within Tolerance.
type Row struct {
	Coefficients []float64
	Bound        float64
	Tolerance    float64
	Equal        bool
}

// Polytope is the points between Low and High that meet every row.
type Polytope struct {
	Low, High []float64
	Scale     []float64 // the positive length of a unit step along each axis, which sets the metric
	Rows      []Row
}

// Project moves x to the nearest point of the polytope. If there is none, it
// returns false and rows that contradict each other within the box.
func (p *Polytope) Project(x []float64) (conflict []int, ok bool) {
	s := newSolver(p, x)
	for i, row := range p.Rows {
		if row.Equal && !s.enforce(s.rowFace(i)) {
			return s.conflict, false
		}
	}
	// The method ends by itself unless rounding makes it cycle.
	for range 50 + 10*(len(x)+len(p.Rows)) {
		worst, found := s.mostViolated()
		if !found {
			for j := range x {
				x[j] = min(max(x[j], p.Low[j]), p.High[j])
			}
			return nil, true
		}
		if !s.enforce(worst) {
			return s.conflict, false
		}
	}
	return nil, false
}

// Extreme returns a point of the polytope that is about as far along direction
// (in scaled units) as any, starting from a point inside.
func (p *Polytope) Extreme(inside, direction []float64) []float64 {
	const far = 30 // box widths: enough to reach a vertex, and few enough to keep precision
	x := slices.Clone(inside)
	for j := range x {
		x[j] += far * direction[j] * p.Scale[j]
	}
	for range 2 { // the second pass removes the rounding error of the long way back
		if _, ok := p.Project(x); !ok {
			return slices.Clone(inside)
		}
	}
	return x
}

// Chord returns the range of t for which x + t·direction stays inside. Both x
// and direction must keep the equalities.
func (p *Polytope) Chord(x, direction []float64) (from, to float64) {
	from, to = math.Inf(-1), math.Inf(1)
	limit := func(rate, room, noise float64) {
		if rate > noise {
			to = min(to, max(room, 0)/rate)
		} else if rate < -noise {
			from = max(from, max(room, 0)/rate)
		}
	}
	for j, rate := range direction {
		noise := 10 * roundOff * p.Scale[j]
		limit(rate, p.High[j]-x[j], noise)
		limit(-rate, x[j]-p.Low[j], noise)
	}
	for _, row := range p.Rows {
		if !row.Equal {
			limit(floats.Dot(row.Coefficients, direction), row.Bound-floats.Dot(row.Coefficients, x), 10*row.Tolerance)
		}
	}
	if math.IsInf(from, 0) || math.IsInf(to, 0) {
		return 0, 0
	}
	return from, to
}
