package bayes

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"asktell/internal/acq"
	"asktell/internal/model"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/spacetest"
)

// idle returns a batch that is ready for its first pick, after some results.
func idle(t *testing.T, definition study.Definition, n int, observe func(space.Point) study.Observation) *batch {
	t.Helper()
	o, p := measured(t, definition, n, observe)
	c := p.Campaign
	m, err := o.Pipeline.Fit(t.Context(), c, model.WholeScope(c), nil)
	if err != nil {
		t.Fatal(err)
	}
	request := optimizer.Request{Campaign: c, Region: c.Space.Whole(), Count: 1, Rand: c.Rand()}
	b := newBatch(o.options, m, state{}, request)
	b.enter(t.Context(), c.Space.Whole(), func(space.Point) bool { return true })
	return b
}

func noisy(sd float64) func(space.Point) study.Observation {
	rng := spacetest.Rand(2)
	return func(p space.Point) study.Observation {
		return study.Observation{Values: values{"f": bowl(p) + sd*rng.NormFloat64()}, Std: values{"f": sd}}
	}
}

func ofConstant(space.Point) study.Observation { return study.Observation{Values: values{"f": 0}} }

func withSecondOutcome(p space.Point) study.Observation {
	return study.Observation{Values: values{"f": bowl(p), "g": math.Sin(5*p[0]) + p[1]}}
}

func failingOnTheLeft(p space.Point) study.Observation {
	if p[0] < 0.15 {
		return study.Observation{State: study.Infeasible}
	}
	return ofBowl(p)
}

// This checks every base with every modifier. A modifier that applies to none of the studies needs one here.
func TestTheAcquisitionsGradientAgreesWithFiniteDifferences(t *testing.T) {
	limit := func(least float64) func(*study.Definition) {
		return func(d *study.Definition) { d.OutcomeConstraints = []study.OutcomeConstraint{{Name: "g", Min: &least}} }
	}
	target := func(d *study.Definition) { d.Objectives[0].Goal, d.Objectives[0].Target = study.Target, new(0.2) }
	second := func(d *study.Definition) {
		d.Objectives = append(d.Objectives, study.Objective{Name: "g", Goal: study.Maximize})
	}
	category := func(d *study.Definition) {
		d.Parameters = append([]space.Parameter{spacetest.Category("c", "x", "y", "z")}, d.Parameters...)
	}
	confident := func(d *study.Definition) {
		limit(0.2)(d)
		d.OutcomeConstraints[0].Confidence = new(0.9)
	}
	explore := func(d *study.Definition) { d.Objectives[0].Goal = study.Explore }
	priced := func(d *study.Definition) { d.Cost = "1 + 9 * a * a + exp(b) + (b > 0.9)" }
	nearlySpent := func(d *study.Definition) { d.Cost, d.Stop.MaxCost = "1 + 9 * a", new(30.0) }
	mirrored := func(d *study.Definition) { d.Interchangeable = [][]string{{"a"}, {"b"}} }
	unchanged := func(*study.Definition) {}
	for name, c := range map[string]struct {
		change  func(*study.Definition)
		observe func(space.Point) study.Observation
	}{
		"noise":            {unchanged, noisy(0.01)},
		"infeasible":       {unchanged, failingOnTheLeft},
		"a confidence":     {confident, withSecondOutcome},
		"exploring":        {explore, ofBowl},
		"equal results":    {unchanged, ofConstant},
		"a category":       {category, ofBowl},
		"a cost":           {priced, ofBowl},
		"little left":      {nearlySpent, ofBowl},
		"slots":            {mirrored, ofBowl},
		"a target":         {target, ofBowl},
		"a limit":          {limit(1), withSecondOutcome},
		"nothing feasible": {limit(2), withSecondOutcome},
		"two objectives":   {second, withSecondOutcome},
	} {
		for _, base := range []string{expectedImprovement, probabilityOfImprovement, upperBound, thompson} {
			definition := triangle(object{"acquisition": base})
			c.change(&definition)
			f := idle(t, definition, 8, c.observe).acquisition(t.Context())
			score := func(x []float64) float64 { return f.Scores([][]float64{x})[0] }
			codes := len(definition.Parameters) - 2 // -1 is that of an absent category
			for _, x := range [][]float64{{2, 0.17, 0.6}, {-1, 0.55, 0.2}} {
				x = x[1-codes:]
				got := make([]float64, len(x))
				value := f.Gradient(x, got)
				want := fd.Gradient(nil, score, x, &fd.Settings{Formula: fd.Central, Step: 1e-5})
				finite := !math.IsInf(value, 0)
				if !finite || !floats.EqualApprox(append(got[codes:], value), append(want[codes:], score(x)), 1e-3) {
					t.Errorf("%s with %s, at %v: %v, want %v", base, name, x, got, want)
				}
			}
		}
	}
}

