package model

import (
	"math"
	"slices"
	"testing"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

func TestARegionOfExtremeResultsIsPredictedAndLeavesTheRestSharp(t *testing.T) {
	for _, extreme := range []float64{300, 1e6} {
		seconds := func(a float64) float64 {
			if a > 0.85 {
				return extreme + a
			}
			return 40 + 20*a
		}
		m := fit(t, line(t, square(), ramp(12, seconds)).Campaign, nil)
		inside, beyond := predictAt(m, 0.4, 0).Mean, predictAt(m, 0.95, 0).Mean
		if math.Abs(inside-48) > 3 || beyond < 100 {
			t.Errorf("with %v at the end, it predicts %v in the middle and %v there", extreme, inside, beyond)
		}
	}
}

func TestResultsInAClusterOfTheirOwnAreNotTakenForNoise(t *testing.T) {
	limited := func(limit study.OutcomeConstraint) study.Definition {
		d := square()
		limit.Name = "g"
		d.OutcomeConstraints = []study.OutcomeConstraint{limit}
		return d
	}
	objectiveG := maximizing()
	objectiveG.Objectives = append(objectiveG.Objectives, study.Objective{Name: "g", Goal: study.Maximize})
	for name, c := range map[string]struct {
		definition       study.Definition
		usual, other, at float64
	}{
		"the only success":        {limited(study.OutcomeConstraint{Min: new(50.0)}), 0, 80, 1},
		"the only sealed vessel":  {limited(study.OutcomeConstraint{Max: new(50.0)}), 1013, 30, 1},
		"an impurity":             {limited(study.OutcomeConstraint{Max: new(1.0)}), 0.1, 30, 0.8},
		"a decomposition":         {limited(study.OutcomeConstraint{Min: new(95.0)}), 99.9, 40, 0.8},
		"one of two objectives":   {objectiveG, 99.9, 40, 0.8},
		"the only good objective": {objectiveG, 0, 80, 1},
	} {
		rng := spacetest.Rand(1)
		p := measured(t, c.definition, 0, nil)
		for i := range 11 {
			a, g := float64(i)/10, c.usual
			if a >= c.at {
				g = c.other
			}
			values := map[string]float64{objective: a, "g": g + 0.001*rng.NormFloat64()}
			observeAt(p, space.Point{a, 0}, study.Observation{Values: values})
		}
		got := fit(t, p.Campaign, nil).Predict(space.Point{1, 0})["g"].Mean
		if math.Abs(got-c.other) > 0.1*math.Abs(c.other-c.usual) {
			t.Errorf("%s: it predicts %v where %v was measured", name, got, c.other)
		}
	}
}

func TestNoTransformPutsALimitNextToTheResultsThatBreakIt(t *testing.T) {
	definition := square()
	definition.OutcomeConstraints = []study.OutcomeConstraint{{Name: "g", Max: new(1.0)}}
	p := measured(t, definition, 0, nil)
	for i := range 12 {
		a := float64(i) / 11
		g := 0.1 + 0.001*a
		if a > 0.8 {
			g = 30 + a
		}
		observeAt(p, space.Point{a, 0}, study.Observation{Values: map[string]float64{objective: a, "g": g}})
	}
	d := newDataset(p.Campaign, p.Campaign.Outcomes[1], selectTrials(p.Campaign, 1))
	for k, r := range recipes(d) {
		c := r.fit(d)
		if share := (c.forward(1) - c.forward(0.1)) / (c.forward(30) - c.forward(0.1)); share > 0.6 {
			t.Errorf("recipe %d puts it %v of the way to them", k, share)
		}
	}
}

func TestAWarpDoesNotPredictFarBelowEveryResult(t *testing.T) {
	c := chain{compress(strongBend)([]float64{0, 50, 90, 99, 99.5, 99.9, 100})}
	if y := c.inverse(c.forward(0) - 3); y < -150 {
		t.Errorf("three standard deviations below 0 is %v", y)
	}
}

func TestTheLogarithmIsTakenAsDeclaredOrAsTheResultsAsk(t *testing.T) {
	decades := func(p space.Point) float64 { return math.Pow(10, 4*p[0]+2*p[1]) }
	for name, c := range map[string]struct {
		log   *bool
		close bool
	}{"declared": {new(true), true}, "left open": {nil, true}, "forbidden": {new(false), false}} {
		definition := square()
		definition.Objectives[0] = study.Objective{Name: objective, Goal: study.Explore, Scale: study.Scale{Log: c.log}}
		p := predictAt(fit(t, measured(t, definition, 12, decades).Campaign, nil), 0.25, 0.5)
		if isClose := within(p.Mean, 100, 0.1) && p.Low > 0; isClose != c.close {
			t.Errorf("%s: %+v where the truth is 100", name, p)
		}
	}
}

func TestUnderADeclaredLogarithmAZeroIsBelowTheLeastResult(t *testing.T) {
	definition := square()
	definition.Objectives[0].Log = new(true)
	m := fit(t, line(t, definition, map[float64]float64{0: 0, 0.25: 1, 0.5: 10, 0.75: 100, 1: 1000}).Campaign, nil)
	if p := predictAt(m, 0, 0); !(p.Low > 0 && p.Mean < 1) {
		t.Errorf("%+v", p)
	}
}

func TestPredictionsStayInADeclaredRange(t *testing.T) {
	definition := maximizing()
	definition.Objectives[0].Possible = []*float64{new(0.0), new(100.0)}
	m := fit(t, line(t, definition, map[float64]float64{0.3: 2, 0.4: 35, 0.5: 70, 0.6: 101.5}).Campaign, nil)
	for _, a := range []float64{0, 0.3, 0.6, 0.7, 1} {
		if p := predictAt(m, a, 0); !slices.IsSorted([]float64{0, p.Low, p.Mean, p.High, 100}) {
			t.Errorf("at %v: %+v", a, p)
		}
	}
	if got := m.Gradient(objective, space.Point{0.62, 0})["a"]; got != 0 {
		t.Errorf("a prediction that is held at the top has the slope %v", got)
	}
}

func TestACensoredResultIsOnlyABound(t *testing.T) {
	for side, sign := range map[study.Censoring]float64{study.Below: 1, study.Above: -1} {
		for _, definition := range []study.Definition{square(), maximizing()} {
			p := measured(t, definition, 0, nil)
			for i := range 17 {
				o := result(sign * max(20-2.5*float64(i), 5))
				if i > 6 {
					o.Censored = map[string]study.Censoring{objective: side}
				}
				observeAt(p, space.Point{float64(i) / 16, 0}, o)
			}
			m := fit(t, p.Campaign, nil)
			loo := m.Diagnose()[objective].LeaveOneOut
			if got := sign * predictAt(m, 0.55, 0).Mean; got > 3.5 || loo.Coverage < 0.9 || loo.R2 < 0.9 {
				t.Errorf("%s, to %s: %v where the truth is -2, with %+v", side, definition.Objectives[0].Goal, got, loo)
			}
		}
	}
}

func TestReadingsOfOneSampleDoNotFlatterTheModel(t *testing.T) {
	rng := spacetest.Rand(1)
	p := measured(t, square(), 0, nil)
	for range 20 {
		at, sample := space.Point{rng.Float64(), rng.Float64()}, 10*rng.NormFloat64()
		for range 3 {
			observeAt(p, at, result(sample+0.5*rng.NormFloat64()))
		}
	}
	m := fit(t, p.Campaign, nil)
	d := m.Diagnose()[objective]
	if d.Trials != 60 || d.LeaveOneOut.R2 > 0.3 || *d.Noise < 5 || !m.Outcomes[0].NoiseOnly() {
		t.Errorf("on pure noise: %d trials, a noise of %v, and %+v", d.Trials, *d.Noise, d.LeaveOneOut)
	}
	if fit(t, measured(t, square(), 20, bowl).Campaign, nil).Outcomes[0].NoiseOnly() {
		t.Error("a bowl is taken for noise")
	}
}

func TestAStatedErrorIsOnlyAFloorUnlessItIsZero(t *testing.T) {
	for std, want := range map[float64][2]float64{0.01: {0.7, 1.4}, 3: {3, 3.3}, 0: {0, 0}} {
		rng := spacetest.Rand(1)
		definition := square()
		definition.Objectives[0].Std = &std
		c := measured(t, definition, 50, func(p space.Point) float64 { return 10*p[0] + rng.NormFloat64() }).Campaign
		if noise := *fit(t, c, nil).Diagnose()[objective].Noise; noise < want[0] || noise > want[1]+1e-9 {
			t.Errorf("with a true noise of 1 and a stated one of %v, it is put at %v", std, noise)
		}
	}
}

func TestTheHopefulMeanStaysOutOfPredictions(t *testing.T) {
	levels := spacetest.Category("c", "p", "q", "r", "s", "untried")
	p := measured(t, optimizertest.Minimize([]space.Parameter{levels}), 0, nil)
	for i, y := range []float64{9, 11, 8, 12} {
		observeAt(p, space.Point{float64(i)}, result(y))
	}
	m := fit(t, p.Campaign, nil)
	hoped, _ := m.Outcomes[0].Posterior.At([]float64{4})
	if got := predictAt(m, 4).Mean; hoped < 0.2 || !within(got, 10, 0.005) {
		t.Errorf("the search hopes for %v standard deviations, and the prediction is %v", hoped, got)
	}
}

func TestDoubtsWidenThePosteriorOfFewResults(t *testing.T) {
	o := fit(t, measured(t, square(), 8, bowl).Campaign, nil).Outcomes[0]
	x := o.dataset.rows[0].x
	_, fitted := o.Posterior.At(x)
	if _, doubted := o.Predictive().At(x); doubted < 1.1*fitted {
		t.Errorf("the standard deviation goes from %v to %v", fitted, doubted)
	}
}

func TestMissedIntervalsWidenTheLaterOnes(t *testing.T) {
	widening := func(outcomes string) float64 {
		d := &dataset{Outcome: study.Outcome{Name: objective}, low: math.Inf(-1), high: math.Inf(1)}
		for _, outcome := range outcomes {
			trial := &study.Trial{Predicted: map[string]study.Prediction{objective: {Low: 0, High: 1}}}
			trial.State = study.Completed
			trial.Values = map[string]float64{objective: map[rune]float64{'.': 0.5, 'x': 2}[outcome]}
			d.rows = append(d.rows, row{entry: &study.Entry{Trial: trial}})
		}
		return (&Outcome{Outcome: d.Outcome, dataset: d}).widening()
	}
	for outcomes, want := range map[string]float64{
		"..........":           1,
		"........xx":           math.Exp(2 * 0.95 * conformalStep),
		"x...................": 1,
		"xxxxxxxxxxxxxxxxxxxx": maxWidening,
	} {
		if got := widening(outcomes); !within(got, want, 1e-9) {
			t.Errorf("after %s: %v, want %v", outcomes, got, want)
		}
	}
}

func TestEqualResultsDoNotVouchForTheRestOfTheSpace(t *testing.T) {
	m := fit(t, line(t, square(), ramp(30, func(float64) float64 { return 5 })).Campaign, nil)
	if p := predictAt(m, 0.5, 1); p.Mean != 5 || p.High < 10 {
		t.Errorf("%+v", p)
	}
}

func TestAContextCountsByTheSpanOfItsResultsAndNotItsBounds(t *testing.T) {
	drift := func(a, hour float64) float64 { return math.Sin(6*a - hour/20) }
	for _, lastHour := range []float64{80, 1e6} {
		hour := spacetest.Float("hour", 0, lastHour)
		hour.Context = true
		rng := spacetest.Rand(1)
		p := measured(t, optimizertest.Minimize([]space.Parameter{spacetest.Float("a", 0, 1), hour}), 0, nil)
		for i := range 60 {
			at := space.Point{rng.Float64(), float64(i)}
			observeAt(p, at, result(drift(at[0], at[1])))
		}
		if r2 := fit(t, p.Campaign, nil).Diagnose()[objective].LeaveOneOut.R2; r2 < 0.98 {
			t.Errorf("with hours up to %v, r2 is %v", lastHour, r2)
		}
	}
}

func TestEachRigIsPredictedOnItsOwnScale(t *testing.T) {
	rig := spacetest.Category("rig", "old", "new")
	rig.Context = true
	reading := []func(a float64) float64{
		func(a float64) float64 { return 500 + 1000*math.Sin(5*a) },
		func(a float64) float64 { return 2 * (a - 0.7) * (a - 0.7) },
	}
	p := measured(t, optimizertest.Minimize([]space.Parameter{spacetest.Float("a", 0, 1), rig}), 0, nil)
	for r, n := range []int{20, 6} {
		for i := range n {
			a := float64(i) / float64(n-1)
			observeAt(p, space.Point{a, float64(r)}, result(reading[r](a)))
		}
	}
	m := fit(t, p.Campaign, nil)
	for r, f := range reading {
		if got := predictAt(m, 0.5, float64(r)); !within(got.Mean, f(0.5), 0.02) || !within(got.High, f(0.5), 0.2) {
			t.Errorf("rig %d: %+v, want %v", r, got, f(0.5))
		}
	}
}

func TestOnlyTheNeighbourhoodOfSafeResultsIsSafe(t *testing.T) {
	limits := []study.OutcomeConstraint{{Max: new(70.0)}, {Min: new(0.0)}, {Min: new(0.0), Max: new(70.0)}}
	for _, limit := range limits {
		limit.Name, limit.Confidence = objective, new(0.99)
		definition := square()
		definition.OutcomeConstraints = []study.OutcomeConstraint{limit}
		m := fit(t, line(t, definition, map[float64]float64{0.1: 35, 0.15: 35.5, 0.2: 36}).Campaign, nil)
		if near, far := m.Safe(space.Point{0.16, 0.005}), m.Safe(space.Point{0.9, 0.9}); !near || far {
			low, high := limit.Range()
			t.Errorf("from %v to %v: safe near the results is %v, and far from them %v", low, high, near, far)
		}
	}
}
