package bayes

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/acq"
	"asktell/internal/model"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

// opening picks points by what the lab knows already, while the study's own results cannot guide
// it. The first is the best by that knowledge. Each later one has the highest upper bound given the others.
type opening struct {
	knowledge *model.Knowledge
	campaign  *study.Campaign
	rng       *rand.Rand
	size      int
	// priors has one for each objective, and is conditioned on the earlier points.
	priors  model.Priors
	earlier []space.Point

	region *space.Region
	search *acq.Search
}

// newOpening returns nil if the knowledge gives no direction, or if the user has chosen the design's method.
func newOpening(knowledge *model.Knowledge, r optimizer.Request) *opening {
	if !knowledge.Directs() || r.Campaign.InitialDesign.MethodAsked() {
		return nil
	}
	priors, err := knowledge.Priors()
	if err != nil {
		return nil // the design needs no numerics
	}
	o := &opening{knowledge: knowledge, campaign: r.Campaign, rng: r.Rand, size: r.Count, priors: priors}
	for e := range r.Campaign.Entries.Backward() {
		if len(o.earlier) == maxOpeningPoints {
			break
		}
		if e.Placed() || e.State == study.Failed {
			o.add(e.Point, e.State == study.Infeasible || e.State == study.Failed)
		}
	}
	return o
}

// add takes a point as measured: as expected, or as a disappointment.
func (o *opening) add(p space.Point, disappointed bool) {
	o.earlier = append(o.earlier, p)
	if len(o.earlier) > maxOpeningPoints {
		return
	}
	if x := o.campaign.Space.Encoding().Encode(p); disappointed {
		o.priors.Disappoint(x)
	} else {
		o.priors.Expect(x)
	}
}

// pick returns nil when it is the design's turn, which keeps a large first plate from resting on the knowledge alone.
func (o *opening) pick(ctx context.Context, region *space.Region, allowed func(space.Point) bool) space.Point {
	n := len(o.earlier)
	if n%designEvery == designEvery-1 || n >= maxOpeningPoints {
		return nil
	}
	if region.Outer() != o.region {
		o.region = region.Outer()
		options := acq.SearchOptions{Promising: o.knowledge.Promising(region, o.rng), Picks: o.size}
		o.search = acq.NewSearch(region, options, o.rng)
	}
	o.search.Confine(region)
	_, listed := o.region.List()
	fresh := func(p space.Point) bool {
		crowded := !listed && openingClearance.Repeats(region.Space, p, o.earlier...)
		return !crowded && allowed(p) && !o.campaign.Taken(p)
	}
	point := o.search.Maximize(ctx, o.score(), fresh)
	if point == nil || listed {
		return point
	}
	if exact := withExactGuesses(region.Space, point); region.Admits(exact) && fresh(exact) {
		return exact
	}
	return point
}

// withExactGuesses puts each number that is all but at its guess exactly there, which a numerical search does not.
func withExactGuesses(s *space.Space, p space.Point) space.Point {
	p = p.Clone()
	for i, d := range s.Dims {
		if !d.Continuous() || d.Guess == nil || !p.Has(i) {
			continue
		}
		if guess := d.Guessed()[0]; math.Abs(d.ToUnit(p[i])-d.ToUnit(guess)) < atGuess {
			p[i] = guess
		}
	}
	return p
}

// score weighs several objectives equally for the first point, and at random for the others.
func (o *opening) score() *acq.Function {
	weights := make([]float64, len(o.priors))
	var optimism float64
	for j := range weights {
		weights[j] = 1
		if len(o.earlier) > 0 {
			weights[j], optimism = o.rng.ExpFloat64(), openingOptimism
		}
	}
	floats.Scale(1/floats.Sum(weights), weights)

	f := &acq.Function{}
	for j, prior := range o.priors {
		i := f.AddPosterior(prior)
		f.Add(func(m acq.Moments) float64 {
			m.DMean[i] += weights[j]
			m.DSD[i] += weights[j] * optimism
			return weights[j] * (m.Mean[i] + optimism*m.SD[i])
		})
	}
	f.AddKnown(-1, o.knowledge.Shortfall)
	f.AddKnown(-centrePull, o.offCentre())
	return f
}

// offCentre decides for the middle of a number of which nothing is known.
func (o *opening) offCentre() acq.Known {
	encoding := o.region.Encoding()
	weights := make([]float64, len(encoding.Columns))
	for i, d := range o.region.Dims {
		if d.Numeric() && d.Guess == nil && d.Fidelity == nil {
			weights[encoding.First[i]] = 1
		}
	}
	return acq.SquaredDistance(slices.Repeat([]float64{0.5}, len(weights)), weights)
}
