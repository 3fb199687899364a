package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// additive is a sum of Matérn 5/2 kernels, each on one group of columns: the main
// effects, as in the first order of Duvenaud et al., Additive Gaussian Processes (2011).
// Here the terms share one lengthscale, and two categories that differ are uncorrelated.
type additive struct {
	layout Layout
	caps   []float64
	// Terms on a single number have a faster way than the others.
	numbers, others []term
}

// term is on the columns of one group, from one up to another. Its variance is at that group's place in theta.
type term struct{ group, from, to int }

const (
	// Further than maxOffCentre from the centre, a number's own effect stays as it is.
	// With minAdditiveLengthscale, that keeps its exponentials in range.
	maxOffCentre, minAdditiveLengthscale = 1.25, 0.01
	// categoryPrecision is a 1/l² that leaves two codes uncorrelated.
	categoryPrecision = 1e4
)

func newAdditive(layout Layout) Kernel {
	k := &additive{layout: layout, caps: layout.caps()}
	for group, h := range layout.perGroup(Hyperparameter{}) {
		t := term{group: group, from: h.Columns[0], to: h.Columns[0] + len(h.Columns)}
		if len(h.Columns) == 1 && !layout.Categorical[t.from] {
			k.numbers = append(k.numbers, t)
		} else {
			k.others = append(k.others, t)
		}
	}
	return k
}

func (k *additive) Hyperparameters() Hyperparameters {
	return append(k.layout.perGroup(Hyperparameter{Name: TermVariance}), Hyperparameter{
		Name:  "additive lengthscale",
		Prior: Prior{Mean: math.Log(0.4), SD: 0.7, Low: math.Log(minAdditiveLengthscale), High: math.Log(100)},
	})
}

// lengthscaleAt is its place in theta.
func (k *additive) lengthscaleAt() int { return k.layout.Groups() }

func (k *additive) On(theta []float64, points Points) Covariance {
	logLengthscale := theta[k.lengthscaleAt()]
	on := &additiveOn{additive: k, points: points, rate: math.Sqrt(5) * math.Exp(-logLengthscale)}
	for _, t := range slices.Concat(k.numbers, k.others) {
		on.variances = append(on.variances, math.Exp(theta[t.group]))
	}
	on.precisions = slices.Repeat([]float64{math.Exp(-2 * logLengthscale)}, len(k.caps))
	for c, categorical := range k.layout.Categorical {
		if categorical {
			on.precisions[c] = categoryPrecision
		}
	}
	room := make([]float64, linalg.AxesSize(len(k.numbers), points.stride))
	on.axes = linalg.NewAxes(room, len(k.numbers), points.stride, func(axis int, z []float64) {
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
	return s, linalg.NewAxes(at, len(k.numbers), 1, func(axis int, z []float64) {
		z[0] = k.place(x[k.numbers[axis].from])
	})
}

// columnsFrom returns the columns of the last n points, from the first of a term on.
func (k *additiveOn) columnsFrom(t term, n int) []float64 {
	return k.points.last(n)[t.from*k.points.stride:]
}

// termFunc takes a term's correlations with some points, and their slopes.
type termFunc func(t term, variance float64, values, slopes []float64)

// eachOther yields each term that is not on a single number, between x and the last n points.
func (k *additiveOn) eachOther(s *scratch, x []float64, n int, yield termFunc) {
	values, slopes := s.take(n), s.take(n)
	for i, t := range k.others {
		columns := k.columnsFrom(t, n)
		linalg.GapSums(slopes, x[t.from:t.to], k.precisions[t.from:], k.caps[t.from:], columns, k.points.stride)
		linalg.Matern52(values, slopes)
		yield(t, k.variances[len(k.numbers)+i], values, slopes)
	}
}

func (k *additiveOn) Row(dst, x []float64) {
	s, at := k.begin(x, len(dst))
	defer s.release()
	clear(dst)
	k.axes.AddMaterns(dst, at, k.variances, len(k.points.rows)-len(dst))
	k.eachOther(s, x, len(dst), func(_ term, variance float64, values, _ []float64) {
		floats.AddScaled(dst, variance, values)
	})
}

func (k *additiveOn) Variance([]float64) float64 { return floats.Sum(k.variances) }

func (k *additiveOn) AddHyperGradient(gradient, x, weights []float64) {
	n := len(weights)
	s, at := k.begin(x, n)
	defer s.release()
	moments := s.take(3 * len(x))
	k.axes.MaternMoments(moments, at, weights, len(k.points.rows)-n)
	for axis, t := range k.numbers {
		gradient[t.group] += k.variances[axis] * moments[3*axis]
		gradient[k.lengthscaleAt()] += k.variances[axis] * moments[3*axis+1] / 3
	}
	k.eachOther(s, x, n, func(t term, variance float64, values, slopes []float64) {
		gradient[t.group] += variance * linalg.Dot(weights, values)
		if !k.layout.Categorical[t.from] {
			linalg.Mul(slopes, weights)
			linalg.GapMoments(moments, x[t.from:t.to], slopes, k.caps[t.from:], k.columnsFrom(t, n), k.points.stride)
			gradient[k.lengthscaleAt()] += variance * k.precisions[t.from] * floats.Sum(moments[:t.to-t.from])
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
