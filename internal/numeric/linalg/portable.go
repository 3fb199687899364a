package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// minExponent keeps exponentials, and their products, clear of subnormal
// numbers, which are slow.
const minExponent = -300

var portable = kernelSet{
	name:          "portable",
	dot:           floats.Dot,
	addDots:       addDots,
	addRows:       addRows,
	addTile:       addTile,
	gapSums:       gapSums,
	gapMoments:    gapMoments,
	mul:           floats.Mul,
	exp:           exp,
	matern52:      matern52,
	addMaterns:    addMaterns,
	maternMoments: maternMoments,
}

func addDots(dst []float64, factor float64, x, rows []float64, stride int) {
	for r := range tileRows {
		dst[r] += factor * floats.Dot(x, rows[r*stride:][:len(x)])
	}
}

func addRows(dst []float64, factor float64, weights []float64, weightStride int, rows []float64, stride, count int) {
	for k := range count {
		floats.AddScaled(dst, factor*weights[k*weightStride], rows[k*stride:][:len(dst)])
	}
}

func addTile(
	dst []float64, dstStride int, factor float64,
	a []float64, aStride int, b []float64, bStride, depth, width int,
) {
	j := 0
	for ; j+1 < width; j += 2 {
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		for k := range depth {
			w, v := a[k*aStride:][:tileRows], b[k*bStride+j:][:2]
			s0, s1, s2, s3 = s0+w[0]*v[0], s1+w[1]*v[0], s2+w[2]*v[0], s3+w[3]*v[0]
			t0, t1, t2, t3 = t0+w[0]*v[1], t1+w[1]*v[1], t2+w[2]*v[1], t3+w[3]*v[1]
		}
		for r, sums := range [tileRows][2]float64{{s0, t0}, {s1, t1}, {s2, t2}, {s3, t3}} {
			dst[r*dstStride+j] += factor * sums[0]
			dst[r*dstStride+j+1] += factor * sums[1]
		}
	}
	for k := 0; j < width && k < depth; k++ {
		for r, w := range a[k*aStride:][:tileRows] {
			dst[r*dstStride+j] += factor * w * b[k*bStride+j]
		}
	}
}

func gapSums(dst, x, weights, caps, columns []float64, stride int) {
	clear(dst)
	for c, at := range x {
		weight, limit := weights[c], caps[c]
		for i, v := range columns[c*stride:][:len(dst)] {
			dst[i] += weight * min((at-v)*(at-v), limit)
		}
	}
}

func gapMoments(dst, x, weights, caps, columns []float64, stride int) {
	for c, at := range x {
		sum := 0.0
		limit := caps[c]
		for i, v := range columns[c*stride:][:len(weights)] {
			sum += weights[i] * min((at-v)*(at-v), limit)
		}
		dst[c] = sum
	}
}

func exp(v []float64) {
	for i, x := range v {
		v[i] = math.Exp(max(x, minExponent))
	}
}

func matern52(values, r2 []float64) {
	for i, v := range r2 {
		t := math.Sqrt(5 * v)
		decay := math.Exp(max(-t, minExponent))
		values[i] = (1 + t + 5.0/3*v) * decay
		r2[i] = 5.0 / 3 * (1 + t) * decay
	}
}

// eachGap yields t and exp(-|t|) between x and the first n points of one of count axes.
func eachGap(x, axes []float64, axis, count, stride, n int, yield func(i int, t, decay float64)) {
	z, rise, fall := axes[axis*stride:][:n], axes[(count+axis)*stride:][:n], axes[(2*count+axis)*stride:][:n]
	for i := range z {
		yield(i, x[axis]-z[i], min(x[count+axis]*fall[i], x[2*count+axis]*rise[i]))
	}
}

func addMaterns(dst, variances, x, axes []float64, stride int) {
	for axis, variance := range variances {
		eachGap(x, axes, axis, len(variances), stride, len(dst), func(i int, t, decay float64) {
			dst[i] += variance * (1 + math.Abs(t) + t*t/3) * decay
		})
	}
}

func maternMoments(dst, weights, x, axes []float64, stride, count int) {
	for axis := range count {
		var value, byScale, byPlace float64
		eachGap(x, axes, axis, count, stride, len(weights), func(i int, t, decay float64) {
			e := weights[i] * decay
			linear := e * (1 + math.Abs(t))
			value = value + linear + e*t*t/3
			byScale += linear * t * t
			byPlace += linear * t
		})
		dst[3*axis], dst[3*axis+1], dst[3*axis+2] = value, byScale, byPlace
	}
}
