package model

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

func TestAWarpIsChosenOnlyWhereItPays(t *testing.T) {
	onlyWarps(t)
	plane := func(p space.Point) float64 { return p[0] + p[1] }
	for want, f := range map[bool]func(space.Point) float64{true: steepBowl, false: plane} {
		links := fit(t, measured(t, square(), 25, f).Campaign, nil).Outcomes[0].transform.(chain)
		last, isWarp := links[len(links)-1].(warp)
		if bent := !isWarp || last.bend != 0; bent != want {
			t.Errorf("%+v, but a bend should be %v", links, want)
		}
	}
}

func TestAFitLastsUntilResultsAreManyOrSurprising(t *testing.T) {
	const n = 200
	saved := fit(t, measured(t, square(), n, bowl).Campaign, nil).Fits
	for name, c := range map[string]struct {
		added, corrected int
		lasts            bool
	}{
		"nothing":      {lasts: true},
		"two results":  {added: 2, lasts: true},
		"many results": {added: n / fitLasts},
		"a surprise":   {added: 2, corrected: n + 2},
		"a correction": {corrected: 7},
	} {
		p := measured(t, square(), n+c.added, bowl)
		if c.corrected > 0 {
			surprise := p.Campaign.Entries.At(c.corrected - 1).Values[objective] + 0.1 // too small for an outlier
			p.Correct(c.corrected, study.Correction{Values: map[string]*float64{objective: &surprise}})
		}
		if lasted := reflect.DeepEqual(fit(t, p.Campaign, saved).Fits, saved); lasted != c.lasts {
			t.Errorf("after %s, the fit lasted: %v", name, lasted)
		}
	}
}

func TestASavedFitThatDoesNotSuitIsIgnored(t *testing.T) {
	c := measured(t, square(), 10, bowl).Campaign
	cold := fit(t, c, nil).Fits
	for name, spoil := range map[string]func(s *savedFit){
		"another kernel":  func(s *savedFit) { s.Kernel = "rq" },
		"no such recipe":  func(s *savedFit) { s.Chosen = 9 },
		"too short":       func(s *savedFit) { s.Thetas[s.Chosen] = s.Thetas[s.Chosen][1:] },
		"beyond a prior":  func(s *savedFit) { s.Thetas[s.Chosen][0] = 1e9 },
		"no thetas":       func(s *savedFit) { s.Thetas = nil },
		"a negative rank": func(s *savedFit) { s.Chosen = -1 },
	} {
		spoilt := fit(t, c, nil).Fits[objective]
		spoil(&spoilt.Plain)
		if got := fit(t, c, Fits{objective: spoilt}).Fits; !reflect.DeepEqual(got, cold) {
			t.Errorf("%s: %v, want %v", name, got, cold)
		}
	}
}

func TestACoarseSpaceExpectsLargerEffectsAndHopesForMore(t *testing.T) {
	spec := func(p space.Parameter) surrogate.Spec {
		c := measured(t, optimizertest.Minimize(spacetest.Each("a b", p)), 6, bowl).Campaign
		return pipeline(c).builder(firstDataset(c), chain{}, searching).(surrogate.Spec)
	}
	fine, coarse := spec(spacetest.Float("", 0, 1)), spec(spacetest.Stepped("", 0, 1, 0.25))
	if fine.Mean.Level != 0 || coarse.Mean.Level <= 0 {
		t.Errorf("the means are %+v and %+v", fine.Mean, coarse.Mean)
	}
	for i, h := range coarse.Hyperparameters() {
		larger := h.Prior.Mean > fine.Hyperparameters()[i].Prior.Mean
		if larger != (h.Name != "additive lengthscale") {
			t.Errorf("the prior of %s is %+v", h.Name, h.Prior)
		}
	}
}

