package stepwise

import (
	"math"
	"math/rand/v2"

	"asktell/internal/space"
)

// maxDetour is how many times further than the nearest allowed point one that keeps its bounds may be.
const maxDetour = 10

// cube maps between a region and the unit cube, which has an axis for each
// parameter that can vary.
type cube struct {
	// N is the number of axes.
	N int
	// KeepBounds has a point on a bound stay there, if it can, when it is moved to meet the constraints. A method
	// that clips its points needs that to follow the edge where a bound and a constraint meet.
	KeepBounds bool

	region *space.Region
	axes   []int // by parameter; -1 if it has none
	dims   []*space.Dim
	exact  exactValues
}

// exactValues has, by axis, the values that a start or a result had, where the way
// through the cube and back would change their last digit and so run them again.
type exactValues map[int]map[float64]float64

func newCube(region *space.Region) *cube {
	c := &cube{region: region, exact: exactValues{}}
	for i, d := range region.Dims {
		axis := -1
		if !region.Held(i) && d.Low < d.High {
			axis = len(c.dims)
			c.dims = append(c.dims, d)
		}
		c.axes = append(c.axes, axis)
	}
	c.N = len(c.dims)
	return c
}

// Fill returns the vector that has value(i) on each axis.
func (c *cube) Fill(value func(i int) float64) Vector {
	x := make(Vector, c.N)
	for i := range x {
		x[i] = value(i)
	}
	return x
}

// Category reports whether the values along an axis have no order.
func (c *cube) Category(axis int) bool { return !c.dims[axis].Numeric() }

// Grain returns about how far one must move along an axis for its value to change.
func (c *cube) Grain(axis int) float64 { return 1 / c.dims[axis].Levels() }

// point returns the admitted point that stands for x, or nil if it finds none. The
// same x always gives the same point, which is how its result is found again.
func (c *cube) point(x Vector) space.Point {
	if len(x) != c.N || math.IsNaN(x.Dot(x)) {
		return nil
	}
	wanted := c.unsettled(x)
	p := settled(c.region, wanted)
	if p != nil && c.KeepBounds {
		return c.backOnBounds(x, wanted, p)
	}
	return p
}

// Allowed returns x as the bounds and the constraints leave it. It is not rounded to steps.
func (c *cube) Allowed(x Vector) Vector { return c.movedTo(x, c.point(x)) }

// Nearest is Allowed without regard to KeepBounds.
func (c *cube) Nearest(x Vector) Vector { return c.movedTo(x, settled(c.region, c.unsettled(x))) }

// movedTo changes x only on the axes where settling it gave another value, so that the others keep every digit.
func (c *cube) movedTo(x Vector, p space.Point) Vector {
	allowed := x.Clipped()
	if p == nil {
		return allowed
	}
	wanted := c.unsettled(x)
	for i, axis := range c.axes {
		if axis >= 0 && p.Has(i) && p[i] != wanted[i] {
			allowed[axis] = c.dims[axis].Rank(p[i])
		}
	}
	return allowed
}

// backOnBounds settles the wanted point anew, holding the floats that p has lifted off their
// bounds. It returns p if that takes a far longer move, as where the two edges do not meet nearby.
func (c *cube) backOnBounds(x Vector, wanted, p space.Point) space.Point {
	var onBound []int
	lifted := false
	for i, axis := range c.axes {
		if axis >= 0 && (x[axis] <= 0 || x[axis] >= 1) && c.dims[axis].Continuous() && wanted.Has(i) && p.Has(i) {
			onBound = append(onBound, i)
			lifted = lifted || p[i] != c.dims[axis].Snap(wanted[i])
		}
	}
	if !lifted {
		return p
	}
	kept := settled(c.region.Hold(wanted, onBound), wanted)
	if kept == nil || !c.region.Admits(kept) || c.distance(wanted, kept) > maxDetour*c.distance(wanted, p) {
		return p
	}
	return kept
}

// distance is that in the cube, over the parameters that both points have.
func (c *cube) distance(p, q space.Point) (distance float64) {
	for i, axis := range c.axes {
		if axis >= 0 && p.Has(i) && q.Has(i) {
			distance = math.Hypot(distance, c.dims[axis].Rank(p[i])-c.dims[axis].Rank(q[i]))
		}
	}
	return distance
}

// settled returns an admitted point near p, always the same one, or nil.
func settled(region *space.Region, p space.Point) space.Point {
	p = p.Clone()
	if !region.Settle(p, rand.New(rand.NewPCG(uint64(p.Key()), 0))) {
		return nil
	}
	return p
}

// unsettled returns the point at x, which may break constraints.
func (c *cube) unsettled(x Vector) space.Point {
	p := c.region.At(func(i int) float64 {
		if c.axes[i] < 0 {
			return 0
		}
		return min(max(x[c.axes[i]], 0), 1)
	})
	for i, axis := range c.axes {
		if axis >= 0 && p.Has(i) {
			if v, ok := c.exact[axis][x[axis]]; ok {
				p[i] = v
			}
		}
	}
	return p
}

// vector is the inverse of point. An absent parameter is in the middle.
func (c *cube) vector(p space.Point) Vector {
	x := c.Fill(func(int) float64 { return 0.5 })
	for i, axis := range c.axes {
		if axis < 0 || !p.Has(i) {
			continue
		}
		d := c.dims[axis]
		x[axis] = d.Rank(p[i])
		if d.Quantile(x[axis]) != d.Snap(p[i]) {
			if c.exact[axis] == nil {
				c.exact[axis] = map[float64]float64{}
			}
			c.exact[axis][x[axis]] = d.Snap(p[i])
		}
	}
	return x
}
