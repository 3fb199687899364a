// Package surrogate is Gaussian-process regression and classification on arrays.
// A Builder fits a Posterior to Data. It assumes nothing of its own: a Spec passes
// in the kernel, the prior mean and the priors of the hyperparameters.
//
// The equations are those of Rasmussen and Williams, Gaussian Processes for Machine
// Learning (2006), chapters 2 and 5. Symbols:
//
//	x, y   inputs, and results on a standardized scale
//	K      the kernel between all pairs of inputs; k between one point and the inputs
//	C      K plus the noise variances on the diagonal
//	L      the Cholesky factor of C
//	m      the prior mean
//	alpha  C⁻¹(y - m)
//	theta  the logarithms of the hyperparameters
//
// Reported gradients are taken for those of a twin: a cheaper simulation, whose slopes are the
// true ones plus an error. They are the first rows of y, K and alpha.
package surrogate

import (
	"context"
	"math/rand/v2"
)

// Data are results to be fitted, at least one.
type Data struct {
	Points Points
	Y      []float64
	// Noise is each result's known variance, or NaN where it is to be fitted.
	Noise []float64
	// Floor, unless it is nil, has for each of those the variance that the fitted one is added to.
	Floor []float64
	// Gradients is nil unless the Spec has a Twin.
	Gradients *Gradients
	// MaxNoise, unless it is 0, bounds the fitted noise variance.
	MaxNoise float64
}

func (d Data) floor(i int) float64 {
	if d.Floor == nil {
		return 0
	}
	return d.Floor[i]
}

// Builder makes posteriors of one family. It is immutable.
type Builder interface {
	// Hyperparameters says what each entry of a theta is.
	Hyperparameters() Hyperparameters
	// Fit returns the posterior at the best theta that it finds from the starts.
	Fit(ctx context.Context, data Data, starts [][]float64) (Fitted, error)
	// At returns the posterior at a given theta.
	At(data Data, theta []float64) (Fitted, error)
}

// Posterior is a distribution over functions, without the noise of measuring them.
// Conditioning returns a new one. It is safe for concurrent use, but for conditioning.
type Posterior interface {
	// At returns the mean at x and its standard deviation.
	At(x []float64) (mean, sd float64)
	// Predict is At for many points. sd may be nil, which saves most of the work.
	Predict(xs [][]float64, mean, sd []float64)
	// Gradient is At that also fills the gradients of the mean and of the standard deviation.
	Gradient(x, dMean, dSD []float64) (mean, sd float64)
	// Joint returns the distribution of the values at two inputs.
	Joint(a, b []float64) Joint
	// Condition returns the posterior after one more result, whose noise has the given variance.
	Condition(x []float64, y, noise float64) Posterior
	// Fantasize returns the posterior after an exact result at x that equals the mean
	// there, so that the uncertainty around x goes.
	Fantasize(x []float64) Posterior
	// Sample draws a function that is an exact joint draw at the anchors.
	Sample(anchors [][]float64, rng *rand.Rand) Path
}

// Fitted is a Posterior that also tells how it came from its Data.
type Fitted interface {
	Posterior
	// Theta returns what the Builder's At needs to make it again.
	Theta() []float64
	// Hyperparameter returns the value of the first with this name, or NaN if there is none.
	Hyperparameter(name Name) float64
	// NoiseAt returns the noise variance that is fitted for a result at x.
	NoiseAt(x []float64) float64
	// AgreementAt returns the prior correlation between the functions at x's fidelity and at the target.
	AgreementAt(x []float64) float64
	// Lengthscales returns one for each column, or nil if the kernel's first term has none.
	Lengthscales() []float64
	// BasisWeights returns the posterior mean of each weight of the Spec's Basis, or nil if it has none.
	BasisWeights() []float64
	// Means returns the mean at each of the inputs.
	Means() []float64
	// LeaveOneOut returns what the other results predict for each one: the mean,
	// and the variance with that result's noise included.
	LeaveOneOut() (mean, variance []float64)
	// Misfit returns the mean square of the whitened residuals, which is near 1 if theta suits the data.
	Misfit() float64
	// LogLikelihood returns the log marginal likelihood, log p(y | theta).
	LogLikelihood() float64
}
