package rbf

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// smoothings are tried in turn, as shares of the typical entry of the basis. The first interpolates.
var smoothings = []float64{1e-12, 1e-4, 1e-2, 1}

// surface is Σ weights[i]·|x - centres[i]|³ plus a linear tail.
type surface struct {
	centres [][]float64
	weights []float64 // of the centres, and then of the tail
}

func (s surface) terms(x []float64) []float64 {
	terms := make([]float64, 0, len(s.centres)+1+len(x))
	for _, centre := range s.centres {
		r := floats.Distance(x, centre, 2)
		terms = append(terms, r*r*r)
	}
	return append(append(terms, 1), x...)
}

func (s surface) at(x []float64) float64 { return floats.Dot(s.weights, s.terms(x)) }

// fitSurface takes the smoothing that best predicts each value from the others,
// so that it interpolates exact results and regresses noisy ones. It is flat if none can be fitted.
func fitSurface(xs [][]float64, values []float64) surface {
	n, s := len(xs), surface{centres: xs}
	size := n + 1 + len(xs[0])
	system := mat.NewDense(size, size, nil)
	var typical float64
	for i, x := range xs {
		row := s.terms(x)
		system.SetRow(i, row)
		system.SetCol(i, row)
		typical += floats.Sum(row[:n]) / float64(n*n)
	}
	for i := n + 1; i < size; i++ { // so that too few points, or a mixture, still decide the tail
		system.Set(i, i, -1e-8)
	}
	s.weights = make([]float64, size)
	least := math.Inf(1)
	for _, smoothing := range smoothings {
		for i := range n {
			system.Set(i, i, smoothing*typical)
		}
		var inverse mat.Dense
		_ = inverse.Inverse(system) // a poor one predicts poorly, and loses
		weights, missed := make([]float64, size), 0.0
		for i := range weights {
			if weights[i] = floats.Dot(inverse.RawRowView(i)[:n], values); i < n {
				missed += math.Abs(weights[i] / inverse.At(i, i))
			}
		}
		if missed < least {
			s.weights, least = slices.Clone(weights), missed
		}
	}
	return s
}
