package recommend

import (
	"slices"

	"asktell/internal/acq"
)

const (
	// aboveFloor is how far above a floor the reference point stays, in standard deviations of the results.
	aboveFloor = 0.2
	// sliver is the share of a loss in one objective that a gain in another must reach, to be a trade-off.
	sliver = 0.1
	// maxCompared bounds the points of a front that are compared in pairs.
	maxCompared = 200
)

// Reference returns the reference point for a front: the worst utility of interest in each objective.
func (r *Ranking) Reference(front [][]float64) []float64 {
	several := len(r.Objectives) > 1
	if several && len(front) <= maxCompared {
		front = r.properTradeOffs(front)
	}
	reference := make([]float64, len(r.Objectives))
	for j, objective := range r.Objectives {
		o := r.Outcomes[objective.Posterior]
		if several && o.Objective.Reference != nil {
			reference[j] = objective.Utility(o.ToModel(*o.Objective.Reference))
			continue
		}
		least, most := o.Range()
		worst := min(objective.Utility(least), objective.Utility(most))
		reference[j] = acq.ReferenceLevel(front, j, worst)
		if several && o.Floored() { // no product at all is no bargain, however cheap
			reference[j] = max(reference[j], worst+aboveFloor)
		}
	}
	return reference
}

// Noises returns the standard deviation of a result of each objective.
func (r *Ranking) Noises() []float64 {
	noises := make([]float64, len(r.Objectives))
	for j, objective := range r.Objectives {
		noises[j] = r.Outcomes[objective.Posterior].Noise(0)
	}
	return noises
}

// properTradeOffs leaves out the points of a front that another beats but for a negligible difference: one
// within the noise, or a sliver of what is given up for it. They would drag the reference point out to the
// worst results. This is Geoffrion's proper efficiency, with an allowance for noise.
func (r *Ranking) properTradeOffs(front [][]float64) [][]float64 {
	noises := r.Noises()
	nearlyDominates := func(a, b []float64) bool {
		var gain float64
		for j := range a {
			gain = max(gain, a[j]-b[j]-2*noises[j])
		}
		for j := range a {
			if b[j]-a[j] > min(2*noises[j]+sliver*gain, gain/2) {
				return false
			}
		}
		return gain > 0
	}
	proper := slices.DeleteFunc(slices.Clone(front), func(p []float64) bool {
		return slices.ContainsFunc(front, func(other []float64) bool { return nearlyDominates(other, p) })
	})
	if len(proper) == 0 { // three or more can beat each other in a ring
		return front
	}
	return proper
}
