package recommend

import (
	"context"
	"math/rand/v2"

	"asktell/internal/acq"
	"asktell/internal/model"
	"asktell/internal/space"
)

// Optimum returns the point with the best posterior mean among those that are likely feasible. One that
// was not measured must be surely feasible, unless that leaves no answer. It returns nil if there is none, or if
// the study has not exactly one objective, or too few results that count.
// Context is held as it was for the latest result.
func Optimum(ctx context.Context, m *model.Model) space.Point {
	const negligible = 1e-9 // a gain in utility
	c := m.Campaign
	if len(c.Objectives) != 1 || !m.Complete() || !m.Grounded() {
		return nil
	}
	m = m.Predicting()
	region := m.LatestContext()
	r := NewRanking(m, region, 0)
	undisputed := func(p space.Point) bool { return !m.Disputed(p) }
	sure := func(p space.Point) bool { return undisputed(p) && m.SurelyFeasible(p) }
	found := r.BestMean(ctx, region, sure, c.Rand())
	if !c.Space.HasCandidates() {
		// Where the model sees nothing better, as while it is flat, a measured point is the honest answer.
		utility := func(p space.Point) float64 {
			mean, _ := m.Outcomes[0].Posterior.At(m.Encode(p))
			return r.Objectives[0].Utility(mean)
		}
		front, _ := r.Front()
		for _, p := range front {
			if region.Admits(p) && m.LikelyFeasible(p) && (found == nil || utility(p) >= utility(found)-negligible) {
				return p
			}
		}
	}
	if found == nil {
		return r.BestMean(ctx, region, undisputed, c.Rand())
	}
	return found
}

// BestMean searches a region for the allowed point with the best posterior mean among
// those that are likely feasible. It returns nil if it finds none.
func (r *Ranking) BestMean(
	ctx context.Context, region *space.Region, allowed func(space.Point) bool, rng *rand.Rand,
) space.Point {
	_, front := r.Front()
	mean := r.NewFunction()
	r.WeighByFeasibility(mean)
	mean.Add(acq.UCB(r.Objectives, acq.RandomRay(front, r.Reference(front), rng), 0))
	search := acq.NewSearch(region, acq.SearchOptions{Promising: r.Promising(rng)}, rng)
	return search.Maximize(ctx, mean, func(p space.Point) bool { return allowed(p) && r.LikelyFeasible(p) })
}
