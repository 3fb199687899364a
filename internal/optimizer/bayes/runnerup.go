package bayes

import (
	"context"
	"math"
	"slices"

	"asktell/internal/acq"
	"asktell/internal/model/recommend"
	"asktell/internal/space"
)

// runnerUp returns the top of another hill that is worth a trial, if there is one. It goes by nearest-better
// clustering (Preuss, 2010): a top has no better point nearby. Each point around one lowers its claim.
func (b *batch) runnerUp() (top recommend.Incumbent, found bool) {
	s := b.Campaign.Space
	best := b.Best()
	candidates := b.Ranked()
	candidates = candidates[:min(len(candidates), maxCrowd)]
	highest := minClaim
	for i, c := range candidates {
		if i == 0 || c.Violation > 0 || !b.region.Target().Matches(c.Point) {
			continue
		}
		reach := hillReach * hillReach * numbersOf(s, c.Point)
		near := func(other recommend.Incumbent) bool { return s.SquaredDistance(c.Point, other.Point) <= reach }
		if slices.ContainsFunc(candidates[:i], near) {
			continue
		}
		claim := b.Outcomes[0].Height(c.Utilities[0]) / b.Outcomes[0].Height(best.Utilities[0])
		for _, other := range candidates[i+1:] {
			if near(other) {
				claim -= claimPerVisit
			}
		}
		if claim > highest {
			top, found = c, true
			highest = claim
		}
	}
	return top, found
}

// numbersOf counts the numeric parameters that p has.
func numbersOf(s *space.Space, p space.Point) (count float64) {
	for i, d := range s.Dims {
		if d.Numeric() && p.Has(i) {
			count++
		}
	}
	return count
}

// pickNearRunnerUp returns the best point to improve on it, in a box around it and with its categories, or nil.
func (b *batch) pickNearRunnerUp(ctx context.Context, eligible func(space.Point) bool) space.Point {
	top, found := b.runnerUp()
	if !found {
		return nil
	}
	box := &acq.TrustRegion{Centre: top.Point, Reach: slices.Repeat([]float64{math.Inf(1)}, len(top.Point))}
	var held []int
	for i, d := range b.region.Dims {
		switch {
		case b.region.Held(i):
		case d.Numeric() && top.Point.Has(i) && !d.IsParent():
			box.Reach[i] = hillBox
		default:
			held = append(held, i)
		}
	}
	options := acq.SearchOptions{Promising: []space.Point{top.Point}, TrustRegion: box}
	search := acq.NewSearch(b.region.Hold(top.Point, held), options, b.rng)
	f := b.score(ctx, elsewhere, [][]float64{top.Utilities})
	return search.Maximize(ctx, f, eligible)
}
