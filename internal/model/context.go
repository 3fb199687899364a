package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
	"asktell/internal/surrogate"
)

// contextSpans returns, for each column, the share of its range that the results span if it
// is a numeric context, and otherwise 1. Nobody chooses a context, so its bounds are often generous.
func (d *dataset) contextSpans() []float64 {
	s := d.campaign.Space
	spans := slices.Repeat([]float64{1}, len(s.Encoding().Columns))
	for _, i := range s.Context() {
		c := s.Encoding().First[i]
		low, high := math.Inf(1), math.Inf(-1)
		for _, r := range d.rows {
			low, high = min(low, r.x[c]), max(high, r.x[c])
		}
		if s.Dims[i].Numeric() && high > low {
			spans[c] = min(max(high-low, minContextSpan), 1)
		}
	}
	return spans
}

// assumeContextSpans expects a context to matter over the span of the results, and not over its bounds.
func assumeContextSpans(b *blueprint) {
	if len(b.dataset.campaign.Space.Context()) == 0 {
		return
	}
	spans := b.dataset.contextSpans()
	b.revise(func(spec surrogate.Spec) surrogate.Spec {
		return spec.WithPriors(func(hs surrogate.Hyperparameters) {
			for h := range hs.Named(surrogate.Lengthscale) {
				if len(h.Columns) == 1 && spans[h.Columns[0]] < 1 {
					h.Prior.Mean += math.Log(spans[h.Columns[0]])
					h.Prior.Low += math.Log(minContextSpan)
				}
			}
		})
	})
}

// stratumColumns returns those of the categorical contexts. Each of their combinations is a stratum.
func (d *dataset) stratumColumns() (columns []int) {
	s := d.campaign.Space
	for _, i := range s.Context() {
		if !s.Dims[i].Numeric() {
			columns = append(columns, s.Encoding().First[i])
		}
	}
	return columns
}

// assumeUnrelatedStrata adds the hypothesis that the results in one stratum say nothing of
// another, so that those of an old rig can be outvoted by a few from the new one.
func assumeUnrelatedStrata(b *blueprint) {
	columns := b.dataset.stratumColumns()
	if len(columns) == 0 || b.dataset.gradients != nil {
		return
	}
	for _, related := range b.hypotheses {
		unrelated := hypothesis{Spec: related.Spec, weight: related.weight * unrelatedOdds}
		unrelated.Kernel = surrogate.Product(related.Kernel, surrogate.SameStratum(columns))
		b.hypotheses = append(b.hypotheses, unrelated)
	}
}

// strata offers to standardize the results of each stratum apart, where their spreads
// differ widely, as those of two instruments can. It is BoTorch's StratifiedStandardize.
func strata(d *dataset) []offer {
	columns := d.stratumColumns()
	if len(columns) == 0 {
		return nil
	}
	least, most := math.Inf(1), 0.0
	for _, scale := range newStratified(d, columns, d.values()).scales {
		least, most = min(least, scale.sd), max(most, scale.sd)
	}
	if most < minStrataRatio*least {
		return nil
	}
	return []offer{unchanged, {fit: func(y []float64) transform { return newStratified(d, columns, y) }}}
}

// stratified is a transform that depends on the point. One in a stratum without results gets that of all.
type stratified struct {
	affine
	columns []int
	scales  map[space.Key]affine
}

func newStratified(d *dataset, columns []int, y []float64) stratified {
	s := stratified{affine: standardizing(y, 1), columns: columns, scales: map[space.Key]affine{}}
	groups := map[space.Key][]float64{}
	for i, r := range d.rows {
		groups[s.stratum(r.x)] = append(groups[s.stratum(r.x)], y[i])
	}
	for key, group := range groups {
		s.scales[key] = standardizing(group, s.sd)
	}
	return s
}

// standardizing takes the given standard deviation for results too few or too alike to have their own.
func standardizing(y []float64, otherwise float64) affine {
	mean, sd := stat.MeanStdDev(y, nil)
	if len(y) < minStratum || !(sd > 1e-12*math.Abs(mean)) {
		sd = otherwise
	}
	return affine{mean, sd}
}

func (s stratified) stratum(x []float64) space.Key {
	codes := make(space.Point, len(s.columns))
	for k, c := range s.columns {
		codes[k] = x[c]
	}
	return codes.Key()
}

func (s stratified) at(x []float64) transform {
	if scale, ok := s.scales[s.stratum(x)]; ok {
		return scale
	}
	return s.affine
}

type affine struct{ mean, sd float64 }

func (a affine) forward(y float64) float64 { return (y - a.mean) / a.sd }
func (a affine) inverse(z float64) float64 { return z*a.sd + a.mean }
func (a affine) slope(float64) float64     { return 1 / a.sd }
