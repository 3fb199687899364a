package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// NoiseOnly reports whether the results look like nothing but noise: they are not few, the model
// predicts none from the others better than their mean does, and the best does not stand out.
func (o *Outcome) NoiseOnly() bool {
	counting := o.dataset.atTarget()
	n := len(counting)
	if n < minNoiseOnlyRows || n > maxAmbiguousRows {
		return false
	}
	sorted := pick(o.dataset.values(), counting)
	floats.Scale(o.dataset.sign(), sorted)
	slices.Sort(sorted)
	middle := sorted[n/2]
	spread := sorted[n*3/4] - sorted[n/4]
	if sorted[n-1]-middle > standingOut*spread {
		return false
	}
	predicted, _ := o.Posterior.LeaveOneOut()
	return !(stat.Correlation(ranks(pick(predicted, counting)), ranks(pick(o.data.Y, counting)), nil) > minSignal)
}

// ranks gives equal values the same one.
func ranks(values []float64) []float64 {
	sorted := slices.Sorted(slices.Values(values))
	ranked := make([]float64, len(values))
	for i, v := range values {
		at, _ := slices.BinarySearch(sorted, v)
		ranked[i] = float64(at)
	}
	return ranked
}

// Unmet reports whether the outcome has a limit that no result meets.
func (o *Outcome) Unmet() bool {
	if o.Limit == nil {
		return false
	}
	return !slices.ContainsFunc(o.dataset.rows, o.dataset.meetsLimit)
}
