package model

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// Directs reports whether the knowledge says anything of where to begin.
func (k *Knowledge) Directs() bool {
	if k == nil || len(k.study.Objectives) == 0 {
		return false
	}
	directed := func(o study.Objective) bool {
		b := k.beliefs[o.Name]
		return o.Goal != study.Target && b != nil && b.spread > minDirectingSpread
	}
	return k.guess != nil || k.shortfall != nil || slices.ContainsFunc(k.study.Objectives, directed)
}

// Promising returns points for a search to look around, with the region's held values.
func (k *Knowledge) Promising(region *space.Region, rng *rand.Rand) (points []space.Point) {
	const most = 16
	for _, p := range k.favoured[:min(len(k.favoured), most)] {
		p = p.Clone()
		region.Complete(p, rng)
		points = append(points, p)
	}
	return points
}

// Priors has, for each objective, the distribution of its utility before any results, in standard deviations.
type Priors []surrogate.Posterior

// Expect takes x as measured, with the result that was expected.
func (p Priors) Expect(x []float64) {
	for j, prior := range p {
		p[j] = prior.Fantasize(x)
	}
}

// Disappoint takes x as measured, with a result far below that.
func (p Priors) Disappoint(x []float64) {
	for j, prior := range p {
		mean, sd := prior.At(x)
		p[j] = prior.Condition(x, mean-disappointment*sd, sd*sd/10)
	}
}

// Priors returns what the knowledge alone expects.
// Each is conditioned on one point that is far from all others, since a GP cannot be without results.
func (k *Knowledge) Priors() (priors Priors, err error) {
	nowhere := slices.Repeat([]float64{-farthest}, len(k.pipeline.inputs.Group))
	data := surrogate.Data{
		Points: surrogate.NewPoints([][]float64{nowhere}), Y: []float64{0}, Noise: []float64{maxNoise * maxNoise},
	}
	expected := continuous
	if k.study.Space.Coarse() {
		expected = screening
	}
	expected.level = 0
	kernel, err := k.pipeline.parseKernel(defaultKernel(k.study.Space))
	if err != nil {
		return nil, err
	}
	for _, o := range k.study.Objectives {
		spec := expected.applyTo(surrogate.Spec{Kernel: kernel}, k.pipeline.layout)
		if b := k.utilityBelief(o); b != nil {
			spec = b.followed(spec, make([]float64, len(b.terms)))
		}
		prior, err := spec.At(data, spec.Hyperparameters().Modes())
		if err != nil {
			return nil, err
		}
		priors = append(priors, prior)
	}
	return priors, nil
}

// utilityBelief is the objective's own, except at a target. There only the guess says what is good.
func (k *Knowledge) utilityBelief(o study.Objective) *belief {
	switch {
	case o.Goal != study.Target:
		return k.beliefs[o.Name]
	case k.guess != nil:
		terms := []term{{kind: guessTerm, mean: guessWeight, sd: guessSD}}
		return k.pipeline.newBelief(beliefFunctions{guess: k.guess}, terms, k.probes)
	}
	return nil
}

// Shortfall returns how far the sources expect x to miss the study's limits and targets, in
// standard deviations and up to a constant. It adds its derivatives to gradient.
func (k *Knowledge) Shortfall(x, gradient []float64) float64 {
	if k.shortfall == nil {
		return 0
	}
	k.shortfall.AddGradient(gradient, x, []float64{1})
	return k.shortfall.At(x)[0]
}

// addShortfalls is the one place that takes a source's values as they are, and not only their
// shape. It guides only the opening, so that a source in other units costs little.
func addShortfalls(shortfalls []float64, outcome study.Outcome, said []testimony) {
	for _, source := range said {
		sd := stat.PopStdDev(source.values, nil)
		if !(sd > 0) {
			continue
		}
		for i, value := range source.values {
			var miss float64
			if outcome.Limit != nil {
				low, high := outcome.Limit.Range()
				miss += brokenLimitCost * (1 + math.Tanh(max(low-value, value-high)/(limitBlur*sd)+1)) / 2
			}
			if o := outcome.Objective; o != nil && o.Goal == study.Target {
				miss += 2 * math.Asinh(bounded(-o.Utility(value)/sd))
			}
			shortfalls[i] += miss / float64(len(said))
		}
	}
}
