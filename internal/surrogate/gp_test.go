package surrogate

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/go-json-experiment/json"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/numeric/linalg"
)

var everyKernel = append(slices.Clone(kernelNames), "rbf + linear", "periodic * matern52 + rq", "linear * linear")

// mixed has two numbers, a category, and two columns that share a lengthscale.
var mixed = Layout{Categorical: []bool{false, false, true, false, false}, Group: []int{0, 1, 2, 3, 3}}

func numeric(d int) Layout {
	layout := Layout{Categorical: make([]bool, d)}
	for c := range d {
		layout.Group = append(layout.Group, c)
	}
	return layout
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// conditioned returns the posterior under a given prior mean. A nil theta is the likeliest beforehand.
func conditioned(kernel Kernel, theta []float64, mean float64, points Points, y, noise []float64) *GP {
	if theta == nil {
		theta = Modes(kernel.Priors())
	}
	gp := &GP{kernel: kernel, theta: theta, cov: kernel.On(theta, points), mean: mean, points: points, y: y, noise: noise, factor: linalg.NewFactor(len(y))}
	if !gp.factorize(0) {
		panic(ErrSingular)
	}
	gp.solve()
	return gp
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(3, 4)) }

func inputs(layout Layout, n int, rng *rand.Rand) [][]float64 {
	xs := make([][]float64, n)
	for i := range xs {
		for _, categorical := range layout.Categorical {
			v := rng.Float64()
			if categorical {
				v = float64(rng.IntN(3))
			}
			xs[i] = append(xs[i], v)
		}
	}
	return xs
}

func sample(layout Layout, n int, f func(x []float64) float64, rng *rand.Rand) Data {
	data := Data{Points: NewPoints(inputs(layout, n, rng)), Noise: slices.Repeat([]float64{math.NaN()}, n)}
	for _, x := range data.Points.rows {
		data.Y = append(data.Y, f(x))
	}
	return data
}

func wave(x []float64) float64 { return math.Sin(4*x[0]) + x[1]*x[2] }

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
	if err := json.Unmarshal(must(os.ReadFile("testdata/reference.json")), &reference, json.MatchCaseInsensitiveNames(true)); err != nil || len(reference.Cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range reference.Cases {
		layout := numeric(len(c.X[0]))
		layout.Isotropic = !c.ARD
		for i, h := range c.Hyperparameters {
			c.Hyperparameters[i] = math.Log(h)
		}
		gp := conditioned(must(ParseKernel(c.Kernel, layout)), c.Hyperparameters, c.PriorMean, NewPoints(c.X), c.Y, c.Noise)
		mean, sd := make([]float64, len(c.At)), make([]float64, len(c.At))
		gp.Predict(c.At, mean, sd)
		floats.Mul(sd, sd)
		if worst := max(floats.Distance(mean, c.Mean, math.Inf(1)), floats.Distance(sd, c.Variance, math.Inf(1)),
			math.Abs(gp.LogLikelihood()-c.LogLikelihood)); !(worst < 1e-8) {
			t.Errorf("%s is off by %g", c.Kernel, worst)
		}
	}
}

func checkGradient(t *testing.T, what string, got []float64, f func([]float64) float64, at []float64, skip []bool) {
	t.Helper()
	for i, want := range fd.Gradient(nil, f, at, &fd.Settings{Formula: fd.Central, Step: 1e-6}) {
		if (skip == nil || !skip[i]) && !(math.Abs(got[i]-want) <= 1e-5*(1+math.Abs(want))) {
			t.Errorf("%s, entry %d: %v, but finite differences give %v", what, i, got[i], want)
		}
	}
}

func TestGradientsAgreeWithFiniteDifferences(t *testing.T) {
	for _, name := range everyKernel {
		t.Run(name, func(t *testing.T) {
			rng, kernel := seeded(), must(ParseKernel(name, mixed))
			data := sample(mixed, 21, wave, rng)
			data.Noise[3], data.Noise[4] = 0.02, 0.3
			theta := Modes(Priors(kernel))
			for i := range theta {
				theta[i] += 0.3 * rng.NormFloat64()
			}
			theta[len(theta)-1] = math.Log(0.05)
			e, gradient := newEvidence(kernel, data), make([]float64, len(theta))
			e.withGradient(theta, gradient)
			checkGradient(t, "evidence", gradient, e.at, theta, nil)

			gp, x := must(At(kernel, data, theta)), inputs(mixed, 1, rng)[0]
			dMean, dSD := make([]float64, len(x)), make([]float64, len(x))
			gp.Gradient(x, dMean, dSD)
			checkGradient(t, "mean", dMean, func(x []float64) float64 { mean, _ := gp.At(x); return mean }, x, mixed.Categorical)
			checkGradient(t, "sd", dSD, func(x []float64) float64 { _, sd := gp.At(x); return sd }, x, mixed.Categorical)
		})
	}
}

