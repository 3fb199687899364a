// Package ascent finds a local maximum of a smooth function, within bounds or
// within a set that can be projected on. Work is bounded by counts, so that the
// same call always gives the same answer.
package ascent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// memory is how many of the latest steps L-BFGS learns from.
	memory = 8
	// leastCurvature is the share of a pair's squared change below which it shows none.
	leastCurvature = 1e-10
	// growth is the factor by which steps lengthen where no curvature is seen.
	growth = 3

	// maxBacktrack bounds the trials of one line search.
	maxBacktrack = 12
	// sufficient is Armijo's constant: the share of the gain that the gradient promises which a step must make.
	sufficient = 1e-4
	// A failed step shrinks by a factor between the first two, or by the third if its value says nothing.
	leastShrink, mostShrink, blindShrink = 0.1, 0.5, 0.2
	// A direction, or a step along every axis, that is shorter than this is rounding error.
	leastDirection, leastStep = 1e-14, 1e-12
)

// Func returns its value at x and fills gradient. It may return NaN or -Inf
// where it is undefined.
type Func func(x, gradient []float64) float64

// Limits say when to stop.
type Limits struct {
	Steps     int
	Tolerance float64 // a step that gains less than this is the last
	FirstStep float64 // the length of the first trial step
}

// curvature is one pair of L-BFGS: a step, and the fall of the gradient over it.
type curvature struct{ step, change []float64 }

// LBFGS moves x uphill within the bounds by projected L-BFGS, and returns the
// value there. Unlike L-BFGS-B it seeks no Cauchy point: it holds the coordinates
// that press against a bound, and clips the steps of the rest. Its line search only
// backtracks, so pairs that show no curvature are passed over.
func LBFGS(f Func, x, low, high []float64, limits Limits) float64 {
	n := len(x)
	clip := func(v []float64) bool {
		for i := range v {
			v[i] = min(max(v[i], low[i]), high[i])
		}
		return true
	}
	clip(x)
	s := newState(f, x)
	direction, free := make([]float64, n), make([]float64, n)
	var history []curvature
	slow := 0 // the steps in a row that gained no more than the tolerance
	for step := 0; step < limits.Steps && slow < 2; step++ {
		for i, g := range s.gradient {
			free[i] = 1
			if x[i] <= low[i] && g < 0 || x[i] >= high[i] && g > 0 {
				free[i] = 0
			}
		}
		quasiNewton(direction, s.gradient, free, history, limits.FirstStep)
		gain, pair, ok := s.lineSearch(direction, clip)
		if !ok && len(history) == 0 {
			break
		}
		if !ok {
			history = nil
			continue
		}
		history = append(history, pair)
		if len(history) > memory {
			history = history[1:]
		}
		slow++
		if gain > limits.Tolerance {
			slow = 0
		}
	}
	return s.value
}

// quasiNewton is the two-loop recursion, restricted to the free coordinates.
func quasiNewton(direction, gradient, free []float64, history []curvature, firstStep float64) {
	masked := func(a, b []float64) (sum float64) {
		for i, m := range free {
			sum += m * a[i] * b[i]
		}
		return sum
	}
	floats.MulTo(direction, gradient, free)
	// Without usable curvature, steps grow so that a convex slope is soon crossed.
	length := firstStep
	if len(history) > 0 {
		length = growth * floats.Norm(history[len(history)-1].step, 2)
	}
	scale := length / floats.Norm(direction, 2)
	scaled := false
	var shares, products [memory]float64
	for k, pair := range slices.Backward(history) {
		squared := masked(pair.change, pair.change)
		products[k] = masked(pair.step, pair.change)
		if products[k] <= leastCurvature*squared || squared == 0 {
			products[k] = 0
			if k == len(history)-1 {
				break
			}
			continue
		}
		if !scaled {
			scale = products[k] / squared
			scaled = true
		}
		shares[k] = masked(pair.step, direction) / products[k]
		floats.AddScaled(direction, -shares[k], pair.change)
	}
	floats.Scale(scale, direction)
	for k, pair := range history {
		if products[k] > 0 {
			floats.AddScaled(direction, shares[k]-masked(pair.change, direction)/products[k], pair.step)
		}
	}
	floats.Mul(direction, free)
}

// state is the best point so far.
type state struct {
	f                    Func
	x, gradient          []float64
	trial, trialGradient []float64
	value                float64
}

func newState(f Func, x []float64) *state {
	n := len(x)
	s := &state{f: f, x: x, gradient: make([]float64, n), trial: make([]float64, n), trialGradient: make([]float64, n)}
	s.value = f(x, s.gradient)
	return s
}

// lineSearch backtracks along the projection of direction, and moves if it gains enough.
func (s *state) lineSearch(direction []float64, project func([]float64) bool) (gain float64, pair curvature, ok bool) {
	if length := floats.Norm(direction, 2); !(length > leastDirection) || math.IsInf(length, 1) {
		return 0, pair, false
	}
	step := make([]float64, len(s.x))
	t := 1.0
	for range maxBacktrack {
		shrink := blindShrink
		floats.AddScaledTo(s.trial, s.x, t, direction)
		if project(s.trial) {
			floats.SubTo(step, s.trial, s.x)
			if floats.Norm(step, math.Inf(1)) < leastStep {
				break
			}
			expected := floats.Dot(s.gradient, step)
			value := s.f(s.trial, s.trialGradient)
			gain = value - s.value
			if gain > 0 && gain >= sufficient*expected {
				pair = curvature{step, floats.SubTo(make([]float64, len(step)), s.gradient, s.trialGradient)}
				copy(s.x, s.trial)
				s.value = value
				s.gradient, s.trialGradient = s.trialGradient, s.gradient
				return gain, pair, true
			}
			peak := expected / (2 * (expected - gain)) // of the parabola through what is known
			if peak > 0 {
				shrink = min(max(peak, leastShrink), mostShrink)
			}
		}
		t *= shrink
	}
	return 0, pair, false
}
