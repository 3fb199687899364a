package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var awkwardSizes = []int{1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33, 47, 64, 65, 97, 130}

func normals(n int, rng *rand.Rand) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func positiveDefinite(n int, rng *rand.Rand) (*mat.SymDense, Lower) {
	var a mat.SymDense
	a.SymOuterK(1/float64(n), mat.NewDense(n, 2*n+3, normals(n*(2*n+3), rng)))
	l := NewLower(n)
	for i := range n {
		copy(l.Row(i), mat.Row(nil, i, &a))
	}
	return &a, l
}

func TestCholeskyAgreesWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range awkwardSizes {
		a, l := positiveDefinite(n, rng)
		var reference mat.Cholesky
		if !reference.Factorize(a) || !l.Cholesky() {
			t.Fatalf("n=%d: not factored", n)
		}
		var factor mat.TriDense
		var inverse mat.SymDense
		var solved, halfSolved mat.Dense
		width := 1 + rng.IntN(70)
		b := mat.NewDense(n, width, normals(n*width, rng))
		reference.LTo(&factor)
		if reference.InverseTo(&inverse) != nil || reference.SolveTo(&solved, b) != nil || halfSolved.Solve(&factor, b) != nil {
			t.Fatalf("n=%d: gonum failed", n)
		}
		check := func(what string, got, want []float64) {
			if !floats.EqualApprox(got, want[:len(got)], 1e-10) {
				t.Fatalf("n=%d: %s is %v, want %v", n, what, got, want)
			}
		}
		ours, x, many := NewLower(n), mat.Col(nil, 0, b), slices.Clone(b.RawMatrix().Data)
		l.InverseTo(ours)
		l.Solve(x)
		l.SolveTransposed(x)
		l.SolveMany(many, width)
		for i := range n {
			check("the factor", l.Row(i), mat.Row(nil, i, &factor))
			check("the inverse", ours.Row(i), mat.Row(nil, i, &inverse))
		}
		check("a solve", x, mat.Col(nil, 0, &solved))
		check("many solves", many, halfSolved.RawMatrix().Data)
		check("the determinant", []float64{l.LogDet()}, []float64{reference.LogDet()})
	}
}

func TestCholeskyRefusesWhatIsNotPositiveDefinite(t *testing.T) {
	for _, data := range [][]float64{{1, 0, 2, 1}, {1, 0, 1, 1}, {1, 0, math.NaN(), 1}, {math.Inf(1), 0, 0, 1}} {
		if (Lower{2, slices.Clone(data)}).Cholesky() {
			t.Errorf("%v was factored", data)
		}
	}
}