func TestConditioningOneByOneEqualsAllAtOnce(t *testing.T) {
	for _, name := range everyKernel {
		rng, kernel := seeded(), must(ParseKernel(name, mixed))
		data, noise := sample(mixed, 20, wave, rng), slices.Repeat([]float64{0.01}, 20)
		all := conditioned(kernel, nil, 0.3, data.Points, data.Y, noise)
		grown := conditioned(kernel, nil, 0.3, NewPoints(data.Points.rows[:1]), data.Y[:1], noise[:1])
		for i := 1; i < 19; i++ {
			grown = grown.Condition(data.Points.rows[i], data.Y[i], noise[i])
		}
		looMean, looVariance := all.LeaveOneOut()
		if mean, sd := grown.At(data.Points.rows[19]); math.Abs(mean-looMean[19])+math.Abs(sd*sd+0.01-looVariance[19]) > 1e-9 {
			t.Errorf("%s: leave-one-out differs from leaving one out", name)
		}
		grown = grown.Condition(data.Points.rows[19], data.Y[19], noise[19])
		at := inputs(mixed, 150, rng)
		means, sds := make([]float64, len(at)), make([]float64, len(at))
		all.Predict(at, means, sds)
		for i, x := range at {
			if mean, sd := grown.At(x); math.Abs(mean-means[i])+math.Abs(sd-sds[i]) > 1e-9 {
				t.Fatalf("%s: %v ± %v, but all at once %v ± %v", name, mean, sd, means[i], sds[i])
			}
		}
	}
}

func TestFitFindsNoiseAndRelevance(t *testing.T) {
	rng, kernel := seeded(), must(ParseKernel("matern52", numeric(2)))
	data := sample(numeric(2), 120, func(x []float64) float64 { return math.Sin(7*x[0]) + 0.2*rng.NormFloat64() }, rng)
	fitted := must(Fit(t.Context(), kernel, data, [][]float64{Modes(Priors(kernel))}))
	if noise := math.Sqrt(fitted.Noise()); noise < 0.16 || noise > 0.24 {
		t.Errorf("noise %v, want 0.2", noise)
	}
	if ratio := math.Exp(fitted.Theta[2] - fitted.Theta[1]); ratio < 5 {
		t.Errorf("the idle column's lengthscale is only %v times the other's", ratio)
	}
}

func TestPathsHaveThePosteriorsMoments(t *testing.T) {
	rng, layout := seeded(), numeric(3)
	data := sample(layout, 8, wave, rng)
	gp := conditioned(must(ParseKernel("matern52", layout)), nil, 0, data.Points, data.Y, slices.Repeat([]float64{0.01}, 8))
	anchors, values := inputs(layout, 5, rng), make([]float64, 2000)
	for i := range values {
		gp.Sample(anchors, rng).Predict(anchors[4:], values[i:i+1], []float64{0})
	}
	wantMean, wantSD := gp.At(anchors[4])
	if mean, sd := stat.MeanStdDev(values, nil); math.Abs(mean-wantMean) > 0.1*wantSD || math.Abs(sd/wantSD-1) > 0.07 {
		t.Errorf("%v ± %v, want %v ± %v", mean, sd, wantMean, wantSD)
	}
}

func TestClassifierLearnsABoundary(t *testing.T) {
	rng, layout := seeded(), numeric(2)
	works := func(x []float64) bool { return x[0]+x[1] < 1.2 }
	xs, labels := inputs(layout, 60, rng), make([]bool, 60)
	for i, x := range xs {
		labels[i] = works(x)
	}
	classifier := must(FitClassifier(t.Context(), must(ParseKernel("matern52", layout)), NewPoints(xs), labels))
	for _, x := range inputs(layout, 200, rng) {
		if chance := classifier.Chance(x); math.Abs(x[0]+x[1]-1.2) > 0.25 && (works(x) && chance < 0.85 || !works(x) && chance > 0.15) {
			t.Errorf("the chance at %v is %v", x, chance)
		}
	}
	x, dMean, dSD := []float64{0.5, 0.6}, make([]float64, 2), make([]float64, 2)
	classifier.Gradient(x, dMean, dSD)
	checkGradient(t, "sd", dSD, func(x []float64) float64 {
		_, sd := classifier.Gradient(x, make([]float64, 2), make([]float64, 2))
		return sd
	}, x, nil)
}

func TestBadKernelsAreRefused(t *testing.T) {
	for _, text := range []string{"", "rbf +", "rbf linear", "(rbf", "rbf)", "matern", "* rbf", "rbf+rbf+rbf+rbf+rbf+rbf+rbf+rbf+rbf"} {
		if _, err := ParseKernel(text, mixed); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
