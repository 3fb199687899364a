package model

import (
	"math"
	"slices"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// ladderOf returns nil for a space without a fidelity.
func ladderOf(s *space.Space) *surrogate.Ladder {
	f := s.Fidelity
	if f == nil {
		return nil
	}
	ladder := &surrogate.Ladder{Target: f.Input(f.Target)}
	if !f.Numeric() {
		ladder.Methods = len(f.Values)
	}
	return ladder
}

// expectAgreement sets the priors of cheap fidelities: they are expected to be useful, and may turn out not to be.
func expectAgreement(hs surrogate.Hyperparameters, noise surrogate.Prior) {
	for name, prior := range map[surrogate.Name]surrogate.Prior{
		surrogate.FidelityGap:   {Mean: math.Log(fidelityGap), SD: fidelityGapSD, Low: -12, High: 2.5},
		surrogate.FidelityNoise: {Mean: math.Log(fidelityNoise), SD: fidelityNoiseSD, Low: noise.Low, High: noise.High},
		surrogate.FidelityScale: {SD: fidelityScaleSD, Low: -7, High: 7},
		surrogate.FidelityPower: {Mean: math.Log(fidelityPower), SD: 0.5, Low: -1.5, High: 2},
	} {
		for h := range hs.Named(name) {
			h.Prior = prior
		}
	}
}

// dropCheapResults leaves them out where safety rests on the model, since only a real result may
// vouch for a point. It also leaves out those by a method that the study does not list.
func dropCheapResults(d *dataset) {
	f := d.campaign.Space.Fidelity
	unusable := func(r row) bool { return r.entry.Cheap && (d.guarded || !f.Knows(r.entry.Point)) }
	if kept := slices.DeleteFunc(slices.Clone(d.rows), unusable); len(kept) > 0 {
		d.rows = kept
	}
}

func (d *dataset) hasCheap() bool {
	return slices.ContainsFunc(d.rows, func(r row) bool { return r.entry.Cheap })
}

// atTarget returns the positions of the rows at the fidelity that counts.
func (d *dataset) atTarget() (positions []int) {
	for i, r := range d.rows {
		if !r.entry.Cheap {
			positions = append(positions, i)
		}
	}
	return positions
}

// pick returns the values at some positions.
func pick(values []float64, positions []int) []float64 {
	picked := make([]float64, len(positions))
	for k, i := range positions {
		picked[k] = values[i]
	}
	return picked
}

// cheapAt reports whether an input is at a cheap fidelity.
func (o *Outcome) cheapAt(x []float64) bool {
	return o.pipeline.ladder != nil && x[len(x)-1] != o.pipeline.ladder.Target
}

// Blind reports whether outcome j has nothing to learn from p's fidelity: because
// safety rests on it, because cheap results mislead it, or because experiments there have never given it.
func (f *Fantasy) Blind(j int, p space.Point) bool {
	o, s := f.Outcomes[j], f.Campaign.Space
	alike := func(e *study.Entry) bool { return s.SameFidelity(e.Point, p) }
	if o.Guarded() || o.withCheap != nil {
		return true
	}
	if slices.ContainsFunc(o.dataset.rows, func(r row) bool { return alike(r.entry) }) {
		return false
	}
	return len(f.Campaign.Valueless.Where(func(e *study.Entry) bool { return e.Measured() && alike(e) })) > 0
}

// Correlation returns that between a new result of outcome j at p, and the truth at those
// settings and the fidelity that counts. It is given all that is known or pending, and at least 0.
func (f *Fantasy) Correlation(j int, p space.Point) float64 {
	o := f.Outcomes[j]
	x := f.Encode(p)
	joint := f.Posteriors[j].Joint(x, f.Encode(f.Campaign.Space.AtTarget(p)))
	noise := o.noise(o.Posterior, x, o.here, 0)
	return min(max(joint.Covariance/(math.Hypot(joint.SD[0], noise)*joint.SD[1]), 0), 1)
}
