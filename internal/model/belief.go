package model

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/numeric/subset"
	"asktell/internal/space"
	"asktell/internal/surrogate"
)

// belief is what is known of one outcome, on a scale where larger is as on its model's.
type belief struct {
	functions surrogate.Functions
	// terms says what each function is.
	terms []term
	// spread is the standard deviation, over the space, of the functions' sum at the weights that are expected.
	spread float64
	// digest identifies the functions.
	digest space.Key
}

// expectedWeights returns the terms' prior means.
func (b *belief) expectedWeights() (weights []float64) {
	for _, t := range b.terms {
		weights = append(weights, t.mean)
	}
	return weights
}

// sumAt returns the functions' weighted sum at each of the inputs.
func (b *belief) sumAt(xs [][]float64, weights []float64) []float64 {
	sums := make([]float64, len(xs))
	for i, x := range xs {
		sums[i] = floats.Dot(weights, b.functions.At(x))
	}
	return sums
}

// newBelief takes inputs from all over the space.
func (p *Pipeline) newBelief(functions surrogate.Functions, terms []term, probes [][]float64) *belief {
	if p.symmetry != nil {
		functions = p.symmetry.Functions(functions)
	}
	b := &belief{functions: surrogate.Remembered(functions), terms: terms}
	b.spread = stat.PopStdDev(b.sumAt(subset.Even(probes, importanceDraws), b.expectedWeights()), nil)
	return b
}

// term is one function of a belief, with the normal prior of its weight.
type term struct {
	kind     termKind
	source   string
	mean, sd float64
}

type termKind string

// The consensus is the sum of the sources' shares. With it, the results at once say something of all of them.
const (
	consensusTerm termKind = "consensus"
	sourceTerm    termKind = "source"
	estimateTerm  termKind = "estimate"
	guessTerm     termKind = "guess"
)

// beliefFunctions are the interpolated ones and then the guess. Either may be nil.
type beliefFunctions struct {
	interpolant *surrogate.Interpolant
	guess       *guess
}

func (f beliefFunctions) At(x []float64) (values []float64) {
	if f.interpolant != nil {
		values = f.interpolant.At(x)
	}
	if f.guess != nil {
		values = append(values, f.guess.value(x))
	}
	return values
}

func (f beliefFunctions) AddGradient(gradient, x, weights []float64) {
	if f.guess != nil {
		last := len(weights) - 1
		f.guess.addGradient(gradient, x, weights[last])
		weights = weights[:last]
	}
	if f.interpolant != nil {
		f.interpolant.AddGradient(gradient, x, weights)
	}
}
