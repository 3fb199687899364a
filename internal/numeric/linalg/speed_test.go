package linalg

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func reportRate(b *testing.B, operations int) {
	b.ReportMetric(float64(operations)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
}

// bySize times what prepare returns, which takes so many operations on n rows.
func bySize(b *testing.B, operations func(n int) int, prepare func(a *mat.SymDense, f Factor) func()) {
	for _, n := range []int{50, 200, 1000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			run := prepare(positiveDefinite(n, rand.New(rand.NewPCG(1, 1))))
			for b.Loop() {
				run()
			}
			reportRate(b, operations(n))
		})
	}
}

func BenchmarkCholesky(b *testing.B) {
	operations := func(n int) int { return n * n * n / 3 }
	b.Run("gonum", func(b *testing.B) {
		bySize(b, operations, func(a *mat.SymDense, _ Factor) func() {
			var reference mat.Cholesky
			return func() { reference.Factorize(a) }
		})
	})
	eachKernelSet(b, func(b *testing.B) {
		bySize(b, operations, func(a *mat.SymDense, f Factor) func() {
			return func() { load(f, a); f.Factorize() }
		})
	})
}

func BenchmarkInverse(b *testing.B) {
	eachKernelSet(b, func(b *testing.B) {
		bySize(b, func(n int) int { return 2 * n * n * n / 3 }, func(_ *mat.SymDense, f Factor) func() {
			f.Factorize()
			dst, scratch := NewMatrix(f.N, f.N), NewMatrix(f.N, f.N)
			return func() { f.InverseTo(dst, scratch) }
		})
	})
}

func BenchmarkSolve(b *testing.B) {
	eachKernelSet(b, func(b *testing.B) {
		bySize(b, func(n int) int { return 2 * n * n }, func(_ *mat.SymDense, f Factor) func() {
			f.Factorize()
			x := make([]float64, f.N)
			return func() { f.Solve(x); f.SolveTransposed(x) }
		})
	})
}

func BenchmarkMatern52(b *testing.B) {
	eachKernelSet(b, func(b *testing.B) {
		values, r2 := make([]float64, 200), make([]float64, 200)
		for b.Loop() {
			Matern52(values, r2)
		}
	})
}
