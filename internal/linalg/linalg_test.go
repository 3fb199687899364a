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
	t.Run("native", checkCholesky)
	defer func(was bool) { useAVX2 = was }(useAVX2)
	useAVX2 = false
	t.Run("portable", checkCholesky)
}

func TestKernelsAgreeWithThePortableLoops(t *testing.T) {
	defer func(was bool) { useAVX2 = was }(useAVX2)
	native := useAVX2
	for _, n := range append(awkwardSizes, 0) {
		run := func(assembly bool) [][]float64 {
			const d, guard = 5, 4 // the elements past n must stay as they are
			useAVX2 = assembly
			rng := rand.New(rand.NewPCG(2, uint64(n)))
			fresh := func() []float64 { return normals(n+guard, rng) }
			x, caps, columns := normals(d, rng), []float64{1, math.MaxFloat64, 1, 0.1, 9}, normals(d*(n+3), rng)
			added, sums, moments, exponentials, values, r2 := fresh(), fresh(), normals(d, rng), fresh(), fresh(), fresh()
			for i := range n {
				exponentials[i], r2[i] = -math.Exp(3*exponentials[i]), math.Exp(4*r2[i])
			}
			AddRows(added[:n], -0.5, x, columns, n+3)
			GapSums(sums[:n], x, normals(d, rng), caps, columns, n+3)
			GapMoments(moments, x, normals(n, rng), caps, columns, n+3)
			Exp(exponentials[:n])
			Matern52(values[:n], r2[:n])
			for i := range n { // so that the comparison is relative
				exponentials[i], values[i] = math.Log(exponentials[i]), math.Log(values[i])
			}
			return [][]float64{added, sums, moments, exponentials, values, r2, {Dot(added[:n], sums)}}
		}
		portable := run(false)
		for k, got := range run(native) {
			if !floats.EqualApprox(got, portable[k], 1e-13) {
				t.Errorf("n=%d, kernel %d: %v, want %v", n, k, got, portable[k])
			}
		}
	}
}

func checkCholesky(t *testing.T) {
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
