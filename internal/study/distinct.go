package study

// DistinctPlaced returns how many points count toward an initial design, up to most. Placed trials
// at the same settings are one. Where a design cannot find new points, repeats count, so that it ends.
func (c *Campaign) DistinctPlaced(most int) int {
	distinct := 0
	for from, found := (claim{}), true; found && distinct < most; {
		from, found = c.nextPlaced(from)
		if found {
			distinct++
		}
	}
	if distinct < min(most, c.PlacedOriginals()) && c.Space.Finite() {
		if _, usedUp := c.FirstFree(c.Space.Whole().Target(), nil); usedUp {
			distinct = c.PlacedOriginals()
		}
	}
	// The design repeats a point only if its region, which fixed values may narrow, has no other.
	return min(max(distinct, c.designed), most)
}

// nextPlaced looks for a placed trial's point from a claim on. It returns a claim that follows all on that point.
func (c *Campaign) nextPlaced(from claim) (after claim, found bool) {
	c.claims.Ascend(from, func(held claim) bool {
		e := c.Entries.At(held.trial - 1)
		found = e.Placed() && c.Space.Identity(e.Point) == held.point
		after = claim{point: held.point, hold: freed + 1}
		return !found
	})
	return after, found
}

// PlacedOriginals is Placed without the replicates that a suggest has added to its points.
func (c *Campaign) PlacedOriginals() int { return c.originals }

// PlacedByFidelity splits PlacedOriginals into those at the fidelity that counts, and the others.
func (c *Campaign) PlacedByFidelity() (target, cheap int) { return c.originals - c.cheap, c.cheap }
