package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// shares returns each source's part in their consensus, at the anchors. That is the posterior mean of what all
// studies have in common, if each is that plus something of its own: a Bayesian committee machine (Tresp, 2000).
// So at each point a source counts by how much it knows there, and one that knows nothing dilutes no other.
func shares(a anchors, sources []*translation, said []testimony) [][]float64 {
	parts := make([][]float64, len(sources))
	precisions := slices.Repeat([]float64{1}, len(a.points))
	offsets := levelOffsets(sources, said, a)
	for s, t := range sources {
		mean, spread := stat.PopMeanVariance(said[s].means[:a.even], nil)
		prior := max(spread+stat.Mean(said[s].variances[:a.even], nil), slices.Max(said[s].variances[:a.even]))
		parts[s] = make([]float64, len(a.points))
		for i, relevance := range t.relevances(a.points) {
			relevance *= t.outcome.signal // a GP finds some shape even in pure noise
			common := commonShare * relevance
			known := max(1-said[s].variances[i]/prior, 0)
			value := t.orientation * (said[s].means[i] - mean + offsets[s])
			parts[s][i] = relevance * value / (1 - common*known)
			precisions[i] += common * known / (1 - common*known)
		}
	}
	for _, part := range parts {
		floats.Div(part, precisions)
		floats.AddConst(-stat.Mean(part[:a.even], nil), part)
	}
	return parts
}

// levelOffsets returns how far each source's results lie above those of the others that held something fixed, in
// its standard deviations. That is all they say of what they held. Between other sources it would only be their scales.
func levelOffsets(sources []*translation, said []testimony, a anchors) []float64 {
	offsets := make([]float64, len(sources))
	var held []int
	var means, variances []float64
	for s, t := range sources {
		if len(t.Fixed) > 0 {
			mean, variance := stat.PopMeanVariance(said[s].values[:a.even], nil)
			held, means, variances = append(held, s), append(means, mean), append(variances, variance)
		}
	}
	for k, s := range held {
		if sd := math.Sqrt(stat.Mean(variances, nil)); sd > 0 {
			offset := sources[s].outcome.sign * (means[k] - stat.Mean(means, nil)) / sd
			offsets[s] = min(max(offset, -maxLevelOffset), maxLevelOffset)
		}
	}
	return offsets
}
