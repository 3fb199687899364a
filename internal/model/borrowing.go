package model

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/surrogate"
)

// learnFrom does nothing while the results are all alike, since a shape needs a scale. Nor does
// it where safety rests on the model: there only the study's own results may vouch for a point.
func (d *dataset) learnFrom(k *Knowledge) {
	if k != nil && !d.flat() && !d.guarded {
		d.belief, d.steered = k.of(d.Name), k.Directs()
	}
}

// understatement is the factor by which the model's errors may be too small, for results that knowledge
// has chosen. The first of those are all good, so their spread says little of the outcome's.
func (d *dataset) understatement() float64 {
	if !d.steered {
		return 1
	}
	return wideningForFew(len(d.rows), chosenFreedom)
}

// assumeKnowledge makes two hypotheses of each. Under one, the outcome follows what is known of it, and less is left
// to learn. The other expects nothing of that, but can still take up a part of it or of its opposite. So a wrong
// belief is outvoted.
func assumeKnowledge(b *blueprint) {
	d := b.dataset
	if d.belief == nil || d.gradients != nil {
		return
	}
	// The results are standardized, so the functions are centred on them too.
	centre := make([]float64, len(d.belief.terms))
	for _, r := range d.rows {
		floats.AddScaled(centre, 1/float64(len(d.rows)), d.belief.functions.At(r.x))
	}
	for i, alone := range b.hypotheses {
		b.hypotheses[i].Spec = d.belief.doubted(alone.Spec, centre)
		following := hypothesis{Spec: d.belief.followed(alone.Spec, centre), weight: alone.weight * followingOdds}
		b.hypotheses = append(b.hypotheses, following)
	}
}

// followed returns a spec whose functions are the belief, plus a smaller part of their own.
func (b *belief) followed(spec surrogate.Spec, centre []float64) surrogate.Spec {
	basis := surrogate.Basis{Functions: b.functions, Centre: centre, Mean: b.expectedWeights()}
	for _, t := range b.terms {
		basis.Variance = append(basis.Variance, t.sd*t.sd)
	}
	left := max(1-b.spread*b.spread, residualShare) // a belief that is almost flat explains almost nothing
	return spec.WithBasis(basis).WithPriors(func(hs surrogate.Hyperparameters) {
		for _, name := range []surrogate.Name{surrogate.Variance, surrogate.TermVariance} {
			for h := range hs.Named(name) {
				h.Prior.Mean += math.Log(left)
			}
		}
	})
}

// doubted returns a spec that has the belief's functions with small weights of either sign.
func (b *belief) doubted(spec surrogate.Spec, centre []float64) surrogate.Spec {
	basis := surrogate.Basis{Functions: b.functions, Centre: centre, Mean: make([]float64, len(b.terms))}
	for _, t := range b.terms {
		sd := doubtedShare * math.Hypot(t.mean, t.sd)
		basis.Variance = append(basis.Variance, sd*sd)
	}
	return spec.WithBasis(basis)
}
