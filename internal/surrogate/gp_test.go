package surrogate

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"gonum.org/v1/gonum/floats"
)

// conditioned returns the posterior with exactly this mean and noise: without floors or jitter.
func conditioned(spec Spec, kernelTheta []float64, level float64, data Data) *GP {
	gp := newEvidence(spec, spec.Hyperparameters(), data).gp
	gp.cov = spec.Kernel.On(kernelTheta, data.Points)
	gp.level = level
	gp.noise = data.Noise
	if !gp.factorize(0) {
		panic(ErrSingular)
	}
	gp.solve()
	return gp
}

func TestAgreesWithScikitLearn(t *testing.T) {
	var reference struct {
		Cases []struct {
			Kernel                                    string
			ARD                                       bool
			Hyperparameters, Y, Noise, Mean, Variance []float64
			X, At                                     [][]float64
			PriorMean, LogLikelihood                  float64
		}
	}
	file := must(os.ReadFile("testdata/reference.json"))
	err := json.Unmarshal(file, &reference, json.MatchCaseInsensitiveNames(true))
	if err != nil || len(reference.Cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range reference.Cases {
		layout := numeric(len(c.X[0]))
		layout.Isotropic = !c.ARD
		for i, h := range c.Hyperparameters {
			c.Hyperparameters[i] = math.Log(h)
		}
		data := Data{Points: NewPoints(c.X), Y: c.Y, Noise: c.Noise}
		gp := conditioned(newSpec(c.Kernel, layout), c.Hyperparameters, c.PriorMean, data)
		mean, sd := make([]float64, len(c.At)), make([]float64, len(c.At))
		gp.Predict(c.At, mean, sd)
		floats.Mul(sd, sd)
		worst := max(
			floats.Distance(mean, c.Mean, math.Inf(1)),
			floats.Distance(sd, c.Variance, math.Inf(1)),
			math.Abs(gp.LogLikelihood()-c.LogLikelihood))
		if !(worst < 1e-8) {
			t.Errorf("%s is off by %g", c.Kernel, worst)
		}
	}
}

func TestFitFindsNoiseAndRelevance(t *testing.T) {
	rng := seeded()
	spec := newSpec("matern52", numeric(2))
	data := sample(numeric(2), 120, func(x []float64) float64 { return math.Sin(7*x[0]) + 0.2*rng.NormFloat64() }, rng)
	fitted := must(spec.Fit(t.Context(), data, [][]float64{spec.Hyperparameters().Modes()}))
	if noise := math.Sqrt(fitted.Hyperparameter(NoiseVariance)); noise < 0.16 || noise > 0.24 {
		t.Errorf("noise %v, want 0.2", noise)
	}
	if ratio := fitted.Lengthscales()[1] / fitted.Lengthscales()[0]; ratio < 5 {
		t.Errorf("the idle column's lengthscale is only %v times the other's", ratio)
	}
	if misfit := fitted.Misfit(); math.Abs(misfit-1) > 0.1 {
		t.Errorf("the misfit is %v", misfit)
	}
}

func TestAPriorIsRevisedByNameAndColumn(t *testing.T) {
	plain := newSpec("rbf + additive", numeric(3))
	held := plain.WithPriors(func(hs Hyperparameters) {
		for h := range hs.Named(Lengthscale) {
			if slices.Equal(h.Columns, []int{1}) {
				h.Prior = Prior{Mean: math.Log(7), SD: 1e-3, Low: -5, High: 5}
			}
		}
	})
	data := sample(numeric(3), 30, wave, seeded())
	for want, spec := range map[bool]Spec{true: held, false: plain} {
		got := must(spec.Fit(t.Context(), data, [][]float64{spec.Hyperparameters().Modes()})).Lengthscales()
		if atSeven := math.Abs(got[1]-7) < 0.01; atSeven != want {
			t.Errorf("the lengthscales are %v", got)
		}
	}
}

func TestFarFromTheResultsTheMeanIsThePriorMean(t *testing.T) {
	spec := newSpec("rbf", numeric(3))
	spec.Mean.Trend = bend
	data := sample(numeric(3), 20, func(x []float64) float64 { return bend(x, nil) + 0.4 }, seeded())
	posterior := must(spec.Fit(t.Context(), data, [][]float64{spec.Hyperparameters().Modes()}))
	far := []float64{40, -30, 0}
	if mean, _ := posterior.At(far); math.Abs(mean-bend(far, nil)-0.4) > 0.02 {
		t.Errorf("%v, want %v", mean, bend(far, nil)+0.4)
	}
}

func TestEqualResultsGetNoHopefulMean(t *testing.T) {
	spec := newSpec("rbf", numeric(3))
	spec.Mean.Level = 2
	data := sample(numeric(3), 5, func([]float64) float64 { return 0 }, seeded())
	if mean, _ := must(spec.At(data, spec.Hyperparameters().Modes())).At([]float64{9, 9, 9}); mean != 0 {
		t.Error(mean)
	}
}

func TestAnAverageFollowsTheMemberThatExplainsTheResults(t *testing.T) {
	layout := numeric(3)
	trended := newSpec("rbf", layout)
	trended.Mean.Trend = bend
	average := Average(Member{newSpec("rbf", layout), 1}, Member{trended, 1})
	far := []float64{4, -3, 0}
	for share, f := range map[float64]func([]float64) float64{
		1: func(x []float64) float64 { return bend(x, nil) + 0.01*x[2] },
		0: func(x []float64) float64 { return 0.01 * x[2] },
	} {
		data := sample(layout, 15, f, seeded())
		posterior := must(average.Fit(t.Context(), data, [][]float64{average.Hyperparameters().Modes()}))
		if mean, _ := posterior.At(far); math.Abs(mean/bend(far, nil)-share) > 0.01 {
			t.Errorf("the mean is %v, and should have %v of the trend's %v", mean, share, bend(far, nil))
		}
	}
}

func TestAnAverageOfOneModelTwiceIsThatModel(t *testing.T) {
	rng := seeded()
	spec := newSpec("matern52", mixed)
	data, theta := sample(mixed, 10, wave, rng), nearModes(spec, rng)
	once := must(spec.At(data, theta))
	twice := must(Average(Member{spec, 2}, Member{spec, 5}).At(data, slices.Concat(theta, theta)))
	x := inputs(mixed, 1, rng)[0]
	mean, sd := once.At(x)
	gotMean, gotSD := twice.At(x)
	got := []float64{gotMean, gotSD, twice.LogLikelihood(), twice.Misfit(), twice.Hyperparameter(Variance)}
	want := []float64{mean, sd, once.LogLikelihood(), once.Misfit(), once.Hyperparameter(Variance)}
	if !floats.EqualApprox(got, want, 1e-12) || !slices.Equal(twice.Lengthscales(), once.Lengthscales()) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestAMistakenSpecIsAnError(t *testing.T) {
	data := sample(mixed, 5, wave, seeded())
	sound := newSpec("matern32", mixed)
	for cause, c := range map[string]struct {
		spec Spec
		data Data
	}{
		`"variance" needs`: {Spec{Kernel: sound.Kernel, Mean: sound.Mean}, data},
		"LevelSD":          {Spec{Kernel: sound.Kernel, Priors: sound.Priors}, data},
		"with a twin":      {sound, withSlopes(data, 2, []int{0}, wave)},
		"too rough":        {twinSpec("matern32", mixed), withSlopes(data, 2, []int{0}, wave)},
	} {
		_, err := c.spec.At(c.data, c.spec.Hyperparameters().Modes())
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v, want %s", err, cause)
		}
	}
}

func TestClassifierLearnsABoundary(t *testing.T) {
	rng := seeded()
	layout := numeric(2)
	works := func(x []float64) bool { return x[0]+x[1] < 1.2 }
	xs := inputs(layout, 60, rng)
	labels := make([]bool, len(xs))
	for i, x := range xs {
		labels[i] = works(x)
	}
	classifier := must(FitClassifier(t.Context(), newSpec("matern52", layout), NewPoints(xs), labels))
	for _, x := range inputs(layout, 200, rng) {
		chance := classifier.Chance(x)
		if math.Abs(x[0]+x[1]-1.2) > 0.25 && (works(x) && chance < 0.85 || !works(x) && chance > 0.15) {
			t.Errorf("the chance at %v is %v", x, chance)
		}
	}
	x := []float64{0.5, 0.6}
	dMean, dSD := make([]float64, 2), make([]float64, 2)
	classifier.Gradient(x, dMean, dSD)
	for i, gradient := range [][]float64{dMean, dSD} {
		checkGradient(t, []string{"mean", "sd"}[i], gradient, func(x []float64) float64 {
			moments := make([]float64, 2)
			classifier.Predict([][]float64{x}, moments[:1], moments[1:])
			return moments[i]
		}, x, nil)
	}
}
