package bayes

import (
	"context"

	"asktell/internal/acq"
	"asktell/internal/space"
)

// Optimum returns the point with the best mean among those that the models take
// to be feasible, or nil if there is none or the study has several objectives.
// Context is held as it was for the latest result.
func (m *Model) Optimum(ctx context.Context) space.Point {
	c := m.campaign
	if len(c.Objectives) > 1 || len(m.outcomes) < len(c.Outcomes) {
		return nil
	}
	g := m.idleGuide()
	region := g.region
	found := g.bestMean(ctx, region, func(space.Point) bool { return true })
	worth := func(p space.Point) float64 {
		mean, _ := m.outcomes[0].gp.At(m.encoding.Encode(p))
		return g.aims[0].Utility(mean)
	}
	// Where the model sees nothing better, as while it is flat, a measured point is the honest answer.
	for _, p := range pointsOf(g.front()) {
		if region.Admits(p) && !c.Space.HasCandidates() && m.likelyFeasible(p) && (found == nil || worth(p) >= worth(found)-1e-9) {
			return p
		}
	}
	return found
}

// bestMean returns the allowed point with the best mean among those that are likely feasible.
func (g *guide) bestMean(ctx context.Context, region *space.Region, allowed func(space.Point) bool) space.Point {
	front := utilitiesOf(g.front())
	best, units := g.scalarize(front, g.reference(front))
	models, chances := g.feasibility()
	mean := acq.NewFunction(models, append(chances, acq.UpperBound(g.aims, best, units, 0))...)
	return acq.NewSearch(region, acq.Brief{Promising: g.promising()}, g.rng).Maximize(ctx, mean, func(p space.Point) bool {
		return allowed(p) && g.model.likelyFeasible(p)
	})
}

func (m *Model) likelyFeasible(p space.Point) bool {
	x := m.encoding.Encode(p)
	for _, out := range m.outcomes {
		if out.Limit == nil {
			continue
		}
		mean, _ := out.gp.At(x)
		if low, high := out.limits(); mean < low || mean > high {
			return false
		}
	}
	return m.likelyWorks(x)
}

func (m *Model) likelyWorks(x []float64) bool { return m.works == nil || m.works.Chance(x) > 0.5 }
