package problems

import (
	"fmt"
	"math"
	"slices"

	"asktell/internal/space"
	"asktell/internal/study"
)

// The suites. The defaults are tuned on Standard and Tuning, and checked on HeldOut.
const (
	Standard = "standard"
	Tuning   = "tuning"
	HeldOut  = "held-out"
	Lab      = "lab"
	// Long has campaigns of hundreds of experiments, in up to 50 dimensions.
	Long = "long"
	// Cheap has campaigns of thousands, for the algorithms other than gp.
	Cheap = "cheap"
)

type vector = []float64

func all(d int, v float64) vector { return slices.Repeat(vector{v}, d) }

// centred is a function of d parameters from -5 to 5 with its minimum at 0.
func centred(f func(vector) float64, d, budget int) function {
	return function{f: f, low: vector{-5}, high: vector{5}, argmin: all(d, 0), budget: budget, rotated: true}
}

// valley is Rosenbrock's function of d parameters.
func valley(d, budget int) function {
	return function{f: rosenbrock, low: vector{-2}, high: vector{2}, argmin: all(d, 1), budget: budget}
}

func (fn function) with(change func(*function)) function {
	change(&fn)
	return fn
}

func levyIn(d, budget int) function {
	return function{f: levy, low: vector{-7}, high: vector{13}, argmin: all(d, 1), budget: budget}
}

func ackleyIn(d, budget int) function {
	return function{f: ackley, low: vector{-10}, high: vector{15}, argmin: all(d, 0), budget: budget}
}

func styblinskiTangIn(d, budget int) function {
	return function{f: styblinskiTang, low: vector{-5}, high: vector{5}, argmin: all(d, -2.903534), budget: budget}
}

// Timed is the problem that speed is measured on. Each objective is Levy's function, on a box of its own.
func Timed(d, objectives int) Instance {
	var parts []Instance
	for j := range objectives {
		parts = append(parts, Problem{Name: "timed", New: levyIn(d, 0).instance}.Instance(j))
	}
	timed := parts[0]
	if objectives == 1 {
		return timed
	}

	timed.Definition.Objectives = nil
	for j := range parts {
		objective := study.Objective{Name: fmt.Sprint("y", j), Goal: study.Minimize}
		timed.Definition.Objectives = append(timed.Definition.Objectives, objective)
	}
	timed.Measure = func(s space.Settings) Values {
		values := Values{}
		for j, part := range parts {
			values[fmt.Sprint("y", j)] = part.Measure(s)["y"]
		}
		return values
	}
	return timed
}

// Functions returns the problems that need no data.
func Functions() []Problem {
	brn := function{f: branin, low: vector{-5, 0}, high: vector{10, 15}, argmin: vector{math.Pi, 2.275}, budget: 30}
	goldstein := function{f: goldsteinPrice, low: vector{-2}, high: vector{2}, argmin: vector{0, -1}, budget: 40}
	hart3 := function{
		f: hartmann3, low: vector{0}, high: vector{1}, budget: 40,
		argmin: vector{0.114589, 0.555649, 0.852547},
	}
	hart6 := function{
		f: hartmann6, low: vector{0}, high: vector{1}, budget: 60,
		argmin: vector{0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573},
	}
	noisyEdge := function{
		f: edge, low: vector{0}, high: vector{1}, budget: 30,
		argmin:  vector{0, 0.4, 0, 0.4, 0, 0.4},
		distort: noise(0.01),
	}
	spoiledCamel := function{
		f: camel, low: vector{-2, -1}, high: vector{2, 1}, budget: 30,
		argmin:  vector{0.089842, -0.712656},
		distort: mishaps(10),
	}

	return append([]Problem{
		{"branin", Standard, brn.instance},
		{"goldstein_price", Standard, goldstein.instance},
		{"hartmann3_noisy", Standard, hart3.with(func(f *function) { f.distort = noise(0.1) }).instance},
		{"rosenbrock4", Standard, valley(4, 50).instance},
		{"ackley5", Standard, ackleyIn(5, 50).instance},
		{"hartmann6", Standard, hart6.instance},
		{"levy10", Standard, levyIn(10, 60).instance},
		{"mixed", Standard, mixed},

		{"plateau4", Tuning, centred(plateau, 4, 40).instance},
		{"kinks5", Tuning, centred(kinks, 5, 50).instance},
		{"branin_in_10", Tuning, brn.with(func(f *function) { f.idle, f.budget = 8, 50 }).instance},
		{"hartmann3_outliers", Tuning, hart3.with(func(f *function) { f.distort = mishaps(4) }).instance},
		{"ellipsoid5", Tuning, centred(ellipsoid(1e4), 5, 50).instance},
		{"ellipsoid20", Tuning, centred(ellipsoid(30), 20, 80).instance},
		{"rastrigin3", Tuning, centred(rastrigin, 3, 40).instance},
		{"wells3", Tuning, wells(3, 50)},
		{"styblinski4", Tuning, styblinskiTangIn(4, 50).instance},
		{"edge6", Tuning, noisyEdge.instance},

		{"stairs4", HeldOut, centred(stairs, 4, 40).instance},
		{"ridge4", HeldOut, centred(ridge, 4, 40).instance},
		{"hartmann3_in_12", HeldOut, hart3.with(func(f *function) { f.idle, f.budget = 9, 50 }).instance},
		{"camel_outliers", HeldOut, spoiledCamel.instance},
		{"powers20", HeldOut, centred(powers, 20, 60).instance},

		{"rosenbrock2", Long, valley(2, 60).instance},
		{"rosenbrock10", Long, valley(10, 150).instance},
		{"rosenbrock30", Long, valley(30, 300).instance},
		{"rosenbrock50", Long, valley(50, 300).instance},
		{"ackley8", Long, ackleyIn(8, 150).instance},
		{"hartmann6_long", Long, hart6.with(func(f *function) { f.budget = 150 }).instance},
		{"ackley30", Long, ackleyIn(30, 300).instance},
		{"ellipsoid50", Long, centred(ellipsoid(100), 50, 300).instance},
		{"wells6", Long, wells(6, 200)},

		{"quadratic2", Cheap, centred(ellipsoid(1e4), 2, 5000).instance},
		{"quadratic8", Cheap, centred(ellipsoid(1e4), 8, 10_000).instance},
		{"valley2", Cheap, valley(2, 5000).instance},
		{"valley8", Cheap, valley(8, 10_000).instance},
		{"rastrigin2", Cheap, centred(rastrigin, 2, 300).with(func(f *function) { f.rotated = false }).instance},
		{"rastrigin8", Cheap, centred(rastrigin, 8, 3000).with(func(f *function) { f.rotated = false }).instance},
	}, slices.Concat(labProblems(), labLikeProblems())...)
}
