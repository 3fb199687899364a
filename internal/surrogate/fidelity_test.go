package surrogate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// ladders has three methods, of which the middle one counts, and a number whose target is inside its range.
var ladders = map[string]Ladder{"methods": {Target: 1, Methods: 3}, "number": {Target: 0.8}}

func ladderSpec(kernel string, ladder Ladder) Spec {
	spec := newSpec(kernel, mixed)
	spec.Kernel, spec.Ladder = OverFidelities(spec.Kernel, ladder), &ladder
	return spec.WithPriors(func(hs Hyperparameters) {
		for _, name := range []Name{FidelityGap, FidelityScale, FidelityPower, FidelityNoise} {
			for h := range hs.Named(name) {
				h.Prior = Prior{Mean: -0.5, SD: 1.5, Low: -12, High: 3}
			}
		}
	})
}

// onLadder adds a fidelity to each input: the target, to one in three.
func onLadder(xs [][]float64, ladder Ladder, rng *rand.Rand) [][]float64 {
	for i := range xs {
		v := rng.Float64()
		switch {
		case i%3 == 0:
			v = ladder.Target
		case ladder.Methods > 0:
			v = float64(rng.IntN(ladder.Methods))
		}
		xs[i] = append(xs[i], v)
	}
	return xs
}

func TestKernelsOverFidelitiesAreSound(t *testing.T) {
	for name, ladder := range ladders {
		for _, kernel := range []string{"matern52 + additive", "linear"} {
			t.Run(name+", "+kernel, func(t *testing.T) {
				rng := seeded()
				spec := ladderSpec(kernel, ladder)
				data := sample(mixed, 30, wave, rng)
				data.Points = NewPoints(onLadder(data.Points.rows, ladder, rng))
				theta := nearModes(spec, rng)
				checkPositiveDefinite(t, spec.Kernel, theta, data.Points.rows)
				checkEvidenceGradient(t, spec, data, theta)
				withoutGradient := append(slices.Clone(mixed.Categorical), true)
				for _, x := range onLadder(inputs(mixed, 33, seeded())[30:], ladder, rng) {
					checkPosteriorGradients(t, must(spec.At(data, theta)), x, withoutGradient)
				}
			})
		}
	}
}

func TestAFidelityIsAnOffsetAScaleAndAPartOfItsOwn(t *testing.T) {
	const variance, gap, scale, power, noise, cheapNoise = 2, 0.3, 1.5, 2, 0.01, 0.16
	ladder := Ladder{Target: 1}
	spec := Spec{Kernel: OverFidelities(must(ParseKernel("rbf", numeric(1))), ladder), Ladder: &ladder}
	theta := []float64{variance, 1, gap, scale, power, noise, cheapNoise}
	for i, v := range theta {
		theta[i] = math.Log(v)
	}
	row := make([]float64, 3)
	spec.Kernel.On(theta[:5], NewPoints([][]float64{{0, 1}, {0, 0.5}, {0, 0}})).Row(row, []float64{1, 0.5})

	// Half way down, the gap is a quarter, and the scale a root.
	largest := math.Pow((1+math.Pow(scale, scaleSharpness))/2, 1.0/scaleSharpness)
	base, half := variance*math.Exp(-0.5)/(largest*largest), math.Sqrt(scale)
	for i, want := range []float64{
		base * half * math.Exp(-gap/4),
		base*scale + offsetVariance/2,
		base*half*scale*math.Exp(-gap*3/4) + offsetVariance/2,
	} {
		if !near(row[i], want) {
			t.Errorf("entry %d is %v, want %v", i, row[i], want)
		}
	}
	hs := spec.Hyperparameters()
	gp := &GP{ladder: &ladder, theta: theta, hyperparameters: hs, places: hs.places()}
	if got := gp.NoiseAt([]float64{0, 0.5}); !near(got, 0.04) || !near(gp.NoiseAt([]float64{0, 1}), noise) {
		t.Errorf("the noise half way down is %v", got)
	}
	if got := gp.AgreementAt([]float64{0, 0.5}); !near(got, math.Exp(-gap/4)) {
		t.Errorf("the correlation half way down is %v", got)
	}
}

func TestEachMethodsAgreementAndNoiseAreLearnt(t *testing.T) {
	rng := seeded()
	ladder := ladders["methods"]
	var data Data
	var xs [][]float64
	for _, x := range inputs(mixed, 40, rng) {
		// The first method is the truth in other units, and the last has nothing to do with it.
		for method, y := range []float64{0.6*wave(x) + 1 + 0.1*rng.NormFloat64(), wave(x), math.Sin(5 * x[3])} {
			xs = append(xs, append(slices.Clone(x), float64(method)))
			data.Y, data.Noise = append(data.Y, y), append(data.Noise, math.NaN())
		}
	}
	data.Points = NewPoints(xs)
	spec := ladderSpec("matern52", ladder)
	fit := must(spec.Fit(t.Context(), data, [][]float64{spec.Hyperparameters().ColdStart()}))
	if faithful, unrelated := fit.AgreementAt(xs[0]), fit.AgreementAt(xs[2]); faithful < 0.95 || unrelated > 0.5 {
		t.Errorf("the correlations are %v and %v", faithful, unrelated)
	}
	noisy, exact := math.Sqrt(fit.NoiseAt(xs[0])), math.Sqrt(fit.NoiseAt(xs[1]))
	if noisy < 0.06 || noisy > 0.16 || exact > 0.04 {
		t.Errorf("the noises are %v and %v, and not 0.1 and 0", noisy, exact)
	}
}
