package surrogate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
)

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

func seeded() *rand.Rand { return rand.New(rand.NewPCG(3, 4)) }

var testPriors = map[Name]Prior{
	Variance:        {Mean: 0, SD: 1, Low: -12, High: 12},
	TermVariance:    {Mean: -1, SD: 1, Low: -12, High: 12},
	Lengthscale:     {Mean: -0.6, SD: 0.6, Low: -5, High: 7, Pooled: true},
	NoiseVariance:   {Mean: -7, SD: 3, Low: -20, High: 1},
	TwinVariance:    {Mean: -2, SD: 6, Low: -30, High: 27},
	TwinLengthscale: {Mean: -1, SD: 1.5, Low: -9, High: 0.5},
}

func newSpec(kernel string, layout Layout) Spec {
	spec := Spec{Kernel: must(ParseKernel(kernel, layout)), Mean: Mean{LevelSD: 1}}
	return spec.WithPriors(func(hs Hyperparameters) {
		for name, prior := range testPriors {
			for h := range hs.Named(name) {
				h.Prior = prior
			}
		}
	})
}

// pinned returns a spec whose mean has a level that no data move.
func pinned(spec Spec, level float64) Spec {
	spec.Mean.Level, spec.Mean.LevelSD = level, 1e-9
	return spec
}

// nearModes returns a theta that is at no special place, with enough noise to be well conditioned.
func nearModes(b Builder, rng *rand.Rand) []float64 {
	hs := b.Hyperparameters()
	theta := hs.Modes()
	for i, h := range hs {
		theta[i] += 0.3 * rng.NormFloat64()
		if h.Name == NoiseVariance {
			theta[i] = math.Log(0.05)
		}
	}
	return theta
}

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

// sample returns results whose noise is to be fitted.
func sample(layout Layout, n int, f func(x []float64) float64, rng *rand.Rand) Data {
	data := Data{Points: NewPoints(inputs(layout, n, rng)), Noise: slices.Repeat([]float64{math.NaN()}, n)}
	for _, x := range data.Points.rows {
		data.Y = append(data.Y, f(x))
	}
	return data
}

// first returns the data with only so many results.
func first(data Data, n int) Data {
	data.Points = NewPoints(data.Points.rows[:n])
	data.Y, data.Noise = data.Y[:n], data.Noise[:n]
	return data
}

func wave(x []float64) float64 { return math.Sin(4*x[0]) + x[1]*x[2] }

// bend is a trend.
func bend(x, gradient []float64) float64 {
	if gradient != nil {
		clear(gradient)
		gradient[0], gradient[1] = 4*x[0], -1
	}
	return 2*x[0]*x[0] - x[1]
}

func checkGradient(t *testing.T, what string, got []float64, f func([]float64) float64, at []float64, skip []bool) {
	t.Helper()
	for i, want := range fd.Gradient(nil, f, at, &fd.Settings{Formula: fd.Central, Step: 1e-6}) {
		if (skip == nil || !skip[i]) && !(math.Abs(got[i]-want) <= 1e-5*(1+math.Abs(want))) {
			t.Errorf("%s, entry %d: %v, but finite differences give %v", what, i, got[i], want)
		}
	}
}

func checkEvidenceGradient(t *testing.T, spec Spec, data Data, theta []float64) {
	t.Helper()
	e := newEvidence(spec, spec.Hyperparameters(), data)
	gradient := make([]float64, len(theta))
	e.withGradient(theta, gradient)
	checkGradient(t, "evidence", gradient, e.at, theta, nil)
}
