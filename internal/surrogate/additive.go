package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/linalg"
)

// additive is a sum of Matérn 5/2 kernels, each on one group of columns: the
// effects that do not depend on the other parameters. Two categories that differ
// are uncorrelated. Its hyperparameters are the terms' variances, and one
// lengthscale for all.
type additive struct {
	layout Layout
	caps   []float64
	starts []int // the first column of each term, and one past the last

	variances, precisions []float64 // by term, and 1/l² by column
	scratch               buffer
}

func newAdditive(layout Layout) *additive {
	k := &additive{layout: layout, caps: layout.caps()}
	for c, group := range layout.Group {
		if c == 0 || group != layout.Group[c-1] {
			k.starts = append(k.starts, c)
		}
	}
	k.starts = append(k.starts, len(layout.Group))
	return k
}

func (k *additive) Layout() Layout { return k.layout }

func (k *additive) Priors() []Prior {
	terms := len(k.starts) - 1
	variance := Prior{Mean: math.Log(k.layout.expects().additiveVariance / float64(terms)), SD: 1, Low: -16, High: 12}
	return append(slices.Repeat([]Prior{variance}, terms), Prior{Mean: math.Log(0.4), SD: 0.7, Low: math.Log(0.01), High: math.Log(100)})
}

func (k *additive) With(theta []float64) Kernel {
	next, terms := &additive{layout: k.layout, caps: k.caps, starts: k.starts}, len(theta)-1
	next.variances = make([]float64, terms)
	for t := range terms {
		next.variances[t] = math.Exp(theta[t])
	}
	next.precisions = slices.Repeat([]float64{math.Exp(-2 * theta[terms])}, len(k.caps))
	for c, categorical := range k.layout.Categorical {
		if categorical {
			next.precisions[c] = 1e4
		}
	}
	return next
}

// term returns one term's correlations and their slopes, in scratch space.
func (k *additive) term(t int, x []float64, points *Points, n int) (values, slopes, spare []float64) {
	from, to := k.starts[t], k.starts[t+1]
	scratch := k.scratch.take(2*n + to - from)
	values, slopes, spare = scratch[:n], scratch[n:2*n], scratch[2*n:]
	linalg.GapSums(slopes, x[from:to], k.precisions[from:], k.caps[from:], points.columns[from*points.len():], points.len())
	linalg.Matern52(values, slopes)
	return values, slopes, spare
}

func (k *additive) Row(dst, x []float64, points *Points) {
	clear(dst)
	for t, variance := range k.variances {
		values, _, _ := k.term(t, x, points, len(dst))
		floats.AddScaled(dst, variance, values)
	}
}

func (k *additive) Variance([]float64) float64 { return floats.Sum(k.variances) }

func (k *additive) AddHyperGradient(gradient, x []float64, points *Points, weights []float64) {
	for t, variance := range k.variances {
		values, slopes, moments := k.term(t, x, points, len(weights))
		gradient[t] += variance * linalg.Dot(weights, values)
		if from, to := k.starts[t], k.starts[t+1]; !k.layout.Categorical[from] {
			floats.Mul(slopes, weights)
			linalg.GapMoments(moments, x[from:to], slopes, k.caps[from:], points.columns[from*points.len():], points.len())
			gradient[len(gradient)-1] += variance * k.precisions[from] * floats.Sum(moments)
		}
	}
}

func (k *additive) AddInputGradient(gradient, x []float64, points *Points, weights []float64) {
	for t, variance := range k.variances {
		_, slopes, _ := k.term(t, x, points, len(weights))
		floats.Mul(slopes, weights)
		total := floats.Sum(slopes)
		for c := k.starts[t]; c < k.starts[t+1]; c++ {
			gradient[c] -= variance * k.precisions[c] * (x[c]*total - linalg.Dot(slopes, points.column(c)))
		}
	}
}

func (k *additive) AddVarianceGradient(_, _ []float64, _ float64) {}
