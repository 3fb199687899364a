// Package linalg holds the few loops in which a Gaussian process spends its
// time. Each has an AVX2 kernel, which is used where the processor allows.
package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

//go:generate go run -C asm . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg linalg

// minExponent keeps exponentials, and their products, clear of subnormal
// numbers, which are slow.
const minExponent = -300

// Dot returns Σ a[i]·b[i]. b is at least as long as a.
func Dot(a, b []float64) float64 {
	if b = b[:len(a)]; useAVX2 {
		return dotAVX2(a, b)
	}
	return floats.Dot(a, b)
}

// AddRows adds factor·Σ weights[k]·rows[k·stride:][:len(dst)] to dst.
func AddRows(dst []float64, factor float64, weights, rows []float64, stride int) {
	if len(weights) > 0 && useAVX2 {
		addRowsAVX2(dst, factor, weights, rows[:(len(weights)-1)*stride+len(dst)], stride)
		return
	}
	for k, w := range weights {
		floats.AddScaled(dst, factor*w, rows[k*stride:][:len(dst)])
	}
}

// Exp replaces each element, which is at most 0, by its exponential.
func Exp(v []float64) {
	if useAVX2 {
		expAVX2(v)
		return
	}
	for i, x := range v {
		v[i] = math.Exp(max(x, minExponent))
	}
}

// Matern52 sets values to the Matérn 5/2 correlations at the squared distances
// r2, and replaces r2 by their slopes -2·d/dr².
func Matern52(values, r2 []float64) {
	if values = values[:len(r2)]; useAVX2 {
		matern52AVX2(values, r2)
		return
	}
	for i, v := range r2 {
		t := math.Sqrt(5 * v)
		decay := math.Exp(max(-t, minExponent))
		values[i], r2[i] = (1+t+5.0/3*v)*decay, 5.0/3*(1+t)*decay
	}
}

// GapSums sets dst[i] = Σ weights[c]·min((x[c] - columns[c·stride+i])², caps[c]).
func GapSums(dst, x, weights, caps, columns []float64, stride int) {
	if d := len(x); d > 0 && useAVX2 {
		gapSumsAVX2(dst, x, weights[:d], caps[:d], columns[:(d-1)*stride+len(dst)], stride)
		return
	}
	clear(dst)
	for c, at := range x {
		weight, limit := weights[c], caps[c]
		for i, v := range columns[c*stride:][:len(dst)] {
			dst[i] += weight * min((at-v)*(at-v), limit)
		}
	}
}

// GapMoments sets dst[c] = Σ weights[i]·min((x[c] - columns[c·stride+i])², caps[c]).
func GapMoments(dst, x, weights, caps, columns []float64, stride int) {
	if d := len(x); d > 0 && useAVX2 {
		gapMomentsAVX2(dst[:d], x, weights, caps[:d], columns[:(d-1)*stride+len(weights)], stride)
		return
	}
	for c, at := range x {
		sum, limit := 0.0, caps[c]
		for i, v := range columns[c*stride:][:len(weights)] {
			sum += weights[i] * min((at-v)*(at-v), limit)
		}
		dst[c] = sum
	}
}