// modifierAt returns what a modifier adds to the score at x, under a base.
func modifierAt(b *batch, modify func(scoring, *acq.Function), base string, x ...float64) float64 {
	f := b.NewFunction()
	modify(scoring{batch: b, base: base}, f)
	return f.Scores([][]float64{x})[0]
}

func TestDistanceCostsItsSquareAndLessUnderNoise(t *testing.T) {
	var costs []float64
	for _, sd := range []float64{0, 0.02} {
		b := idle(t, triangle(object{"ard": false}), 12, noisy(sd))
		best := b.Best().Point
		costs = append(costs, -modifierAt(b, penalizeDistance, expectedImprovement, best[0]+0.5, best[1]))
		if got := modifierAt(b, penalizeDistance, upperBound, 1, 1); got != 0 {
			t.Errorf("ucb gets %v", got)
		}
	}
	if math.Abs(costs[0]-distanceCost*0.25) > 1e-9 || costs[1] <= 0 || costs[1] > costs[0]/4 {
		t.Errorf("half a side costs %v", costs)
	}
}

func TestOnlyNoisyResultsDiscountAWellKnownPoint(t *testing.T) {
	for sd, want := range map[float64]bool{0: false, 0.02: true} {
		b := idle(t, triangle(nil), 30, noisy(sd))
		known := modifierAt(b, discountNoise, expectedImprovement, 0.25, 0.25)
		unknown := modifierAt(b, discountNoise, expectedImprovement, 1, 0)
		if discounted := known < unknown-1; discounted != want {
			t.Errorf("with a noise of %v: %v amid the results, and %v far from them", sd, known, unknown)
		}
	}
}

func TestWhileNothingIsFeasibleTheScoreHasNoBase(t *testing.T) {
	defer func(all []func(scoring, *acq.Function)) { modifiers = all }(modifiers)
	modifiers = []func(scoring, *acq.Function){weighByFeasibility, discountNoise, penalizeDistance}
	definition := triangle(nil)
	definition.OutcomeConstraints = []study.OutcomeConstraint{{Name: "g", Min: new(2.0)}}
	b := idle(t, definition, 8, withSecondOutcome)
	got := b.acquisition(t.Context()).Scores([][]float64{{0.3, 0.7}})[0]
	if want := modifierAt(b, weighByFeasibility, "", 0.3, 0.7); got != want || want >= 0 {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestAPointIsVetoedByHowNearItIsToWhat(t *testing.T) {
	b := idle(t, triangle(nil), 12, failingOnTheLeft)
	b.Add(space.Point{0.6, 0.1})
	for clearance, from := range map[optimizer.Clearance]space.Point{
		optimizer.FromAny:        b.Incumbents[0].Point,
		optimizer.FromPending:    b.Pending[0],
		optimizer.FromInfeasible: b.Infeasible[0].Point,
	} {
		for share, want := range map[float64]bool{0.9: true, 1.1: false} {
			if got := b.vetoed(space.Point{from[0] + share*float64(clearance), from[1]}); got != want {
				t.Errorf("at %v of %v from %v, vetoed is %v", share, clearance, from, got)
			}
		}
	}
}
