package problems

import (
	"fmt"
	"math"
	"math/rand/v2"

	"asktell/internal/space"
	"asktell/internal/study"
)

// LabLike is the suite of generated problems that have what a lab's data have. Each result is
// from 0 to 100, the best that can be had is 100, and regret is averaged as it is.
const LabLike = "lab-like"

// traits is a set of what a lab-like problem can have.
type traits int

const (
	floor      traits = 1 << iota // most of the space gives exactly nothing
	ceiling                       // the best results are all alike
	hills                         // the highest of several is not the broadest
	decomposes                    // just past the optimum there is a cliff
	product                       // saturating factors multiply
	categories                    // levels scale the result, and move its optimum
	noisy                         // samples scatter, and each may be read three times
	typos                         // a decimal point slips now and then
	faces                         // the optimum is on a bound of some parameters
	corner                        // and of all
	screen                        // each number has five values
)

// mixedIn is the chance that an instance also has each other trait, up to faces.
const mixedIn = 0.2

func labLikeProblems() []Problem {
	kind := func(name string, always traits, budget, batch int) Problem {
		return Problem{name, LabLike, func(rng *rand.Rand) Instance { return labLike(always, budget, batch, rng) }}
	}
	return []Problem{
		kind("floor", floor, 50, 1),
		kind("floor_plates", floor, 96, 12),
		kind("ceiling", ceiling, 20, 1),
		kind("hills", hills, 70, 1),
		kind("hills_long", hills, 150, 1),
		kind("cliffs", decomposes, 50, 1),
		kind("product", product, 30, 1),
		kind("categories", categories, 60, 1),
		kind("screen_plates", categories|screen, 96, 24),
		kind("noise", noisy, 50, 1),
		kind("typos", typos, 50, 1),
		kind("faces", faces, 24, 1),
		kind("corner_plates", corner, 32, 8),
	}
}

// labLike draws a problem. A larger budget gets more parameters: from 2 to 8.
func labLike(has traits, budget, batch int, rng *rand.Rand) Instance {
	for trait := floor; trait <= faces; trait <<= 1 {
		if rng.Float64() < mixedIn {
			has |= trait
		}
	}
	numbers := 2 + rng.IntN(min(3+budget/30, 7))
	if has&screen != 0 {
		numbers = 3 + rng.IntN(2)
	}
	r := newResponse(has, numbers, rng)

	// Half of the labs minimize a loss, in units of their own.
	objective := study.Objective{Name: "y", Goal: study.Maximize}
	reported := func(y float64) float64 { return y }
	unit := 1.0
	if rng.IntN(2) == 0 {
		unit = math.Pow(10, between(-3, 2, rng))
		offset := between(1, 30, rng)
		objective.Goal = study.Minimize
		reported = func(y float64) float64 { return unit * (100 + offset - y) }
	}
	regret := simpleRegret(objective, reported(100), math.Inf(1), func(Values) bool { return true })
	return Instance{
		Definition: study.Definition{Parameters: r.parameters(), Objectives: []study.Objective{objective}},
		Budget:     budget,
		Batch:      batch,
		Measure:    func(s space.Settings) Values { return Values{"y": reported(r.at(s))} },
		Read:       newInstrument(has, reported, rng).read(r),
		Regret:     func(measured []Values) float64 { return regret(measured) / unit },
	}
}

func (r *response) parameters() []space.Parameter {
	parameters := unitBox(r.numbers)
	if r.has&screen != 0 {
		for i, p := range parameters {
			values := []any{0.0, 0.25, 0.5, 0.75, 1.0}
			parameters[i] = space.Parameter{Name: p.Name, Type: space.Discrete, Values: values}
		}
	}
	for c, levels := range r.categories {
		p := space.Parameter{Name: fmt.Sprint("c", c), Type: space.Categorical}
		for k := range levels {
			p.Values = append(p.Values, levelName(k))
		}
		parameters = append(parameters, p)
	}
	return parameters
}

// instrument is how a lab measures, on the scale from 0 to 100.
type instrument struct {
	sampleSD, readingSD float64
	readings            int
	typoChance          float64
	// clips is whether a reading below 0 is reported as 0.
	clips    bool
	reported func(float64) float64
}

func newInstrument(has traits, reported func(float64) float64, rng *rand.Rand) instrument {
	in := instrument{readings: 1, clips: rng.IntN(3) > 0, reported: reported}
	switch {
	case has&noisy != 0:
		in.sampleSD = between(3, 10, rng)
		in.readingSD = between(0.3, 2, rng)
		in.readings = 1 + 2*rng.IntN(2)
	case rng.IntN(4) > 0:
		in.sampleSD = between(0.2, 2, rng)
	}
	if has&typos != 0 {
		in.typoChance = 0.05
	}
	return in
}

func (in instrument) read(r *response) func(space.Settings, *rand.Rand) []Reading {
	return func(s space.Settings, rng *rand.Rand) (readings []Reading) {
		sample := r.at(s) + in.sampleSD*rng.NormFloat64()
		for range in.readings {
			y := sample + in.readingSD*rng.NormFloat64()
			if in.clips {
				y = max(y, 0)
			}
			reading := Reading{Shown: in.reported(y), Typed: in.reported(y)}
			if rng.Float64() < in.typoChance {
				reading.Typed *= []float64{0.1, 10}[rng.IntN(2)]
			}
			readings = append(readings, reading)
		}
		return readings
	}
}
