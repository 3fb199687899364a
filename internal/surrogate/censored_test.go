package surrogate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// With one censored result, expectation propagation is exact once it has converged.
func TestOneCensoredResultAgreesWithQuadrature(t *testing.T) {
	const noise = 0.04
	spec := pinned(newSpec("matern52", numeric(1)), 0)
	theta := spec.Hyperparameters().Modes()
	xs := [][]float64{{0.1}, {0.4}, {0.8}}
	for _, side := range []float64{-1, 1} {
		data := Data{Points: NewPoints(xs), Y: []float64{0.5, -0.3, 0.2}, Noise: []float64{noise, noise, noise}}
		measured := must(spec.At(first(data, 2), theta))
		priorMean, priorSD := measured.At(xs[2])
		moment := func(power float64) float64 {
			return quad.Fixed(func(f float64) float64 {
				beyond := distuv.UnitNormal.CDF(side * (f - data.Y[2]) / math.Sqrt(noise))
				return math.Pow(f, power) * distuv.Normal{Mu: priorMean, Sigma: priorSD}.Prob(f) * beyond
			}, -6, 6, 400, nil, 0)
		}
		wantMean := moment(1) / moment(0)
		wantSD := math.Sqrt(moment(2)/moment(0) - wantMean*wantMean)
		wantLikelihood := measured.LogLikelihood() + math.Log(moment(0))

		fitted := must(Censored{spec, []float64{0, 0, side}}.At(data, theta))
		mean, sd := fitted.At(xs[2])
		if math.Abs(mean-wantMean) > 0.02 || math.Abs(sd-wantSD) > 0.01 ||
			!near(fitted.LogLikelihood(), wantLikelihood) {
			t.Errorf("on side %v: %v ± %v, want %v ± %v", side, mean, sd, wantMean, wantSD)
		}
		means, variances := fitted.LeaveOneOut()
		if !near(means[2], priorMean) || !near(variances[2], priorSD*priorSD+noise) {
			t.Errorf("on side %v, the others predict %v with the variance %v", side, means[2], variances[2])
		}
	}
}

func TestFittedNoiseIsAddedToTheFloor(t *testing.T) {
	rng := seeded()
	spec := newSpec("matern52", mixed)
	data, theta := sample(mixed, 3, wave, rng), nearModes(spec, rng)
	data.Floor = []float64{0, 0.1, 0.2}
	floored := must(spec.At(data, theta))
	checkEvidenceGradient(t, spec, data, theta)

	nugget := floored.Hyperparameter(NoiseVariance)
	data.Floor, data.Noise = nil, []float64{nugget, nugget + 0.1, nugget + 0.2}
	if known := must(spec.At(data, theta)); !near(known.LogLikelihood(), floored.LogLikelihood()) {
		t.Errorf("%v, want %v", floored.LogLikelihood(), known.LogLikelihood())
	}
}