// This is how earlier knowledge joins: as a second hypothesis, whose prior mean has its shape.
func TestAnAssumptionCanAddAHypothesis(t *testing.T) {
	ripples := func(p space.Point) float64 { return math.Sin(30 * p[0]) }
	definition := square()
	definition.Objectives[0] = study.Objective{Name: objective, Goal: study.Target, Target: new(0.0)}
	c := measured(t, definition, 12, ripples).Campaign
	worstMiss := func(m *Model) (worst float64) {
		for a := 0.0; a < 1; a += 0.01 {
			at := space.Point{a, 0.5}
			worst = max(worst, math.Abs(m.Predict(at)[objective].Mean-ripples(at)))
		}
		return worst
	}
	alone := fit(t, c, nil)
	missAlone := worstMiss(alone)

	stretch := stretch(alone.Outcomes[0].here, 0)
	replace(t, &assumptions, append(slices.Clip(assumptions), func(b *blueprint) {
		informed := b.hypotheses[0]
		informed.Mean.Trend = func(x, gradient []float64) float64 {
			if gradient != nil {
				gradient[0], gradient[1] = 30*stretch*math.Cos(30*x[0]), 0
			}
			return stretch * ripples(x)
		}
		b.hypotheses = append(b.hypotheses, informed)
	}))
	averaged := fit(t, c, alone.Fits)
	if missAlone < 0.5 || worstMiss(averaged) > 0.05 || averaged.Diagnose()[objective].LeaveOneOut.R2 < 0.99 {
		t.Errorf("it misses by %v alone, and by %v as an average", missAlone, worstMiss(averaged))
	}
	if again := fit(t, c, averaged.Fits); !reflect.DeepEqual(again.Fits, averaged.Fits) {
		t.Error("the average's saved fit was not used")
	}
}

// deafTo is a likelihood under which one result says nothing.
type deafTo struct {
	surrogate.Builder
	row int
}

func (d deafTo) muted(data surrogate.Data) surrogate.Data {
	data.Noise = slices.Clone(data.Noise)
	data.Noise[d.row] = 1e8
	return data
}

func (d deafTo) Fit(ctx context.Context, data surrogate.Data, starts [][]float64) (surrogate.Fitted, error) {
	return d.Builder.Fit(ctx, d.muted(data), starts)
}

func (d deafTo) At(data surrogate.Data, theta []float64) (surrogate.Fitted, error) {
	return d.Builder.At(d.muted(data), theta)
}

func TestAnAssumptionCanChangeTheLikelihood(t *testing.T) {
	p := measured(t, square(), 12, func(p space.Point) float64 { return p[0] })
	typo := space.Point{0.5, 0.5}
	observeAt(p, typo, result(3))
	gaussian := fit(t, p.Campaign, nil).Predict(typo)[objective].Mean
	replace(t, &assumptions, append(slices.Clip(assumptions), func(b *blueprint) {
		last := len(b.dataset.rows) - 1
		b.likelihood = func(gp surrogate.Builder) surrogate.Builder { return deafTo{gp, last} }
	}))
	if deaf := fit(t, p.Campaign, nil).Predict(typo)[objective].Mean; !within(deaf, 0.5, 0.01) || gaussian < 0.6 {
		t.Errorf("it predicts %v, and %v without the typo", gaussian, deaf)
	}
}

func TestTrueGradientsAreUsedAndMisleadingOnesAreNotTrusted(t *testing.T) {
	// On a range of 0 to 10, minimized and under a warp, a slope passes through every stage.
	definition := optimizertest.Minimize(spacetest.Each("a b", spacetest.Float("", 0, 10)))
	for factor, want := range map[float64]bool{1: true, -1: false} {
		p := measured(t, definition, 0, nil)
		addResults(p, 20, func(at space.Point) study.Observation {
			u := space.Point{at[0] / 10, at[1] / 10}
			o := result(steepBowl(u))
			scale := factor * 1.6 * steepBowl(u)
			o.Gradients = study.Gradients{objective: {"a": scale * (u[0] - 0.2), "b": scale * (u[1] - 0.3)}}
			return o
		})
		got := fit(t, p.Campaign, nil).Diagnose()[objective].Gradients
		if trusted := got.Used && got.Error < 0.9; trusted != want || want && got.Error > 0.05 {
			t.Errorf("gradients times %v: %+v", factor, got)
		}
	}
}
