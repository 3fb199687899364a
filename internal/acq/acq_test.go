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
	"asktell/internal/space"
	. "asktell/internal/testutil/spacetest"
)

var (
	plain    = []Aim{{Model: 0}}
	targeted = []Aim{{Model: 0, Targeted: true, Target: 1}}
	three    = []Aim{{Model: 0}, {Model: 1}, {Model: 2, Targeted: true, Target: 0.5}}
	front    = [][]float64{{1, 0, -0.6}, {0, 1, -0.3}, {0.5, 0.4, -0.1}, {0.7, 0.7, -0.9}}
	floor    = []float64{-1, -0.5, -1.5}
)

func evaluate(term Term, mean, sd []float64) (float64, Belief) {
	b := newBelief(len(mean))
	b.Mean, b.SD = mean, sd
	return term(b), b
}

func TestTermsAgreeWithQuadrature(t *testing.T) {
	const mean, sd = 0.3, 0.7
	normal := distuv.Normal{Mu: mean, Sigma: sd}
	for name, c := range map[string]struct {
		term     Term
		gain     func(y float64) float64
		from, to float64
	}{
		"ei":        {ExpectedImprovement(plain, []float64{1}), func(y float64) float64 { return y - 1 }, 1, 9},
		"ei tail":   {ExpectedImprovement(plain, []float64{20}), func(y float64) float64 { return y - 20 }, 20, 21},
		"pi":        {ProbabilityOfImprovement(plain, []float64{1}), func(float64) float64 { return 1 }, 1, 9},
		"pi tail":   {ProbabilityOfImprovement(plain, []float64{20}), func(float64) float64 { return 1 }, 20, 21},
		"ei target": {ExpectedImprovement(targeted, []float64{-0.4}), func(y float64) float64 { return 0.4 - math.Abs(y-1) }, 0.6, 1.4},
		"ei hit":    {ExpectedImprovement(targeted, []float64{-1e-5}), func(y float64) float64 { return 1e-5 - math.Abs(y-1) }, 1 - 1e-5, 1 + 1e-5},
		"pi target": {ProbabilityOfImprovement(targeted, []float64{-0.4}), func(float64) float64 { return 1 }, 0.6, 1.4},
		"below":     {Within(0, math.Inf(-1), -1), func(float64) float64 { return 1 }, -9, -1},
		"between":   {Within(0, -8, -7.5), func(float64) float64 { return 1 }, -8, -7.5},
	} {
		f, middle := func(y float64) float64 { return c.gain(y) * normal.Prob(y) }, (c.from+c.to)/2
		want := math.Log(quad.Fixed(f, c.from, middle, 200, nil, 0) + quad.Fixed(f, middle, c.to, 200, nil, 0))
		if got, _ := evaluate(c.term, []float64{mean}, []float64{sd}); !(math.Abs(got-want) < 1e-7) {
			t.Errorf("%s: %v, want %v", name, got, want)
		}
	}
}

func TestHypervolumeAgreesWithMonteCarlo(t *testing.T) {
	const draws, side = 2_000_000, 5.0
	mean, sd, rng, hits := []float64{0.6, 0.5, 0.2}, []float64{0.5, 0.3, 0.4}, Rand(1), 0.0
	utilities, probe := make([]float64, 3), make([]float64, 3)
	for range draws {
		for j, aim := range three {
			utilities[j], probe[j] = aim.Utility(mean[j]+sd[j]*rng.NormFloat64()), floor[j]+side*rng.Float64()
		}
		if pareto.Covers(utilities, probe) && !slices.ContainsFunc(front, func(p []float64) bool { return pareto.Covers(p, probe) }) {
			hits++
		}
	}
	got, _ := evaluate(HypervolumeImprovement(three, front, floor), mean, sd)
	if want := hits / draws * side * side * side; math.Abs(math.Exp(got)/want-1) > 4/math.Sqrt(hits) {
		t.Errorf("%v, want %v", math.Exp(got), want)
	}
}

func TestTermsAgreeWithFiniteDifferences(t *testing.T) {
	levels := []float64{0.4, 0.1, -0.2}
	for name, term := range map[string]Term{
		"ei": ExpectedImprovement(three, levels), "pi": ProbabilityOfImprovement(three, levels),
		"ucb": UpperBound(three, levels, []float64{1, 0.5, 0.1}, 2), "within": Within(1, -0.2, 0.3), "below": Within(1, math.Inf(-1), 0),
		"informative": Informative(1, 0.2), "hypervolume": HypervolumeImprovement(three, front, floor),
	} {
		for _, at := range [][]float64{{0.6, 0.5, 0.2, 0.5, 0.3, 0.4}, {-3, 1.2, 0.9, 0.1, 0.02, 0.2}} {
			_, b := evaluate(term, at[:3], at[3:])
			want := fd.Gradient(nil, func(v []float64) float64 { value, _ := evaluate(term, v[:3], v[3:]); return value },
				at, &fd.Settings{Formula: fd.Central, Step: 1e-7})
			if got := slices.Concat(b.DMean, b.DSD); !floats.EqualApprox(got, want, 1e-4) {
				t.Errorf("%s at %v: %v, want %v", name, at, got, want)
			}
		}
	}
}

type bowl = []float64

func TestSearchFindsTheConstrainedMaximum(t *testing.T) {
	for name, c := range map[string]struct {
		space *space.Space
		peak  bowl
		want  space.Point
	}{
		"box":     {New(t, Unit("a b c d e f")), bowl{0.1, 0.2, 0.3, 0.9, 1.4, -1}, space.Point{0.1, 0.2, 0.3, 0.9, 1, 0}},
		"face":    {New(t, Unit("a b c"), "a + b + c == 1"), bowl{0.9, 0.5, -0.5}, space.Point{0.7, 0.3, 0}},
		"curve":   {New(t, Unit("a b"), "a^2 + b^2 <= 1"), bowl{1.2, 1.6}, space.Point{0.6, 0.8}},
		"sparse":  {New(t, Unit("a b c d e"), "nonzero(a, b, c, d, e) <= 2"), bowl{0.3, 0.8, 0.2, 0.6, 0.5}, space.Point{0, 0.8, 0, 0.6, 0}},
		"stepped": {New(t, Each("a b c d e", Stepped("", 0, 1, 0.01)), "a+b+c+d+e == 1"), bowl{0.111, 0.222, 0.333, 0.169, 0.165}, space.Point{0.11, 0.22, 0.33, 0.17, 0.17}},
		"mixed": {New(t, append(Each("a b c d", Category("", 0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0)), Float("x", 0, 1), Int("n", 0, 1000))),
			bowl{7, 0, 3, 5, 0.25, 0.4}, space.Point{7, 0, 3, 5, 0.25, 400}},
	} {
		f := NewFunction([]Model{Distance{c.peak, slices.Repeat([]float64{1}, len(c.peak))}}, Mean(0, -1e4))
		got := NewSearch(c.space.Whole(), Brief{}, Rand(1)).Maximize(t.Context(), f, func(space.Point) bool { return true })
		if !c.space.Whole().Admits(got) || !floats.EqualApprox(got, c.want, 2e-3) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}
