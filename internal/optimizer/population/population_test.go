package population

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/go-json-experiment/json"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"asktell/internal/optimizer"
	"asktell/internal/optimizer/stepwise"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

// everything is more points than any step here needs.
const everything = 100

func square() study.Definition { return optimizertest.Minimize(spacetest.Unit("x y")) }

func bowl(p space.Point) float64 { return (p[0]-0.3)*(p[0]-0.3) + 2*(p[1]-0.8)*(p[1]-0.8) }

// saved returns the state of the player's method.
func saved[M any](t *testing.T, p *optimizertest.Player) M {
	t.Helper()
	var checkpoint struct {
		Method M `json:"method"`
	}
	if err := json.Unmarshal(p.State, &checkpoint); err != nil {
		t.Fatal(err)
	}
	return checkpoint.Method
}

// As many random points would come within about 1e-3.
func TestEachMethodConverges(t *testing.T) {
	for name, c := range map[string]struct {
		build  optimizer.Constructor
		within float64
	}{
		"cmaes":     {CMAES, 1e-15},
		"evolution": {DifferentialEvolution, 1e-9},
		"swarm":     {ParticleSwarm, 1e-5},
		"genetic":   {Genetic, 1e-5},
		"annealing": {Annealing, 1e-5},
	} {
		t.Run(name, func(t *testing.T) {
			p := optimizertest.New(t, c.build, square())
			for p.Campaign.Placed() < 600 {
				p.Play(1, everything, bowl)
			}
			if p.Least() > c.within {
				t.Errorf("it ends at %v", p.Least())
			}
		})
	}
}

// The lab would clip a point outside the cube, so it is the states that must be looked at.
func TestMembersStayInTheCubeWhenTheSlopeLeadsOutOfIt(t *testing.T) {
	type members struct {
		Members, Positions []vector
		X                  vector
	}
	for name, build := range map[string]optimizer.Constructor{
		"evolution": DifferentialEvolution, "swarm": ParticleSwarm, "genetic": Genetic, "annealing": Annealing,
	} {
		t.Run(name, func(t *testing.T) {
			p := optimizertest.New(t, build, square())
			for range 15 {
				p.Play(1, everything, func(p space.Point) float64 { return p[0] - p[1] })
				m := saved[members](t, p)
				all := slices.Concat(append(slices.Concat(m.Members, m.Positions), m.X)...)
				if floats.Min(all) < 0 || floats.Max(all) > 1 {
					t.Fatalf("%v is not in the cube", m)
				}
			}
			if p.Least() > -0.95 {
				t.Errorf("it ends at %v, far from the corner", p.Least())
			}
		})
	}
}

func TestCMAESMirrorsItsSamplesRatherThanPilingThemOnABound(t *testing.T) {
	p := optimizertest.New(t, CMAES, square())
	p.Play(20, everything, func(p space.Point) float64 { return p[0] - p[1] })
	onBound := func(e *study.Entry) bool { return e.Point[0] == 0 || e.Point[1] == 1 }
	if p.Campaign.Entries.Any(onBound) || p.Least() > -0.99 {
		t.Errorf("it ends at %v, with %d trials on a bound", p.Least(), len(p.Campaign.Entries.Where(onBound)))
	}
	if got := folded(vector{-0.25, 0.5, 1.25, 2.25}); !slices.Equal(got, vector{0.25, 0.5, 0.75, 0.25}) {
		t.Errorf("folded gives %v", got)
	}
}

func TestStatesSurviveJSON(t *testing.T) {
	t.Run("cmaes", survivesJSON(beginCMAES))
	t.Run("evolution", survivesJSON(beginEvolution))
	t.Run("swarm", survivesJSON(beginSwarm))
	t.Run("genetic", survivesJSON(beginGenetic))
	t.Run("annealing", survivesJSON(beginAnnealing))
}

