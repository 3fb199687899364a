package surrogate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/ascent"
	"asktell/internal/numeric/linalg"
	"asktell/internal/numeric/parallel"
)

const (
	// minNoise is added to every noise variance, so that exact replicates can be factored.
	minNoise = 1e-10
	// unknownSlope is the noise variance that makes a slope that was not given say nothing.
	unknownSlope = 1e30
)

// Data are results to be fitted.
type Data struct {
	Points Points
	Y      []float64
	// Noise is each result's known variance, or NaN where it is to be fitted.
	Noise []float64
	// Gradients is nil unless the kernel is from WithTwin.
	Gradients *Gradients
	// MaxNoise, unless it is 0, bounds the fitted noise variance.
	MaxNoise float64
}

// Fitted is a GP with the hyperparameters that were found for it.
type Fitted struct {
	*GP
	// Theta is the kernel's hyperparameters, then the variance of the noise that is not known.
	Theta []float64
}

// Noise returns the fitted noise variance.
func (f *Fitted) Noise() float64 { return math.Exp(f.Theta[len(f.Theta)-1]) }

// Priors returns the priors of a Theta for this kernel.
func Priors(kernel Kernel) []Prior {
	noise := kernel.Layout().noisePrior()
	if _, ok := kernel.(twinKernel); ok {
		noise.Mean = math.Log(1e-6) // what has gradients is mostly computed
	}
	return append(kernel.Priors(), noise)
}

// ColdStart returns a start for Fit that owes nothing to the data. It distrusts a
// twin: one that is trusted at first can pass the results off as noise.
func ColdStart(kernel Kernel) []float64 {
	theta := Modes(Priors(kernel))
	if _, ok := kernel.(twinKernel); ok {
		theta[len(theta)-3] = 0
	}
	return theta
}

// DrawTheta returns a start for Fit that is drawn from the priors.
func DrawTheta(kernel Kernel, rng *rand.Rand) []float64 {
	var theta []float64
	for _, p := range Priors(kernel) {
		theta = append(theta, min(max(p.Mean+p.SD*rng.NormFloat64(), p.Low), p.High))
	}
	return theta
}

