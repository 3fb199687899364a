package design

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
)

const (
	// maxSteps bounds a chain, which is longer the more axes it has.
	maxSteps = 3000
	// A start is looked for so many times, each with so many uniform draws before one is moved into the region.
	startAttempts, drawsPerAttempt = 30, 50
	// weightedStarts is how many starts a density picks among.
	weightedStarts = 8
	// drift is the share of its terms by which a long walk may come to miss a linear constraint.
	drift = 1e-12
)

// chain is Metropolis-Hastings with two proposals: hit-and-run (Smith, 1984) within the
// linear constraints, and a move of one parameter. Each draw has a chain of its
// own, so that draws are independent and reach every piece of the region.
type chain struct {
	region  *space.Region
	density func(space.Point) float64 // nil is uniform

	hull space.Hull
	// anchors are far-flung points of the hull. Their differences are the
	// directions of hit-and-run: these keep every equality, and follow the shape
	// of a thin region.
	anchors [][]float64
}

func newChain(region *space.Region, density func(space.Point) float64) *chain {
	return &chain{region: region, density: density}
}

func (c *chain) draw(rng *rand.Rand) space.Point {
	start := c.start(rng)
	if start == nil {
		return nil
	}
	c.anchor(start, rng)
	p, proposed := start.Clone(), start.Clone()
	c.moveInside(p, rng)
	logWeight := c.logWeight(p)
	movers := c.movers()
	axes := len(c.hull.Axes)
	steps := min(100+20*(axes+len(movers))+5*axes*axes, maxSteps) // hit-and-run mixes in the square of its axes

	for step := range steps {
		copy(proposed, p)
		var logOdds float64 // of the proposal's way back against its way there
		if step%2 == 0 && axes > 0 {
			c.hitAndRun(proposed, rng)
		} else if len(movers) > 0 {
			logOdds = c.moveOne(proposed, movers[rng.IntN(len(movers))], rng)
		}
		if !c.allows(proposed) {
			continue
		}
		// Where the density is 0, the chain wanders until it is not.
		if w := c.logWeight(proposed); math.IsInf(logWeight, -1) || -rng.ExpFloat64() < w-logWeight+logOdds {
			p, proposed = proposed, p
			logWeight = w
		}
	}
	if c.region.Settle(p, rng) {
		return p
	}
	return start
}

// start prefers an exact uniform draw, which gives each piece of the region its
// share. With a density it picks among several, which does the same for modes.
func (c *chain) start(rng *rand.Rand) space.Point {
	starts := lottery{weight: c.density}
	wanted := 1
	if c.density != nil {
		wanted = weightedStarts
	}
	for attempt := 0; attempt < startAttempts && len(starts.points) < wanted; attempt++ {
		p := rejection{c.region, c.region.Draw, drawsPerAttempt}.draw(rng)
		if p == nil {
			p = c.region.Draw(rng)
			if !c.region.Settle(p, rng) {
				continue
			}
		}
		starts.points = append(starts.points, p)
	}
	return starts.draw(rng)
}

// anchor finds the hull around p, and its extremes: both ways along each axis, and in as many random directions.
func (c *chain) anchor(p space.Point, rng *rand.Rand) {
	hull := c.region.Hull(p)
	if reflect.DeepEqual(hull, c.hull) {
		return
	}
	c.hull = hull
	c.anchors = nil
	n := len(hull.Axes)
	inside := c.gather(p)
	direction := make([]float64, n)
	for k := range 3 * n {
		for j := range direction {
			direction[j] = 0
			if k >= 2*n {
				direction[j] = rng.NormFloat64()
			}
		}
		if k < 2*n {
			direction[k/2] = float64(2*(k%2) - 1)
		}
		c.anchors = append(c.anchors, hull.Extreme(inside, direction))
	}
}

// moveInside takes p off the vertex that it may be on, where most chords have no length.
func (c *chain) moveInside(p space.Point, rng *rand.Rand) {
	if len(c.anchors) == 0 {
		return
	}
	mean := make([]float64, len(c.hull.Axes))
	total := 0.0
	for _, anchor := range c.anchors {
		w := rng.ExpFloat64()
		floats.AddScaled(mean, w, anchor)
		total += w
	}
	moved := p.Clone()
	for k, i := range c.hull.Axes {
		moved[i] = mean[k] / total
	}
	if c.allows(moved) && c.logWeight(moved) > math.Inf(-1) && c.onBoundary(p, rng) {
		copy(p, moved)
	}
}

