package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// periodic is variance·exp(-2 Σ sin²(π·gap/period)/l²). Two categories that
// differ are half a period apart. Its hyperparameters are the variance, the
// lengthscales of the groups, and their periods.
type periodic struct{ layout Layout }

func (k *periodic) Layout() Layout { return k.layout }

func (k *periodic) Priors() []Prior {
	groups := k.layout.lengthscales()
	lengthscale := Prior{Mean: 0.5 * math.Log(float64(groups)), SD: 1, Low: math.Log(0.05), High: math.Log(1000)}
	period := Prior{Mean: math.Log(0.7), SD: 1.2, Low: math.Log(0.02), High: math.Log(20)}
	return slices.Concat([]Prior{k.layout.variancePrior()}, slices.Repeat([]Prior{lengthscale}, groups), slices.Repeat([]Prior{period}, groups))
}

func (k *periodic) On(theta []float64, points Points) Covariance {
	on, groups := &periodicOn{layout: k.layout, points: points, variance: math.Exp(theta[0])}, k.layout.lengthscales()
	for c := range k.layout.Group {
		group := k.layout.lengthscale(c)
		on.precisions = append(on.precisions, math.Exp(-2*theta[1+group]))
		on.frequencies = append(on.frequencies, math.Pi*math.Exp(-theta[1+groups+group]))
	}
	return on
}

type periodicOn struct {
	layout                  Layout
	points                  Points
	variance                float64
	precisions, frequencies []float64 // 1/l² and π/period, by column
}

func (k *periodicOn) angle(c int, gap float64) float64 {
	if k.layout.Categorical[c] {
		return math.Pi / 2 * min(math.Abs(gap), 1)
	}
	return k.frequencies[c] * gap
}

func (k *periodicOn) Row(dst, x []float64) {
	clear(dst)
	for c, at := range x {
		for i, v := range k.points.column(c, len(dst)) {
			sin := math.Sin(k.angle(c, at-v))
			dst[i] -= 2 * k.precisions[c] * sin * sin
		}
	}
	linalg.Exp(dst)
	floats.Scale(k.variance, dst)
}

func (k *periodicOn) Variance([]float64) float64 { return k.variance }

func (k *periodicOn) weighted(s *scratch, x, weights []float64) []float64 {
	row := s.take(len(weights))
	k.Row(row, x)
	floats.Mul(row, weights)
	return row
}

func (k *periodicOn) AddHyperGradient(gradient, x, weights []float64) {
	s := borrow(len(weights))
	defer s.release()
	row, groups := k.weighted(s, x, weights), len(gradient)/2
	gradient[0] += floats.Sum(row)
	for c := range x {
		group := k.layout.lengthscale(c)
		for i, w := range row {
			angle := k.angle(c, x[c]-k.points.column(c, len(row))[i])
			sin, cos := math.Sincos(angle)
			gradient[1+group] += 4 * w * k.precisions[c] * sin * sin
			if !k.layout.Categorical[c] {
				gradient[1+groups+group] += 4 * w * k.precisions[c] * sin * cos * angle
			}
		}
	}
}

func (k *periodicOn) AddInputGradient(gradient, x, weights []float64) {
	s := borrow(len(weights))
	defer s.release()
	row := k.weighted(s, x, weights)
	for c, at := range x {
		for i, w := range row {
			gradient[c] -= 2 * w * k.precisions[c] * k.frequencies[c] * math.Sin(2*k.angle(c, at-k.points.column(c, len(row))[i]))
		}
	}
}

func (k *periodicOn) AddVarianceGradient(_, _ []float64, _ float64) {}
