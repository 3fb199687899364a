// Package acq scores how much an experiment is worth, and finds the allowed
// point that scores highest.
//
// A score is a sum of terms on a logarithmic scale: one for the objectives, and
// one for each chance that weighs them. Larger is better throughout.
package acq

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Model is a belief about one outcome. It is safe for concurrent use.
type Model interface {
	// Predict fills the mean at each input, and its standard deviation.
	Predict(xs [][]float64, mean, sd []float64)
	// Gradient returns both at one input, and fills their gradients.
	Gradient(x, dMean, dSD []float64) (mean, sd float64)
}

// Belief is what the models say about one point, with an entry for each.
// Terms add their derivatives to DMean and DSD.
type Belief struct {
	Mean, SD, DMean, DSD []float64
	scratch              *[]graded
}

func newBelief(models int) Belief {
	return Belief{make([]float64, models), make([]float64, models), make([]float64, models), make([]float64, models), new([]graded)}
}

// borrow returns n zeros, which last until the next call.
func (b Belief) borrow(n int) []graded {
	*b.scratch = append((*b.scratch)[:0], make([]graded, n)...)
	return *b.scratch
}

func (b Belief) add(model int, g graded) float64 {
	b.DMean[model] += g.dMean
	b.DSD[model] += g.dSD
	return g.value
}

// Term is one summand of a score.
type Term func(Belief) float64

// Function is an acquisition function. It is not safe for concurrent use.
type Function struct {
	models     []Model
	terms      []Term
	belief     Belief
	dMean, dSD [][]float64
}

// NewFunction sums terms, which refer to the models by position.
func NewFunction(models []Model, terms ...Term) *Function {
	return &Function{models: models, terms: terms, belief: newBelief(len(models))}
}

// fork returns the same function, for another goroutine.
func (f *Function) fork() *Function { return NewFunction(f.models, f.terms...) }

func (f *Function) sum() (score float64) {
	clear(f.belief.DMean)
	clear(f.belief.DSD)
	for _, term := range f.terms {
		score += term(f.belief)
	}
	if math.IsNaN(score) {
		return math.Inf(-1)
	}
	return score
}

// Scores returns the score of each input.
func (f *Function) Scores(xs [][]float64) []float64 {
	n := len(xs)
	mean, sd := make([]float64, n*len(f.models)), make([]float64, n*len(f.models))
	for m, model := range f.models {
		model.Predict(xs, mean[m*n:][:n], sd[m*n:][:n])
	}
	scores := make([]float64, n)
	for i := range scores {
		for m := range f.models {
			f.belief.Mean[m], f.belief.SD[m] = mean[m*n+i], sd[m*n+i]
		}
		scores[i] = f.sum()
	}
	return scores
}

// Gradient returns the score at x and fills its gradient.
func (f *Function) Gradient(x, gradient []float64) float64 {
	for len(f.dMean) < len(f.models) {
		f.dMean, f.dSD = append(f.dMean, make([]float64, len(x))), append(f.dSD, make([]float64, len(x)))
	}
	for m, model := range f.models {
		f.belief.Mean[m], f.belief.SD[m] = model.Gradient(x, f.dMean[m], f.dSD[m])
	}
	score := f.sum()
	clear(gradient)
	for m := range f.models {
		floats.AddScaled(gradient, f.belief.DMean[m], f.dMean[m])
		floats.AddScaled(gradient, f.belief.DSD[m], f.dSD[m])
	}
	return score
}
