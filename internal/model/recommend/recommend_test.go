package recommend

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/model"
	"asktell/internal/optimizer/baseline"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

type values = map[string]float64

// fitted returns the model of results on a grid over two parameters from 0 to 1. nil values are infeasible.
func fitted(t *testing.T, definition study.Definition, f func(a, b float64) values) *model.Model {
	t.Helper()
	p := optimizertest.New(t, baseline.Random, definition)
	for i := range 25 {
		at := space.Point{float64(i/5) / 4, float64(i%5) / 4}
		o := study.Observation{Parameters: p.Campaign.Space.Settings(at), Values: f(at[0], at[1])}
		if o.Values == nil {
			o.State = study.Infeasible
		}
		p.Observe(o)
	}
	return fit(t, p.Campaign)
}

func fit(t *testing.T, c *study.Campaign) *model.Model {
	t.Helper()
	pipeline, err := model.New(c.Space, model.Options{})
	if err != nil {
		t.Fatal(err)
	}
	m, err := pipeline.Fit(t.Context(), c, model.WholeScope(c), nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func square() study.Definition { return optimizertest.Minimize(spacetest.Unit("a b")) }

func bowl(a, b float64) float64 { return 5 + (a-0.4)*(a-0.4) + (b-0.6)*(b-0.6) }

func TestTheOptimumLiesBetweenTheResultsAndWithinTheLimits(t *testing.T) {
	limited := square()
	limited.OutcomeConstraints = []study.OutcomeConstraint{{Name: "g", Min: new(0.6)}}
	free := fitted(t, square(), func(a, b float64) values { return values{"f": bowl(a, b)} })
	bound := fitted(t, limited, func(a, b float64) values { return values{"f": bowl(a, b), "g": a} })
	for m, want := range map[*model.Model]space.Point{free: {0.4, 0.6}, bound: {0.6, 0.6}} {
		// At a limit, it keeps inside by about the model's uncertainty.
		if got := Optimum(t.Context(), m); !floats.EqualApprox(got, want, 0.03) || m == bound && got[0] < 0.6 {
			t.Errorf("%v, want %v", got, want)
		}
	}
}

func TestTheOptimumIsNotBetweenResultsThatBreakALimit(t *testing.T) {
	definition := square()
	definition.OutcomeConstraints = []study.OutcomeConstraint{{Name: "impurity", Max: new(1.0)}}
	for seed := range 6 {
		rng := spacetest.Rand(uint64(seed))
		p := optimizertest.New(t, baseline.Random, definition)
		for i := range 25 {
			at := space.Point{float64(i) / 24, rng.Float64()}
			impurity := 0.1
			if at[0] > 0.7 {
				impurity = 30
			}
			p.Observe(study.Observation{
				Parameters: p.Campaign.Space.Settings(at),
				Values:     values{"f": -at[0], "impurity": impurity * (1 + 0.01*rng.NormFloat64())},
			})
		}
		if got := Optimum(t.Context(), fit(t, p.Campaign)); got[0] < 0.6 || got[0] > 0.8 {
			t.Errorf("seed %d: %v, with the edge at 0.7", seed, got)
		}
	}
}

func TestTheOptimumOfAFlatModelIsAMeasuredPoint(t *testing.T) {
	m := fitted(t, square(), func(_, _ float64) values { return values{"f": 1} })
	if got := Optimum(t.Context(), m); !m.Campaign.Taken(got) {
		t.Error(got)
	}
}

func TestTheFrontHasTheTradeOffsThatMeetTheLimits(t *testing.T) {
	definition := square()
	definition.Objectives = append(definition.Objectives, study.Objective{Name: "g", Goal: study.Maximize})
	definition.OutcomeConstraints = []study.OutcomeConstraint{{Name: "g", Min: new(0.4)}}
	m := fitted(t, definition, func(a, b float64) values { return values{"f": a + b, "g": a - b} })
	r := NewRanking(m, m.Campaign.Space.Whole(), 0)
	points, utilities := r.Front()
	if want := []space.Point{{0.5, 0}, {0.75, 0}, {1, 0}}; !slices.EqualFunc(points, want, slices.Equal) {
		t.Errorf("%v, want %v", points, want)
	}
	reference := r.Reference(utilities)
	for _, u := range utilities {
		if u[0] <= reference[0] || u[1] <= reference[1] {
			t.Errorf("%v does not beat the reference %v", u, reference)
		}
	}
}

func TestIncumbentsAreInTheContextAndAfterARestart(t *testing.T) {
	definition := square()
	definition.Parameters[1].Context = true
	m := fitted(t, definition, func(a, b float64) values { return values{"f": (a - b) * (a - b)} })
	for after, want := range map[int]space.Point{0: {0.25, 0.25}, 15: {0.75, 0.25}} {
		region := m.Campaign.Space.Whole().Hold(space.Point{0, 0.25}, []int{1})
		if got := NewRanking(m, region, after).Best().Point; !slices.Equal(got, want) {
			t.Errorf("after trial %d the best is %v, want %v", after, got, want)
		}
	}
}

func TestAScoreIsWeighedByAPowerOfTheChanceToWork(t *testing.T) {
	m := fitted(t, square(), func(a, b float64) values {
		if a > 0.6 {
			return nil
		}
		return values{"f": bowl(a, b)}
	})
	r := NewRanking(m, m.Campaign.Space.Whole(), 0)
	f := r.NewFunction()
	r.WeighByFeasibility(f)
	x := []float64{0.62, 0.4}
	chance := m.Classifier.Chance(x)
	got := f.Scores([][]float64{x})[0]
	if chance < 0.1 || chance > 0.9 || math.Abs(got-successPower*math.Log(chance)) > 1e-9 {
		t.Errorf("the chance is %v, and the score %v", chance, got)
	}
}

func TestASliverOfAGainDoesNotDragTheReferenceOut(t *testing.T) {
	definition := square()
	definition.Objectives = append(definition.Objectives, study.Objective{Name: "g", Goal: study.Maximize})
	m := fitted(t, definition, func(a, b float64) values { return values{"f": a + b, "g": a - b} })
	r := NewRanking(m, m.Campaign.Space.Whole(), 0)
	front := [][]float64{{1, 0}, {0.5, 0.6}, {0, 1}}
	withSliver := slices.Concat(front, [][]float64{{1.01, -2}})
	withTradeOff := slices.Concat(front, [][]float64{{1.5, -2}})
	if !slices.Equal(r.Reference(withSliver), r.Reference(front)) || r.Reference(withTradeOff)[1] > -2 {
		t.Errorf("%v, %v with a sliver, and %v with a trade-off",
			r.Reference(front), r.Reference(withSliver), r.Reference(withTradeOff))
	}
}

func TestTheOptimumIsNotWhereTheOnlyResultWasSetAside(t *testing.T) {
	p := optimizertest.New(t, baseline.Random, optimizertest.Minimize(spacetest.Unit("a")))
	for i := range 21 {
		o := study.Observation{Parameters: p.Campaign.Space.Settings(space.Point{float64(i) / 20})}
		o.Values = values{"f": float64(-i)}
		if i == 20 {
			o.Values = values{"f": 1e6}
		}
		p.Observe(o)
	}
	if got := Optimum(t.Context(), fit(t, p.Campaign)); got[0] < 0.9 || got[0] > 0.975 {
		t.Error(got)
	}
}
