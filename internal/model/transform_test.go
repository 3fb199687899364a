package model

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"asktell/internal/space"
	"asktell/internal/study"
)

// forEveryChain runs a test on each recipe that is offered for any of these results, under any goal.
func forEveryChain(t *testing.T, test func(t *testing.T, d *dataset, c chain)) {
	applied := make([]bool, len(transformStages))
	for name, f := range map[string]func(space.Point) float64{
		"shares":   func(p space.Point) float64 { return p[0] * p[1] },
		"ends":     func(p space.Point) float64 { return min(max(2*p[0]-0.5, 0), 1) },
		"capped":   func(p space.Point) float64 { return min(0.1+2*p[0], 1) },
		"timeouts": func(p space.Point) float64 { return 40 + p[1] + 1e6*math.Floor(p[0]+0.2) },
		"leaks":    func(p space.Point) float64 { return 99 + p[1]/100 - 60*math.Floor(p[0]+0.2) },
		"decades":  func(p space.Point) float64 { return math.Pow(10, 5*p[0]) },
		"skewed":   steepBowl,
		"negative": func(p space.Point) float64 { return -1e4 * steepBowl(p) },
		"signed":   func(p space.Point) float64 { return 50 * (p[0] - p[1]) },
	} {
		for _, goal := range []study.Goal{study.Maximize, study.Minimize, study.Target} {
			definition := square()
			definition.Objectives[0].Goal = goal
			if goal == study.Target {
				definition.Objectives[0].Target = new(0.5)
			}
			d := firstDataset(measured(t, definition, 12, f).Campaign)
			for i, stage := range transformStages {
				applied[i] = applied[i] || len(stage(d)) > 0
			}
			for k, r := range recipes(d) {
				t.Run(fmt.Sprint(name, " ", goal, " ", k), func(t *testing.T) { test(t, d, r.fit(d)) })
			}
		}
	}
	applied[slices.IndexFunc(transformStages, isStrata)] = true // it depends on the point, and has tests of its own
	if i := slices.Index(applied, false); i >= 0 {
		t.Errorf("stage %d offers nothing for any of these results: give it a case in forEveryChain", i)
	}
}

func isStrata(stage func(*dataset) []offer) bool {
	return reflect.ValueOf(stage).Pointer() == reflect.ValueOf(strata).Pointer()
}

func TestATransformAndItsInverseCancel(t *testing.T) {
	forEveryChain(t, func(t *testing.T, d *dataset, c chain) {
		least, most := d.extent()
		for _, y := range append(d.values(), least/2, 3*most) {
			if back := c.inverse(c.forward(y)); !within(back, y, 1e-9) {
				t.Errorf("%v comes back as %v", y, back)
			}
		}
	})
}

func TestATransformsSlopeAgreesWithFiniteDifferences(t *testing.T) {
	forEveryChain(t, func(t *testing.T, d *dataset, c chain) {
		for _, y := range d.values() {
			step := min(1e-6/math.Abs(c.slope(y)), 1e-5*(0.01+math.Abs(y)))
			want := fd.Derivative(c.forward, y, &fd.Settings{Formula: fd.Central, Step: step})
			if got := c.slope(y); !(math.Abs(got/want-1) < 1e-4) {
				t.Errorf("at %v the slope is %v, want %v", y, got, want)
			}
		}
	})
}

func TestATransformStandardizesAndPutsTheBetterResultsHigher(t *testing.T) {
	forEveryChain(t, func(t *testing.T, d *dataset, c chain) {
		mean, sd := stat.PopMeanStdDev(d.transformed(c).Y, nil)
		if !within(mean, 0, 1e-12) || !within(sd, 1, 1e-12) {
			t.Errorf("the mean is %v, and the sd %v", mean, sd)
		}
		// Limits and targets can be anywhere.
		var z []float64
		for _, y := range slices.Sorted(slices.Values(append(d.values(), -1e9, -1, 0, 1, 1e9))) {
			z = append(z, d.sign()*c.forward(y))
		}
		if !slices.IsSorted(z) || slices.ContainsFunc(z, math.IsNaN) {
			t.Errorf("rising values become %v", z)
		}
	})
}

func TestTheJacobianKeepsProbability(t *testing.T) {
	forEveryChain(t, func(t *testing.T, d *dataset, c chain) {
		density := func(y float64) float64 {
			return math.Exp(distuv.UnitNormal.LogProb(c.forward(y)) + logJacobian(c, y))
		}
		y := slices.Sorted(slices.Values(d.values()))
		low, high := y[5], y[7]
		want := math.Abs(distuv.UnitNormal.CDF(c.forward(high)) - distuv.UnitNormal.CDF(c.forward(low)))
		var got float64
		cuts := floats.Span(make([]float64, 500), low, high) // a tail's density has a narrow peak
		for i, cut := range cuts[1:] {
			got += quad.Fixed(density, cuts[i], cut, 8, nil, 0)
		}
		if !within(got, want, 1e-4) {
			t.Errorf("%v, want %v", got, want)
		}
	})
}

func TestAStatedErrorFollowsTheTransform(t *testing.T) {
	forEveryChain(t, func(t *testing.T, d *dataset, c chain) {
		stated := d.thinned(len(d.rows), 0)
		r := &stated.rows[4]
		r.std = 1e-6 * (0.01 + math.Abs(r.y))
		noise := stated.transformed(c).Floor
		want := math.Abs(c.forward(r.y+r.std)-c.forward(r.y-r.std)) / 2
		if !(math.Abs(math.Sqrt(noise[4])/want-1) < 1e-3) || noise[5] != 0 {
			t.Errorf("the variances are %v, and the fifth should be %v", noise, want*want)
		}
	})
}

func TestEqualResultsStayFinite(t *testing.T) {
	for _, y := range []float64{0, 7, -1e200} {
		d := firstDataset(measured(t, square(), 6, func(space.Point) float64 { return y }).Campaign)
		for _, r := range recipes(d) {
			c := r.fit(d)
			if z, slope := c.forward(d.rows[0].y), c.slope(d.rows[0].y); z != 0 || slope == 0 || math.IsInf(slope, 0) {
				t.Errorf("%v becomes %v, with a slope of %v", y, z, slope)
			}
		}
	}
}

func TestARecipeDepartsFromTheFirstOffersInAtMostOneStage(t *testing.T) {
	offering := func(costs ...float64) func(*dataset) []offer {
		return func(*dataset) (offers []offer) {
			for _, cost := range costs {
				offers = append(offers, offer{cost: cost})
			}
			return offers
		}
	}
	replace(t, &transformStages, []func(*dataset) []offer{offering(0, 10), offering(), offering(1, 2, 3)})
	var costs []float64
	for _, r := range recipes(nil) {
		costs = append(costs, r.cost())
	}
	if want := []float64{1, 2, 3, 11}; !slices.Equal(costs, want) {
		t.Errorf("%v, want %v", costs, want)
	}
}
