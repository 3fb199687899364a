package surrogate

import (
	"iter"
	"math/rand/v2"
	"slices"
)

// Name says what a hyperparameter is. A kernel may add names of its own.
type Name string

// These come without a prior, so a Spec has to give them one.
const (
	// Variance is the prior variance of a kernel's functions.
	Variance Name = "variance"
	// Lengthscale is that of one group of columns, or of all.
	Lengthscale Name = "lengthscale"
	// TermVariance is the variance of one term of the additive kernel.
	TermVariance Name = "term variance"
	// NoiseVariance is that of the results whose noise is not known.
	NoiseVariance Name = "noise variance"
	// TwinVariance and TwinLengthscale are those of the error in reported gradients.
	TwinVariance    Name = "twin variance"
	TwinLengthscale Name = "twin lengthscale"
)

// Hyperparameter describes a positive number that is fitted by its logarithm.
type Hyperparameter struct {
	Name Name
	// Columns are the inputs that it is about, or nil for all.
	Columns []int
	Prior   Prior
	// Start, unless it is nil, is the logarithm at which a cold fit begins, in place of the prior's mode.
	Start *float64
	// Multimodal says that the evidence has many peaks along it, so that one start is too few.
	Multimodal bool
}

// Hyperparameters describes the entries of a theta, in order.
type Hyperparameters []Hyperparameter

// Named yields those with a name, to be read or changed.
func (hs Hyperparameters) Named(name Name) iter.Seq[*Hyperparameter] {
	return func(yield func(*Hyperparameter) bool) {
		for i := range hs {
			if hs[i].Name == name && !yield(&hs[i]) {
				return
			}
		}
	}
}

// index returns the place in theta of the first with a name, or -1.
func (hs Hyperparameters) index(name Name) int {
	return slices.IndexFunc(hs, func(h Hyperparameter) bool { return h.Name == name })
}

// Modes returns the theta that is likeliest before any results.
func (hs Hyperparameters) Modes() []float64 {
	theta := make([]float64, len(hs))
	for i, h := range hs {
		theta[i] = h.Prior.clip(h.Prior.Mean)
	}
	return theta
}

// ColdStart returns a start for a fit that owes nothing to the data.
func (hs Hyperparameters) ColdStart() []float64 {
	theta := hs.Modes()
	for i, h := range hs {
		if h.Start != nil {
			theta[i] = *h.Start
		}
	}
	return theta
}

// Draw returns a theta from the priors.
func (hs Hyperparameters) Draw(rng *rand.Rand) []float64 {
	theta := make([]float64, len(hs))
	for i, h := range hs {
		theta[i] = h.Prior.clip(h.Prior.Mean + h.Prior.SD*rng.NormFloat64())
	}
	return theta
}

// Admit reports whether theta has an entry for each, within the bounds of its prior.
func (hs Hyperparameters) Admit(theta []float64) bool {
	return slices.EqualFunc(theta, hs, func(t float64, h Hyperparameter) bool {
		return t >= h.Prior.Low && t <= h.Prior.High
	})
}

// Multimodal reports whether any is.
func (hs Hyperparameters) Multimodal() bool {
	return slices.ContainsFunc(hs, func(h Hyperparameter) bool { return h.Multimodal })
}
