package bayes

import (
	"math"
	"slices"

	"asktell/internal/acq"
	"asktell/internal/cost"
	"asktell/internal/model"
	"asktell/internal/space"
)

// weighByCost divides the score by a power of the cost: the share of max_cost that is left. So cheap
// experiments come first, and the last go where the most is to be gained, at any price (Lee et al., 2020).
func weighByCost(s scoring, f *acq.Function) {
	costs := s.Campaign.Costs()
	if costs == nil {
		return
	}
	power := model.Knob("POWER", openEndedCostPower)
	if limit := s.Campaign.Stop.MaxCost; limit != nil {
		power = model.Knob("COOL", 1) * min(max(s.costLeft / *limit, 0), 1)
	}
	i := f.AddPosterior(logCost{costs, s.Campaign.Space})
	f.Add(func(m acq.Moments) float64 {
		m.DMean[i] -= power
		return -power * m.Mean[i]
	})
}

// logCost is an acq.Posterior without uncertainty. A formula has no derivatives, so they are finite differences.
type logCost struct {
	costs cost.Model
	space *space.Space
}

func (l logCost) at(x []float64) float64 {
	return math.Log(l.costs.Expected(l.space.Encoding().Decode(x)))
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
