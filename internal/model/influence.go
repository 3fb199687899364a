package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/numeric/subset"
)

// Influence is how much one source, the guess or the estimate now counts in an outcome's model.
type Influence struct {
	// A source has a Study, and the others a Kind.
	Study   string `json:"study,omitempty"`
	Kind    string `json:"kind,omitempty"`
	Results int    `json:"results"`
	// Weight is the standard deviation of what it adds to the model, over that of the outcome across the
	// space. It is negative if the model follows its opposite. Those that say the same share their weight.
	Weight float64 `json:"weight"`
}

// influences returns nil if the study has no knowledge that pairs with the outcome.
func (m *Model) influences(outcome string) []Influence {
	if m.Knowledge == nil {
		return nil
	}
	influences := m.Knowledge.offered(outcome)
	b := m.Knowledge.of(outcome)
	if b == nil {
		return influences
	}

	probes := subset.Even(m.Knowledge.probes, importanceDraws)
	borrowed, scale := m.borrowed(outcome, b, probes)
	var told []int // positions among the influences
	var functions [][]float64
	for j, t := range b.terms {
		if i := slices.IndexFunc(influences, t.isOf); i >= 0 {
			told, functions = append(told, i), append(functions, b.valuesOf(j, probes))
		}
	}
	for k, part := range apportion(borrowed, functions) {
		influences[told[k]].Weight = part / scale
	}
	return influences
}

func (t term) isOf(influence Influence) bool {
	if t.kind == sourceTerm {
		return t.source == influence.Study
	}
	return string(t.kind) == influence.Kind
}

// valuesOf returns those of function j.
func (b *belief) valuesOf(j int, xs [][]float64) []float64 {
	values := make([]float64, len(xs))
	for i, x := range xs {
		values[i] = b.functions.At(x)[j]
	}
	return values
}

// borrowed returns what a belief adds to the outcome's mean at the probes, and the
// outcome's standard deviation over them. Until results differ, both are the prior's.
func (m *Model) borrowed(outcome string, b *belief, probes [][]float64) (added []float64, scale float64) {
	o := m.outcome(outcome)
	if o == nil || o.Flat() && !o.dataset.guarded {
		return b.sumAt(probes, b.expectedWeights()), math.Hypot(b.spread, 1)
	}
	weights := make([]float64, len(b.terms))
	copy(weights, o.Predictive().BasisWeights()) // a model that borrows nothing has none
	added = b.sumAt(probes, weights)

	means, sds := make([]float64, len(probes)), make([]float64, len(probes))
	o.Predictive().Predict(probes, means, sds)
	return added, math.Sqrt(stat.PopVariance(means, nil) + floats.Dot(sds, sds)/float64(len(sds)))
}

// apportion returns the standard deviation of each function's part in a sum of them, by ridge regression. The
// model's own weights would mislead: those of a source and of its opposite can both be large, and cancel.
func apportion(sum []float64, functions [][]float64) []float64 {
	n, count := float64(len(sum)), len(functions)
	standardized := mat.NewDense(count, len(sum), nil)
	for j, values := range functions {
		if mean, sd := stat.PopMeanStdDev(values, nil); sd > 1e-9 {
			for i, value := range values {
				standardized.Set(j, i, (value-mean)/sd)
			}
		}
	}
	var correlations mat.SymDense
	correlations.SymOuterK(1/n, standardized)
	for j := range count {
		correlations.SetSym(j, j, correlations.At(j, j)+influenceRidge)
	}

	var covariances, parts mat.VecDense
	covariances.MulVec(standardized, mat.NewVecDense(len(sum), sum))
	if err := parts.SolveVec(&correlations, &covariances); err != nil {
		return make([]float64, count)
	}
	parts.ScaleVec((1+influenceRidge)/n, &parts) // so that one function alone is not shrunk
	return parts.RawVector().Data
}

// offered returns, without weights, what pairs with an outcome.
func (k *Knowledge) offered(outcome string) []Influence {
	influences := append([]Influence(nil), k.sources[outcome]...)
	if k.study.Estimates[outcome] != nil {
		influences = append(influences, Influence{Kind: string(estimateTerm)})
	}
	if k.study.Space.HasGuess() && slices.Contains(k.study.ObjectiveNames(), outcome) {
		influences = append(influences, Influence{Kind: string(guessTerm)})
	}
	return influences
}
