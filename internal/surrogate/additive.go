package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// additive is a sum of Matérn 5/2 kernels, each on one group of columns: the
// effects that do not depend on the other parameters. Two categories that differ
// are uncorrelated. Its hyperparameters are the terms' variances, and one
// lengthscale for all.
type additive struct {
	layout Layout
	caps   []float64
	// Terms on a single number have a faster way than the others.
	numbers, others []term
}

// term is the index-th of an additive kernel, on the columns from one up to another.
type term struct{ index, from, to int }

const (
	minAdditiveLengthscale = 0.01
	// Further than this from the centre, a number's own effect stays as it is. That
	// keeps its exponentials in range.
	maxOffCentre = 1.25
)

func newAdditive(layout Layout) *additive {
	k := &additive{layout: layout, caps: layout.caps()}
	for t := (term{}); t.from < len(layout.Group); t = (term{t.index + 1, t.to, t.to}) {
		for t.to < len(layout.Group) && layout.Group[t.to] == layout.Group[t.from] {
			t.to++
		}
		if t.to == t.from+1 && !layout.Categorical[t.from] {
			k.numbers = append(k.numbers, t)
		} else {
			k.others = append(k.others, t)
		}
	}
	return k
}

func (k *additive) Layout() Layout { return k.layout }

func (k *additive) Priors() []Prior {
	terms := len(k.numbers) + len(k.others)
	variance := Prior{Mean: math.Log(k.layout.expects().additiveVariance / float64(terms)), SD: 1, Low: -16, High: 12}
	lengthscale := Prior{Mean: math.Log(0.4), SD: 0.7, Low: math.Log(minAdditiveLengthscale), High: math.Log(100)}
	return append(slices.Repeat([]Prior{variance}, terms), lengthscale)
}

func (k *additive) On(theta []float64, points Points) Covariance {
	terms := len(theta) - 1
	on := &additiveOn{additive: k, points: points, rate: math.Sqrt(5) * math.Exp(-theta[terms])}
	for _, t := range slices.Concat(k.numbers, k.others) {
		on.variances = append(on.variances, math.Exp(theta[t.index]))
	}
	on.precisions = slices.Repeat([]float64{math.Exp(-2 * theta[terms])}, len(k.caps))
	for c, categorical := range k.layout.Categorical {
		if categorical {
			on.precisions[c] = 1e4
		}
	}
	on.axes = linalg.NewAxes(make([]float64, linalg.AxesSize(len(k.numbers), points.stride)), len(k.numbers), points.stride, func(axis int, z []float64) {
		for i, v := range points.column(k.numbers[axis].from, len(points.rows)) {
			z[i] = on.place(v)
		}
	})
	return on
}

type additiveOn struct {
	*additive
	points     Points
	axes       linalg.Axes
	rate       float64   // √5/l
	variances  []float64 // of the numbers' terms, then of the others
	precisions []float64 // 1/l² by column
}

func (k *additiveOn) place(v float64) float64 {
	return k.rate * min(max(v-centre, -maxOffCentre), maxOffCentre)
}

// begin returns scratch space for a call on n points, and x on the numbers' axes.
func (k *additiveOn) begin(x []float64, n int) (*scratch, linalg.Axes) {
	s := borrow(2*n + 7*len(x))
	at := s.take(linalg.AxesSize(len(k.numbers), 1))
	return s, linalg.NewAxes(at, len(k.numbers), 1, func(axis int, z []float64) { z[0] = k.place(x[k.numbers[axis].from]) })
}

// eachOther yields the correlations of each term that is not on a single number, and their slopes.
func (k *additiveOn) eachOther(s *scratch, x []float64, n int, yield func(t term, variance float64, values, slopes []float64)) {
	values, slopes := s.take(n), s.take(n)
	for i, t := range k.others {
		linalg.GapSums(slopes, x[t.from:t.to], k.precisions[t.from:], k.caps[t.from:], k.points.last(n)[t.from*k.points.stride:], k.points.stride)
		linalg.Matern52(values, slopes)
		yield(t, k.variances[len(k.numbers)+i], values, slopes)
	}
}

func (k *additiveOn) Row(dst, x []float64) {
	s, at := k.begin(x, len(dst))
	defer s.release()
	clear(dst)
	k.axes.AddMaterns(dst, at, k.variances, len(k.points.rows)-len(dst))
	k.eachOther(s, x, len(dst), func(_ term, variance float64, values, _ []float64) { floats.AddScaled(dst, variance, values) })
}

func (k *additiveOn) Variance([]float64) float64 { return floats.Sum(k.variances) }

func (k *additiveOn) AddHyperGradient(gradient, x, weights []float64) {
	n, lengthscale := len(weights), len(gradient)-1
	s, at := k.begin(x, n)
	defer s.release()
	moments := s.take(3 * len(x))
	k.axes.MaternMoments(moments, at, weights, len(k.points.rows)-n)
	for axis, t := range k.numbers {
		gradient[t.index] += k.variances[axis] * moments[3*axis]
		gradient[lengthscale] += k.variances[axis] * moments[3*axis+1] / 3
	}
	k.eachOther(s, x, n, func(t term, variance float64, values, slopes []float64) {
		if gradient[t.index] += variance * linalg.Dot(weights, values); !k.layout.Categorical[t.from] {
			linalg.Mul(slopes, weights)
			linalg.GapMoments(moments, x[t.from:t.to], slopes, k.caps[t.from:], k.points.last(n)[t.from*k.points.stride:], k.points.stride)
			gradient[lengthscale] += variance * k.precisions[t.from] * floats.Sum(moments[:t.to-t.from])
		}
	})
}

func (k *additiveOn) AddInputGradient(gradient, x, weights []float64) {
	n := len(weights)
	s, at := k.begin(x, n)
	defer s.release()
	moments := s.take(3 * len(x))
	k.axes.MaternMoments(moments, at, weights, len(k.points.rows)-n)
	for axis, t := range k.numbers {
		if math.Abs(x[t.from]-centre) < maxOffCentre {
			gradient[t.from] -= k.variances[axis] * k.rate * moments[3*axis+2] / 3
		}
	}
	k.eachOther(s, x, n, func(t term, variance float64, _, slopes []float64) {
		linalg.Mul(slopes, weights)
		total := floats.Sum(slopes)
		for c := t.from; c < t.to; c++ {
			gradient[c] -= variance * k.precisions[c] * (x[c]*total - linalg.Dot(slopes, k.points.column(c, n)))
		}
	})
}

func (k *additiveOn) AddVarianceGradient(_, _ []float64, _ float64) {}
