package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Factor holds the upper triangle of a symmetric matrix A and then, once it is
// factorized, the L' for which A = LL'. What lies below the diagonal is scratch.
type Factor struct {
	N int
	*storage
}

// storage may be shared by a factor and its extensions, since each only adds a column.
type storage struct {
	u           Matrix
	reciprocals []float64 // of the diagonal
	used        int
}

// NewFactor returns room for a matrix of n rows.
func NewFactor(n int) Factor { return newFactor(n, n) }

func newFactor(n, room int) Factor {
	return Factor{n, &storage{NewMatrix(room, room), make([]float64, room), n}}
}

// Row returns row i from the diagonal on.
func (f Factor) Row(i int) []float64 { return f.u.Row(i, i, f.N) }

// Matrix returns the view whose upper triangle Row gives.
func (f Factor) Matrix() Matrix { return f.u }

// Factorize reports false, leaving garbage, if A is not positive definite or holds a NaN.
func (f Factor) Factorize() bool {
	for i := range f.N {
		f.reciprocals[i] = f.Row(i)[0] // for the test of the pivot, until that is known
	}
	return f.factorize(0, f.N)
}

// half splits the rows from one up to another, at a cache line.
func half(from, to int) int { return from + (to-from+line)/(2*line)*line }

// factorize finishes rows from which all earlier ones have been taken.
func (f Factor) factorize(from, to int) bool {
	if to-from <= line {
		return f.factorizeRows(from, to)
	}
	middle := half(from, to)
	if !f.factorize(from, middle) {
		return false
	}
	done := f.u.From(from, middle)
	addProduct(f.u.From(middle, middle), -1, done, done, middle-from, to-middle, f.N-middle, true)
	return f.factorize(middle, to)
}

func (f Factor) factorizeRows(from, to int) bool {
	for i := from; i < to; i++ {
		row := f.Row(i)
		addColumnProduct(row, -1, f.u.From(from, i), f.u.From(from, i), i-from)
		if !soundPivot(row[0], f.reciprocals[i]) {
			return false
		}
		f.reciprocals[i] = 1 / math.Sqrt(row[0])
		floats.Scale(f.reciprocals[i], row)
	}
	return true
}

// soundPivot is false for a pivot so small that it is all rounding error.
func soundPivot(pivot, diagonal float64) bool { return pivot > 1e-15*diagonal && !math.IsInf(pivot, 1) }

// Extend returns the factor of A with one more row and column, given L⁻¹ times
// that column, and its diagonal entry. f stays valid. Factors that share a past
// may not be extended concurrently.
func (f Factor) Extend(solved []float64, diagonal float64) (Factor, bool) {
	n := f.N
	pivot := diagonal - Dot(solved[:n], solved)
	if !soundPivot(pivot, diagonal) {
		return f, false
	}
	if f.used != n || len(f.reciprocals) == n {
		own := newFactor(n, n+n/4+4*line)
		copy(own.reciprocals, f.reciprocals[:n])
		for i := range n {
			copy(own.Row(i), f.Row(i))
		}
		f = own
	}
	f.N, f.used = n+1, n+1
	for i, v := range solved[:n] {
		f.u.Data[i*f.u.Stride+n] = v
	}
	f.Row(n)[0] = math.Sqrt(pivot)
	f.reciprocals[n] = 1 / math.Sqrt(pivot)
	return f, true
}

// LogDet returns the logarithm of the determinant of A.
func (f Factor) LogDet() float64 {
	// A product that is kept in range needs only one logarithm.
	product, exponent := 1.0, 0
	for _, reciprocal := range f.reciprocals[:f.N] {
		fraction, more := math.Frexp(product * reciprocal)
		product = fraction
		exponent += more
	}
	return -2 * (math.Log(product) + float64(exponent)*math.Ln2)
}
