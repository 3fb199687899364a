package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// profile is the correlation of a stationary kernel, by the squared distance r² in lengthscales.
type profile interface {
	// evaluate sets values to the correlations at r2, and replaces r2 by the
	// slopes -2·d/dr², which must be finite at 0.
	evaluate(values, r2 []float64)
}

// shapedProfile is a profile with a hyperparameter of its own.
type shapedProfile interface {
	profile
	// shape describes that hyperparameter, with its prior.
	shape() Hyperparameter
	withShape(value float64) shapedProfile
	// byLogShape returns the derivative of the correlation at r2, which is value, by the shape's logarithm.
	byLogShape(r2, value float64) float64
}

// A profile that lacks a method would silently do without a shape, or without gradients.
var (
	_    shapedProfile = rationalQuadratic{}
	_, _ smoothProfile = matern52{}, squaredExponential{}
)

// decay replaces r2 by t = √(nu2·r²), and sets values to exp(-t).
func decay(values, r2 []float64, nu2 float64) {
	for i, v := range r2 {
		t := math.Sqrt(nu2 * v)
		r2[i] = t
		values[i] = -t
	}
	linalg.Exp(values)
}

// matern52 is the Matérn correlation with ν = 5/2, whose functions have two derivatives.
type matern52 struct{}

func (matern52) evaluate(values, r2 []float64) { linalg.Matern52(values, r2) }

// matern32 has ν = 3/2, and functions with one derivative.
type matern32 struct{}

func (matern32) evaluate(values, r2 []float64) {
	decay(values, r2, 3)
	for i, t := range r2 {
		e := values[i]
		values[i] = (1 + t) * e
		r2[i] = 3 * e
	}
}

// matern12 has ν = 1/2, and functions with none.
type matern12 struct{}

func (matern12) evaluate(values, r2 []float64) {
	decay(values, r2, 1)
	for i, t := range r2 {
		if t > 0 { // the peak has no slope
			r2[i] = values[i] / t
		}
	}
}

// squaredExponential is exp(-r²/2), which is also called RBF.
type squaredExponential struct{}

func (squaredExponential) evaluate(values, r2 []float64) {
	floats.ScaleTo(values, -0.5, r2)
	linalg.Exp(values)
	copy(r2, values)
}

// rationalQuadratic is (1 + r²/2α)^-α: a mixture of squared exponentials of many lengthscales.
type rationalQuadratic struct{ alpha float64 }

func (rationalQuadratic) shape() Hyperparameter {
	return Hyperparameter{Name: "alpha", Prior: Prior{Mean: 0.5, SD: 1, Low: -3, High: 6}}
}

func (rationalQuadratic) withShape(alpha float64) shapedProfile { return rationalQuadratic{alpha} }

func (p rationalQuadratic) evaluate(values, r2 []float64) {
	for i, v := range r2 {
		base := 1 + v/(2*p.alpha)
		values[i] = math.Pow(base, -p.alpha)
		r2[i] = values[i] / base
	}
}

func (p rationalQuadratic) byLogShape(_, value float64) float64 {
	if value == 0 {
		return 0
	}
	return value * (math.Log(value) + p.alpha*(1-math.Pow(value, 1/p.alpha)))
}
