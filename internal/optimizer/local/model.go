package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Most of these are Powell's.
const (
	// A move is poor or good by the share of the predicted gain that it made.
	poorRatio, goodRatio = 0.1, 0.7
	// A radius within this factor of the resolution is set to it.
	nearResolution = 1.5
	// refinement is the factor by which a quadratic's resolution falls.
	refinement = 10

	// A point is too far for a quadratic beyond both so many radii and so many resolutions.
	farRadii, farResolutions = 2, 10
	// A vertex is too far for a plane beyond so many radii.
	farRadiiOfPlane = 2.1
	// maxFlatness bounds the radius over a vertex's height above the face across from it.
	maxFlatness = 4
	// distancePower is how strongly a point's distance counts towards its leaving the set.
	distancePower = 4
	// downhillBonus favours a replacement that the model expects to gain.
	downhillBonus = 1.1
)

// modelBased is Powell's scheme: minimize, in a trust region, a model that
// interpolates a set of points, and keep that set near and well poised. With n + 1
// points the model is a plane, as in COBYLA (1994). With 2n + 1 it is the quadratic
// whose Hessian changes least, as in NEWUOA (2006) and BOBYQA (2009).
//
// Ours models no constraints, since each point is moved to an allowed one. It takes
// experiments that did not work, and spans a degenerate set anew instead of mending it.
type modelBased struct {
	Points  []vector
	Hessian []vector
	// Radius is the trust region's. It is never below Resolution, which only falls.
	Radius, Resolution float64
	// Repair is whether the next step is to improve the set rather than the cost.
	Repair bool
	Edge   edgeCheck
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
	lab.KeepBounds = true
	costs := lab.Costs(m.Points...)
	best := floats.MinIdx(costs)
	x := m.Points[best]
	if math.IsInf(costs[best], 1) {
		return true
	}
	if from, step := m.Edge.escape(lab, x, m.Radius); from != nil {
		m.beginAgain(lab, from, step)
		return false
	}

	set := newInterpolation(m.Points, x)
	if set == nil {
		m.respan(lab, x)
		return m.refine(lab)
	}
	model := m.fit(set, x, finite(costs), best)
	if misplaced := m.misplaced(set, best); m.Repair && misplaced >= 0 {
		m.Points[misplaced] = m.replacement(set, x, misplaced, model)
		m.Repair = false
		return false
	}

	move := model.minimize(x, m.Radius)
	length := move.Norm()
	ratio := math.Inf(-1) // of the gain to the predicted one; a move that is not tried has failed
	if trial := x.Plus(1, move).Clipped(); length >= m.Resolution/2 && model.at(move) < 0 {
		cost := lab.Cost(trial)
		ratio = (cost - costs[best]) / model.at(move)
		if !math.IsInf(cost, 1) {
			m.Points[m.leaver(set, trial, best, cost < costs[best])] = trial
		}
	}

	exhausted := m.resize(ratio, length)
	m.Repair = ratio < poorRatio
	if m.Repair && exhausted && m.misplaced(set, best) < 0 {
		m.Repair = false
		return m.refine(lab)
	}
	return false
}

// beginAgain forgets all but the kind of model.
func (m *modelBased) beginAgain(lab *lab, from vector, step float64) {
	if m.linear() {
		*m = *beginLinearModel(lab, from, step)
	} else {
		*m = *beginQuadraticModel(lab, from, step)
	}
}

// finite gives the points that did not work a cost that steers the model away from them.
func finite(costs []float64) []float64 {
	measured := slices.DeleteFunc(slices.Clone(costs), func(cost float64) bool { return math.IsInf(cost, 1) })
	capped := make([]float64, len(costs))
	for i, cost := range costs {
		capped[i] = min(cost, 2*floats.Max(measured)-floats.Min(measured))
	}
	return capped
}

// fit adds to the last Hessian the least that makes the model interpolate.
func (m *modelBased) fit(set *interpolation, x vector, costs []float64, best int) quadratic {
	last := quadratic{make(vector, len(x)), m.Hessian}
	residuals := make([]float64, len(costs))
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
	case ratio < poorRatio:
		m.Radius = min(m.Radius/2, length)
	case ratio < goodRatio:
		m.Radius = max(m.Radius/2, length)
	default:
		m.Radius = min(max(m.Radius/2, 2*length), 1)
	}
	if m.Radius <= nearResolution*m.Resolution {
		m.Radius = m.Resolution
	}
	return ratio <= 0 && max(m.Radius, length) <= 1.001*m.Resolution // the margin is for rounding
}

// refine lowers the resolution, and reports whether the run has converged.
func (m *modelBased) refine(lab *lab) bool {
	m.Radius = m.Resolution / 2
	m.Resolution /= refinement
	if m.linear() { // a plane gains little from each resolution
		m.Resolution = m.Radius
	}
	return m.Radius < finest(lab)
}

// respan replaces a degenerate set by a new one around x.
func (m *modelBased) respan(lab *lab, x vector) {
	if step := min(m.Radius, maxStep); m.linear() {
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
		scores[k] *= math.Pow(max(1, p.Distance(centre)/m.Radius), distancePower)
	}
	return floats.MaxIdx(scores)
}

// misplaced returns the point that most harms the model, or -1: one that is too far
// or, in a simplex, too near the face across from it.
func (m *modelBased) misplaced(set *interpolation, best int) int {
	distances, flatness := make([]float64, len(m.Points)), make([]float64, len(m.Points))
	for k, offset := range set.offsets {
		distances[k] = offset.Norm() * set.scale
		if m.linear() && k != best {
			flatness[k] = m.Radius * set.slope(k)
		}
	}
	limit := max(farRadii*m.Radius, farResolutions*m.Resolution)
	if m.linear() {
		limit = farRadiiOfPlane * m.Radius
	}
	switch {
	case floats.Max(distances) > limit:
		return floats.MaxIdx(distances)
	case floats.Max(flatness) > maxFlatness:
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
			move := x.Plus(t/max(direction.Norm(), tiny), direction).Clipped().Minus(x)
			size := math.Abs(lagrange.at(move))
			if model.at(move) < 0 {
				size *= downhillBonus
			}
			if size > most {
				best, most = x.Plus(1, move), size
			}
		}
	}
	return best
}
