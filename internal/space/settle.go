package space

import (
	"math/rand/v2"
	"slices"

	"asktell/internal/space/formula"
)

// settleAttempts is how often a point is shaken and projected anew before it is given up.
const settleAttempts = 12

// Settle moves p to a near point that the region admits, and reports whether it
// found one. This is how anything becomes a suggestion.
func (r *Region) Settle(p Point, rng *rand.Rand) bool { return r.settle(p, -1, settleAttempts, rng) }

// settle leaves parameter keep where it is, but for rounding.
func (r *Region) settle(p Point, keep, attempts int, rng *rand.Rand) bool {
	q := make(Point, len(p))
	for attempt := range attempts {
		r.prepare(p, keep, rng)
		copy(q, p)
		r.snapAll(q)
		if r.Admits(q) && r.strictly(q) {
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
		p[i] = min(max(p[i], d.Low), d.High)
		if d.isParent || i == keep {
			p[i] = d.Snap(p[i])
		}
	}
	r.Complete(p, rng)
	for r.Limited() && r.clampToLimits(p, rng) { // a parent that moves brings other parameters
		r.Complete(p, rng)
	}
}

func (r *Region) snapAll(p Point) {
	for i, d := range r.Dims {
		if p.Has(i) && !r.held[i] {
			p[i] = d.Snap(p[i])
		}
	}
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
	snapped := p.Clone()
	r.snapAll(snapped)
	for _, c := range r.Constraints {
		if !c.Met(snapped) {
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
