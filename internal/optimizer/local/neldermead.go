package local

import (
	"math"

	"asktell/internal/optimizer/stepwise"
)

// nelderMead is the simplex method of Nelder and Mead (1965): it moves the worst
// vertex through the centroid of the others. Its coefficients are those of Gao and
// Han (2012), which depend on the dimension so that the simplex does not flatten
// in many. Unlike theirs, its trial points are clipped to the cube.
type nelderMead struct {
	Simplex []vector
	Edge    edgeCheck
}

func beginNelderMead(_ *lab, from vector, step float64) *nelderMead {
	return &nelderMead{Simplex: simplex(from, step)}
}

func (m *nelderMead) Step(lab *lab) bool {
	lab.KeepBounds = true
	n := lab.N
	costs := lab.Costs(m.Simplex...)
	order := stepwise.Order(costs)
	m.Simplex, costs = stepwise.Pick(m.Simplex, order), stepwise.Pick(costs, order)
	best, worst := m.Simplex[0], m.Simplex[n]
	if math.IsInf(costs[0], 1) || m.radius() < finest(lab) {
		return true
	}
	// Clipping flattens a simplex against a bound for good, so it is checked there too.
	if step := m.Edge.due(m.radius()); step > 0 && (nearBound(best, step) || nearConstraint(lab, best, step)) {
		if from := betterNearby(lab, best, step); from != nil {
			*m = *beginNelderMead(lab, from, step)
			return false
		}
	}

	// In two dimensions these are the classic 2, 1/2 and 1/2. In one, a shrink would leave only a point.
	size := float64(max(n, 2))
	expansion := 1 + 2/size
	contraction := 0.75 - 0.5/size
	shrinkage := 1 - 1/size

	centroid := make(vector, n)
	for _, vertex := range m.Simplex[:n] {
		centroid = centroid.Plus(1/float64(n), vertex)
	}
	beyond := func(t float64) vector { return centroid.Plus(t, centroid.Minus(worst)).Clipped() }

	switch reflected := lab.Cost(beyond(1)); {
	case reflected < costs[0] && lab.Cost(beyond(expansion)) < reflected:
		m.Simplex[n] = beyond(expansion)
	case reflected < costs[n-1]:
		m.Simplex[n] = beyond(1)
	case reflected < costs[n] && lab.Cost(beyond(contraction)) <= reflected:
		m.Simplex[n] = beyond(contraction)
	case reflected >= costs[n] && lab.Cost(beyond(-contraction)) < costs[n]:
		m.Simplex[n] = beyond(-contraction)
	default:
		for i, vertex := range m.Simplex {
			m.Simplex[i] = best.Plus(shrinkage, vertex.Minus(best))
		}
	}
	return false
}

// radius returns how far the simplex reaches from its first vertex.
func (m *nelderMead) radius() (radius float64) {
	for _, vertex := range m.Simplex {
		radius = max(radius, vertex.Distance(m.Simplex[0]))
	}
	return radius
}
