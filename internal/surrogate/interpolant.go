package surrogate

import (
	"asktell/internal/numeric/linalg"
	"asktell/internal/numeric/parallel"
)

// Interpolant passes smoothly through the values that several functions have at the same anchors. It
// stands in for functions that are dear or have no gradient: all of them take one row of one kernel.
type Interpolant struct {
	cov     Covariance
	anchors int
	// coefficients has a row for each function.
	coefficients linalg.Matrix
	functions    int
}

// Interpolate takes each function's values at the anchors. Far from those, it is 0.
func Interpolate(kernel Kernel, theta []float64, anchors [][]float64, values [][]float64) (*Interpolant, error) {
	n := len(anchors)
	in := &Interpolant{
		cov: kernel.On(theta, NewPoints(anchors)), anchors: n,
		coefficients: linalg.NewMatrix(len(values), n), functions: len(values),
	}
	factor := linalg.NewFactor(n)
	parallel.Chunks(n, 1+pairsPerTask/n, func(from, to int) {
		for i := from; i < to; i++ {
			row := factor.Row(i)
			in.cov.Row(row, anchors[i])
			row[0] *= 1 + interpolationJitter
		}
	})
	if !factor.Factorize() {
		return nil, ErrSingular
	}
	for j := range values {
		row := in.coefficients.Row(j, 0, n)
		copy(row, values[j])
		factor.Solve(row)
		factor.SolveTransposed(row)
	}
	return in, nil
}

// At returns the value of each function.
func (in *Interpolant) At(x []float64) []float64 {
	s := borrow(in.anchors)
	defer s.release()
	row := s.take(in.anchors)
	in.cov.Row(row, x)
	values := make([]float64, in.functions)
	linalg.AddDots(values, 1, row, in.coefficients.Data, in.coefficients.Stride)
	return values
}

// AddGradient adds that of the functions' weighted sum to gradient.
func (in *Interpolant) AddGradient(gradient, x, weights []float64) {
	s := borrow(in.anchors)
	defer s.release()
	combined := s.take(in.anchors)
	clear(combined)
	linalg.AddRows(combined, 1, weights, in.coefficients.Data, in.coefficients.Stride)
	in.cov.AddInputGradient(gradient, x, combined)
}
