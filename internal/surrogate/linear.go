package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// centre is the middle of the unit cube.
const centre = 0.5

// SlopeVariance is that of the linear kernel's slopes.
const SlopeVariance Name = "slope variance"

// linear is variance·(offset + (x - centre)'(x' - centre)), where a categorical
// column adds 1 if the codes agree.
type linear struct{ layout Layout }

func newLinear(layout Layout) Kernel { return &linear{layout} }

// The places of the hyperparameters in theta.
const slopeVarianceAt, offsetAt = 0, 1

func (k *linear) Hyperparameters() Hyperparameters {
	return Hyperparameters{
		slopeVarianceAt: {Name: SlopeVariance, Prior: Prior{Mean: 0, SD: 2, Low: -12, High: 12}},
		offsetAt:        {Name: "offset", Prior: Prior{Mean: -1, SD: 2, Low: -12, High: 6}},
	}
}

func (k *linear) On(theta []float64, points Points) Covariance {
	return &linearOn{
		layout:   k.layout,
		points:   points,
		variance: math.Exp(theta[slopeVarianceAt]),
		offset:   math.Exp(theta[offsetAt]),
	}
}

type linearOn struct {
	layout           Layout
	points           Points
	variance, offset float64
}

func (k *linearOn) product(c int, a, b float64) float64 {
	if k.layout.Categorical[c] {
		return 1 - min(math.Abs(a-b), 1)
	}
	return (a - centre) * (b - centre)
}

func (k *linearOn) Row(dst, x []float64) {
	for i, point := range k.points.lastRows(len(dst)) {
		dst[i] = k.between(x, point)
	}
}

func (k *linearOn) between(a, b []float64) float64 {
	sum := k.offset
	for c := range a {
		sum += k.product(c, a[c], b[c])
	}
	return k.variance * sum
}

func (k *linearOn) Variance(x []float64) float64 { return k.between(x, x) }

func (k *linearOn) AddHyperGradient(gradient, x, weights []float64) {
	s := borrow(len(weights))
	defer s.release()
	row := s.take(len(weights))
	k.Row(row, x)
	gradient[slopeVarianceAt] += linalg.Dot(weights, row)
	gradient[offsetAt] += k.variance * k.offset * floats.Sum(weights)
}

func (k *linearOn) AddInputGradient(gradient, _, weights []float64) {
	total := floats.Sum(weights)
	for c := range gradient {
		gradient[c] += k.variance * (linalg.Dot(weights, k.points.column(c, len(weights))) - centre*total)
	}
}

func (k *linearOn) AddVarianceGradient(gradient, x []float64, weight float64) {
	for c, at := range x {
		gradient[c] += 2 * weight * k.variance * (at - centre)
	}
}