func (c *chain) onBoundary(p space.Point, rng *rand.Rand) bool {
	x := c.gather(p)
	for range 3 {
		if from, to := c.hull.Chord(x, c.direction(rng)); min(-from, to) < 1e-8 {
			return true
		}
	}
	return false
}

// movers are the parameters that can change alone.
func (c *chain) movers() []int {
	var movers []int
	for i := range c.region.Dims {
		onHull := slices.Contains(c.hull.Axes, i)
		if !c.region.Held(i) && !c.hull.Pinned[i] && !c.tiesHull(i) && (!onHull || c.region.Dims[i].Log) {
			movers = append(movers, i)
		}
	}
	return movers
}

// tiesHull reports whether changing parameter i could change the hull itself.
func (c *chain) tiesHull(i int) bool {
	d := c.region.Dims[i]
	return d.IsParent() && slices.ContainsFunc(c.region.Constraints, func(constraint *space.Constraint) bool {
		return constraint.Linear() != nil && slices.ContainsFunc(constraint.Variables(), func(j int) bool {
			return j == i || slices.Contains(c.region.Ancestors(j), i)
		})
	})
}

func (c *chain) gather(p space.Point) []float64 {
	x := make([]float64, len(c.hull.Axes))
	for k, i := range c.hull.Axes {
		x[k] = p[i]
	}
	return x
}

func (c *chain) direction(rng *rand.Rand) []float64 {
	direction := make([]float64, len(c.hull.Axes))
	for range 1 + rng.IntN(2) {
		a, b := c.anchors[rng.IntN(len(c.anchors))], c.anchors[rng.IntN(len(c.anchors))]
		w := rng.Float64()
		for k := range direction {
			direction[k] += w * (a[k] - b[k])
		}
	}
	return direction
}

// hitAndRun moves along a random chord: anywhere on it, or a short way.
func (c *chain) hitAndRun(p space.Point, rng *rand.Rand) {
	direction := c.direction(rng)
	from, to := c.hull.Chord(c.gather(p), direction)
	t := from + rng.Float64()*(to-from)
	if rng.IntN(3) == 0 {
		t = (to - from) * shortStep(rng)
		if t < from || t > to {
			return
		}
	}
	for k, i := range c.hull.Axes {
		p[i] += t * direction[k]
	}
}

// moveOne redraws parameter i, or moves it a short way on its own scale.
func (c *chain) moveOne(p space.Point, i int, rng *rand.Rand) (logOdds float64) {
	d, was := c.region.Dims[i], p[i]
	onHull := slices.Contains(c.hull.Axes, i)
	switch {
	case !p.Has(i):
		return 0
	case onHull || d.Continuous() && rng.IntN(2) == 0:
		if u := d.ToUnit(was) + shortStep(rng); u > 0 && u < 1 {
			p[i] = d.FromUnit(u)
		}
	default:
		p[i] = d.Quantile(rng.Float64())
		c.region.Complete(p, rng)
	}
	if onHull {
		return math.Log(p[i] / was) // the step was even in the logarithm, and the hull's axes are not
	}
	return 0
}

// shortStep is symmetric about 0, with a size between a thousandth and a half.
func shortStep(rng *rand.Rand) float64 {
	return 0.5 * rng.NormFloat64() * math.Pow(500, -rng.Float64())
}

// allows forgives the drift that a long walk adds to the linear constraints.
func (c *chain) allows(p space.Point) bool {
	return c.region.Matches(p) && c.region.MeetsWithin(p, drift)
}

// logWeight is the target in the coordinates that the chain moves in.
func (c *chain) logWeight(p space.Point) float64 {
	var w float64
	if c.density != nil {
		w = math.Log(c.density(p))
	}
	for _, i := range c.hull.Axes {
		if d := c.region.Dims[i]; d.Log {
			w -= math.Log(max(p[i], d.Low))
		}
	}
	return w
}
