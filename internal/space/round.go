package space

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// round puts p, which is in the cell, on its steps. It rounds one parameter at
// a time, coarsest first, and lets the others make up the difference.
func (c *Cell) round(p Point, rng *rand.Rand) bool {
	bound := c.boundAxes()
	var stepped []int
	for _, i := range c.Axes() {
		if d := c.Dims[i]; !slices.Contains(bound, i) {
			p[i] = d.Snap(p[i])
		} else if !d.Continuous() {
			stepped = append(stepped, i)
		}
	}

	rng.Shuffle(len(stepped), func(i, j int) { stepped[i], stepped[j] = stepped[j], stepped[i] })
	coarseness := make([]float64, len(p))
	for _, i := range stepped {
		coarseness[i] = c.coarseness(i)
	}
	slices.SortStableFunc(stepped, func(i, j int) int { return cmp.Compare(coarseness[j], coarseness[i]) })

	budget := 40 + 3*len(stepped) // of levels tried: a few for each parameter, and some to backtrack with
	if !c.dive(p, stepped, &budget) {
		return false
	}
	c.tidy(p)
	return true
}

// tidy puts the floats that are all but at a bound, or at a short decimal, exactly
// there, if the rest can make up the difference.
func (c *Cell) tidy(p Point) {
	tidied := p.Clone()
	for _, i := range c.boundAxes() {
		d := c.Dims[i]
		tidied[i] = d.Snap(p[i])
		short := Rounded(tidied[i], 9)
		if math.Abs(short-tidied[i]) < 1e-12*math.Abs(short) && d.allows(short) {
			tidied[i] = short
			c.frozen[i] = true
		}
		c.frozen[i] = c.frozen[i] || tidied[i] == d.Low || tidied[i] == d.High
	}
	if !slices.EqualFunc(tidied, p, same) && c.Project(tidied, nil) && c.strictly(tidied) {
		copy(p, tidied)
	}
}

// coarseness is how much one step of parameter i moves the first linear comparison that it is in.
func (c *Cell) coarseness(i int) float64 {
	d := c.Dims[i]
	step := d.step
	if step == 0 {
		return math.Inf(1) // uneven levels are the hardest to land on
	}
	for _, leaf := range c.comparisons {
		if leaf.Linear != nil && slices.Contains(leaf.Plain, i) {
			return step * math.Abs(c.derivative(leaf, nil, i, 0))
		}
	}
	return step
}

// dive tries the levels of the first stepped parameter from the nearest
// outwards, and backtracks if the rest cannot follow.
func (c *Cell) dive(p Point, stepped []int, budget *int) bool {
	if len(stepped) == 0 {
		return true
	}
	if rest := c.roundHalf(p, stepped); len(rest) < len(stepped) {
		return c.dive(p, rest, budget)
	}
	i := stepped[0]
	start := p.Clone()
	d := c.Dims[i]
	nearest := d.Snap(start[i])
	towards := math.Copysign(1, start[i]-nearest)
	c.frozen[i] = true
	blocked := map[float64]bool{} // a direction in which the cell has ended
	for try := 0.0; *budget > 0 && len(blocked) < 2; try, towards = try+1, -towards {
		level, ok := d.shift(nearest, -towards*math.Ceil(try/2))
		side := math.Copysign(1, level-start[i])
		if !ok {
			side = -towards
		}
		if blocked[side] {
			continue
		}
		*budget--
		copy(p, start)
		p[i] = level
		if !ok || !c.Project(p, nil) {
			blocked[side] = true
		} else if c.dive(p, stepped[1:], budget) {
			return true
		}
	}
	c.frozen[i] = false
	return false
}

// roundHalf rounds the first half of many stepped parameters at once, if the
// rest can follow, and returns those that are left.
func (c *Cell) roundHalf(p Point, stepped []int) []int {
	const many = 12
	if len(stepped) <= many {
		return stepped
	}
	half := stepped[:len(stepped)/2]
	q := p.Clone()
	for _, i := range half {
		q[i] = c.Dims[i].Snap(q[i])
		c.frozen[i] = true
	}
	if c.Project(q, nil) {
		copy(p, q)
		return stepped[len(half):]
	}
	for _, i := range half {
		c.frozen[i] = false
	}
	return stepped
}
