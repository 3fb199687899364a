package rbf

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

func bowl(x []float64) float64 { return (x[0]-0.3)*(x[0]-0.3) + 2*(x[1]-0.8)*(x[1]-0.8) }

func cost(p space.Point) float64 { return bowl(p) }

// sample returns n points of the unit square, and f at each.
func sample(n int, f func([]float64) float64, rng *rand.Rand) (xs [][]float64, values []float64) {
	for range n {
		x := []float64{rng.Float64(), rng.Float64()}
		xs = append(xs, x)
		values = append(values, f(x))
	}
	return xs, values
}

// worstError returns how far the surface is from the values, at most.
func worstError(s surface, xs [][]float64, values []float64) (worst float64) {
	for i, x := range xs {
		worst = max(worst, math.Abs(s.at(x)-values[i]))
	}
	return worst
}

func TestTheSurfaceInterpolatesExactResults(t *testing.T) {
	xs, values := sample(30, bowl, spacetest.Rand(1))
	if worst := worstError(fitSurface(xs, values), xs, values); !(worst < 1e-9) {
		t.Errorf("it misses by %v", worst)
	}
}

func TestTheSurfaceReproducesALinearFunction(t *testing.T) {
	plane := func(x []float64) float64 { return 3 - 2*x[0] + 5*x[1] }
	s := fitSurface(sample(8, plane, spacetest.Rand(2)))
	elsewhere, values := sample(50, plane, spacetest.Rand(3))
	if worst := worstError(s, elsewhere, values); !(worst < 1e-6) {
		t.Errorf("it misses by %v", worst)
	}
}

func TestTheSurfaceSmoothsNoisyResults(t *testing.T) {
	const noise = 0.1
	rng := spacetest.Rand(4)
	xs, values := sample(100, func(x []float64) float64 { return bowl(x) + noise*rng.NormFloat64() }, rng)
	s := fitSurface(xs, values)
	truth, fitted := make([]float64, len(xs)), make([]float64, len(xs))
	for i, x := range xs {
		truth[i], fitted[i] = bowl(x), s.at(x)
	}
	if got, raw := floats.Distance(fitted, truth, 2), floats.Distance(values, truth, 2); !(got < 0.7*raw) {
		t.Errorf("it misses the truth by %v, and the results by %v", got, raw)
	}
}

func TestItFindsAMinimumInAFewDozenTrials(t *testing.T) {
	p := optimizertest.New(t, New, optimizertest.Minimize(spacetest.Unit("x y")))
	p.Play(40, 1, cost)
	if p.Least() > 1e-5 {
		t.Errorf("it ends at %v", p.Least())
	}
}

// The player refuses a suggestion that is not allowed.
func TestSuggestionsAreNewAndAllowed(t *testing.T) {
	mixed := []space.Parameter{
		spacetest.Stepped("x", 0, 1, 0.05),
		spacetest.Stepped("y", 0, 1, 0.05),
		spacetest.Category("c", "p", "q"),
		spacetest.When(spacetest.Float("z", 0, 1), "c", "p"),
	}
	coarse := spacetest.Each("x y", spacetest.Stepped("", 0, 1, 0.2))
	for name, definition := range map[string]study.Definition{
		"mixture":        optimizertest.Minimize(spacetest.Unit("x y z"), "x + y + z == 1"),
		"mixed":          optimizertest.Minimize(mixed, "x + y <= 0.9"),
		"nearly used up": optimizertest.Minimize(coarse, "x + y <= 1.6"), // 33 points
	} {
		t.Run(name, func(t *testing.T) {
			p := optimizertest.New(t, New, definition)
			for range 4 {
				p.Suggest(4) // these are pending while the next are chosen
				p.Play(1, 4, cost)
			}
			seen := space.Set{}
			for e := range p.Campaign.Entries.Forward() {
				seen.Add(e.Point)
			}
			searched := p.Campaign.Entries.Where(func(e *study.Entry) bool { return e.Source == study.FromSearch })
			if len(seen) != 32 || len(searched) != 24 {
				t.Errorf("%d points differ, of which the search chose %d", len(seen), len(searched))
			}
		})
	}
}
