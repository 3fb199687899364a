package space

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// maxNeighbors bounds the moves that are tried from one point, and maxLevelsTried those of one category.
	maxNeighbors, maxLevelsTried = 96, 24
	// neighborsAttempts is how often a move may try to meet the constraints.
	neighborsAttempts = 2
)

// Neighbors returns admitted points that a gradient cannot reach from p: each
// has another category, step or branch for one parameter, and the others moved
// only as far as the constraints require.
func (r *Region) Neighbors(p Point, rng *rand.Rand) []Point {
	type move struct {
		parameter int
		value     float64
	}
	var moves []move
	for i := range r.Dims {
		if p.Has(i) && !r.held[i] {
			for _, value := range r.alternatives(i, p[i], rng) {
				moves = append(moves, move{i, value})
			}
		}
	}
	rng.Shuffle(len(moves), func(i, j int) { moves[i], moves[j] = moves[j], moves[i] })
	var neighbors []Point
	for _, m := range moves[:min(len(moves), maxNeighbors)] {
		q := p.Clone()
		q[m.parameter] = m.value
		if r.settle(q, m.parameter, neighborsAttempts, rng) {
			neighbors = append(neighbors, q)
		}
	}
	return neighbors
}

func (r *Region) alternatives(i int, v float64, rng *rand.Rand) []float64 {
	d := r.Dims[i]
	var values []float64
	choices, chosen := r.limits.choices[i]
	switch {
	case chosen:
		for _, k := range rng.Perm(len(choices))[:min(len(choices), maxLevelsTried)] {
			values = append(values, choices[k])
		}
	case !d.Numeric() && len(d.Values) <= maxLevelsTried:
		for level := range d.Values {
			values = append(values, float64(level))
		}
	case !d.Numeric():
		for range maxLevelsTried {
			values = append(values, d.Quantile(rng.Float64()))
		}
	case !d.Continuous():
		far := math.Ceil(math.Pow(d.Levels(), rng.Float64()))
		for _, levels := range []float64{-1, 1, -far, far} {
			if value, ok := d.shift(v, levels); ok {
				values = append(values, value)
			}
		}
	}
	if d.Numeric() && r.branchesOn(i) {
		values = append(values, d.Snap(0), d.Quantile(rng.Float64()))
	}
	return slices.DeleteFunc(values, func(value float64) bool { return value == v })
}

// branchesOn reports whether parameter i is under an "or" or a nonzero.
func (s *Space) branchesOn(i int) bool {
	return slices.ContainsFunc(s.Constraints, func(c *Constraint) bool {
		return slices.Contains(c.variables, i) && (c.Comparison == nil || len(c.Comparison.Counted) > 0)
	})
}
