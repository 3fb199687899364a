package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

func TestPredictionsFollowTheUnitsAndTheGoal(t *testing.T) {
	onlyWarps(t)
	const scale, shift = -1000, 50
	maximize := square()
	maximize.Objectives[0].Goal = study.Maximize
	plain := fit(t, measured(t, square(), 15, steepBowl).Campaign, nil)
	scaled := func(p space.Point) float64 { return scale*steepBowl(p) + shift }
	mirrored := fit(t, measured(t, maximize, 15, scaled).Campaign, nil)

	at := space.Point{0.4, 0.6}
	a, b := plain.Predict(at)[objective], mirrored.Predict(at)[objective]
	if !(a.Low < steepBowl(at) && steepBowl(at) < a.High) {
		t.Errorf("%+v misses %v", a, steepBowl(at))
	}
	if !within(b.Mean, scale*a.Mean+shift, 1e-4) || !within(b.Std, -scale*a.Std, 1e-4) ||
		!within(b.Low, scale*a.High+shift, 1e-4) || !within(b.High, scale*a.Low+shift, 1e-4) {
		t.Errorf("%+v, and in other units %+v", a, b)
	}
	if many := plain.PredictMany(objective, []space.Point{at})[0]; many.Mean != a.Mean || many.High != a.High {
		t.Errorf("%+v alone, and %+v among many", a, many)
	}
}

func TestThePredictedGradientAgreesWithFiniteDifferences(t *testing.T) {
	parameters := []space.Parameter{spacetest.Float("a", -5, 5), spacetest.Log(spacetest.Float("b", 0.01, 1))}
	f := func(p space.Point) float64 { return steepBowl(space.Point{p[0] / 10, p[1]}) }
	m := fit(t, measured(t, optimizertest.Minimize(parameters), 20, f).Campaign, nil)
	at := space.Point{-2, 0.1}
	mean := func(p []float64) float64 { return m.Predict(p)[objective].Mean }
	want := fd.Gradient(nil, mean, at, &fd.Settings{Formula: fd.Central, Step: 1e-5})
	if got := m.Gradient(objective, at); !within(got["a"], want[0], 1e-4) || !within(got["b"], want[1], 1e-4) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestLimitsAndInfeasibleTrialsSayWhatIsFeasible(t *testing.T) {
	definition := square()
	definition.OutcomeConstraints = []study.OutcomeConstraint{{Name: objective, Min: new(0.3)}}
	p := measured(t, definition, 0, nil)
	addResults(p, 40, func(at space.Point) study.Observation {
		if at[1] > 0.6 {
			return study.Observation{State: study.Infeasible}
		}
		return result(at[0])
	})
	m := fit(t, p.Campaign, nil)
	for _, c := range []struct {
		at              space.Point
		works, feasible bool
	}{
		{space.Point{0.7, 0.2}, true, true},
		{space.Point{0.1, 0.2}, true, false},
		{space.Point{0.7, 0.9}, false, false},
	} {
		if m.LikelyWorks(c.at) != c.works || m.LikelyFeasible(c.at) != c.feasible {
			t.Errorf("want %+v", c)
		}
	}
	low, high := m.Outcomes[0].Limits()
	if !math.IsInf(low, -1) || !within(m.Outcomes[0].here.inverse(high), 0.3, 1e-9) {
		t.Errorf("a lower limit on what is minimized becomes %v to %v", low, high)
	}
}

func TestDiagnosticsFindTheTypoAndTheIdleParameter(t *testing.T) {
	line := func(p space.Point) float64 { return p[0] }
	p := measured(t, square(), 30, line)
	clean := fit(t, p.Campaign, nil).Diagnose()[objective]
	if clean.Importance["a"] < 0.99 || clean.LeaveOneOut.R2 < 0.999 || clean.Trials != 30 {
		t.Errorf("%+v with %+v", clean, clean.LeaveOneOut)
	}
	observeAt(p, space.Point{0.5, 0.5}, result(1.5))
	outliers := fit(t, p.Campaign, nil).Diagnose()[objective].Outliers
	if len(outliers) == 0 || outliers[0].Trial != 31 || !within(outliers[0].Expected, 0.5, 0.1) {
		t.Errorf("the outliers are %+v", outliers)
	}
}

func TestAFantasyIsSureOfThePendingPointsAndKeepsTheMean(t *testing.T) {
	p := measured(t, square(), 6, bowl)
	pending := p.Suggest(1).Proposals[0].Point
	m := fit(t, p.Campaign, nil)
	before, fantasy := m.Outcomes[0].Posterior, m.Fantasy()
	check := func(at space.Point, sure bool) {
		t.Helper()
		wantMean, sdBefore := before.At(m.Encode(at))
		mean, sd := fantasy.Posteriors[0].At(m.Encode(at))
		if !within(mean, wantMean, 1e-9) || (sd < sdBefore/100) != sure {
			t.Errorf("at %v, %v ± %v became %v ± %v", at, wantMean, sdBefore, mean, sd)
		}
	}
	corner := space.Point{1, 1}
	check(pending, true)
	check(corner, false)

	for i := range maxFantasies + 10 {
		fantasy.Add(space.Point{float64(i) / 1000, 0})
	}
	fantasy.Add(corner)
	check(corner, true)
	if len(fantasy.Pending) != maxFantasies+12 || fantasy.held > maxFantasies {
		t.Errorf("%d are pending, and %d conditioned on", len(fantasy.Pending), fantasy.held)
	}
}

func TestAValueBeyondATransformsDomainKeepsItsSide(t *testing.T) {
	always := func(*dataset) []offer { return []offer{{fit: func([]float64) transform { return logarithm{} }}} }
	replace(t, &transformStages, []func(*dataset) []offer{always, orientation, warps})
	limits := func(c study.OutcomeConstraint) (*Outcome, float64, float64) {
		definition := square()
		definition.OutcomeConstraints = []study.OutcomeConstraint{c}
		o := fit(t, measured(t, definition, 8, steepBowl).Campaign, nil).Outcomes[0]
		low, high := o.Limits()
		return o, low, high
	}
	if _, low, high := limits(study.OutcomeConstraint{Name: objective, Min: new(0.0)}); low > -1e9 || high < 1e9 {
		t.Errorf("a limit that is always met becomes %v to %v", low, high)
	}
	o, low, high := limits(study.OutcomeConstraint{Name: objective, Max: new(0.0)})
	if _, best := o.Range(); low != best+beyondReach || high < 1e9 || o.ToModel(0) != low {
		t.Errorf("one that is never met becomes %v to %v, and the best result is %v", low, high, best)
	}
}
