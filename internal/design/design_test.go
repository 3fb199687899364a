package design

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
	. "asktell/internal/testutil/spacetest"
)

type parameters = []space.Parameter

func anywhere(space.Point) bool { return true }

func draw(t *testing.T, s *space.Space, o Options, n int) []space.Point {
	t.Helper()
	plan, err := NewPlan(s, o)
	if err != nil {
		t.Fatal(err)
	}
	series, rng := plan.Series(s.Whole(), nil, n), Rand(1)
	points := make([]space.Point, n)
	for i := range points {
		points[i] = series.Next(anywhere, rng)
		if points[i] == nil || !s.Whole().Admits(points[i]) {
			t.Fatalf("point %d is %v", i, points[i])
		}
		series.Add(points[i])
	}
	return points
}

func TestSamplersHaveTheKnownMoments(t *testing.T) {
	first := func(p space.Point) float64 { return p[0] }
	simplex := New(t, Unit("a b c"), "a + b + c == 1")
	for name, c := range map[string]struct {
		space          *space.Space
		options        Options
		of             func(space.Point) float64
		mean, variance float64
	}{
		"uniform": {New(t, parameters{Float("a", 2, 8)}), Options{Method: Uniform}, first, 5, 3},
		"uniform int": {
			New(t, parameters{Int("a", 1, 6)}), Options{Method: Uniform},
			first, 3.5, 35.0 / 12,
		},
		"uniform log": {
			New(t, parameters{Log(Float("a", 1e-6, 1))}), Options{Method: Uniform},
			func(p space.Point) float64 { return math.Log10(p[0]) },
			-3, 3,
		},
		"lhs": {New(t, Unit("a b")), Options{Method: LHS}, first, 0.5, 1.0 / 12},
		"rejection in disc": {
			New(t, Each("a b", Float("", -1, 1)), "a^2 + b^2 <= 1"), Options{Method: Rejection},
			first, 0, 0.25,
		},
		"dirichlet":         {simplex, Options{Method: Dirichlet}, first, 1.0 / 3, 2.0 / 36},
		"dirichlet alpha":   {simplex, Options{Alpha: []float64{5}}, first, 1.0 / 3, 2.0 / 144},
		"dirichlet by part": {simplex, Options{Alpha: []float64{6, 1, 1}}, first, 0.75, 12.0 / 576},
		"dirichlet bounds": {
			New(t, Each("a b c", Float("", 10, 100)), "a + b + c == 100"), Options{Method: Dirichlet},
			first, 100.0 / 3, 4900 * 2.0 / 36,
		},
		"mcmc simplex": {simplex, Options{Method: MCMC}, first, 1.0 / 3, 2.0 / 36},
		"mcmc 8 parts": {
			New(t, Unit("a b c d e f g h"), "a+b+c+d+e+f+g+h == 1"), Options{Method: MCMC},
			first, 0.125, 7.0 / 576,
		},
		"mcmc thin": {
			New(t, Unit("a b"), "a - b <= 5e-10", "b - a <= 5e-10"), Options{},
			first, 0.5, 1.0 / 12,
		},
		"mcmc tiny": {
			New(t, Unit("a b c"), "a + b + c <= 0.001"), Options{Method: MCMC},
			first, 0.001 / 4, 1e-6 * 3 / 80,
		},
		"mcmc equality": {
			New(t, Unit("a b c"), "a + b == c"), Options{Method: MCMC},
			func(p space.Point) float64 { return p[2] },
			2.0 / 3, 1.0 / 18,
		},
		"mcmc log": {
			New(t, Each("a b", Log(Float("", 1e-6, 1))), "a <= b"), Options{Method: MCMC},
			func(p space.Point) float64 { return math.Log10(p[0]) },
			-4, 2,
		},
		"density beta": {New(t, Unit("a b")), Options{Density: "a^2 * (1 - a)"}, first, 0.6, 0.04},
		"density narrow": {
			New(t, Unit("a b")), Options{Density: "exp(-((a - 0.3)^2 + (b - 0.8)^2) / 0.0002)"},
			first, 0.3, 1e-4,
		},
		"density simplex": {simplex, Options{Density: "a^3"}, first, 4.0 / 6, 8.0 / 252},
		"density of ints": {
			New(t, parameters{Int("a", 1, 3)}), Options{Density: "a"},
			first, 14.0 / 6, 6 - 196.0/36,
		},
		"two modes": {
			New(t, Unit("a")), Options{Density: "3*exp(-(a - 0.2)^2/0.0008) + exp(-(a - 0.8)^2/0.0008)"},
			first, 0.35, 0.0675 + 0.0004,
		},
	} {
		t.Run(name, func(t *testing.T) {
			const n = 1200
			var values, squares []float64
			for _, p := range draw(t, c.space, c.options, n) {
				v := c.of(p)
				values, squares = append(values, v), append(squares, (v-c.mean)*(v-c.mean))
			}
			if mean := stat.Mean(values, nil); math.Abs(mean-c.mean) > 4*math.Sqrt(c.variance/n) {
				t.Errorf("mean %v, want %v", mean, c.mean)
			}
			if variance, sd := stat.MeanStdDev(squares, nil); math.Abs(variance-c.variance) > 4*sd/math.Sqrt(n) {
				t.Errorf("variance %v, want %v", variance, c.variance)
			}
		})
	}
}

