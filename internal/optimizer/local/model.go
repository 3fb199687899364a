package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// modelBased is Powell's scheme: minimize, in a trust region, a model that
// interpolates a set of points, and keep that set near and well poised. With n + 1
// points the model is a plane, as in COBYLA. With 2n + 1 it is the quadratic whose
// Hessian changes least, as in NEWUOA and BOBYQA.
type modelBased struct {
	Points  []vector
	Hessian []vector
	// Radius is the trust region's. It is never below Resolution, which only falls.
	Radius, Resolution float64
	// Repair is whether the next step is to improve the set rather than the cost.
	Repair bool
}

func beginLinearModel(lab *lab, from vector, step float64) *modelBased {
	return &modelBased{Points: simplex(from, step), Hessian: diagonal(lab.N, 0), Radius: step, Resolution: step}
}

func beginQuadraticModel(lab *lab, from vector, step float64) *modelBased {
	m := beginLinearModel(lab, from, step)
	for axis, first := range m.Points[1:] {
		second := from.Plus(-1, first.Minus(from))
		if second[axis] < 0 || second[axis] > 1 { // both go on one side
			second = from.Plus(0.5, first.Minus(from))
		}
		m.Points = append(m.Points, second)
	}
	return m
}

func (m *modelBased) linear() bool { return len(m.Points) == len(m.Hessian)+1 }

func (m *modelBased) Step(lab *lab) bool {
	costs := lab.Costs(m.Points...)
	best := floats.MinIdx(costs)
	x := m.Points[best]
	if math.IsInf(costs[best], 1) {
		return true
	}
	set := newInterpolation(m.Points, x)
	if set == nil {
		m.respan(lab, x)
		return m.refine(lab)
	}
	model := m.fit(set, x, finite(costs), best)
	if misplaced := m.misplaced(set, best); m.Repair && misplaced >= 0 {
		m.Points[misplaced], m.Repair = m.replacement(set, x, misplaced, model), false
		return false
	}
	move := model.minimize(x, m.Radius)
	ratio, length := math.Inf(-1), move.Norm()
	if trial := x.Plus(1, move).Clipped(); length >= m.Resolution/2 && model.at(move) < 0 {
		cost := lab.Cost(trial)
		if ratio = (cost - costs[best]) / model.at(move); !math.IsInf(cost, 1) {
			m.Points[m.leaver(set, trial, best, cost < costs[best])] = trial
		}
	}
	exhausted := m.resize(ratio, length)
	if m.Repair = ratio < 0.1; m.Repair && exhausted && m.misplaced(set, best) < 0 {
		m.Repair = false
		return m.refine(lab)
	}
	return false
}

// finite gives the points that did not work a cost that steers the model away from them.
func finite(costs []float64) []float64 {
	measured := slices.DeleteFunc(slices.Clone(costs), func(cost float64) bool { return math.IsInf(cost, 1) })
	tamed := make([]float64, len(costs))
	for i, cost := range costs {
		tamed[i] = min(cost, 2*floats.Max(measured)-floats.Min(measured))
	}
	return tamed
}

// fit adds to the last Hessian the least that makes the model interpolate.
func (m *modelBased) fit(set *interpolation, x vector, costs []float64, best int) quadratic {
	last, residuals := quadratic{make(vector, len(x)), m.Hessian}, make([]float64, len(costs))
	for i, p := range m.Points {
		residuals[i] = costs[i] - costs[best] - last.at(p.Minus(x))
	}
	change := set.through(residuals)
	for i := range m.Hessian {
		m.Hessian[i] = m.Hessian[i].Plus(1, change.hessian[i])
	}
	return quadratic{change.gradient, m.Hessian}
}

// resize follows how much of the predicted gain a move made. It reports whether
// a shorter move at this resolution has no chance either.
func (m *modelBased) resize(ratio, length float64) (exhausted bool) {
	switch {
	case ratio < 0.1:
		m.Radius = min(m.Radius/2, length)
	case ratio < 0.7:
		m.Radius = max(m.Radius/2, length)
	default:
		m.Radius = min(max(m.Radius/2, 2*length), 1)
	}
	if m.Radius <= 1.5*m.Resolution {
		m.Radius = m.Resolution
	}
	return ratio <= 0 && max(m.Radius, length) <= 1.001*m.Resolution
}

// refine lowers the resolution, and reports whether the run has converged.
func (m *modelBased) refine(lab *lab) bool {
	m.Radius, m.Resolution = m.Resolution/2, m.Resolution/10
	if m.linear() { // a plane gains little from each resolution
		m.Resolution = m.Radius
	}
	return m.Radius < finest(lab)
}

// respan replaces a degenerate set by a new one around x.
func (m *modelBased) respan(lab *lab, x vector) {
	if step := min(m.Radius, 0.5); m.linear() {
		m.Points = beginLinearModel(lab, x, step).Points
	} else {
		m.Points = beginQuadraticModel(lab, x, step).Points
	}
}

// leaver returns the point whose place a trial takes: one that is far, and that
// leaves the set well poised.
func (m *modelBased) leaver(set *interpolation, trial vector, best int, improved bool) int {
	centre := m.Points[best]
	scores := set.poise(trial.Minus(centre))
	if improved {
		centre = trial
	} else {
		scores[best] = 0
	}
	for k, p := range m.Points {
		scores[k] *= math.Pow(max(1, p.Distance(centre)/m.Radius), 4)
	}
	return floats.MaxIdx(scores)
}

// misplaced returns the point that most harms the model, or -1: one that is too far
// or, in a simplex, too near the face across from it.
func (m *modelBased) misplaced(set *interpolation, best int) int {
	distances, flatness := make([]float64, len(m.Points)), make([]float64, len(m.Points))
	for k, offset := range set.offsets {
		if distances[k] = offset.Norm() * set.scale; m.linear() && k != best {
			flatness[k] = m.Radius * set.slope(k)
		}
	}
	limit := max(2*m.Radius, 10*m.Resolution)
	if m.linear() {
		limit = 2.1 * m.Radius
	}
	switch {
	case floats.Max(distances) > limit:
		return floats.MaxIdx(distances)
	case floats.Max(flatness) > 4:
		return floats.MaxIdx(flatness)
	}
	return -1
}

// replacement returns a point near x at which the k-th Lagrange function is large,
// on the side that the model prefers where both will do.
func (m *modelBased) replacement(set *interpolation, x vector, k int, model quadratic) vector {
	radius := max(min(m.Points[k].Distance(x)/10, m.Radius), m.Resolution)
	if m.linear() {
		radius = m.Radius / 2
	}
	lagrange := set.lagrange(k)
	directions := append([]vector{lagrange.gradient}, set.offsets...)
	var best vector
	most := math.Inf(-1)
	for _, direction := range directions {
		for _, t := range []float64{radius, -radius} {
			move := x.Plus(t/max(direction.Norm(), 1e-300), direction).Clipped().Minus(x)
			size := math.Abs(lagrange.at(move))
			if model.at(move) < 0 {
				size *= 1.1
			}
			if size > most {
				best, most = x.Plus(1, move), size
			}
		}
	}
	return best
}
