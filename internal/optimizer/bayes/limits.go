package bayes

import (
	"asktell/internal/acq"
)

// stayInsideLimits is for an incumbent that has reached an outcome's limit. All that is left to gain there
// lies within the model's error of the limit, so that plain constrained EI breaks it every other time.
// Most picks then keep to the feasible side, and the rest are free to look for another feasible region.
func stayInsideLimits(s scoring, f *acq.Function) {
	if len(s.Objectives) != 1 || len(s.front) == 0 || s.turn%freeOfLimitsEvery == 0 {
		return
	}
	best := s.Encode(s.Best().Point)
	for j, o := range s.Outcomes {
		if o.Limit == nil {
			continue
		}
		mean, _ := o.Posterior.At(best)
		if low, high := o.Limits(); min(mean-low, high-mean) < atLimit {
			f.Add(acq.SafetyWall(j, low, high, 0, insideMargin, wallSteepness))
		}
	}
}
