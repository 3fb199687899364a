package acq

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/ascent"
	"asktell/internal/space"
)

// searchLocally alternates gradient ascent with discrete moves. It returns where it
// ends, and every admitted point on the way.
func (s *Search) searchLocally(f *Function, current candidate, rng *rand.Rand) (end candidate, visited []candidate) {
	advance := func(points ...space.Point) (improved bool) {
		var candidates []candidate
		for _, p := range points {
			if s.TrustRegion.holds(s.region, p) {
				candidates = append(candidates, candidate{point: p})
			}
		}
		s.score(f, candidates)
		visited = append(visited, candidates...)
		for _, c := range candidates {
			if c.score > current.score+1e-9 {
				current = c
				improved = true
			}
		}
		return improved
	}
	for range maxRounds {
		if p := s.ascend(f, current.point); p != nil && s.within.Settle(p, rng) {
			advance(p)
		}
		if !advance(s.within.Neighbors(current.point, rng)...) {
			break
		}
	}
	return current, visited
}

// ascend follows the gradient within the cell of start, ignoring steps. It returns nil if
// nothing there can move.
func (s *Search) ascend(f *Function, start space.Point) space.Point {
	cell := s.within.Cell(start)
	a := &localAscent{Search: s, f: f, axes: cell.Axes(), point: start.Clone()}
	a.input = s.encodeTo(make([]float64, len(s.encoding.Columns)), start)
	if len(a.axes) == 0 {
		return nil
	}
	a.slope = make([]float64, len(a.input))
	a.low, a.high = make([]float64, len(a.axes)), make([]float64, len(a.axes))
	for k, i := range a.axes {
		d := s.region.Dims[i]
		a.low[k], a.high[k] = s.TrustRegion.bounds(d, i)
		if low, high := s.within.Bounds(i); s.within.Limited() {
			a.low[k] = min(max(a.low[k], d.ToUnit(low)), d.ToUnit(high))
			a.high[k] = max(min(a.high[k], d.ToUnit(high)), a.low[k])
		}
	}
	a.limits = s.limits
	a.limits.FirstStep *= floats.Distance(a.high, a.low, math.Inf(1))
	if cell.Constrained() {
		a.inCell(cell)
	} else {
		a.inCube()
	}
	return a.point
}

// localAscent is one run of gradient ascent. input is point as the models see it.
type localAscent struct {
	*Search
	f            *Function
	axes         []int
	point        space.Point
	input, slope []float64
	low, high    []float64 // by axis, in the unit cube
	limits       ascent.Limits
}

// inCube ascends in the unit cube, where bounds are all there is.
func (a *localAscent) inCube() {
	u := make([]float64, len(a.axes))
	for k, i := range a.axes {
		u[k] = a.input[a.encoding.First[i]]
	}
	ascent.LBFGS(func(u, gradient []float64) float64 {
		for k, i := range a.axes {
			a.input[a.encoding.First[i]] = u[k]
		}
		score := a.f.Gradient(a.input, a.slope)
		for k, i := range a.axes {
			gradient[k] = a.slope[a.encoding.First[i]]
		}
		return score
	}, u, a.low, a.high, a.limits)
	for k, i := range a.axes {
		a.point[i] = a.region.Dims[i].FromUnit(u[k])
	}
}

// inCell ascends in the user's units, where linear constraints are flat even on
// a log scale, stretched to match the unit cube at the start.
func (a *localAscent) inCell(cell *space.Cell) {
	origin := a.point.Clone()
	scale := make([]float64, len(a.point))
	for k, i := range a.axes {
		d := a.region.Dims[i]
		scale[i] = d.Slope(origin[i])
		cell.Narrow(i, min(d.FromUnit(a.low[k]), origin[i]), max(d.FromUnit(a.high[k]), origin[i]))
	}
	place := func(z []float64) {
		for k, i := range a.axes {
			a.point[i] = origin[i] + z[k]*scale[i]
		}
	}
	project := func(z []float64) bool {
		place(z)
		ok := cell.Project(a.point, scale)
		for k, i := range a.axes {
			z[k] = (a.point[i] - origin[i]) / scale[i]
		}
		return ok
	}
	z := make([]float64, len(a.axes))
	ascent.Projected(func(z, gradient []float64) float64 {
		place(z)
		score := a.f.Gradient(a.encodeTo(a.input, a.point), a.slope)
		for k, i := range a.axes {
			gradient[k] = a.slope[a.encoding.First[i]] * scale[i] / a.region.Dims[i].Slope(a.point[i])
		}
		return score
	}, z, project, a.limits)
	place(z)
}
