package space

import (
	"math"
	"slices"

	"asktell/internal/space/formula"
	"asktell/internal/space/polytope"
)

// maxLinearizations bounds the steps of a projection on curved comparisons.
const maxLinearizations = 20

// Project moves p to a near point of the cell: the nearest, if the comparisons
// are linear. Distance is measured in scale, which has an entry for each
// parameter; nil means the unit cube. It reports whether it found one.
func (c *Cell) Project(p Point, scale []float64) bool {
	axes := c.boundAxes()
	for _, i := range c.Axes() {
		if _, bound := slices.BinarySearch(axes, i); !bound {
			low, high := c.bounds(i)
			p[i] = min(max(p[i], low), high)
		}
	}
	// Aim just inside first, so that a caller's own arithmetic finds the
	// constraints met. Some cells have no inside, such as a <= b && b <= a.
	start := p.Clone()
	if c.project(p, axes, scale, true) {
		return true
	}
	copy(p, start)
	return c.project(p, axes, scale, false)
}

// project is Gauss-Newton: it projects on the comparisons as linearized at p,
// until they hold.
func (c *Cell) project(p Point, axes []int, scale []float64, inside bool) bool {
	x := make([]float64, len(axes))
	for range maxLinearizations {
		hull := c.polytope(p, axes, scale, inside)
		for k, i := range axes {
			x[k] = p[i]
		}
		if _, ok := hull.Project(x); !ok {
			return false
		}
		moved := false
		for k, i := range axes {
			moved = moved || p[i] != x[k]
			p[i] = x[k]
		}
		if !slices.ContainsFunc(c.comparisons, func(leaf *formula.Comparison) bool { return !leaf.Holds(p) }) {
			return true
		}
		if !moved {
			break
		}
	}
	return false
}

// polytope returns the cell as it is linearized at p.
func (c *Cell) polytope(p Point, axes []int, scale []float64, inside bool) *polytope.Polytope {
	n := len(axes)
	buffer := make([]float64, 3*n)
	hull := &polytope.Polytope{Low: buffer[:n], High: buffer[n : 2*n], Scale: buffer[2*n:]}
	for k, i := range axes {
		hull.Low[k], hull.High[k] = c.bounds(i)
		hull.Scale[k] = c.Dims[i].Slope(p[i])
		if scale != nil {
			hull.Scale[k] = scale[i]
		}
	}
	for _, leaf := range c.comparisons {
		if c.canMove(leaf.Plain) {
			hull.Rows = append(hull.Rows, c.row(leaf, p, axes, hull.Scale, inside))
		}
	}
	return hull
}

// row linearizes a comparison at p over the given axes, which are ascending.
func (s *Space) row(leaf *formula.Comparison, p Point, axes []int, scale []float64, inside bool) polytope.Row {
	row := polytope.Row{Coefficients: make([]float64, len(axes)), Equal: leaf.Relation == formula.Equal}
	// How much the gap changes over a unit of every axis, and over a move too short to matter.
	var reach, grain float64
	continuous := false
	for _, i := range leaf.Plain {
		k, movable := slices.BinarySearch(axes, i)
		if !movable {
			continue
		}
		a := s.derivative(leaf, p, i, scale[k])
		row.Coefficients[k] = a
		reach += math.Abs(a) * scale[k]
		grain += math.Abs(a) * min(1e-9*scale[k], s.Dims[i].finestStep()/1000)
		continuous = continuous || s.Dims[i].Continuous()
	}

	right, size := bound(leaf, p, axes, row.Coefficients)
	row.Bound = right
	row.Tolerance = formula.RoundOff * (size + reach)
	switch {
	case leaf.Relation == formula.Below:
		row.Bound -= grain + 4*row.Tolerance
	case row.Equal || !inside:
	case leaf.Linear == nil:
		row.Bound -= grain
	case continuous:
		row.Bound -= 4 * row.Tolerance
	}
	return row
}

// bound returns the right-hand side of a comparison's row, and the size of its terms.
func bound(leaf *formula.Comparison, p Point, axes []int, coefficients []float64) (right, size float64) {
	gap, size := leaf.Gap(p)
	if leaf.Linear == nil {
		for k, i := range axes {
			right += coefficients[k] * p[i]
		}
		return right - gap, size
	}
	right = -leaf.Linear.Constant
	for k, i := range leaf.Linear.Variables {
		if _, movable := slices.BinarySearch(axes, i); !movable && p.Has(i) {
			right -= leaf.Linear.Coefficients[k] * p[i]
		}
	}
	return right, size
}

// derivative returns the slope of a comparison's gap along parameter i: exact
// for a linear one, and otherwise a difference towards the middle of the range.
func (s *Space) derivative(leaf *formula.Comparison, p Point, i int, scale float64) float64 {
	if leaf.Linear != nil {
		if k, ok := slices.BinarySearch(leaf.Linear.Variables, i); ok {
			return leaf.Linear.Coefficients[k]
		}
		return 0
	}
	d, at := s.Dims[i], p[i]
	here, _ := leaf.Gap(p)
	p[i] += math.Copysign(max(1e-7*scale, 1e-13*math.Abs(at)), (d.Low+d.High)/2-at)
	there, _ := leaf.Gap(p)
	slope := (there - here) / (p[i] - at)
	p[i] = at
	if math.IsNaN(slope) || math.IsInf(slope, 0) {
		return 0
	}
	return slope
}

func (d *Dim) finestStep() float64 {
	if d.step > 0 {
		return d.step
	}
	return math.Inf(1)
}

// Hull is the linear part of a region around a point.
type Hull struct {
	*polytope.Polytope
	Axes   []int  // the parameter along each axis of the polytope
	Pinned []bool // by parameter: nonzero needs it to stay at 0
}

// Hull returns what the linear constraints allow around an admitted point. Of
// an "or", it keeps only the equalities that hold at p.
func (r *Region) Hull(p Point) Hull {
	c := r.Cell(p)
	pinned := make([]bool, len(p))
	c.comparisons = slices.DeleteFunc(c.comparisons, func(leaf *formula.Comparison) bool {
		for _, i := range leaf.Counted {
			pinned[i] = p[i] == 0
		}
		outermost := slices.ContainsFunc(r.Constraints, func(c *Constraint) bool { return c.Comparison == leaf })
		return leaf.Linear == nil || !outermost && leaf.Relation != formula.Equal
	})
	// Taken at the upper corner, the hull does not depend on where in it p is.
	corner := p.Clone()
	axes := c.boundAxes()
	widths := make([]float64, len(p))
	for _, i := range axes {
		corner[i] = r.Dims[i].High
		widths[i] = r.Dims[i].High - r.Dims[i].Low
	}
	return Hull{c.polytope(corner, axes, widths, false), axes, pinned}
}
