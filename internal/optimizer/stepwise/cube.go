package stepwise

import (
	"math"
	"math/rand/v2"

	"asktell/internal/space"
)

// cube maps between a region and the unit cube, which has an axis for each
// parameter that can vary.
type cube struct {
	// N is the number of axes.
	N      int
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
	if !c.region.Settle(p, rand.New(rand.NewPCG(uint64(p.Key()), 0))) {
		return nil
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
