package rbf

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// smoothings are tried in turn, as shares of the typical entry of the basis. The first interpolates.
var smoothings = []float64{1e-12, 1e-4, 1e-2, 1}

// tailRidge lets too few points, or those of a mixture, still decide the tail.
const tailRidge = 1e-8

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
	s := surface{centres: xs}
	n := len(xs)
	size := n + 1 + len(xs[0])
	system := mat.NewDense(size, size, nil)
	var typical float64
	for i, x := range xs {
		row := s.terms(x)
		system.SetRow(i, row)
		system.SetCol(i, row)
		typical += floats.Sum(row[:n]) / float64(n*n)
	}
	for i := n + 1; i < size; i++ {
		system.Set(i, i, -tailRidge)
	}

	s.weights = make([]float64, size)
	least := math.Inf(1)
	for _, smoothing := range smoothings {
		for i := range n {
			system.Set(i, i, smoothing*typical)
		}
		if weights, missed := solve(system, values); missed < least {
			s.weights, least = weights, missed
		}
	}
	return s
}

// solve returns the weights, and the sum of the errors in predicting each value from
// the others. By Rippa's formula (1999), those need no further fit.
func solve(system *mat.Dense, values []float64) (weights []float64, missed float64) {
	var inverse mat.Dense
	_ = inverse.Inverse(system) // a poor one predicts poorly, and loses
	weights = make([]float64, system.RawMatrix().Rows)
	for i := range weights {
		weights[i] = floats.Dot(inverse.RawRowView(i)[:len(values)], values)
	}
	for i := range values {
		missed += math.Abs(weights[i] / inverse.At(i, i))
	}
	return weights, missed
}
