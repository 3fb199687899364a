package campaign

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"asktell/bench/problems"
	"asktell/internal/study"
)

func instance(name string, seed int) problems.Instance {
	all := problems.Functions()
	return all[slices.IndexFunc(all, func(p problems.Problem) bool { return p.Name == name })].Instance(seed)
}

// The limits are well above the usual regret: they catch a collapse, not a drift.
func TestQualityHasNotCollapsed(t *testing.T) {
	const seeds = 7
	for _, c := range []struct {
		problem string
		rules   Rules
		rescale bool
		median  float64
	}{
		{problem: "branin", median: 3e-4},
		{problem: "branin", rescale: true, median: 3e-4},
		{problem: "branin", rules: Rules{Outlier: 1e12}, median: 1e-3},
		{problem: "branin", rules: Rules{Outlier: -1e12}, median: 2e-2},
		{problem: "goldstein_price", median: 0.1},
		{problem: "hartmann3_noisy", median: 0.04},
		{problem: "rosenbrock4", median: 3},
		{problem: "hartmann6", rules: Rules{Batch: 8}, median: 0.2},
		{problem: "mixed", median: 1e-3},
		{problem: "gramacy", median: 1e-3},
		{problem: "branin_currin", median: 0.04},
		{problem: "cliff", rules: Rules{OnFailure: study.Infeasible}, median: 1e-4},
	} {
		var regrets []float64
		for seed := range seeds {
			in := instance(c.problem, seed)
			if c.rescale {
				in = in.Rescaled()
			}
			result, err := Run(t.Context(), &Product{}, in, c.rules)
			if err != nil {
				t.Fatal(err)
			}
			regrets = append(regrets, result.Regret[in.Budget-1])
		}
		slices.Sort(regrets)
		if regrets[seeds/2] > c.median || regrets[0] < -1e-5 {
			t.Errorf("%+v: the regrets are %.2g", c, regrets)
		}
	}
}

// Run with -v for the figures.
func TestIntervalsCoverNewMeasurements(t *testing.T) {
	for _, designSize := range []int{0, 30} {
		for _, noisy := range []float64{0, 1} {
			shares := []float64{
				coverage(t, "branin", 3*noisy, designSize),
				coverage(t, "hartmann3_noisy", 0.1*noisy, designSize),
				coverage(t, "rosenbrock4", 50*noisy, designSize),
			}
			mean := stat.Mean(shares, nil)
			t.Logf("design size %d, noisy %v: %.3f of %.3f", designSize, noisy, mean, shares)
			if mean < 0.9 || mean > 0.99 {
				t.Error("that is not 90 to 99%")
			}
		}
	}
}

// coverage is measured all over the box, after 30 trials.
func coverage(t *testing.T, problem string, noise float64, designSize int) (share float64) {
	const seeds, probes = 20, 100
	for seed := range seeds {
		in, product, rng := instance(problem, seed), &Product{}, rand.New(rand.NewPCG(uint64(seed), 3))
		in.Budget, in.Distort = 30, func(v float64, rng *rand.Rand) float64 { return v + noise*rng.NormFloat64() }
		if designSize > 0 {
			in.Definition.InitialDesign.Size = &designSize
		}
		if _, err := Run(t.Context(), product, in, Rules{}); err != nil {
			t.Fatal(err)
		}
		model, s, err := product.Model(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for range probes {
			p := s.Whole().Draw(rng)
			y := in.Distort(in.Measure(s.Settings(p))["y"], rng)
			if predicted := model.Predict(p)["y"]; y >= predicted.Low && y <= predicted.High {
				share += 1.0 / (seeds * probes)
			}
		}
	}
	return share
}