// survivesJSON compares a run that is read back at every suggest with one that stays
// in memory, as it does when it is begun again with all its results known.
func survivesJSON[M any, P stepwise.MethodPointer[M]](begin func(*lab, vector, int) P) func(*testing.T) {
	return func(t *testing.T) {
		var first P // no step changes it before it has results, and by then a copy has been read back
		beginOnce := func(lab *lab, from vector, size int) P {
			if first == nil {
				first = begin(lab, from, size)
			}
			return first
		}
		readBack := optimizertest.New(t, stepwise.Constructor(readOptions, beginOnce), square())
		readBack.Play(8, everything, bowl)
		inMemory := *readBack
		inMemory.State = nil
		if got, want := readBack.Suggest(1).State, inMemory.Suggest(1).State; !bytes.Equal(got, want) {
			t.Errorf("the state is %s, want %s", got, want)
		}
	}
}

func TestTheUserSetsThePopulation(t *testing.T) {
	definition := square()
	definition.Algorithm = study.Algorithm{Name: "any", Options: map[string]any{"population": 7}}
	for i, build := range []optimizer.Constructor{CMAES, DifferentialEvolution, ParticleSwarm, Genetic} {
		if got := len(optimizertest.New(t, build, definition).Suggest(everything).Proposals); got != 7 {
			t.Errorf("method %d offers %d points", i, got)
		}
	}
}

func TestCMAESWeightsSumToOneAndKeepTheCovariancePositive(t *testing.T) {
	for _, c := range []struct{ n, lambda int }{{1, 4}, {2, 6}, {10, 10}, {10, 11}, {5, 40}, {3, 200}, {100, 17}} {
		r := newRates(c.n, c.lambda)
		good := r.weights[:c.lambda/2]
		if math.Abs(floats.Sum(good)-1) > 1e-12 || math.Abs(r.muEff*floats.Dot(good, good)-1) > 1e-12 {
			t.Errorf("%+v: the positive weights are %v, and amount to %v", c, good, r.muEff)
		}
		// What the updates add on average is what C loses, so that must be a share of it.
		if lost := r.one + r.mu*floats.Sum(r.weights); lost < -1e-12 || lost > 1+1e-12 {
			t.Errorf("%+v: C loses %v of itself", c, lost)
		}
		// Bad moves that are all along one line must take less than is kept there.
		negative := -floats.Sum(r.weights[c.lambda/2:])
		if taken := r.mu * negative * float64(c.n); taken > 1-r.one-r.mu+1e-12 {
			t.Errorf("%+v: the negative weights can take %v", c, taken)
		}
	}
}

func TestCMAESLearnsTheInverseHessian(t *testing.T) {
	p := optimizertest.New(t, CMAES, square())
	// The valley is along the diagonal, and 1,000 times less curved than across it.
	p.Play(50, everything, func(p space.Point) float64 {
		along, across := p[0]+p[1]-0.8, p[0]-p[1]
		return along*along + 1000*across*across
	})
	hessian := mat.NewDense(2, 2, []float64{1001, -999, -999, 1001})
	var product mat.Dense
	product.Mul(mat.NewSymDense(2, saved[cmaes](t, p).C), hessian)
	// This is 4 for a multiple of the identity, and 1,002 for the Hessian alone.
	if spread := math.Pow(product.Trace(), 2) / mat.Det(&product); spread < 4 || spread > 10 {
		t.Errorf("C times the Hessian is %v", mat.Formatted(&product))
	}
}

func TestFittestFirstOrdersByLimitsThenFrontsThenRoom(t *testing.T) {
	costs := [][]float64{
		{0, 0},   // breaks a limit by more
		{0, 0},   // breaks it by less
		{5, 5},   // dominated
		{1, 8},   // on the front, between near neighbours
		{0, 9},   // an end of the front
		{2, 4},   // on the front, with room
		{9, 0},   // the other end
		{2, 4},   // a copy
		{10, 10}, // dominated twice over
	}
	violations := []float64{2, 1, 0, 0, 0, 0, 0, 0, 0}
	if got, want := fittestFirst(costs, violations), []int{4, 6, 5, 3, 2, 8, 7, 1, 0}; !slices.Equal(got, want) {
		t.Errorf("the order is %v, want %v", got, want)
	}
}