func TestLatinHypercubeFillsEveryStratumAcrossCalls(t *testing.T) {
	const size = 12
	s := New(t, append(Unit("a b"), Category("c", "x", "y", "z")))
	plan, err := NewPlan(s, Options{Method: LHS, Size: new(size)})
	if err != nil {
		t.Fatal(err)
	}
	points := []space.Point{{0.03, 0.51, 2}} // a result from outside
	for seed := range uint64(size - 1) {
		points = append(points, plan.Series(s.Whole(), slices.Clip(points), 1).Next(anywhere, Rand(seed)))
	}
	a, b, levels := map[int]bool{}, map[int]bool{}, map[float64]int{}
	for _, p := range points {
		a[int(p[0]*size)], b[int(p[1]*size)] = true, true
		levels[p[2]]++
	}
	if len(a) != size || len(b) != size || levels[0] != 4 || levels[1] != 4 {
		t.Errorf("%d and %d strata, levels %v", len(a), len(b), levels)
	}
}

func TestAutoChoosesFromTheConstraints(t *testing.T) {
	for _, c := range []struct {
		want        string
		constraints []string
	}{
		{LHS, nil},
		{Rejection, []string{"a*b <= 0.3"}},
		{Dirichlet, []string{"a + b + c == 1"}},
		{MCMC, []string{"a + b == c"}},
		{MCMC, []string{"abs(a - b) <= 1e-6"}},
		{MCMC, []string{"a + b + c == 1", "nonzero(a, b, c) <= 2"}},
	} {
		s := New(t, Unit("a b c"), c.constraints...)
		if plan, err := NewPlan(s, Options{}); err != nil || plan.Method != c.want {
			t.Errorf("%q: got %v, %v; want %s", c.constraints, plan, err, c.want)
		}
		draw(t, s, Options{}, 10)
	}
}

func TestAutoSpreadsPointsOut(t *testing.T) {
	s := New(t, Unit("a b c"), "a + b + c == 1")
	typicalGap := func(o Options) (sum float64) {
		points := draw(t, s, o, 40)
		for i, p := range points {
			nearest := math.Inf(1)
			for _, q := range slices.Delete(slices.Clone(points), i, i+1) {
				nearest = min(nearest, s.SquaredDistance(p, q))
			}
			sum += math.Sqrt(nearest)
		}
		return sum
	}
	if spread, plain := typicalGap(Options{}), typicalGap(Options{Method: Dirichlet}); spread < 1.3*plain {
		t.Errorf("auto's gaps sum to %v, and independent draws' to %v", spread, plain)
	}
}

func TestOptionsThatDoNotCombineAreRefused(t *testing.T) {
	box, simplex := New(t, Unit("a b")), New(t, Unit("a b c"), "a + b + c == 1")
	for _, c := range []struct {
		space   *space.Space
		options Options
		want    string
	}{
		{box, Options{Method: "sobol"}, "unknown method"},
		{box, Options{Size: new(0)}, "size"},
		{box, Options{Method: Dirichlet}, "needs mixtures"},
		{box, Options{Method: LHS, Density: "a"}, "belongs to the method mcmc"},
		{box, Options{Density: "-a^2"}, "not its logarithm"},
		{box, Options{Density: "0*a"}, "is 0"},
		{simplex, Options{Method: Rejection}, "cannot meet an equality"},
		{simplex, Options{Method: MCMC, Alpha: []float64{1}}, "belongs to the method dirichlet"},
		{simplex, Options{Alpha: []float64{1, 2}}, "3 parts"},
		{simplex, Options{Alpha: []float64{0}}, "alpha must be"},
	} {
		if _, err := NewPlan(c.space, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q in it", c.options, err, c.want)
		}
	}
}
