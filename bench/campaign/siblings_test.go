package campaign

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// Run with -v for the figures. The limits catch a collapse, not a drift.
func TestSourcesGiveAHeadStartOnFunctionsAndKeepIntervalsHonest(t *testing.T) {
	const seeds, results, early, budget = 10, 40, 5, 20
	// play returns the geometric means of the regret early on and at the end, and the share of intervals that held.
	play := func(sources int, factor float64) (first, last, held float64) {
		var firsts, lasts []float64
		var coverage Coverage
		for _, name := range []string{"branin", "hartmann3_noisy", "rosenbrock4", "ackley5", "hartmann6"} {
			for seed := range seeds {
				rng := rand.New(rand.NewPCG(uint64(seed), 9))
				in := instance(name, seed).WithSiblings(sources, results, factor, rng)
				in.Budget = budget
				result, err := Run(t.Context(), &Product{}, in, Rules{})
				if err != nil {
					t.Fatal(err)
				}
				firsts = append(firsts, math.Max(result.Regret[early-1], 1e-6))
				lasts = append(lasts, math.Max(result.Regret[budget-1], 1e-6))
				coverage.Held += result.AtSuggested.Held
				coverage.Intervals += result.AtSuggested.Intervals
			}
		}
		held = float64(coverage.Held) / float64(coverage.Intervals)
		return stat.GeometricMean(firsts, nil), stat.GeometricMean(lasts, nil), held
	}

	coldFirst, coldLast, _ := play(0, 1)
	for _, c := range []struct {
		sources             int
		factor, first, last float64
	}{
		{sources: 1, factor: 0.5, first: 0.6, last: 1.3},
		{sources: 4, factor: 0.5, first: 0.4, last: 1.2},
		{sources: 2, factor: -1, first: 2, last: 2.5},
	} {
		first, last, held := play(c.sources, c.factor)
		t.Logf("%d sources times %v: %.2f and %.2f of a cold start's regret; %.1f%% of the intervals held",
			c.sources, c.factor, first/coldFirst, last/coldLast, 100*held)
		if first/coldFirst > c.first || last/coldLast > c.last || held < 0.9 {
			t.Error("that is too poor")
		}
	}
}
