package acq

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"asktell/internal/numeric/pareto"
	. "asktell/internal/testutil/spacetest"
)

var (
	plain    = []Objective{{Posterior: 0}}
	targeted = []Objective{{Posterior: 0, Targeted: true, Target: 1}}
	three    = []Objective{{Posterior: 0}, {Posterior: 1}, {Posterior: 2, Targeted: true, Target: 0.5}}
	front    = [][]float64{{1, 0, -0.6}, {0, 1, -0.3}, {0.5, 0.4, -0.1}, {0.7, 0.7, -0.9}}
	floor    = []float64{-1, -0.5, -1.5}
)

func evaluate(term Term, mean, sd []float64) (float64, Moments) {
	b := newMoments(len(mean))
	b.Mean, b.SD = mean, sd
	return term(b), b
}

func TestTermsAgreeWithQuadrature(t *testing.T) {
	const mean, sd = 0.3, 0.7
	normal := distuv.Normal{Mu: mean, Sigma: sd}
	one := func(float64) float64 { return 1 }
	ramp := func(from float64) func(float64) float64 { return func(y float64) float64 { return y - from } }
	tent := func(height float64) func(float64) float64 {
		return func(y float64) float64 { return height - math.Abs(y-1) }
	}
	for name, c := range map[string]struct {
		term     Term
		gain     func(y float64) float64
		from, to float64
	}{
		"ei":        {LogEI(plain, []float64{1}), ramp(1), 1, 9},
		"ei tail":   {LogEI(plain, []float64{20}), ramp(20), 20, 21},
		"pi":        {LogPI(plain, []float64{1}), one, 1, 9},
		"pi tail":   {LogPI(plain, []float64{20}), one, 20, 21},
		"ei target": {LogEI(targeted, []float64{-0.4}), tent(0.4), 0.6, 1.4},
		"ei hit":    {LogEI(targeted, []float64{-1e-5}), tent(1e-5), 1 - 1e-5, 1 + 1e-5},
		"pi target": {LogPI(targeted, []float64{-0.4}), one, 0.6, 1.4},
		"below":     {LogProbabilityWithin(0, math.Inf(-1), -1), one, -9, -1},
		"between":   {LogProbabilityWithin(0, -8, -7.5), one, -8, -7.5},
	} {
		f := func(y float64) float64 { return c.gain(y) * normal.Prob(y) }
		middle := (c.from + c.to) / 2
		want := math.Log(quad.Fixed(f, c.from, middle, 200, nil, 0) + quad.Fixed(f, middle, c.to, 200, nil, 0))
		if got, _ := evaluate(c.term, []float64{mean}, []float64{sd}); !(math.Abs(got-want) < 1e-7) {
			t.Errorf("%s: %v, want %v", name, got, want)
		}
	}
}

func TestHypervolumeAgreesWithMonteCarlo(t *testing.T) {
	const draws, side = 2_000_000, 5.0
	mean, sd := []float64{0.6, 0.5, 0.2}, []float64{0.5, 0.3, 0.4}
	rng := Rand(1)
	utilities, probe := make([]float64, 3), make([]float64, 3)
	coversProbe := func(p []float64) bool { return pareto.Covers(p, probe) }
	var hits float64
	for range draws {
		for j, objective := range three {
			utilities[j] = objective.Utility(mean[j] + sd[j]*rng.NormFloat64())
			probe[j] = floor[j] + side*rng.Float64()
		}
		if coversProbe(utilities) && !slices.ContainsFunc(front, coversProbe) {
			hits++
		}
	}
	got, _ := evaluate(LogEHVI(three, front, floor), mean, sd)
	if want := hits / draws * side * side * side; math.Abs(math.Exp(got)/want-1) > 4/math.Sqrt(hits) {
		t.Errorf("%v, want %v", math.Exp(got), want)
	}
}

func TestTermsAgreeWithFiniteDifferences(t *testing.T) {
	levels := []float64{0.4, 0.1, -0.2}
	for name, term := range map[string]Term{
		"ei":          LogEI(three, levels),
		"pi":          LogPI(three, levels),
		"ucb":         UCB(three, Ray{Corner: levels, Direction: []float64{1, 0.5, 0.1}}, 2),
		"within":      LogProbabilityWithin(1, -0.2, 0.3),
		"below":       LogProbabilityWithin(1, math.Inf(-1), 0),
		"success":     LogProbabilityOfSuccess(0, 10),
		"wall":        SafetyWall(1, -0.2, 1.3, 0.1, 2, 3),
		"variance":    LogVariance([]int{0, 2}),
		"noise":       NoiseDiscount(1, 0.2),
		"hypervolume": LogEHVI(three, front, floor),
	} {
		value := func(v []float64) float64 { value, _ := evaluate(term, v[:3], v[3:]); return value }
		for _, at := range [][]float64{{0.6, 0.5, 0.2, 0.5, 0.3, 0.4}, {-3, 1.2, 0.9, 0.1, 0.02, 0.2}} {
			_, b := evaluate(term, at[:3], at[3:])
			want := fd.Gradient(nil, value, at, &fd.Settings{Formula: fd.Central, Step: 1e-7})
			if got := slices.Concat(b.DMean, b.DSD); !floats.EqualApprox(got, want, 1e-4) {
				t.Errorf("%s at %v: %v, want %v", name, at, got, want)
			}
		}
	}
}

func TestARayEndsOnTheFront(t *testing.T) {
	rng := Rand(1)
	for range 100 {
		ray := RandomRay(front, floor, rng)
		for step, want := range map[float64]bool{-1e-9: true, 1e-9: false} {
			at := floats.AddScaledTo(make([]float64, 3), ray.Corner, step, ray.Direction)
			dominated := slices.ContainsFunc(front, func(p []float64) bool { return pareto.Covers(p, at) })
			if dominated != want {
				t.Fatalf("%+v, after a step of %v: dominated is %v", ray, step, dominated)
			}
		}
	}
	if ray := RandomRay([][]float64{{2}}, []float64{-1}, nil); ray.Corner[0] != 2 {
		t.Errorf("with one objective, the corner is %v and not the incumbent", ray.Corner)
	}
}

func TestTheReferenceLiesBetweenTheFrontAndTheWorstResult(t *testing.T) {
	// The front spans 0 to 1 in the first objective, so just beyond it is -0.3.
	for worstResult, want := range map[float64]float64{-2.3: -0.5, -0.5: -0.4, 0: -0.3} {
		if got := ReferenceLevel(front, 0, worstResult); math.Abs(got-want) > 1e-12 {
			t.Errorf("with a worst result of %v: %v, want %v", worstResult, got, want)
		}
	}
}

func TestACloneGrowsApartFromItsOriginal(t *testing.T) {
	constant := func(value float64) Known { return func(_, _ []float64) float64 { return value } }
	original := &Function{}
	for range 3 { // leaves room in its slices
		original.AddKnown(1, constant(1))
	}
	clone := original.Clone()
	clone.AddKnown(2, constant(10))
	original.AddKnown(1, constant(100))
	x := [][]float64{{0}}
	if a, b := original.Scores(x)[0], clone.Scores(x)[0]; a != 103 || b != 23 {
		t.Errorf("%v and %v, want 103 and 23", a, b)
	}
}
