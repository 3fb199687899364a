package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
	"asktell/internal/study"
)

// estimateOf returns an outcome's rough formula, turned so that larger is better, or nil.
// Where it has no finite value it gives NaN.
func estimateOf(s *study.Study, outcome study.Outcome) func(space.Point) float64 {
	estimate := s.Estimates[outcome.Name]
	if estimate == nil {
		return nil
	}
	sign := (&dataset{Outcome: outcome}).sign()
	return func(p space.Point) float64 {
		if value := estimate.Value(p); !math.IsInf(value, 0) {
			return sign * bounded(value)
		}
		return math.NaN()
	}
}

// shapeAt returns a formula's standardized values at the anchors, or nil if they are all alike. Its tails
// are drawn in, since a rough formula is roughest there. Where it has no value it says nothing, which is 0.
func shapeAt(a anchors, f func(space.Point) float64) []float64 {
	values := make([]float64, len(a.points))
	for i, p := range a.points {
		values[i] = f(p)
	}
	sorted := slices.Sorted(slices.Values(slices.DeleteFunc(slices.Clone(values[:a.even]), math.IsNaN)))
	n := len(sorted)
	if n == 0 {
		return nil
	}
	middle, width := sorted[n/2], sorted[n*19/20]-sorted[n/20]
	if width == 0 {
		width = sorted[n-1] - sorted[0]
	}
	if !(width > 1e-12*math.Abs(middle)) {
		return nil
	}
	for i, value := range values {
		values[i] = math.Asinh(bounded((value - middle) / width))
		if math.IsNaN(value) {
			values[i] = 0
		}
	}
	mean, sd := stat.PopMeanStdDev(values[:a.even], nil)
	floats.AddConst(-mean, values)
	floats.Scale(1/sd, values)
	return values
}
