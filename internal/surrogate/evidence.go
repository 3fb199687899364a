package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// evidence is what a fit maximizes: the logarithm of the marginal likelihood times
// the priors. It reuses one GP's memory for every theta.
type evidence struct {
	gp   *GP
	data Data
	// known is the noise variance of each row, or NaN where it is fitted.
	known []float64
}

func newEvidence(spec Spec, hs Hyperparameters, data Data) *evidence {
	y := spec.Mean.detrended(data)
	gp := &GP{
		kernel: spec.Kernel, mean: spec.Mean.given(data.Y), ladder: spec.Ladder,
		hyperparameters: hs, places: hs.places(),
		points: data.Points, slopes: data.Gradients.rows(), y: y,
		noise: make([]float64, len(y)), factor: linalg.NewFactor(len(y)),
	}
	known := append(make([]float64, gp.slopes, len(y)), data.Noise...)
	for i, slope := range y[:gp.slopes] {
		if math.IsNaN(slope) {
			y[i] = 0
			known[i] = unknownSlope
		}
	}
	return &evidence{gp: gp, data: data, known: known}
}

// posterior hands over the GP at theta. The evidence may not be used again.
func (e *evidence) posterior(theta []float64) (Fitted, error) {
	if value := e.at(theta); math.IsInf(value, -1) || math.IsNaN(value) {
		return nil, ErrSingular
	}
	return e.gp, nil
}

// at moves the GP to theta, and returns the evidence there, or -Inf if C is singular.
func (e *evidence) at(theta []float64) float64 {
	gp := e.gp
	gp.theta = theta
	gp.cov = gp.kernel.On(theta[:gp.places.kernelEnd], gp.points)
	if e.data.Gradients != nil {
		gp.twin = newTwin(e.data.Gradients, gp.cov, theta, gp.places)
	}
	for i, noise := range e.known {
		if math.IsNaN(noise) {
			noise = gp.NoiseAt(gp.points.rows[i-gp.slopes]) + e.data.floor(i-gp.slopes)
		}
		gp.noise[i] = noise + minNoise
	}
	if !gp.factorize(firstJitter) && !gp.factorize(lastJitter) {
		return math.Inf(-1)
	}
	gp.level = gp.likeliestLevel()
	gp.solve()
	z := (gp.level - gp.mean.Level) / gp.mean.LevelSD
	return gp.LogLikelihood() - 0.5*z*z + gp.hyperparameters.logPrior(theta, nil)
}

// withGradient uses ∂/∂θ = ½ tr((αα' - C⁻¹) ∂C/∂θ). The mean's level is at its
// optimum, so its own change with θ adds nothing.
func (e *evidence) withGradient(theta, gradient []float64) float64 {
	value := e.at(theta)
	if math.IsInf(value, -1) {
		return value
	}
	gp := e.gp
	n := len(gp.y)
	inverse, inverseScratch := borrowMatrix(n, n)
	defer inverseScratch.release()
	half, halfScratch := borrowMatrix(n, n)
	defer halfScratch.release()
	gp.factor.InverseTo(inverse, half)

	gp.hyperparameters.logPrior(theta, gradient)
	for i, alpha := range gp.alpha {
		// Row i of C⁻¹ becomes that of αα' - C⁻¹, from the diagonal on.
		weights := inverse.Row(i, i, n)
		floats.Scale(-1, weights)
		floats.AddScaled(weights, alpha, gp.alpha[i:])
		weights[0] /= 2 // the entries above the diagonal stand for those below it too
		if math.IsNaN(e.known[i]) {
			gp.addNoiseGradient(gradient, gp.points.rows[i-gp.slopes], weights[0])
		}
		if i < gp.slopes {
			clear(inverse.Row(i, 0, i))
		} else {
			gp.cov.AddHyperGradient(gradient[:gp.places.kernelEnd], gp.points.rows[i-gp.slopes], weights)
		}
	}
	if gp.twin != nil {
		for i := range gp.twin.At {
			gp.twin.addHyperGradient(gradient, inverse, i, gp.points)
		}
	}
	return value
}
