package bayes

import (
	"context"
	"slices"

	"asktell/internal/acq"
	"asktell/internal/model"
	"asktell/internal/space"
)

// keepSafe walls the score in at each limit that has a confidence, so that an ascent ends
// on the safe side. It goes by the results alone: a pending point is no evidence of safety.
func keepSafe(s scoring, f *acq.Function) {
	for _, o := range s.Outcomes {
		if o.Guarded() {
			f.Add(safetyTerm(f, o, o.SafetyMargin()+wallOffset, wallSteepness))
		}
	}
}

func safetyTerm(f *acq.Function, o *model.Outcome, margin, steepness float64) acq.Term {
	low, high := o.Limits()
	return acq.SafetyWall(f.AddPosterior(o.Posterior), low, high, o.Noise(0), margin, steepness)
}

func unsafe(b *batch, p space.Point) bool { return !b.Safe(p) }

func (b *batch) guarded() bool { return slices.ContainsFunc(b.Outcomes, (*model.Outcome).Guarded) }

// safest returns the new point that is likeliest to meet the limits that have a confidence, or nil.
func (b *batch) safest(ctx context.Context, allowed func(space.Point) bool) space.Point {
	f := &acq.Function{}
	for _, o := range b.Outcomes {
		if o.Guarded() {
			f.Add(safetyTerm(f, o, o.SafetyMargin(), 1))
		}
	}
	b.beginSearch(nil)
	return b.search.Maximize(ctx, f, func(p space.Point) bool {
		return allowed(p) && !keepsFailing(b, p) && !nearlyRepeats(b, p)
	})
}
