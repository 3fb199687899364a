package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// uselessStart is a cold start at which the cheap results are all noise.
// An ascent from anywhere else seldom gets there.
func uselessStart(hs surrogate.Hyperparameters) []float64 {
	theta := hs.ColdStart()
	for i, h := range hs {
		switch h.Name {
		case surrogate.FidelityNoise:
			theta[i] = 0
		case surrogate.FidelityScale:
			theta[i] = -2 * fidelityScaleSD
		}
	}
	return theta
}

// cheapMisleads reports whether no cheap results agree enough with the real ones to be of help. They
// then do harm, since they still bend the transform and the hyperparameters that all fidelities share.
func (o *Outcome) cheapMisleads() bool {
	if len(o.dataset.atTarget()) < minToCalibrate || !o.dataset.hasCheap() {
		return false
	}
	f := o.dataset.campaign.Space.Fidelity
	byRung := map[float64][]int{}
	for i, r := range o.dataset.rows {
		if r.entry.Cheap {
			rung := f.NearestRung(r.entry.Point[f.Index])
			byRung[rung] = append(byRung[rung], i)
		}
	}
	for _, positions := range byRung {
		x := o.dataset.rows[positions[0]].x
		signal := 1.0
		if len(positions) >= minRowsToCompare {
			signal -= o.Posterior.NoiseAt(x) / stat.Variance(pick(o.data.Y, positions), nil)
		}
		if o.Posterior.AgreementAt(x)*math.Sqrt(max(signal, 0)) >= minHelpfulCorrelation {
			return false
		}
	}
	return true
}

// withoutCheap returns the dataset as it would be in a study that had no cheap results.
func (d *dataset) withoutCheap() *dataset {
	counting := slices.DeleteFunc(slices.Clone(d.chosen), func(e *study.Entry) bool { return e.Cheap })
	alone := newDataset(d.campaign, d.Outcome, counting)
	if !alone.flat() {
		alone.belief, alone.steered = d.belief, d.steered
	}
	return alone
}

// predictorAt returns the fit that has the results at x's fidelity.
func (o *Outcome) predictorAt(x []float64) *Outcome {
	if o.withCheap != nil && o.cheapAt(x) {
		return o.withCheap
	}
	return o
}
