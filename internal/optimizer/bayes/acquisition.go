package bayes

import (
	"context"
	"slices"

	"asktell/internal/acq"
	"asktell/internal/numeric/subset"
)

// modifiers each weigh an acquisition function, by adding terms to its logarithm.
// One that does not apply adds nothing.
var modifiers = []func(scoring, *acq.Function){
	weighByFeasibility,
	keepSafe,
	stayInsideLimits,
	discountNoise,
	penalizeDistance,
	weighByCost,
	stayAffordable,
}

// scoring is what the acquisition function of one pick is built from. Through the batch it has the
// Objectives and Incumbents of a recommend.Ranking, and the Campaign and Outcomes of a model.Model.
type scoring struct {
	*batch
	// base names the function that the modifiers weigh: the study's, or one of those in strategy.go.
	base string
	// front has the utilities of the incumbents to beat.
	front [][]float64
}

// acquisition returns the score of an experiment, given the points that are pending so far.
func (b *batch) acquisition(ctx context.Context) *acq.Function {
	_, front := b.Front()
	base := b.chooseBase(front)
	if base == elsewhere && !b.Objectives[0].Targeted { // a target can only be hit again
		front = [][]float64{{front[0][0] + elsewhereMargin}}
	}
	return b.score(ctx, base, front)
}

func (b *batch) score(ctx context.Context, base string, front [][]float64) *acq.Function {
	s := scoring{batch: b, base: base, front: front}
	f := b.NewFunction()
	for _, modify := range modifiers {
		modify(s, f)
	}
	s.addBase(ctx, f)
	return f
}

func weighByFeasibility(s scoring, f *acq.Function) { s.WeighByFeasibility(f) }

// plainEI reports whether the base is EI on a single objective that has an incumbent,
// in a space that is not coarse. That is where corrections to EI were found to pay.
func (s scoring) plainEI() bool {
	return s.base == expectedImprovement && len(s.Objectives) == 1 && len(s.Incumbents) > 0 &&
		!s.Campaign.Space.Coarse()
}

// addBase adds the gain in the objectives.
func (s scoring) addBase(ctx context.Context, f *acq.Function) {
	switch s.base {
	case expectedImprovement:
		if size, ok := maxFrontSizes[len(s.Objectives)]; ok {
			f.Add(s.logEHVI(size))
		} else {
			f.Add(acq.LogEI(s.Objectives, s.withMargin(s.ray().Corner)))
		}
	case probabilityOfImprovement:
		f.Add(acq.LogPI(s.Objectives, s.withMargin(s.ray().Corner)))
	case upperBound:
		f.Add(acq.UCB(s.Objectives, s.ray(), *s.options.Beta))
	case thompson:
		s.addThompsonSample(ctx, f)
	case elsewhere:
		f.Add(acq.LogEI(s.Objectives, s.front[0]))
	case spaceFilling:
		f.AddKnown(1, s.emptiness())
	case uncertainty:
		f.Add(acq.LogVariance(s.explored()))
	}
}

// logEHVI is against up to so many evenly spaced points of the front. A gain that is small beside
// the noise counts for nothing, or the search would go on measuring where luck alone can improve.
func (s scoring) logEHVI(size int) acq.Term {
	sorted := slices.SortedStableFunc(slices.Values(s.front), slices.Compare)
	front := subset.Even(sorted, size)
	noises := s.Noises()
	for i, p := range front {
		front[i] = s.withMargin(p)
		for j, objective := range s.Objectives {
			if !objective.Targeted {
				front[i][j] += noiseMargin * noises[j]
			}
		}
	}
	return acq.LogEHVI(s.Objectives, front, s.Reference(s.front))
}

// ray draws a scalarization. With one objective, its corner is the utility to beat.
func (s scoring) ray() acq.Ray {
	ray := acq.RandomRay(s.front, s.Reference(s.front), s.rng)
	ray.Corner[0] = min(ray.Corner[0], s.attainable)
	return ray
}

// withMargin raises levels by xi. Near a target there is only so much to gain,
// so there the margin is at most half of that.
func (s scoring) withMargin(levels []float64) []float64 {
	raised := slices.Clone(levels)
	for j, objective := range s.Objectives {
		raised[j] += *s.options.Xi
		if objective.Targeted {
			raised[j] = min(raised[j], levels[j]/2)
		}
	}
	return raised
}

// addThompsonSample scores by one function drawn from each objective's posterior. The draws
// are exact at the candidates that could be the best, and smooth between them.
func (s scoring) addThompsonSample(ctx context.Context, f *acq.Function) {
	ray := s.ray()
	optimistic := s.NewFunction()
	optimistic.Add(acq.UCB(s.Objectives, ray, anchorBeta))
	anchors := subset.Even(s.search.TopInputs(ctx, optimistic, 2*pathAnchors), pathAnchors)

	onPaths := slices.Clone(s.Objectives)
	for j, objective := range s.Objectives {
		onPaths[j].Posterior = f.AddPosterior(s.Posteriors[objective.Posterior].Sample(anchors, s.rng))
	}
	f.Add(acq.UCB(onPaths, ray, 0))
}
