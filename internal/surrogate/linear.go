package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/linalg"
)

// centre is the middle of the unit cube.
const centre = 0.5

// linear is variance·(offset + (x - centre)'(x' - centre)), where a categorical
// column adds 1 if the codes agree. Its hyperparameters are the variance and the offset.
type linear struct {
	layout           Layout
	variance, offset float64
	scratch          buffer
}

func (k *linear) Layout() Layout { return k.layout }

func (k *linear) Priors() []Prior {
	return []Prior{{Mean: 0, SD: 2, Low: -12, High: 12}, {Mean: -1, SD: 2, Low: -12, High: 6}}
}

func (k *linear) With(theta []float64) Kernel {
	return &linear{layout: k.layout, variance: math.Exp(theta[0]), offset: math.Exp(theta[1])}
}

func (k *linear) product(c int, a, b float64) float64 {
	if k.layout.Categorical[c] {
		return 1 - min(math.Abs(a-b), 1)
	}
	return (a - centre) * (b - centre)
}

func (k *linear) Row(dst, x []float64, points *Points) {
	for i := range dst {
		dst[i] = k.between(x, points.rows[i])
	}
}

func (k *linear) between(a, b []float64) float64 {
	sum := k.offset
	for c := range a {
		sum += k.product(c, a[c], b[c])
	}
	return k.variance * sum
}

func (k *linear) Variance(x []float64) float64 { return k.between(x, x) }

func (k *linear) AddHyperGradient(gradient, x []float64, points *Points, weights []float64) {
	row := k.scratch.take(len(weights))
	k.Row(row, x, points)
	gradient[0] += linalg.Dot(weights, row)
	gradient[1] += k.variance * k.offset * floats.Sum(weights)
}

func (k *linear) AddInputGradient(gradient, _ []float64, points *Points, weights []float64) {
	total := floats.Sum(weights)
	for c := range gradient {
		gradient[c] += k.variance * (linalg.Dot(weights, points.column(c)) - centre*total)
	}
}

func (k *linear) AddVarianceGradient(gradient, x []float64, weight float64) {
	for c, at := range x {
		gradient[c] += 2 * weight * k.variance * (at - centre)
	}
}
