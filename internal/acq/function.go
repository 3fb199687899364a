// Package acq has the last two stages of a suggestion: acquisition functions, which
// score an experiment by the posteriors, and the search for the allowed point that
// scores highest.
//
// A score is a sum of terms on a logarithmic scale: a base for the objectives, and one
// for each factor that weighs it, such as a chance to be feasible. Larger is better throughout.
package acq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Posterior is what a score needs of a model. It is safe for concurrent use.
type Posterior interface {
	// Predict fills the mean at each input, and its standard deviation.
	Predict(xs [][]float64, mean, sd []float64)
	// Gradient returns both at one input, and fills their gradients.
	Gradient(x, dMean, dSD []float64) (mean, sd float64)
}

// Moments are what a function's posteriors say about one point, with an entry for each.
// They are on the model's scale, and a GP's SD is above 0.
type Moments struct {
	Mean, SD []float64
	// DMean and DSD collect the derivatives of the score by Mean and SD.
	DMean, DSD []float64
	scratch    *[]logValue
}

func newMoments(posteriors int) Moments {
	return Moments{
		Mean: make([]float64, posteriors), SD: make([]float64, posteriors),
		DMean: make([]float64, posteriors), DSD: make([]float64, posteriors),
		scratch: new([]logValue),
	}
}

// borrow returns n zeros, which last until the next call.
func (m Moments) borrow(n int) []logValue {
	*m.scratch = append((*m.scratch)[:0], make([]logValue, n)...)
	return *m.scratch
}

// add notes the derivatives of a value that depends on one posterior, and returns the value.
func (m Moments) add(posterior int, v logValue) float64 {
	m.DMean[posterior] += v.dMean
	m.DSD[posterior] += v.dSD
	return v.value
}

// Term is one summand of a score. It returns its value, adds its derivatives to DMean
// and DSD, and is safe for concurrent use. This one is the logarithm of posterior j's sd:
//
//	func(m acq.Moments) float64 {
//		m.DSD[j] += 1 / m.SD[j]
//		return math.Log(m.SD[j])
//	}
type Term func(Moments) float64

// Function is an acquisition function. It is not safe for concurrent use.
type Function struct {
	posteriors []Posterior
	terms      []Term

	moments    Moments
	dMean, dSD [][]float64 // by posterior
}

// AddPosterior returns the position by which terms refer to it.
func (f *Function) AddPosterior(p Posterior) int {
	f.posteriors = append(f.posteriors, p)
	return len(f.posteriors) - 1
}

// Add adds a term to the score.
func (f *Function) Add(term Term) { f.terms = append(f.terms, term) }

// AddKnown adds a multiple of a known function of the inputs to the score.
func (f *Function) AddKnown(factor float64, known Known) {
	i := f.AddPosterior(known)
	f.Add(func(m Moments) float64 { return m.add(i, logValue{value: factor * m.Mean[i], dMean: factor}) })
}

// Clone returns the same function, to be added to or used by another goroutine.
func (f *Function) Clone() *Function {
	return &Function{posteriors: slices.Clip(f.posteriors), terms: slices.Clip(f.terms)}
}

// prepare makes room for the posteriors' moments.
func (f *Function) prepare() {
	if len(f.moments.Mean) != len(f.posteriors) {
		f.moments = newMoments(len(f.posteriors))
	}
}

func (f *Function) sum() (score float64) {
	clear(f.moments.DMean)
	clear(f.moments.DSD)
	for _, term := range f.terms {
		score += term(f.moments)
	}
	if math.IsNaN(score) {
		return math.Inf(-1)
	}
	return score
}

// Scores returns the score of each input.
func (f *Function) Scores(xs [][]float64) []float64 {
	f.prepare()
	n := len(xs)
	mean, sd := make([]float64, n*len(f.posteriors)), make([]float64, n*len(f.posteriors))
	for j, posterior := range f.posteriors {
		posterior.Predict(xs, mean[j*n:][:n], sd[j*n:][:n])
	}
	scores := make([]float64, n)
	for i := range scores {
		for j := range f.posteriors {
			f.moments.Mean[j], f.moments.SD[j] = mean[j*n+i], sd[j*n+i]
		}
		scores[i] = f.sum()
	}
	return scores
}

// Gradient returns the score at x and fills its gradient, by the chain rule through the moments.
func (f *Function) Gradient(x, gradient []float64) float64 {
	f.prepare()
	for len(f.dMean) < len(f.posteriors) {
		f.dMean = append(f.dMean, make([]float64, len(x)))
		f.dSD = append(f.dSD, make([]float64, len(x)))
	}
	for j, posterior := range f.posteriors {
		f.moments.Mean[j], f.moments.SD[j] = posterior.Gradient(x, f.dMean[j], f.dSD[j])
	}
	score := f.sum()
	clear(gradient)
	for j := range f.posteriors {
		floats.AddScaled(gradient, f.moments.DMean[j], f.dMean[j])
		floats.AddScaled(gradient, f.moments.DSD[j], f.dSD[j])
	}
	return score
}
