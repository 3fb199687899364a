package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"asktell/internal/space"
	"asktell/internal/surrogate"
)

// needsGuard reports whether suggestions must meet the outcome's limit with a
// confidence: it declares one, and some result meets the limit.
func (d *dataset) needsGuard() bool {
	if d.Limit == nil || d.Limit.Confidence == nil {
		return false
	}
	return slices.ContainsFunc(d.rows, func(r row) bool { return r.entry.Measured() && d.meetsLimit(r) })
}

func (d *dataset) meetsLimit(r row) bool {
	return !r.entry.Cheap && d.Meets(r.entry.Values[d.Name], r.entry.Censored[d.Name])
}

// assumeTheWorst makes a guarded outcome lie at its limit wherever nothing is known, and vary by as much as
// the results are from that. A few safe results that are alike would otherwise vouch for the whole space.
func assumeTheWorst(b *blueprint) {
	d := b.dataset
	if !d.guarded {
		return
	}
	t := at(b.transform, d.rows[len(d.rows)-1].x)
	low, high := d.Limit.Range()
	limit := math.Inf(1)
	for _, bound := range []float64{low, high} {
		if z := t.forward(bounded(bound)); !math.IsInf(bound, 0) && math.Abs(z) < math.Abs(limit) {
			limit = z
		}
	}
	if math.IsInf(limit, 0) { // nothing that can be measured breaks it
		return
	}
	limit = min(max(limit, -farthestLimit), farthestLimit)
	b.revise(func(spec surrogate.Spec) surrogate.Spec {
		if b.purpose == searching {
			spec.Mean = surrogate.Mean{LevelSD: 1e-3, Trend: func(_, _ []float64) float64 { return limit }}
		} else {
			spec.Mean.LevelSD = math.Hypot(1, limit)
		}
		return spec.WithPriors(func(hs surrogate.Hyperparameters) {
			for _, name := range []surrogate.Name{surrogate.Variance, surrogate.TermVariance} {
				for h := range hs.Named(name) {
					h.Prior.Mean += math.Log1p(limit * limit)
					h.Prior.High += math.Log1p(farthestLimit * farthestLimit)
				}
			}
		})
	})
}

// Guarded reports whether suggestions must meet this outcome's limit with its confidence.
func (o *Outcome) Guarded() bool { return o.dataset.guarded }

// Safe reports whether a new result at p meets each guarded limit with its confidence.
func (m *Model) Safe(p space.Point) bool {
	for _, o := range m.Outcomes {
		if !o.Guarded() {
			continue
		}
		mean, sd := o.searching.At(m.Encode(m.Campaign.Space.AtTarget(p)))
		reach := o.SafetyMargin() * math.Hypot(sd, o.noise(o.searching, o.target, o.here, 0))
		if low, high := o.Limits(); !(mean-reach >= low && mean+reach <= high) {
			return false
		}
	}
	return true
}

// SafetyMargin returns how many standard deviations of a new result must lie between its mean and a limit
// for the declared confidence. It is Student's, since few results say little of the variance.
func (o *Outcome) SafetyMargin() float64 {
	confidence := *o.Limit.Confidence
	if o.Limit.Min != nil && o.Limit.Max != nil {
		confidence = (1 + confidence) / 2
	}
	return distuv.StudentsT{Sigma: 1, Nu: float64(minSafetyFreedom + len(o.dataset.rows))}.Quantile(confidence)
}
