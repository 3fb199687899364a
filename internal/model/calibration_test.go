package model

import (
	"math"
	"testing"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

// withEpochs has a third parameter, from 0 to 100 epochs.
func withEpochs() study.Definition {
	d := square()
	epochs := spacetest.Int("epochs", 0, 100)
	epochs.Fidelity = 100.0
	d.Parameters = append(d.Parameters, epochs)
	return d
}

// inPairs measures n points at 0 epochs, and the first 8 of them in full too.
func inPairs(t *testing.T, d study.Definition, n int, full, cheap func(space.Point) float64) *optimizertest.Player {
	t.Helper()
	p := measured(t, d, 0, nil)
	rng := spacetest.Rand(1)
	for i := range n {
		at := space.Point{rng.Float64(), rng.Float64(), 0}
		observeAt(p, at, result(cheap(at)))
		if i < 8 {
			observeAt(p, space.Point{at[0], at[1], 100}, result(full(at)))
		}
	}
	return p
}

func TestCheapResultsAreTakenToTheTargetsUnits(t *testing.T) {
	declaredLog := withEpochs()
	declaredLog.Objectives[0].Log = new(true)
	for name, c := range map[string]struct {
		definition  study.Definition
		full, cheap func(space.Point) float64
	}{
		"the same":    {withEpochs(), bowl, bowl},
		"an offset":   {withEpochs(), bowl, func(p space.Point) float64 { return bowl(p) - 273 }},
		"other units": {withEpochs(), bowl, func(p space.Point) float64 { return 1e9*bowl(p) + 4e9 }},
		"a factor":    {declaredLog, steepBowl, func(p space.Point) float64 { return steepBowl(p) / 1000 }},
	} {
		campaign := inPairs(t, c.definition, 30, c.full, c.cheap).Campaign
		for _, r := range firstDataset(campaign).rows {
			if want := c.full(r.entry.Point); !within(r.y, want, 0.03) {
				t.Errorf("%s: %v, want %v", name, r.y, want)
			}
		}
		m := fit(t, campaign, nil)
		for epochs, f := range map[float64]func(space.Point) float64{0: c.cheap, 100: c.full} {
			at := space.Point{0.5, 0.5, epochs}
			span := math.Abs(f(space.Point{1, 1}) - f(space.Point{0.2, 0.3}))
			if got := predictAt(m, at...); math.Abs(got.Mean-f(at)) > 0.02*span {
				t.Errorf("%s, at %v epochs: %+v, want %v", name, epochs, got, f(at))
			}
		}
	}
}

func TestOneWildResultDoesNotStretchTheCheapOnes(t *testing.T) {
	calls := 0
	timesOut := func(p space.Point) float64 {
		if calls++; calls == 3 {
			return 1e9
		}
		return bowl(p)
	}
	for _, r := range firstDataset(inPairs(t, withEpochs(), 30, timesOut, bowl).Campaign).rows {
		if r.entry.Cheap && !within(r.y, bowl(r.entry.Point), 0.1) {
			t.Errorf("%v has become %v", bowl(r.entry.Point), r.y)
		}
	}
}

func TestACalibrationIsInterpolatedBetweenRungs(t *testing.T) {
	d := firstDataset(inPairs(t, withEpochs(), 30, bowl, func(p space.Point) float64 { return bowl(p) + 100 }).Campaign)
	if got := d.calibration.at([]float64{0, 0, 0.75}).forward(25); math.Abs(got) > 0.1 {
		t.Errorf("a quarter of the offset is taken to %v", got)
	}
}

func TestMisleadingResultsLeaveTheModelAsItWouldBeWithoutThem(t *testing.T) {
	rng := spacetest.Rand(5)
	with := fit(t, inPairs(t, withEpochs(), 40, bowl, func(space.Point) float64 { return rng.Float64() }).Campaign, nil)
	plain := measured(t, square(), 0, nil)
	for _, e := range with.Outcomes[0].Entries() {
		observeAt(plain, e.Point[:2], result(e.Values[objective]))
	}
	got, want := predictAt(with, 0.4, 0.9, 100), predictAt(fit(t, plain.Campaign, nil), 0.4, 0.9)
	if plain.Campaign.Entries.Len() != 8 || !within(got.Mean, want.Mean, 0.01) || !within(got.Std, want.Std, 0.01) {
		t.Errorf("%+v, want %+v", got, want)
	}
	if cheap := predictAt(with, 0.4, 0.9, 0); cheap.Low > 0.1 || cheap.High < 0.9 {
		t.Errorf("uniform noise is predicted as %+v", cheap)
	}
}

func TestTheReportedCorrelationIsNearTheTrueOne(t *testing.T) {
	wave := func(p space.Point) float64 { return math.Sqrt2 * math.Sin(2*math.Pi*p[0]) } // of variance 1
	for _, correlation := range []float64{0, 0.7, 0.97} {
		rng := spacetest.Rand(3)
		cheap := func(p space.Point) float64 {
			return correlation*wave(p) + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
		}
		worths := fit(t, inPairs(t, withEpochs(), 80, wave, cheap).Campaign, nil).Diagnose()[objective].Fidelities
		got := worths[len(worths)-1].Correlation
		if got.Low > correlation+0.05 || got.High < correlation-0.05 || got.High-got.Low > 0.7 {
			t.Errorf("%+v, for %v", got, correlation)
		}
		if untried := worths[0]; untried.Trials != 0 || untried.Correlation != nil || untried.WorthUsing != nil {
			t.Errorf("%+v has no results", untried)
		}
	}
}

// Such results call for a far larger variance than the prior's, which their scale must not supply.
func TestManyResultsOfASmoothSimulatorAreNotTakenForAnotherScale(t *testing.T) {
	m := fit(t, inPairs(t, withEpochs(), 80, bowl, bowl).Campaign, nil)
	worths := m.Diagnose()[objective].Fidelities
	if got := worths[len(worths)-1].Correlation; got.Low < 0.9 {
		t.Errorf("identical results have the correlation %+v", got)
	}
	if got := predictAt(m, 0.2, 0.3, 100); math.Abs(got.Mean) > 0.005 {
		t.Errorf("the optimum of 0 is predicted as %+v", got)
	}
}
