package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// stationary is variance·profile(r²), where r is the distance in lengthscales.
// Its hyperparameters are the variance, a lengthscale for each group of
// columns, and the profile's own.
type stationary struct {
	layout  Layout
	profile profile
	caps    []float64
}

func newStationary(layout Layout, p profile) *stationary {
	return &stationary{layout: layout, profile: p, caps: layout.caps()}
}

func (k *stationary) Layout() Layout { return k.layout }

func (k *stationary) Priors() []Prior {
	priors := append([]Prior{k.layout.variancePrior()}, k.layout.lengthscalePriors()...)
	if _, ok := k.profile.(rationalQuadratic); ok {
		priors = append(priors, Prior{Mean: 0.5, SD: 1, Low: -3, High: 6})
	}
	return priors
}

func (k *stationary) On(theta []float64, points Points) Covariance {
	on := &stationaryOn{stationary: *k, points: points, variance: math.Exp(theta[0]), precisions: make([]float64, len(k.caps))}
	for c := range on.precisions {
		on.precisions[c] = math.Exp(-2 * theta[1+k.layout.lengthscale(c)])
	}
	if _, ok := k.profile.(rationalQuadratic); ok {
		on.profile = rationalQuadratic{alpha: math.Exp(theta[len(theta)-1])}
	}
	return on
}

type stationaryOn struct {
	stationary
	points     Points
	variance   float64
	precisions []float64 // 1/l² by column
}

func (k *stationaryOn) Row(dst, x []float64) {
	s := borrow(len(dst))
	defer s.release()
	r2 := s.take(len(dst))
	linalg.GapSums(r2, x, k.precisions, k.caps, k.points.last(len(dst)), k.points.stride)
	k.profile.evaluate(dst, r2)
	floats.Scale(k.variance, dst)
}

func (k *stationaryOn) Variance([]float64) float64 { return k.variance }

// slopes returns the profile's values, and its slopes times the weights.
func (k *stationaryOn) slopes(s *scratch, x, weights []float64) (values, slopes []float64) {
	values, slopes = s.take(len(weights)), s.take(len(weights))
	linalg.GapSums(slopes, x, k.precisions, k.caps, k.points.last(len(weights)), k.points.stride)
	k.profile.evaluate(values, slopes)
	linalg.Mul(slopes, weights)
	return values, slopes
}

func (k *stationaryOn) AddHyperGradient(gradient, x, weights []float64) {
	s := borrow(2*len(weights) + len(x))
	defer s.release()
	values, slopes := k.slopes(s, x, weights)
	moments := s.take(len(x))
	gradient[0] += k.variance * linalg.Dot(weights, values)
	linalg.GapMoments(moments, x, slopes, k.caps, k.points.last(len(weights)), k.points.stride)
	for c, moment := range moments {
		gradient[1+k.layout.lengthscale(c)] += k.variance * k.precisions[c] * moment
	}
	if rq, ok := k.profile.(rationalQuadratic); ok {
		for i, value := range values {
			gradient[len(gradient)-1] += k.variance * weights[i] * rq.byLogAlpha(value)
		}
	}
}

func (k *stationaryOn) AddInputGradient(gradient, x, weights []float64) {
	s := borrow(2*len(weights) + len(x))
	defer s.release()
	_, slopes := k.slopes(s, x, weights)
	total, moments := floats.Sum(slopes), s.take(len(x))
	clear(moments)
	linalg.AddDots(moments, 1, slopes, k.points.last(len(weights)), k.points.stride)
	for c, at := range x {
		gradient[c] -= k.variance * k.precisions[c] * (at*total - moments[c])
	}
}

func (k *stationaryOn) AddVarianceGradient(_, _ []float64, _ float64) {}

// profile is the shape of a stationary kernel.
type profile interface {
	// evaluate sets values to the correlations at r2, and replaces r2 by the
	// slopes -2·d/dr².
	evaluate(values, r2 []float64)
}

// decay replaces r2 by t = √(nu2·r²), and sets values to exp(-t).
func decay(values, r2 []float64, nu2 float64) {
	for i, v := range r2 {
		t := math.Sqrt(nu2 * v)
		r2[i], values[i] = t, -t
	}
	linalg.Exp(values)
}

type matern52 struct{}

func (matern52) evaluate(values, r2 []float64) { linalg.Matern52(values, r2) }

type matern32 struct{}

func (matern32) evaluate(values, r2 []float64) {
	decay(values, r2, 3)
	for i, t := range r2 {
		e := values[i]
		values[i], r2[i] = (1+t)*e, 3*e
	}
}

type matern12 struct{}

func (matern12) evaluate(values, r2 []float64) {
	decay(values, r2, 1)
	for i, t := range r2 {
		if t > 0 { // the peak has no slope
			r2[i] = values[i] / t
		}
	}
}

type squaredExponential struct{}

func (squaredExponential) evaluate(values, r2 []float64) {
	floats.ScaleTo(values, -0.5, r2)
	linalg.Exp(values)
	copy(r2, values)
}

type rationalQuadratic struct{ alpha float64 }

func (p rationalQuadratic) evaluate(values, r2 []float64) {
	for i, v := range r2 {
		base := 1 + v/(2*p.alpha)
		values[i] = math.Pow(base, -p.alpha)
		r2[i] = values[i] / base
	}
}

// byLogAlpha returns the derivative of a correlation by the logarithm of alpha.
func (p rationalQuadratic) byLogAlpha(value float64) float64 {
	if value == 0 {
		return 0
	}
	return value * (math.Log(value) + p.alpha*(1-math.Pow(value, 1/p.alpha)))
}
