// Package linalg holds the few loops in which a Gaussian process spends its
// time. Each has a portable form, and AVX2 and AVX-512 kernels that are used
// where the processor allows.
package linalg

//go:generate go run -C asm . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg linalg

// tileRows is how many rows of dst the kernels addDots and addTile work on.
const tileRows = 4

// kernelSet is the loops for one kind of processor. They check no bounds: the
// functions that call them do.
type kernelSet struct {
	name string

	dot     func(a, b []float64) float64
	addDots func(dst []float64, factor float64, x, rows []float64, stride int)
	addRows func(dst []float64, factor float64, weights []float64, weightStride int, rows []float64, stride, count int)
	addTile func(
		dst []float64, dstStride int, factor float64,
		a []float64, aStride int, b []float64, bStride, depth, width int,
	)

	gapSums, gapMoments func(dst, x, weights, caps, columns []float64, stride int)
	mul                 func(dst, v []float64)
	exp                 func(v []float64)
	matern52            func(values, r2 []float64)
	addMaterns          func(dst, variances, x, axes []float64, stride int)
	maternMoments       func(dst, weights, x, axes []float64, stride, count int)
}

var kernels = supported()[len(supported())-1]

// Dot returns Σ a[i]·b[i]. b is at least as long as a.
func Dot(a, b []float64) float64 { return kernels.dot(a, b[:len(a)]) }

// AddDots adds factor·Dot(x, rows[k·stride:]) to each dst[k].
func AddDots(dst []float64, factor float64, x, rows []float64, stride int) {
	k := 0
	for ; k+tileRows <= len(dst) && len(x) > 0; k += tileRows {
		kernels.addDots(dst[k:], factor, x, rows[k*stride:][:(tileRows-1)*stride+len(x)], stride)
	}
	for ; k < len(dst) && len(x) > 0; k++ {
		dst[k] += factor * Dot(x, rows[k*stride:])
	}
}

// AddRows adds factor·Σ weights[k]·rows[k·stride:][:len(dst)] to dst.
func AddRows(dst []float64, factor float64, weights, rows []float64, stride int) {
	addColumnProduct(dst, factor, Matrix{weights, 1}, Matrix{rows, stride}, len(weights))
}

// Mul multiplies each dst[i] by v[i].
func Mul(dst, v []float64) { kernels.mul(dst, v[:len(dst)]) }

// Exp replaces each element, which is at most 300, by its exponential.
func Exp(v []float64) { kernels.exp(v) }

// Matern52 sets values to the Matérn 5/2 correlations at the squared distances
// r2, and replaces r2 by their slopes -2·d/dr².
func Matern52(values, r2 []float64) { kernels.matern52(values[:len(r2)], r2) }

// GapSums sets dst[i] = Σ weights[c]·min((x[c] - columns[c·stride+i])², caps[c]). x is not empty.
func GapSums(dst, x, weights, caps, columns []float64, stride int) {
	d := len(x)
	kernels.gapSums(dst, x, weights[:d], caps[:d], columns[:(d-1)*stride+len(dst)], stride)
}

// GapMoments sets dst[c] = Σ weights[i]·min((x[c] - columns[c·stride+i])², caps[c]). x is not empty.
func GapMoments(dst, x, weights, caps, columns []float64, stride int) {
	d := len(x)
	kernels.gapMoments(dst[:d], x, weights, caps[:d], columns[:(d-1)*stride+len(weights)], stride)
}
