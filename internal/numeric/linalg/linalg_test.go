package linalg

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var awkwardSizes = []int{1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33, 47, 64, 65, 97, 130, 203, 259}

func normals(n int, rng *rand.Rand) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func positiveDefinite(n int, rng *rand.Rand) (*mat.SymDense, Factor) {
	var a mat.SymDense
	a.SymOuterK(1/float64(n), mat.NewDense(n, 2*n+3, normals(n*(2*n+3), rng)))
	f := NewFactor(n)
	load(f, &a)
	return &a, f
}

// load copies the leading rows and columns of a.
func load(f Factor, a *mat.SymDense) {
	for i := range f.N {
		copy(f.Row(i), a.RawSymmetric().Data[i*a.RawSymmetric().Stride+i:])
	}
}

// eachKernelSet runs a test or a benchmark with every set that this processor supports.
func eachKernelSet[T interface{ Run(string, func(T)) bool }](t T, run func(T)) {
	defer func(was kernelSet) { kernels = was }(kernels)
	for _, kernels = range supported() {
		t.Run(kernels.name, run)
	}
}

func TestCholeskyAgreesWithGonum(t *testing.T) { eachKernelSet(t, checkCholesky) }

func TestKernelsAgreeWithThePortableLoops(t *testing.T) { eachKernelSet(t, checkKernels) }

func checkKernels(t *testing.T) {
	native := kernels
	for _, n := range append(awkwardSizes, 0) {
		run := func(set kernelSet) [][]float64 {
			const d, guard = 5, 8 // the elements past n must stay as they are
			kernels = set
			rng := rand.New(rand.NewPCG(2, uint64(n)))
			fresh := func() []float64 { return normals(n+guard, rng) }
			x, caps, columns := normals(d, rng), []float64{1, math.MaxFloat64, 1, 0.1, 9}, normals(d*(n+3), rng)
			added, sums := fresh(), fresh()
			moments := normals(d, rng)
			exponentials, values, r2 := fresh(), fresh(), fresh()
			for i := range n {
				exponentials[i], r2[i] = -math.Exp(3*exponentials[i]), math.Exp(4*r2[i])
			}
			AddRows(added[:n], -0.5, x, columns, n+3)
			GapSums(sums[:n], x, normals(d, rng), caps, columns, n+3)
			GapMoments(moments, x, normals(n, rng), caps, columns, n+3)
			dots := normals(d, rng)
			AddDots(dots, -0.5, normals(n, rng), columns, n+3)
			Mul(added[:n], sums)
			Exp(exponentials[:n])
			Matern52(values[:n], r2[:n])
			for i := range n { // so that the comparison is relative
				exponentials[i], values[i] = math.Log(exponentials[i]), math.Log(values[i])
			}
			return [][]float64{added, sums, moments, exponentials, values, r2, dots, {Dot(added[:n], sums)}}
		}
		want := run(portable)
		for k, got := range run(native) {
			if !floats.EqualApprox(got, want[k], 1e-13) {
				t.Errorf("n=%d, kernel %d: %v, want %v", n, k, got, want[k])
			}
		}
	}
}

func checkCholesky(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range awkwardSizes {
		a, l := positiveDefinite(n, rng)
		var reference mat.Cholesky
		if !reference.Factorize(a) || !l.Factorize() {
			t.Fatalf("n=%d: not factored", n)
		}
		var factor mat.TriDense
		var inverse mat.SymDense
		var solved, halfSolved mat.Dense
		width := 1 + rng.IntN(70)
		b := mat.NewDense(n, width, normals(n*width, rng))
		reference.UTo(&factor)
		err := errors.Join(
			reference.InverseTo(&inverse),
			reference.SolveTo(&solved, b),
			halfSolved.Solve(factor.T(), b),
		)
		if err != nil {
			t.Fatalf("n=%d: gonum failed: %v", n, err)
		}
		check := func(what string, got, want []float64) {
			if !floats.EqualApprox(got, want[:len(got)], 1e-10) {
				t.Fatalf("n=%d: %s is %v, want %v", n, what, got, want)
			}
		}
		ours, scratch := Matrix{normals(n*n, rng), n}, Matrix{normals(n*n, rng), n}
		x, many := mat.Col(nil, 0, b), slices.Clone(b.RawMatrix().Data)
		l.InverseTo(ours, scratch)
		l.Solve(x)
		l.SolveTransposed(x)
		l.SolveMany(Matrix{many, width}, width)
		for i, entry := range l.InverseDiagonal() {
			check("the factor", l.Row(i), mat.Row(nil, i, &factor)[i:])
			check("the inverse", ours.Row(i, i, n), mat.Row(nil, i, &inverse)[i:])
			check("the inverse's diagonal", []float64{entry}, ours.Row(i, i, n))
		}
		check("a solve", x, mat.Col(nil, 0, &solved))
		check("many solves", many, halfSolved.RawMatrix().Data)
		check("the determinant", []float64{l.LogDet()}, []float64{reference.LogDet()})
	}
}

