package linalg

import "gonum.org/v1/gonum/floats"

// Solve replaces b by L⁻¹b.
func (f Factor) Solve(b []float64) {
	for from := 0; from < f.N; from += line {
		to := min(from+line, f.N)
		block := b[from:to]
		for i := range block {
			v := block[i] * f.reciprocals[from+i]
			block[i] = v
			rest := block[i+1:]
			for j, u := range f.u.Row(from+i, from+i+1, to)[:len(rest)] {
				rest[j] -= v * u
			}
		}
		AddRows(b[to:f.N], -1, block, f.u.From(from, to).Data, f.u.Stride)
	}
}

// SolveTransposed replaces b by L'⁻¹b.
func (f Factor) SolveTransposed(b []float64) {
	for from := (f.N - 1) &^ (line - 1); from >= 0; from -= line {
		to := min(from+line, f.N)
		AddDots(b[from:to], -1, b[to:f.N], f.u.From(from, to).Data, f.u.Stride)
		for i := to - 1; i >= from; i-- {
			v := b[i]
			row, solved := f.u.Row(i, i+1, to), b[i+1:to]
			for j := len(row) - 1; j >= 0; j-- { // the latest is the last to be ready
				v -= row[j] * solved[j]
			}
			b[i] = v * f.reciprocals[i]
		}
	}
}

// SolveMany replaces B, which has N rows of the given width, by L⁻¹B.
func (f Factor) SolveMany(b Matrix, width int) { f.solveRows(b, width, 0, f.N) }

// solveRows finishes rows of B from which all earlier ones have been taken.
func (f Factor) solveRows(b Matrix, width, from, to int) {
	if to-from > line {
		middle := half(from, to)
		f.solveRows(b, width, from, middle)
		addProduct(b.From(middle, 0), -1, f.u.From(from, middle), b.From(from, 0), middle-from, to-middle, width, false)
		f.solveRows(b, width, middle, to)
		return
	}
	for i := from; i < to; i++ {
		row := b.Row(i, 0, width)
		addColumnProduct(row, -1, f.u.From(from, i), b.From(from, 0), i-from)
		floats.Scale(f.reciprocals[i], row)
	}
}

// strip is how many columns of an inverse are found at a time.
const strip = 48

// invertTo sets dst to L⁻¹, but for the zeros to the right of the strips.
func (f Factor) invertTo(dst Matrix) {
	for i := range f.N {
		clear(dst.Row(i, 0, min((i/strip+1)*strip, f.N)))
		dst.Row(i, i, i+1)[0] = 1
	}
	for j := 0; j < f.N; j += strip {
		f.solveRows(dst.From(0, j), min(strip, f.N-j), j, f.N)
	}
}

// InverseTo sets the upper triangle of dst to A⁻¹. It and scratch are N × N.
func (f Factor) InverseTo(dst, scratch Matrix) {
	f.invertTo(scratch)
	for i := range f.N {
		clear(dst.Row(i, i/strip*strip, f.N))
	}
	for j := 0; j < f.N; j += strip {
		width := min(strip, f.N-j)
		addProduct(dst.From(0, j), 1, scratch.From(j, 0), scratch.From(j, j), f.N-j, j+width, width, false)
	}
}

// InverseDiagonal returns the diagonal of A⁻¹.
func (f Factor) InverseDiagonal() []float64 {
	inverse := NewMatrix(f.N, f.N)
	diagonal := make([]float64, f.N)
	f.invertTo(inverse)
	for i := range f.N {
		for j, v := range inverse.Row(i, 0, i+1) {
			diagonal[j] += v * v
		}
	}
	return diagonal
}
