package model

import (
	"maps"
	"math"
	"slices"
	"testing"

	"asktell/internal/optimizer/baseline"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

const objective = optimizertest.Objective

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// square minimizes over two parameters from 0 to 1.
func square() study.Definition { return optimizertest.Minimize(spacetest.Unit("a b")) }

func bowl(p space.Point) float64 { return (p[0]-0.2)*(p[0]-0.2) + (p[1]-0.3)*(p[1]-0.3) }

// steepBowl has poor results that vary far more than its good ones.
func steepBowl(p space.Point) float64 { return math.Exp(8 * bowl(p)) }

// measured returns a campaign with n results at random points.
func measured(t *testing.T, d study.Definition, n int, f func(space.Point) float64) *optimizertest.Player {
	t.Helper()
	p := optimizertest.New(t, baseline.Random, d)
	addResults(p, n, func(at space.Point) study.Observation { return result(f(at)) })
	return p
}

// addResults observes at the next n of a fixed series of points.
func addResults(p *optimizertest.Player, n int, observe func(space.Point) study.Observation) {
	for range n {
		at := p.Campaign.Space.Whole().Draw(p.Campaign.Rand())
		observeAt(p, at, observe(at))
	}
}

func observeAt(p *optimizertest.Player, at space.Point, o study.Observation) {
	o.Parameters = p.Campaign.Space.Settings(at)
	p.Observe(o)
}

func result(y float64) study.Observation {
	return study.Observation{Values: map[string]float64{objective: y}}
}

func pipeline(c *study.Campaign) *Pipeline { return must(New(c.Space, Options{})) }

func fit(t *testing.T, c *study.Campaign, last Fits) *Model {
	t.Helper()
	m, err := pipeline(c).Fit(t.Context(), c, WholeScope(c), last)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// firstDataset returns that of the first outcome.
func firstDataset(c *study.Campaign) *dataset {
	return newDataset(c, c.Outcomes[0], selectTrials(c, 0))
}

// replace sets one of the lists of seams for the length of a test.
func replace[T any](t *testing.T, seam *[]T, with []T) {
	before := *seam
	*seam = with
	t.Cleanup(func() { *seam = before })
}

// onlyWarps leaves out the stages that could stand in for a warp, or that depend on the units.
func onlyWarps(t *testing.T) {
	replace(t, &transformStages, []func(*dataset) []offer{orientation, warps})
}

// line has a result at each of some values of a, with b at 0.
func line(t *testing.T, d study.Definition, results map[float64]float64) *optimizertest.Player {
	t.Helper()
	p := measured(t, d, 0, nil)
	for _, a := range slices.Sorted(maps.Keys(results)) {
		observeAt(p, space.Point{a, 0}, result(results[a]))
	}
	return p
}

// ramp has so many results from a = 0 to 1.
func ramp(n int, f func(a float64) float64) map[float64]float64 {
	results := map[float64]float64{}
	for i := range n {
		a := float64(i) / float64(n-1)
		results[a] = f(a)
	}
	return results
}

func maximizing() study.Definition {
	d := square()
	d.Objectives[0].Goal = study.Maximize
	return d
}

func predictAt(m *Model, at ...float64) study.Prediction { return m.Predict(at)[objective] }

func within(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}