func TestCholeskyRefusesWhatIsNotPositiveDefinite(t *testing.T) {
	for _, data := range [][]float64{{1, 2, 0, 1}, {1, 1, 0, 1}, {1, math.NaN(), 0, 1}, {math.Inf(1), 0, 0, 1}} {
		f := NewFactor(2)
		load(f, mat.NewSymDense(2, data))
		if f.Factorize() {
			t.Errorf("%v was factored", data)
		}
	}
}

func TestExtendingEqualsFactorizingAndLeavesTheOriginal(t *testing.T) {
	const n = 70
	a, whole := positiveDefinite(n, rand.New(rand.NewPCG(1, 1)))
	grown := NewFactor(1)
	load(grown, a)
	ok := whole.Factorize() && grown.Factorize()
	for i := 1; i < n && ok; i++ {
		column, before := mat.Row(nil, i, a)[:i], grown
		before.Solve(column)
		grown, ok = before.Extend(column, a.At(i, i))
		if i%9 == 0 {
			before.Extend(make([]float64, i), 1) // a second branch
		}
		if _, singular := before.Extend(column, Dot(column, column)); singular {
			t.Fatal("a singular extension was accepted")
		}
	}
	for i := range n {
		if !ok || !floats.EqualApprox(grown.Row(i), whole.Row(i), 1e-10) {
			t.Fatalf("row %d differs", i)
		}
	}
}

func TestAxesAgreeWithTheirFormulas(t *testing.T) {
	eachKernelSet(t, func(t *testing.T) {
		const d, from = 3, 2
		rng := rand.New(rand.NewPCG(3, 3))
		for _, n := range awkwardSizes {
			z, at, variances, weights := normals(d*(from+n), rng), normals(d, rng), normals(d, rng), normals(n, rng)
			z[from], z[from+n-1] = 280, -280
			points := NewAxes(make([]float64, AxesSize(d, from+n)), d, from+n, func(axis int, dst []float64) {
				copy(dst, z[axis*(from+n):])
			})
			x := NewAxes(make([]float64, AxesSize(d, 1)), d, 1, func(axis int, dst []float64) { dst[0] = at[axis] })
			sums, wantSums := make([]float64, n+1), make([]float64, n+1)
			moments, wantMoments := normals(3*d, rng), make([]float64, 3*d)
			points.AddMaterns(sums[:n], x, variances, from)
			points.MaternMoments(moments, x, weights, from)
			for axis := range d {
				for i, w := range weights {
					gap := at[axis] - z[axis*(from+n)+from+i]
					linear, decay := 1+math.Abs(gap), math.Exp(-math.Abs(gap))
					wantSums[i] += variances[axis] * (linear + gap*gap/3) * decay
					terms := []float64{linear + gap*gap/3, linear * gap * gap, linear * gap}
					floats.AddScaled(wantMoments[3*axis:][:3], w*decay, terms)
				}
			}
			if !floats.EqualApprox(sums, wantSums, 1e-13) || !floats.EqualApprox(moments, wantMoments, 1e-13) {
				t.Fatalf("n=%d: %v and %v, want %v and %v", n, sums, moments, wantSums, wantMoments)
			}
		}
	})
}
