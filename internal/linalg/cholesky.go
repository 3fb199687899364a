package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Lower is a square matrix of which only the lower triangle is used, stored by rows.
type Lower struct {
	N    int
	Data []float64
}

// NewLower returns a matrix of zeros.
func NewLower(n int) Lower { return Lower{n, make([]float64, n*n)} }

// Row returns row i up to and including the diagonal.
func (l Lower) Row(i int) []float64 { return l.Data[i*l.N:][:i+1] }

// Cholesky replaces a symmetric matrix A by the L for which A = LL'. It reports
// false, leaving garbage, if A is not positive definite or holds a NaN.
func (l Lower) Cholesky() bool {
	for i := range l.N {
		if !l.factorRow(i) {
			return false
		}
	}
	return true
}

func (l Lower) factorRow(i int) bool {
	row := l.Row(i)
	l.Solve(row[:i])
	pivot := row[i] - Dot(row[:i], row)
	// A pivot this small is all rounding error.
	if !(pivot > 1e-15*row[i]) || math.IsInf(pivot, 1) {
		return false
	}
	row[i] = math.Sqrt(pivot)
	return true
}

// Extend returns the factor of A with one more row, which includes its diagonal.
func (l Lower) Extend(row []float64) (Lower, bool) {
	grown := NewLower(l.N + 1)
	for i := range l.N {
		copy(grown.Row(i), l.Row(i))
	}
	copy(grown.Row(l.N), row)
	return grown, grown.factorRow(l.N)
}

// Solve replaces b by L⁻¹b, using the leading len(b) rows.
func (l Lower) Solve(b []float64) {
	for i := range b {
		row := l.Row(i)
		b[i] = (b[i] - Dot(row[:i], b)) / row[i]
	}
}

// SolveTransposed replaces b by L'⁻¹b.
func (l Lower) SolveTransposed(b []float64) {
	for i := l.N - 1; i >= 0; i-- {
		row := l.Row(i)
		b[i] /= row[i]
		floats.AddScaled(b[:i], -b[i], row[:i])
	}
}

// SolveMany replaces B, which has N rows of the given width, by L⁻¹B.
func (l Lower) SolveMany(b []float64, width int) {
	for i := range l.N {
		row, solved := l.Row(i), b[i*width:][:width]
		floats.Scale(-1, solved)
		AddRows(solved, row[:i], b, width)
		floats.Scale(-1/row[i], solved)
	}
}

// InverseTo sets dst to (LL')⁻¹.
func (l Lower) InverseTo(dst Lower) {
	n := l.N
	clear(dst.Data)
	for i := range n { // dst = L⁻¹
		row, inverse := l.Row(i), dst.Row(i)
		AddRows(inverse[:i], row[:i], dst.Data, n)
		inverse[i] = -1
		floats.Scale(-1/row[i], inverse)
	}
	column, sum := make([]float64, n), make([]float64, n)
	for i := range n { // row i of L⁻¹'L⁻¹ needs only the rows from i on
		for k := i; k < n; k++ {
			column[k] = dst.Data[k*n+i]
		}
		clear(sum[:i+1])
		AddRows(sum[:i+1], column[i:], dst.Data[i*n:], n)
		copy(dst.Row(i), sum)
	}
}

// LogDet returns the logarithm of the determinant of LL'.
func (l Lower) LogDet() float64 {
	var sum float64
	for i := range l.N {
		sum += math.Log(l.Data[i*l.N+i])
	}
	return 2 * sum
}
