package bayes

import (
	"context"
	"math"
	"slices"

	"asktell/internal/acq"
	"asktell/internal/cost"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

// weighByCost divides the score by a power of the cost: the share of max_cost that is left. So cheap
// experiments come first, and the last go where the most is to be gained, at any price (Lee et al., 2020).
func weighByCost(s scoring, f *acq.Function) {
	costs := s.Campaign.Costs()
	if costs == nil {
		return
	}
	power := costPower(s.Campaign, s.allowance.CostLeft())
	i := f.AddPosterior(logCost{costs, costs.Expected, s.Campaign.Space})
	f.Add(func(m acq.Moments) float64 {
		m.DMean[i] -= power
		return -power * m.Mean[i]
	})
}

// stayAffordable walls the score in where an experiment no longer fits into
// max_cost, so that an ascent ends where one does.
func stayAffordable(s scoring, f *acq.Function) {
	costs, left := s.Campaign.Costs(), s.allowance.CostLeft()
	if costs == nil || !(left > 0) || left >= costs.Dearest()*float64(s.allowance.Replicates()) {
		return
	}
	i := f.AddPosterior(logCost{costs, s.allowance.Price, s.Campaign.Space})
	f.Add(func(m acq.Moments) float64 {
		excess := max(m.Mean[i]-math.Log(left)+costWallOffset, 0)
		m.DMean[i] -= 2 * costWallSteepness * excess
		return -costWallSteepness * excess * excess
	})
}

func costPower(c *study.Campaign, left float64) float64 {
	if limit := c.Stop.MaxCost; limit != nil {
		return min(max(left / *limit, 0), 1)
	}
	return openEndedCostPower
}

// explore picks by the design's method, but takes a dear point less often, by the same power of its cost.
func (p *picker) explore(
	ctx context.Context, region *space.Region, allowed func(space.Point) bool,
) (optimizer.Proposal, bool) {
	c, rng := p.request.Campaign, p.request.Rand
	costs := c.Costs()
	if costs == nil || c.InitialDesign.MethodAsked() {
		return p.explorer.Pick(ctx, region, allowed)
	}
	cost := func(q space.Point) float64 { return costs.Expected(c.Space.AtTarget(q)) }
	draws := make([]float64, costDraws)
	for k := range draws {
		draws[k] = cost(region.Draw(rng))
	}
	// One bar for all of a pick's draws, of which the method takes the least crowded.
	power := costPower(c, p.request.Allowed().CostLeft())
	slices.Sort(draws)
	bar := draws[costDraws/4] * math.Pow(rng.Float64(), -1/power)
	if bar < draws[costDraws-1] {
		thrifty := func(q space.Point) bool { return cost(q) <= bar && allowed(q) }
		if proposal, ok := p.explorer.Pick(ctx, region, thrifty); ok {
			return proposal, true
		}
	}
	return p.explorer.Pick(ctx, region, allowed)
}

// logCost is an acq.Posterior without uncertainty. A formula has no derivatives, so they are finite differences.
type logCost struct {
	costs cost.Model
	of    func(space.Point) float64
	space *space.Space
}

func (l logCost) at(x []float64) float64 {
	return math.Log(l.of(l.space.Encoding().Decode(x)))
}

func (l logCost) Predict(xs [][]float64, mean, sd []float64) {
	for i, x := range xs {
		mean[i], sd[i] = l.at(x), 0
	}
}

func (l logCost) Gradient(x, dMean, dSD []float64) (mean, sd float64) {
	const step = 1e-7
	clear(dMean)
	clear(dSD)
	mean = l.at(x)
	moved := slices.Clone(x)
	for i, d := range l.space.Dims {
		if !d.Numeric() || d.Fidelity != nil || !l.costs.DependsOn(i) {
			continue
		}
		c := l.space.Encoding().First[i]
		inward := math.Copysign(step, 0.5-x[c])
		moved[c] += inward
		if slope := (l.at(moved) - mean) / inward; math.Abs(slope) < steepestCost { // or else it is a jump
			dMean[c] = slope
		}
		moved[c] = x[c]
	}
	return mean, 0
}
