package linalg

// line is how many elements a cache line holds. Blocks start at multiples of it.
const line = 8

// Matrix is a view of rows that lie Stride apart. Its size is the caller's to know.
type Matrix struct {
	Data   []float64
	Stride int
}

// Stride returns a distance for rows of this width: an odd number of cache
// lines, so that a column spreads over the whole cache.
func Stride(width int) int { return ((width+line-1)/line | 1) * line }

// NewMatrix returns a matrix of zeros.
func NewMatrix(rows, width int) Matrix {
	return Matrix{make([]float64, rows*Stride(width)), Stride(width)}
}

// Row returns the columns from one up to another of row i.
func (m Matrix) Row(i, from, to int) []float64 { return m.Data[i*m.Stride+from : i*m.Stride+to] }

// From returns the view whose corner is at row i and column j.
func (m Matrix) From(i, j int) Matrix { return Matrix{m.Data[i*m.Stride+j:], m.Stride} }

// first returns the data that the first rows and columns span.
func (m Matrix) first(rows, width int) []float64 { return m.Data[:(rows-1)*m.Stride+width] }

// The part of b that one pass of addProduct reads stays in the cache.
const passDepth, passWidth = 128, 96

// addProduct adds factor·a'b to dst, where a is depth × rows and b is depth × width.
// With upper set, it may skip what lies below dst's diagonal.
func addProduct(dst Matrix, factor float64, a, b Matrix, depth, rows, width int, upper bool) {
	whole := rows &^ (tileRows - 1)
	for k := 0; k < depth; k += passDepth {
		deep := min(passDepth, depth-k)
		for left := 0; left < width; left += passWidth {
			right := min(left+passWidth, width)
			for i := 0; i < whole && (!upper || i < right); i += tileRows {
				j := left
				if upper {
					j = max(left, i&^(line-1))
				}
				wide := right - j
				tile := dst.From(i, j).first(tileRows, wide)
				ofA, ofB := a.From(k, i).first(deep, tileRows), b.From(k, j).first(deep, wide)
				kernels.addTile(tile, dst.Stride, factor, ofA, a.Stride, ofB, b.Stride, deep, wide)
			}
		}
	}
	for i := whole; i < rows; i++ {
		addColumnProduct(dst.Row(i, 0, width), factor, a.From(0, i), b, depth)
	}
}

// addColumnProduct is addProduct for the first column of a.
func addColumnProduct(dst []float64, factor float64, a, b Matrix, depth int) {
	if depth > 0 {
		kernels.addRows(dst, factor, a.first(depth, 1), a.Stride, b.first(depth, len(dst)), b.Stride, depth)
	}
}
