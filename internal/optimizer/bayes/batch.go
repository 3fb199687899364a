package bayes

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"

	"asktell/internal/acq"
	"asktell/internal/model"
	"asktell/internal/model/recommend"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

// batch picks the points of one request greedily, one at a time. Each is
// fantasized before the next is searched for.
type batch struct {
	*recommend.Ranking
	options options
	// trust is nil unless the search keeps to a trust region.
	trust  *trustRegion
	rng    *rand.Rand
	size   int
	shared []int
	// turn goes on from the state's.
	turn int
	// strategy is that of the next pick.
	strategy strategy
	// noiseOnly reports whether the results of every sought outcome look like noise.
	noiseOnly func() bool

	// allowance is what the points so far leave to the next.
	allowance *study.Allowance
	spending  spending

	// whole is the request's region.
	whole *space.Region

	// These are for the region of the latest pick.
	region *space.Region
	search *acq.Search
	// attainable is the best utility that the region is expected to have, or +Inf.
	attainable float64
}

func newBatch(options options, m *model.Model, saved state, r optimizer.Request) *batch {
	b := &batch{
		// What came before a restart is no standard to beat.
		Ranking: recommend.NewRanking(m, r.Region, saved.Trust.restartedAfter()),
		options: options, trust: saved.Trust, rng: r.Rand, size: r.Count, shared: r.Shared,
		turn: max(saved.Turn, 0), whole: r.Region, allowance: r.Allowed(),
	}
	if m.Campaign.Space.Fidelity != nil {
		b.countSpending()
	}
	b.noiseOnly = sync.OnceValue(b.findNoiseOnly)
	b.strategy = b.chooseStrategy()
	return b
}

// pick returns the highest-scoring new point that allowed accepts, or nil.
func (b *batch) pick(ctx context.Context, region *space.Region, allowed func(space.Point) bool) space.Point {
	if region.Fidelity != nil {
		return b.pickWithFidelity(ctx, region, allowed)
	}
	return b.pickSettings(ctx, region, allowed, func(p space.Point) bool { return allowed(p) && !b.vetoed(p) })
}

// pickSettings keeps to one fidelity. eligible accepts those of the allowed points that no veto rules out.
func (b *batch) pickSettings(
	ctx context.Context, region *space.Region, allowed, eligible func(space.Point) bool,
) space.Point {
	b.enter(ctx, region, allowed)
	// Where little is left to gain, even a slight chance to work would outweigh it.
	likelyToWork := func(p space.Point) bool { return eligible(p) && b.LikelyWorks(p) }

	var p space.Point
	if b.strategy == tryAnotherHill {
		p = b.pickNearRunnerUp(ctx, likelyToWork)
	}
	if p == nil && b.Classifier != nil {
		p = b.search.Maximize(ctx, b.acquisition(ctx), likelyToWork)
	}
	if p == nil {
		p = b.search.Maximize(ctx, b.acquisition(ctx), eligible)
	}
	if p == nil && b.search.TrustRegion != nil { // it is used up, or out of these fixed values' reach
		b.beginSearch(nil)
		p = b.search.Maximize(ctx, b.acquisition(ctx), eligible)
	}
	return p
}

// Add takes one more point of the batch as pending.
func (b *batch) Add(p space.Point) {
	b.Ranking.Add(p)
	b.turn++
	b.allowance = b.allowance.After(p)
	b.spend(p)
	b.strategy = b.chooseStrategy()
}

// enter prepares for picks in a region.
func (b *batch) enter(ctx context.Context, region *space.Region, allowed func(space.Point) bool) {
	same := b.region != nil && region.Outer() == b.region.Outer()
	b.region = region
	if same {
		b.search.Confine(region)
		return
	}
	b.beginSearch(b.trust)
	b.attainable = b.bestAttainable(ctx, allowed)
}

// beginSearch keeps to the trust region, if there is one and something feasible to put it around.
func (b *batch) beginSearch(trust *trustRegion) {
	options := acq.SearchOptions{Promising: b.Promising(b.rng), Picks: b.size}
	if trust != nil && len(b.Objectives) > 0 {
		if front, _ := b.Front(); len(front) > 0 {
			options.TrustRegion = trust.around(options.Promising[0], b.region, b.Outcomes[0], b.Objectives[0])
		}
	}
	b.search = acq.NewSearch(b.region, options, b.rng)
}

// bestAttainable returns the best utility that fixed or shared values leave within reach.
// Measured against an incumbent that is out of reach, only wild guesses would promise any improvement.
func (b *batch) bestAttainable(ctx context.Context, allowed func(space.Point) bool) float64 {
	region := b.region.Outer().Target() // limits are only for one pick
	decidesShared := len(b.shared) > 0 && !region.Held(b.shared[0])
	if len(b.Objectives) != 1 || !decidesShared && region == region.Whole().Target() {
		return math.Inf(1)
	}
	if b.region != region {
		allowed = func(space.Point) bool { return true }
	}
	best := math.Inf(-1)
	if p := b.BestMean(ctx, region, allowed, b.rng); p != nil {
		objective := b.Objectives[0]
		mean, _ := b.Posteriors[objective.Posterior].At(b.Encode(p))
		best = objective.Utility(mean)
	}
	for _, incumbent := range b.Incumbents {
		if !decidesShared && incumbent.Violation == 0 && region.Matches(incumbent.Point) {
			best = max(best, incumbent.Utilities[0])
		}
	}
	if math.IsInf(best, -1) {
		return math.Inf(1)
	}
	return best
}
