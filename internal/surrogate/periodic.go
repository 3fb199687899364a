package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// periodic is MacKay's variance·exp(-2 Σ sin²(π·gap/period)/l²), with a period for each
// lengthscale. Two categories that differ are half a period apart.
type periodic struct{ layout Layout }

func newPeriodic(layout Layout) Kernel { return &periodic{layout} }

func (k *periodic) Hyperparameters() Hyperparameters {
	typical := 0.5 * math.Log(float64(k.layout.lengthscales()))
	lengthscales := k.layout.perLengthscale(Hyperparameter{
		Name:  "periodic lengthscale",
		Prior: Prior{Mean: typical, SD: 1, Low: math.Log(0.05), High: math.Log(1000)},
	})
	periods := k.layout.perLengthscale(Hyperparameter{
		Name:       "period",
		Prior:      Prior{Mean: math.Log(0.7), SD: 1.2, Low: math.Log(0.02), High: math.Log(20)},
		Multimodal: true, // every multiple of a period is a peak
	})
	return slices.Concat(Hyperparameters{{Name: Variance}}, lengthscales, periods)
}

// The places of the hyperparameters in theta.
func (k *periodic) varianceAt() int              { return 0 }
func (k *periodic) lengthscaleAt(column int) int { return 1 + k.layout.lengthscale(column) }
func (k *periodic) periodAt(column int) int      { return k.lengthscaleAt(column) + k.layout.lengthscales() }

func (k *periodic) On(theta []float64, points Points) Covariance {
	on := &periodicOn{periodic: k, points: points, variance: math.Exp(theta[k.varianceAt()])}
	for c := range k.layout.Group {
		on.precisions = append(on.precisions, math.Exp(-2*theta[k.lengthscaleAt(c)]))
		on.frequencies = append(on.frequencies, math.Pi*math.Exp(-theta[k.periodAt(c)]))
	}
	return on
}

type periodicOn struct {
	*periodic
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
	row := k.weighted(s, x, weights)
	gradient[k.varianceAt()] += floats.Sum(row)
	for c := range x {
		lengthscaleAt, periodAt := k.lengthscaleAt(c), k.periodAt(c)
		for i, w := range row {
			angle := k.angle(c, x[c]-k.points.column(c, len(row))[i])
			sin, cos := math.Sincos(angle)
			gradient[lengthscaleAt] += 4 * w * k.precisions[c] * sin * sin
			if !k.layout.Categorical[c] {
				gradient[periodAt] += 4 * w * k.precisions[c] * sin * cos * angle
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
			angle := k.angle(c, at-k.points.column(c, len(row))[i])
			gradient[c] -= 2 * w * k.precisions[c] * k.frequencies[c] * math.Sin(2*angle)
		}
	}
}

func (k *periodicOn) AddVarianceGradient(_, _ []float64, _ float64) {}
