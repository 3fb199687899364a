package local

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// checkEvery is the factor by which a method's moves shrink from one check to the next.
	checkEvery = 8
	// checkShare is the length of a check's moves, as a share of the method's at the check before.
	checkShare = 0.5
	// leastShare is the share of a move below which a bound or a constraint has in effect undone it.
	leastShare = 0.01
)

// edgeCheck keeps a method from converging on the edge of the region when the minimum lies elsewhere.
//
// A point beyond a constraint costs what the allowed point that stands for it does. So out there a
// method slides along the constraint as on a smooth function, which is the quick way to a minimum
// on it. But the way back is flat, and once its moves are shorter than that way, it never finds it.
// Pulling every point back would mend that, but flatten a simplex and jam a poll where two
// constraints meet. So the method is left alone, and checked now and then from the allowed point.
type edgeCheck struct {
	// Reach is the longest that the method's moves have been since the last check.
	Reach float64
}

// due takes the length of the method's moves. It returns that of a check's, or 0 if it is too soon
// for one. A check's moves are the longer, so that they seldom gain on a method that is doing well.
func (c *edgeCheck) due(scale float64) (length float64) {
	c.Reach = max(c.Reach, scale)
	if scale*checkEvery > c.Reach {
		return 0
	}
	length = min(checkShare*c.Reach, maxStep)
	c.Reach = scale
	return length
}

// escape returns a better point and a step to begin anew with, if a constraint has stalled a method at x, or else nil.
func (c *edgeCheck) escape(lab *lab, x vector, scale float64) (from vector, step float64) {
	step = c.due(scale)
	if step == 0 || !nearConstraint(lab, x, step) {
		return nil, 0
	}
	return betterNearby(lab, x, step), step
}

// nearConstraint reports whether a move from x along an axis can break a constraint.
func nearConstraint(lab *lab, x vector, length float64) bool {
	return slices.ContainsFunc(star(lab, x, length), func(y vector) bool { return beyondConstraint(lab, y) })
}

func beyondConstraint(lab *lab, x vector) bool { return lab.Allowed(x).Distance(x) > converged }

// nearBound reports whether a move from x along an axis can leave the cube.
func nearBound(x vector, length float64) bool {
	return slices.ContainsFunc(x, func(v float64) bool { return min(v, 1-v) < length })
}

// betterNearby polls along the axes from the allowed point that stands for x. It returns the
// best of the poll, or nil if that is no better than x.
func betterNearby(lab *lab, x vector, length float64) vector {
	centre := lab.Allowed(x)
	poll := []vector{x}
	for _, moved := range star(lab, centre, length) {
		// Out of a corner, the only way along a constraint may be to give up a bound.
		if trial := lab.Nearest(moved); trial.Distance(centre) > leastShare*length {
			poll = append(poll, trial)
		}
	}
	if best := floats.MinIdx(lab.Costs(poll...)); best > 0 {
		return poll[best]
	}
	return nil
}

// star returns the points of the cube that are a length from x, or a step if that is more, both ways along each axis.
func star(lab *lab, x vector, length float64) (points []vector) {
	for axis := range x {
		t := max(length, lab.Grain(axis))
		points = append(points, x.Along(axis, t).Clipped(), x.Along(axis, -t).Clipped())
	}
	return points
}
