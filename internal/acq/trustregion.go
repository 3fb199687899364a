package acq

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
)

// TrustRegion is a box that a search keeps to. Its entries are by parameter, and in the unit cube.
type TrustRegion struct {
	Centre space.Point
	// Reach is half of each side: +Inf for a parameter that the box does not limit.
	Reach []float64
	// Uphill is the estimated gradient at Centre, or nil.
	Uphill []float64
}

// limits reports whether a box, which may be nil, has bounds for parameter i.
func (t *TrustRegion) limits(i int) bool { return t != nil && !math.IsInf(t.Reach[i], 1) }

// bounds returns those of parameter i, within the unit cube.
func (t *TrustRegion) bounds(d *space.Dim, i int) (low, high float64) {
	if !t.limits(i) {
		return 0, 1
	}
	centre := min(max(d.ToUnit(t.Centre[i]), 0), 1)
	return max(centre-t.Reach[i], 0), min(centre+t.Reach[i], 1)
}

// holds allows for rounding to a step.
func (t *TrustRegion) holds(region *space.Region, p space.Point) bool {
	for i, d := range region.Dims {
		if t.limits(i) && p.Has(i) {
			low, high := t.bounds(d, i)
			if v := p[i]; v < d.Snap(d.FromUnit(low-1e-9)) || v > d.Snap(d.FromUnit(high+1e-9)) {
				return false
			}
		}
	}
	return true
}

// squeeze maps a point of the whole space into the box.
func (t *TrustRegion) squeeze(region *space.Region, p space.Point) space.Point {
	for i, d := range region.Dims {
		if t.limits(i) && p.Has(i) {
			low, high := t.bounds(d, i)
			p[i] = d.FromUnit(low + d.ToUnit(p[i])*(high-low))
		}
	}
	return p
}

// clip moves p to the nearest point of the box.
func (t *TrustRegion) clip(region *space.Region, p space.Point) space.Point {
	for i, d := range region.Dims {
		if t.limits(i) && p.Has(i) {
			low, high := t.bounds(d, i)
			p[i] = min(max(p[i], d.FromUnit(low)), d.FromUnit(high))
		}
	}
	return p
}

// inCone draws a point from the cone around Uphill, as the box's sides stretch it.
// In many dimensions, a direction that is drawn blindly is all but level.
func (t *TrustRegion) inCone(region *space.Region, rng *rand.Rand) space.Point {
	p := t.Centre.Clone()
	step, aside := make([]float64, len(p)), make([]float64, len(p))
	for i := range p {
		if t.limits(i) {
			step[i], aside[i] = t.Uphill[i]*t.Reach[i], rng.NormFloat64()
		}
	}
	floats.Scale(1/max(floats.Norm(step, 2), 1e-300), step)
	floats.AddScaled(step, coneWidth*rng.Float64()/floats.Norm(aside, 2), aside)
	length := math.Pow(coneRange, -rng.Float64()) / floats.Norm(step, math.Inf(1))
	for i, d := range region.Dims {
		if t.limits(i) {
			p[i] = d.FromUnit(d.ToUnit(p[i]) + length*step[i]*t.Reach[i])
		}
	}
	return p
}
