package acq

import "math"

const logSqrt2Pi = 0.9189385332046727

// tail is where the series below take over from erfc, before it underflows.
const tail = -25

func logPDF(z float64) float64 { return -0.5*z*z - logSqrt2Pi }

// logCDF returns log Φ(z) and its derivative.
func logCDF(z float64) (value, slope float64) {
	if z > tail {
		cdf := 0.5 * math.Erfc(-z/math.Sqrt2)
		return math.Log(cdf), math.Exp(logPDF(z)) / cdf
	}
	w := 1 / (z * z)
	ratio := (1 - w*(1-w*(3-w*(15-105*w)))) / -z // Φ/φ
	return logPDF(z) + math.Log(ratio), 1 / ratio
}

// logValue is the logarithm of something that depends on a normal variable, with
// its derivatives by that variable's mean and standard deviation.
type logValue struct{ value, dMean, dSD float64 }

// logExcess is log E[max(Y, 0)] for Y ~ N(mean, sd²).
func logExcess(mean, sd float64) logValue {
	z := mean / sd
	if z > tail {
		pdf := math.Exp(logPDF(z))
		cdf := 0.5 * math.Erfc(-z/math.Sqrt2)
		excess := sd * (pdf + z*cdf)
		return logValue{math.Log(excess), cdf / excess, pdf / excess}
	}
	w := 1 / (z * z)
	ratio := w * (1 - w*(3-w*(15-w*(105-945*w)))) // (φ + zΦ)/φ
	_, slope := logCDF(z)
	return logValue{math.Log(sd*ratio) + logPDF(z), 1 / (slope * ratio * sd), 1 / (ratio * sd)}
}

// logAbove is log P(Y > 0).
func logAbove(mean, sd float64) logValue {
	value, slope := logCDF(mean / sd)
	return logValue{value, slope / sd, -slope * mean / (sd * sd)}
}

// logBetween is log P(low < Y < high). One of the limits may be infinite.
func logBetween(low, high, mean, sd float64) logValue {
	if mean > (low+high)/2 { // mirror, so that the difference is of two small tails
		g := logBetween(-high, -low, -mean, sd)
		g.dMean = -g.dMean
		return g
	}
	near := logAbove(mean-low, sd)
	if math.IsInf(high, 1) {
		return near
	}
	if high-low < 1e-6*sd {
		return logDensity(mean-low, sd, high-low)
	}
	return combine(near, -1, logAbove(mean-high, sd), 0, logValue{})
}

// logDensity is the logarithm of weight times the density of Y at 0.
func logDensity(mean, sd, weight float64) logValue {
	z := mean / sd
	return logValue{logPDF(z) + math.Log(weight/sd), -z / sd, (z*z - 1) / sd}
}

// combine returns the logarithm of a + wb·b + wc·c, where a is the largest.
func combine(a logValue, wb float64, b logValue, wc float64, c logValue) logValue {
	wb *= math.Exp(b.value - a.value)
	if wc != 0 {
		wc *= math.Exp(c.value - a.value)
	}
	sum := max(1+wb+wc, 1e-300)
	return logValue{
		a.value + math.Log(sum),
		(a.dMean + wb*b.dMean + wc*c.dMean) / sum,
		(a.dSD + wb*b.dSD + wc*c.dSD) / sum,
	}
}
