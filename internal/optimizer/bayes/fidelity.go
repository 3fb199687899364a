package bayes

import (
	"context"
	"math"
	"slices"

	"asktell/internal/space"
)

// offer is an experiment, and the logarithm of what it is worth for its cost.
type offer struct {
	point space.Point
	worth float64
}

// pickWithFidelity searches for settings by what they promise at the fidelity that counts,
// and then chooses the fidelity at which to try them, or their nearest rivals.
func (b *batch) pickWithFidelity(
	ctx context.Context, region *space.Region, allowed func(space.Point) bool,
) space.Point {
	choice := fidelityChoice{b, region, allowed}
	open := func(p space.Point) bool { return len(choice.options(p)) > 0 }
	// A cheap experiment is of most use at settings that a real one may follow.
	promotable := func(p space.Point) bool {
		return (b.Campaign.AllowRepeats || !b.Campaign.Taken(region.AtTarget(p))) && open(p)
	}
	// Limits may leave no room at the target, and then the settings are looked for further down.
	for _, rung := range region.AtEachRung() {
		here := func(p space.Point) bool { return promotable(p) && allowed(p) && !b.vetoed(p) }
		for _, eligible := range []func(space.Point) bool{here, promotable, open} {
			if p := b.pickSettings(ctx, rung, eligible, eligible); p != nil {
				return choice.amongRivals(p, eligible)
			}
		}
	}
	return nil
}

// atBestFidelity returns an allowed point at the fidelity at which its settings are most worth trying.
func (b *batch) atBestFidelity(p space.Point, region *space.Region, allowed func(space.Point) bool) space.Point {
	if region.Fidelity == nil {
		return p
	}
	if best := (fidelityChoice{b, region, allowed}).best(p); best.point != nil {
		return best.point
	}
	return p
}

// fidelityChoice is that of one pick.
type fidelityChoice struct {
	*batch
	region  *space.Region
	allowed func(space.Point) bool
}

// options returns p at each fidelity at which it may be suggested, the most faithful first.
func (c fidelityChoice) options(p space.Point) (points []space.Point) {
	for _, rung := range c.region.Rungs() {
		q := c.region.Fidelity.Move(p, rung)
		if c.region.Admits(q) && c.allowed(q) && !c.vetoed(q) {
			points = append(points, q)
		}
	}
	return points
}

// best returns the experiment at p's settings that is worth most. It has no point if there is none.
func (c fidelityChoice) best(p space.Point) offer {
	options := c.options(p)
	if len(options) == 0 {
		return offer{worth: math.Inf(-1)}
	}
	first := options[0]
	best := offer{first, c.worth(first)}
	counts := !c.region.Cheap(first)
	if counts && c.targetIsDue() {
		return best
	}
	for _, q := range options[1:] {
		// The last of a budget is for a result that counts.
		crowdsOut := counts && c.allowance.Price(q)+c.allowance.Price(first) > c.allowance.CostLeft()
		if crowdsOut || !c.LikelyWorks(q) {
			continue
		}
		if worth := c.worth(q); worth > best.worth {
			best = offer{q, worth}
		}
	}
	return best
}

// worth is the logarithm of what an experiment is worth, as a multiple of the real one at its
// settings. A cheap one tells only a share of what that would, for a share of its cost.
func (b *batch) worth(p space.Point) float64 {
	if !b.Campaign.Space.Cheap(p) {
		return 0
	}
	return carefulness*math.Log(b.correlation(p)) - math.Log(b.Campaign.RelativeCost(p))
}

// amongRivals returns the best experiment at the settings that a search found, or at those that came close.
func (c fidelityChoice) amongRivals(found space.Point, eligible func(space.Point) bool) space.Point {
	best := c.best(found)
	if c.strategy != followModel || c.targetIsDue() {
		return best.point
	}
	for _, rival := range c.search.Rivals(max(maxRivals/c.size, minRivals)) {
		if !eligible(rival.Point) || !c.LikelyWorks(rival.Point) {
			continue
		}
		if o := c.best(rival.Point); o.worth-rival.Behind > best.worth {
			best = offer{o.point, o.worth - rival.Behind}
		}
	}
	return best.point
}

// correlation is the root mean square, over the sought outcomes, of that between a result at p and the truth.
func (b *batch) correlation(p space.Point) float64 {
	var sum float64
	sought := b.sought()
	for _, o := range sought {
		if j := slices.Index(b.Outcomes, o); !b.Blind(j, p) {
			r := b.Correlation(j, p)
			sum += r * r
		}
	}
	return math.Sqrt(sum / float64(len(sought)))
}
