package problems

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
	"asktell/internal/study"
)

// The kinds of twin.
const (
	Exact   = "exact"
	Biased  = "biased"
	Useless = "useless"
)

// WithTwin gives a function on the unit box the gradients of a twin. A biased one
// adds a smooth wave for each parameter, whose slopes are the share bias of the
// function's typical ones. A useless one is another function, as steep as this one.
func (in Instance) WithTwin(kind string, bias float64) Instance {
	rng := rand.New(rand.NewPCG(uint64(*in.Definition.Seed), 7))
	d := len(in.Definition.Parameters)
	twin := in.onVector
	switch kind {
	case Biased:
		ripple := waves(d, rng)
		size := bias * steepness(in.onVector, d, rng) / steepness(ripple, d, rng)
		twin = func(x []float64) float64 { return in.onVector(x) + size*ripple(x) }
	case Useless:
		other := styblinskiTangIn(d, 0).with(func(f *function) { f.rotated = true }).instance(rng).onVector
		size := steepness(in.onVector, d, rng) / steepness(other, d, rng)
		twin = func(x []float64) float64 { return size * other(x) }
	}

	in.Twin = func(s space.Settings) study.Gradients {
		slopes := map[string]float64{}
		for i, slope := range gradient(twin, numbers(s)) {
			slopes[s[i].Name] = slope
		}
		return study.Gradients{"y": slopes}
	}
	return in
}

func (in Instance) onVector(x []float64) float64 {
	s := make(space.Settings, len(x))
	for i, v := range x {
		s[i] = space.Setting{Name: in.Definition.Parameters[i].Name, Value: v}
	}
	return in.Measure(s)["y"]
}

// gradient is right to about ten digits.
func gradient(f func([]float64) float64, x []float64) []float64 {
	return fd.Gradient(nil, f, slices.Clone(x), &fd.Settings{Formula: fd.Central, Step: 1e-6})
}

// steepness is the root mean square of the gradient's length over the unit box.
func steepness(f func([]float64) float64, d int, rng *rand.Rand) float64 {
	const draws = 32
	lengths := fill(draws, func() float64 { return floats.Norm(gradient(f, fill(d, rng.Float64)), 2) })
	return floats.Norm(lengths, 2) / math.Sqrt(draws)
}

// waves is a sum of d sines in random directions, each with about one period across the box.
func waves(d int, rng *rand.Rand) func([]float64) float64 {
	var directions [][]float64
	for range d {
		direction := fill(d, rng.NormFloat64)
		floats.Scale(2*math.Pi/floats.Norm(direction, 2), direction)
		directions = append(directions, direction)
	}
	phases := fill(d, func() float64 { return 2 * math.Pi * rng.Float64() })
	return func(x []float64) float64 {
		return sum(phases, func(k int, phase float64) float64 { return math.Sin(floats.Dot(directions[k], x) + phase) })
	}
}