// Fit climbs the evidence from each of the starts, and keeps the highest.
func Fit(ctx context.Context, kernel Kernel, data Data, starts [][]float64) (*Fitted, error) {
	priors := Priors(kernel)
	low, high := make([]float64, len(priors)), make([]float64, len(priors))
	for i, p := range priors {
		low[i], high[i] = p.Low, p.High
	}
	if last := len(high) - 1; data.MaxNoise > 0 {
		high[last] = max(math.Log(data.MaxNoise), low[last])
	}
	limits := ascent.Limits{Steps: 60, Tolerance: max(0.02, 0.002*float64(len(data.Y)+data.Gradients.rows())), FirstStep: 1}
	ends, values := make([][]float64, len(starts)), make([]float64, len(starts))
	parallel.Each(len(starts), func(k int) {
		e := newEvidence(kernel, data)
		ends[k] = slices.Clone(starts[k])
		values[k] = ascent.LBFGS(func(theta, gradient []float64) float64 {
			if ctx.Err() != nil {
				return math.NaN()
			}
			return e.withGradient(theta, gradient)
		}, ends[k], low, high, limits)
	})
	best, highest := Modes(priors), math.Inf(-1)
	for k, value := range values {
		if value > highest {
			best, highest = ends[k], value
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return At(kernel, data, best)
}

// At returns the GP at given hyperparameters.
func At(kernel Kernel, data Data, theta []float64) (*Fitted, error) {
	e := newEvidence(kernel, data)
	if value := e.at(theta); math.IsInf(value, -1) || math.IsNaN(value) {
		return nil, ErrSingular
	}
	return &Fitted{GP: e.gp, Theta: theta}, nil
}

// evidence is what Fit climbs: the logarithm of the likelihood times the priors.
// It reuses one GP's memory.
type evidence struct {
	data   Data
	known  []float64 // the noise, by row
	priors []Prior
	gp     *GP
}

func newEvidence(kernel Kernel, data Data) *evidence {
	gp := &GP{kernel: kernel, points: data.Points, slopes: data.Gradients.rows(), y: data.Y}
	known := data.Noise
	if data.Gradients != nil {
		gp.y = append(slices.Concat(data.Gradients.Slopes...), data.Y...)
		known = append(make([]float64, gp.slopes), known...)
		for i, slope := range gp.y[:gp.slopes] {
			if math.IsNaN(slope) {
				gp.y[i], known[i] = 0, unknownSlope
			}
		}
	}
	gp.noise, gp.factor = make([]float64, len(gp.y)), linalg.NewFactor(len(gp.y))
	return &evidence{data: data, known: known, priors: Priors(kernel), gp: gp}
}

func (e *evidence) at(theta []float64) float64 {
	gp, last := e.gp, len(theta)-1
	gp.theta, gp.cov = theta[:last], gp.kernel.On(theta[:last], gp.points)
	gp.twin = newTwin(e.data.Gradients, gp.cov, gp.theta)
	fitted := math.Exp(theta[last])
	for i, known := range e.known {
		if gp.noise[i] = known + minNoise; math.IsNaN(known) {
			gp.noise[i] = fitted + minNoise
		}
	}
	if !gp.factorize(1e-13) && !gp.factorize(1e-8) {
		return math.Inf(-1)
	}
	expected := gp.kernel.Layout().expects()
	if floats.Min(e.data.Y) == floats.Max(e.data.Y) {
		expected.mean = 0 // constant results give no scale to be hopeful on
	}
	gp.mean = gp.likeliestMean(expected.mean, expected.meanSD)
	gp.solve()
	surprise := (gp.mean - expected.mean) / expected.meanSD
	return gp.LogLikelihood() - 0.5*surprise*surprise + logPrior(e.priors, theta, nil)
}

// likeliestMean is the generalized least-squares estimate of m, under a normal prior.
func (gp *GP) likeliestMean(centre, sd float64) float64 {
	n := len(gp.y)
	s := borrow(2 * n)
	defer s.release()
	ones, y := s.take(n), s.take(n)
	for i := range ones {
		ones[i], y[i] = 1, gp.y[i]
	}
	clear(ones[:gp.slopes])
	gp.factor.Solve(ones)
	gp.factor.Solve(y)
	return (linalg.Dot(ones, y) + centre/(sd*sd)) / (linalg.Dot(ones, ones) + 1/(sd*sd))
}

// withGradient uses ∂/∂θ = ½ tr((αα' - C⁻¹) ∂C/∂θ). m is at its optimum, so its
// own change with θ adds nothing.
func (e *evidence) withGradient(theta, gradient []float64) float64 {
	value := e.at(theta)
	if math.IsInf(value, -1) {
		return value
	}
	gp, n, last := e.gp, len(e.gp.y), len(theta)-1
	inverse, inverseScratch := borrowMatrix(n, n)
	defer inverseScratch.release()
	half, halfScratch := borrowMatrix(n, n)
	defer halfScratch.release()
	gp.factor.InverseTo(inverse, half)
	logPrior(e.priors, theta, gradient)
	for i, alpha := range gp.alpha {
		weights := inverse.Row(i, i, n)
		floats.Scale(-1, weights)
		floats.AddScaled(weights, alpha, gp.alpha[i:])
		weights[0] /= 2 // the entries above the diagonal stand for those below it too
		if math.IsNaN(e.known[i]) {
			gradient[last] += weights[0] * math.Exp(theta[last])
		}
		if i < gp.slopes {
			clear(inverse.Row(i, 0, i))
		} else {
			gp.cov.AddHyperGradient(gradient[:e.ownHyperparameters()], gp.points.rows[i-gp.slopes], weights)
		}
	}
	for i := 0; gp.twin != nil && i < len(gp.twin.At); i++ {
		gp.twin.addHyperGradient(gradient[:last], inverse, i, gp.points)
	}
	return value
}

// ownHyperparameters counts those that are neither the twin's nor the noise.
func (e *evidence) ownHyperparameters() int {
	if e.gp.twin != nil {
		return len(e.priors) - 3
	}
	return len(e.priors) - 1
}
