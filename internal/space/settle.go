package space

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/formula"
)

const (
	settleAttempts = 12
	// nearBound is the distance, in the unit cube, at which a value is taken to be its bound.
	nearBound = 1e-11
)

// Settle moves p to a near point that the region admits, and reports whether it
// found one. This is how anything becomes a suggestion.
func (r *Region) Settle(p Point, rng *rand.Rand) bool { return r.settle(p, -1, settleAttempts, rng) }

// settle leaves parameter keep where it is, but for rounding.
func (r *Region) settle(p Point, keep, attempts int, rng *rand.Rand) bool {
	q := make(Point, len(p))
	for attempt := range attempts {
		r.prepare(p, keep, rng)
		copy(q, p)
		if r.snapAll(q); r.Admits(q) && r.strictly(q) {
			copy(p, q)
			return true
		}
		copy(q, p)
		var anyBranch *rand.Rand
		if attempt > 0 {
			anyBranch = rng
		}
		if c, ok := r.chooseCell(q, keep, anyBranch); ok && c.Project(q, nil) && c.round(q, rng) && r.Admits(q) {
			copy(p, q)
			return true
		}
		r.shake(p, keep, rng)
	}
	return false
}

// prepare makes p complete, and rounds the values that a cell will not move.
func (r *Region) prepare(p Point, keep int, rng *rand.Rand) {
	for i, d := range r.Dims {
		if !p.Has(i) {
			continue
		}
		if p[i] = min(max(p[i], d.Low), d.High); d.isParent || i == keep {
			p[i] = d.Snap(p[i])
		}
	}
	r.Complete(p, rng)
}

func (r *Region) snapAll(p Point) {
	for i, d := range r.Dims {
		if p.Has(i) && !r.held[i] {
			p[i] = d.snapToBound(d.Snap(p[i]))
		}
	}
}

// snapToBound gives a part that is left out of a mixture as 0, not as 1e-17.
func (d *Dim) snapToBound(v float64) float64 {
	if !d.Continuous() {
		return v
	}
	switch u := d.ToUnit(v); {
	case u < nearBound:
		return d.Low
	case u > 1-nearBound:
		return d.High
	}
	return v
}

// strictly reports whether p meets the inequalities on unstepped floats without
// the allowance for rounding.
func (r *Region) strictly(p Point) bool {
	exact := func(leaf *formula.Comparison) bool {
		if leaf.Relation != formula.AtMost || !r.anyContinuous(leaf.Plain) {
			return leaf.Holds(p)
		}
		gap, _ := leaf.Gap(p)
		return gap <= 0
	}
	return !slices.ContainsFunc(r.Constraints, func(c *Constraint) bool { return c.applies(p) && !c.HoldsBy(exact) })
}

// shake draws anew some of the parameters that keep p from being admitted.
func (r *Region) shake(p Point, keep int, rng *rand.Rand) {
	var culprits []int
	rounded := p.Clone()
	r.snapAll(rounded)
	for _, c := range r.Constraints {
		if !c.Met(rounded) {
			culprits = append(culprits, c.variables...)
		}
	}
	for i := range r.Dims {
		if r.held[i] && !same(p[i], r.at[i]) {
			culprits = append(culprits, i)
		}
	}
	for _, i := range culprits { // the range is over the culprits found above
		culprits = append(culprits, r.Ancestors(i)...)
	}
	for _, i := range culprits {
		if i != keep && p.Has(i) && rng.IntN(3) > 0 {
			p[i] = r.Dims[i].Quantile(rng.Float64())
		}
	}
}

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
	slices.SortStableFunc(stepped, func(i, j int) int { return cmp.Compare(c.coarseness(j), c.coarseness(i)) })
	budget := 40 + 3*len(stepped)
	if !c.dive(p, stepped, &budget) {
		return false
	}
	tidied := p.Clone()
	for _, i := range c.boundAxes() {
		d := c.Dims[i]
		tidied[i] = d.snapToBound(p[i])
		c.frozen[i] = tidied[i] == d.Low || tidied[i] == d.High
	}
	if !slices.EqualFunc(tidied, p, same) && c.Project(tidied, nil) && c.strictly(tidied) {
		copy(p, tidied)
	}
	return true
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
	i, start := stepped[0], p.Clone()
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
		if p[i] = level; !ok || !c.Project(p, nil) {
			blocked[side] = true
		} else if c.dive(p, stepped[1:], budget) {
			return true
		}
	}
	c.frozen[i] = false
	return false
}
