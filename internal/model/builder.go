package model

import (
	"math"

	"asktell/internal/surrogate"
)

// assumptions each revise what is assumed of an outcome before its results, in this order:
// the kernel, the prior mean, the priors or the likelihood. One that adds a hypothesis makes the posterior
// an average. Each also sees thinned copies of a dataset, and must give them the same hyperparameters.
var assumptions = []func(*blueprint){
	assumeScreening,
	assumeStatedErrors,
	assumeContextSpans,
	assumeUnrelatedStrata,
	assumeKnowledge,
	assumeTheWorst,
	assumeCensoring,
	assumeGradients,
}

// blueprint is a model builder in the making.
type blueprint struct {
	*Pipeline
	dataset    *dataset
	transform  transform
	purpose    purpose
	hypotheses []hypothesis
	// likelihood turns each GP, whose noise is Gaussian, into the builder that is fitted. One of
	// another kind, as for censored results, wraps it and fits it to stand-ins for the results.
	likelihood func(surrogate.Builder) surrogate.Builder
}

// purpose is what a posterior is for. Hyperparameters are fitted for searching, and serve both.
type purpose int

const (
	// searching may assume what makes it explore, or keeps it safe.
	searching purpose = iota
	// predicting assumes only what is believed.
	predicting
)

// hypothesis is one GP, with its prior probability up to a common factor.
type hypothesis struct {
	surrogate.Spec
	weight float64
}

// revise changes the GP of every hypothesis.
func (b *blueprint) revise(change func(surrogate.Spec) surrogate.Spec) {
	for i := range b.hypotheses {
		b.hypotheses[i].Spec = change(b.hypotheses[i].Spec)
	}
}

// builder returns what fits a dataset, once that is transformed.
func (p *Pipeline) builder(d *dataset, t transform, purpose purpose) surrogate.Builder {
	kernel := p.kernel
	if d.gradients != nil {
		kernel = p.gradientKernel
	}
	b := &blueprint{
		Pipeline:   p,
		dataset:    d,
		transform:  t,
		purpose:    purpose,
		hypotheses: []hypothesis{{Spec: p.defaultSpec(kernel), weight: 1}},
		likelihood: func(gp surrogate.Builder) surrogate.Builder { return gp },
	}
	for _, assume := range assumptions {
		assume(b)
	}
	members := make([]surrogate.Member, len(b.hypotheses))
	for i, h := range b.hypotheses {
		members[i] = surrogate.Member{Builder: b.likelihood(h.Spec), Weight: h.weight}
	}
	return surrogate.Average(members...)
}

func (p *Pipeline) defaultSpec(kernel surrogate.Kernel) surrogate.Spec {
	return continuous.applyTo(surrogate.Spec{Kernel: kernel, Ladder: p.ladder}, p.layout)
}

// applyTo returns a spec with its mean's level and its priors centred on the expectations.
func (e expectations) applyTo(spec surrogate.Spec, layout surrogate.Layout) surrogate.Spec {
	spec.Mean.Level, spec.Mean.LevelSD = e.level, e.levelSD
	groups := float64(layout.Groups())
	return spec.WithPriors(func(hs surrogate.Hyperparameters) {
		for h := range hs.Named(surrogate.Variance) {
			h.Prior = surrogate.Prior{Mean: math.Log(e.variance), SD: 1, Low: -12, High: 12}
		}
		termVariance := surrogate.Prior{Mean: math.Log(e.mainEffects / groups), SD: 1, Low: -16, High: 12}
		for h := range hs.Named(surrogate.TermVariance) {
			h.Prior = termVariance
			if layout.Categorical[h.Columns[0]] {
				h.Prior.Mean += math.Log(e.categoryEffect)
			}
		}
		ofNumber, ofCategory := lengthscalePriors(e.lengthscale * math.Sqrt(groups))
		for h := range hs.Named(surrogate.Lengthscale) {
			h.Prior = ofNumber
			if h.Columns != nil && layout.Categorical[h.Columns[0]] {
				h.Prior = ofCategory
			}
		}
		noise := surrogate.Prior{Mean: math.Log(e.noise), SD: e.noiseSD, Low: math.Log(1e-9), High: math.Log(3)}
		for h := range hs.Named(surrogate.NoiseVariance) {
			h.Prior = noise
		}
		expectAgreement(hs, noise)
	})
}

// lengthscalePriors are log-normal around a typical value that grows with the dimension, as in
// Hvarfner et al. (2024). Here they are much narrower, and those of numbers are pooled.
func lengthscalePriors(typical float64) (ofNumber, ofCategory surrogate.Prior) {
	low, high := math.Log(minLengthscale), math.Log(maxLengthscale)
	mean := math.Log(typical)
	ofNumber = surrogate.Prior{Mean: mean, SD: lengthscaleSD, Low: low, High: high, Pooled: true}
	ofCategory = surrogate.Prior{Mean: mean + math.Log(categoryStretch), SD: categorySD, Low: low, High: high}
	return ofNumber, ofCategory
}
