package model

import (
	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
)

// importance estimates the total Sobol indices of the posterior mean, by Jansen's estimator: how
// much the mean changes when one parameter alone is drawn anew. Here they are scaled to add up to 1.
func (m *Model) importance(o *Outcome) map[string]float64 {
	rng := m.Campaign.Rand()
	region := m.Campaign.Space.Whole().Target()
	points := make([]space.Point, importanceDraws)
	for k := range points {
		points[k] = region.Draw(rng)
		region.Settle(points[k], rng) // where it fails, the draw will do
	}
	meansAt := func(points []space.Point) []float64 {
		means := make([]float64, len(points))
		o.Predictive().Predict(m.EncodeAll(points), means, nil)
		return means
	}

	base := meansAt(points)
	effects := make([]float64, len(region.Dims))
	for i := range effects {
		changed := make([]space.Point, len(points))
		for k, p := range points {
			changed[k] = p.Clone()
			changed[k][i] = points[(k+1)%len(points)][i]
			region.Complete(changed[k], rng)
		}
		change := floats.Distance(base, meansAt(changed), 2)
		effects[i] = change * change
	}

	total := max(floats.Sum(effects), 1e-12)
	shares := map[string]float64{}
	for i, d := range region.Dims {
		if d.Fidelity == nil {
			shares[d.Name] = effects[i] / total
		}
	}
	return shares
}
