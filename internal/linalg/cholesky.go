package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Lower is a square matrix that its lower triangle defines, stored by rows.
type Lower struct {
	N    int
	Data []float64
}

// NewLower returns a matrix of zeros.
func NewLower(n int) Lower { return Lower{n, make([]float64, n*n)} }

// Row returns row i up to and including the diagonal.
func (l Lower) Row(i int) []float64 { return l.Data[i*l.N:][:i+1] }

// Cholesky replaces a symmetric matrix A by the L for which A = LL'. It reports
// false, leaving garbage, if A is not positive definite or holds a NaN. The upper
// triangle gets L', so that both of L's solves run along rows.
func (l Lower) Cholesky() bool {
	n := l.N
	for i := range n {
		column := l.Data[i*n+i : (i+1)*n]
		for j := range column {
			column[j] = l.Data[(i+j)*n+i]
		}
		diagonal := column[0]
		AddRows(column, -1, l.Row(i)[:i], l.Data[i:], n)
		if !soundPivot(column[0], diagonal) {
			return false
		}
		scale := 1 / math.Sqrt(column[0])
		for j, v := range column {
			column[j], l.Data[(i+j)*n+i] = scale*v, scale*v
		}
	}
	return true
}

// soundPivot is false for a pivot so small that it is all rounding error.
func soundPivot(pivot, diagonal float64) bool { return pivot > 1e-15*diagonal && !math.IsInf(pivot, 1) }

// Extend returns the factor of A with one more row, which includes its diagonal.
// It overwrites row.
func (l Lower) Extend(row []float64) (Lower, bool) {
	n := l.N
	l.Solve(row[:n])
	pivot := row[n] - Dot(row[:n], row)
	if !soundPivot(pivot, row[n]) {
		return l, false
	}
	row[n] = math.Sqrt(pivot)
	grown := NewLower(n + 1)
	for i := range n {
		copy(grown.Data[i*(n+1):], l.Data[i*n:][:n])
		grown.Data[i*(n+1)+n] = row[i]
	}
	copy(grown.Row(n), row)
	return grown, true
}

// solveBlock is how many unknowns a solve finds before it updates all the rest.
const solveBlock = 8

// Solve replaces b by L⁻¹b.
func (l Lower) Solve(b []float64) {
	n := l.N
	for start := 0; start < n; start += solveBlock {
		end := min(start+solveBlock, n)
		block := b[start:end]
		for i := range block {
			row := l.Data[(start+i)*n+start:][:len(block)]
			block[i] /= row[i]
			for j := i + 1; j < len(block); j++ {
				block[j] -= block[i] * row[j]
			}
		}
		AddRows(b[end:n], -1, block, l.Data[start*n+end:], n)
	}
}

// SolveTransposed replaces b by L'⁻¹b.
func (l Lower) SolveTransposed(b []float64) {
	n := l.N
	for start := (n - 1) / solveBlock * solveBlock; start >= 0; start -= solveBlock {
		block := b[start:min(start+solveBlock, n)]
		for i := len(block) - 1; i >= 0; i-- {
			row := l.Data[(start+i)*n+start:][:i+1]
			block[i] /= row[i]
			for j, v := range row[:i] {
				block[j] -= block[i] * v
			}
		}
		AddRows(b[:start], -1, block, l.Data[start*n:], n)
	}
}

// SolveMany replaces B, which has N rows of the given width, by L⁻¹B.
func (l Lower) SolveMany(b []float64, width int) {
	for i := range l.N {
		row, solved := l.Row(i), b[i*width:][:width]
		AddRows(solved, -1, row[:i], b, width)
		floats.Scale(1/row[i], solved)
	}
}

// InverseTo sets dst to (LL')⁻¹.
func (l Lower) InverseTo(dst Lower) {
	// Whole vectors are faster than ragged ends, and the zeros above the diagonal do no harm.
	n := l.N
	padded := func(i int) int { return min((i+4)&^3, n) }
	clear(dst.Data)
	for i := range n { // dst = L⁻¹
		row := l.Row(i)
		AddRows(dst.Data[i*n:][:padded(i)], -1/row[i], row[:i], dst.Data, n)
		dst.Data[i*n+i] = 1 / row[i]
	}
	scratch := make([]float64, 2*n)
	column, sum := scratch[:n], scratch[n:]
	for i := range n { // row i of L⁻¹'L⁻¹ needs only the rows from i on
		for k := i; k < n; k++ {
			column[k] = dst.Data[k*n+i]
		}
		clear(sum[:padded(i)])
		AddRows(sum[:padded(i)], 1, column[i:], dst.Data[i*n:], n)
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
