// Package linalg holds the few loops in which a Gaussian process spends its time.
package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Dot returns Σ a[i]·b[i]. b is at least as long as a.
func Dot(a, b []float64) float64 { return floats.Dot(a, b[:len(a)]) }

// AddRows adds Σ weights[k]·rows[k·stride:][:len(dst)] to dst.
func AddRows(dst, weights, rows []float64, stride int) {
	for k, w := range weights {
		floats.AddScaled(dst, w, rows[k*stride:][:len(dst)])
	}
}

// Exp replaces each element, which is at most 0, by its exponential.
func Exp(v []float64) {
	for i, x := range v {
		v[i] = math.Exp(x)
	}
}

// GapSums sets dst[i] = Σ weights[c]·min((x[c] - columns[c·stride+i])², caps[c]).
func GapSums(dst, x, weights, caps, columns []float64, stride int) {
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
	for c, at := range x {
		sum, limit := 0.0, caps[c]
		for i, v := range columns[c*stride:][:len(weights)] {
			sum += weights[i] * min((at-v)*(at-v), limit)
		}
		dst[c] = sum
	}
}
