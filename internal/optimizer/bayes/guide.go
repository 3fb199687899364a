package bayes

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/acq"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// NearPending is the distance, in the unit cube, within which a point is as good as a repeat of a pending one.
const NearPending = 1e-3

const (
	// maxBelieved bounds the points without a result that the models are conditioned on.
	maxBelieved = 192
	// These are to a failure and to a result what NearPending is to a pending point.
	nearFailure  = 0.02
	nearMeasured = 1e-7
)

// guide picks the points of one batch. It takes each pending point as measured
// at the models' means, so that the next one goes elsewhere.
type guide struct {
	model *Model
	rng   *rand.Rand
	aims  []acq.Aim

	// beliefs has a GP for each of the model's outcomes.
	beliefs []*surrogate.GP
	pending []space.Point
	// stuck has the points that keep failing.
	stuck space.Set
	// sinceReset counts the pending points in beliefs.
	sinceReset int
	// standings are the measured and pending points that are inside the space.
	standings []standing

	region *space.Region
	search *acq.Search
	shared []int
	batch  int
	// since is the last trial before the trust region restarted. What came before is no standard to beat.
	since int
	// ceiling is the best worth that the region is expected to have.
	ceiling float64
}

func newGuide(m *Model, r optimizer.Request, since int) *guide {
	g := &guide{since: since, model: m, rng: r.Rand, shared: r.Shared, batch: r.Count, stuck: space.Set{}}
	for i, out := range m.outcomes {
		if out.Objective != nil {
			g.aims = append(g.aims, out.aim(i))
		}
	}
	g.resetBeliefs()
	g.rank(g.incumbents(r.Region))
	pending := m.campaign.Running.Where((*study.Entry).Placed)
	believed := recent(pending, maxBelieved)
	for _, e := range pending {
		if len(believed) > 0 && believed[0].ID == e.ID {
			g.expect(e.Point)
			believed = believed[1:]
		} else {
			g.pending = append(g.pending, e.Point)
		}
	}
	for _, e := range m.campaign.Stuck(maxBelieved / 2) {
		g.expect(e.Point)
		g.stuck.Add(e.Point)
	}
	return g
}

// resetBeliefs starts from the results. A trial that has no value for an outcome
// is believed too: the value is either due, or not to be had there.
func (g *guide) resetBeliefs() {
	g.beliefs, g.sinceReset = nil, 0
	for _, out := range g.model.outcomes {
		valueless := g.model.campaign.Valueless.Where(func(e *study.Entry) bool { return !e.Gives(out.Name) && !out.models(e) })
		gp := out.gp.GP
		for _, x := range g.model.inputs(recent(valueless, maxBelieved/2)) {
			gp = gp.Believe(x)
		}
		// An absurd result is a warning only as far as nothing else is known there.
		for _, x := range g.model.inputs(out.absurd) {
			mean, sd := gp.At(x)
			gp = gp.Condition(x, mean-sd, sd*sd/4)
		}
		g.beliefs = append(g.beliefs, gp)
	}
}

// expect takes points as pending.
func (g *guide) expect(points ...space.Point) {
	for _, p := range points {
		if g.pending = append(g.pending, p); g.sinceReset == maxBelieved {
			g.resetBeliefs()
			for _, earlier := range thin(g.pending, maxBelieved/2) {
				g.believe(earlier)
			}
		}
		g.believe(p)
		if _, inside := g.model.campaign.Space.Miss(p); inside && g.model.likelyWorks(g.model.encoding.Encode(p)) {
			g.rank([]space.Point{p})
		}
	}
}

func (g *guide) believe(p space.Point) {
	x := g.model.encoding.Encode(p)
	for j, gp := range g.beliefs {
		g.beliefs[j] = gp.Believe(x)
	}
	g.sinceReset++
}

// pick returns the most valuable point that allowed accepts, or nil.
func (g *guide) pick(ctx context.Context, region *space.Region, allowed func(space.Point) bool) space.Point {
	if region != g.region {
		g.region = region
		brief := acq.Brief{Promising: g.promising(), Picks: g.batch}
		if g.model.saved.Trust != nil && len(g.front()) > 0 {
			brief.Box = g.box(brief.Promising[0])
		}
		g.search = acq.NewSearch(region, brief, g.rng)
		g.ceiling = g.attainable(ctx, allowed)
	}
	_, listed := region.List()
	fresh := func(p space.Point) bool { return allowed(p) && !g.stuck.Has(p) && (listed || g.distinct(p)) }
	p := g.search.Maximize(ctx, g.acquisition(ctx), fresh)
	if p == nil && g.search.Box != nil { // the trust region is used up, or out of these fixed values' reach
		g.search = acq.NewSearch(region, acq.Brief{Promising: g.promising(), Picks: g.batch}, g.rng)
		p = g.search.Maximize(ctx, g.acquisition(ctx), fresh)
	}
	return p
}

// attainable returns the best mean that fixed or shared values leave within
// reach. Measured against a best that is out of reach, only wild guesses would
// promise any improvement.
func (g *guide) attainable(ctx context.Context, allowed func(space.Point) bool) float64 {
	opening := len(g.shared) > 0 && !g.region.Held(g.shared[0]) // this pick decides the shared values
	if len(g.aims) > 1 || !opening && g.region == g.region.Whole() {
		return math.Inf(1)
	}
	ceiling, aim := math.Inf(-1), g.aims[0]
	if p := g.bestMean(ctx, g.region, allowed); p != nil {
		mean, _ := g.beliefs[aim.Model].At(g.model.encoding.Encode(p))
		ceiling = aim.Utility(mean)
	}
	for _, s := range g.standings {
		if !opening && s.shortage == 0 && g.region.Matches(s.point) {
			ceiling = max(ceiling, s.utilities[0])
		}
	}
	if math.IsInf(ceiling, -1) {
		return math.Inf(1)
	}
	return ceiling
}

func (g *guide) distinct(p space.Point) bool {
	within := func(radius float64, q space.Point) bool { return g.region.SquaredDistance(p, q) < radius*radius }
	if slices.ContainsFunc(g.pending, func(q space.Point) bool { return within(NearPending, q) }) ||
		slices.ContainsFunc(g.model.failures, func(e *study.Entry) bool { return within(nearFailure, e.Point) }) {
		return false
	}
	return g.model.campaign.AllowRepeats ||
		!slices.ContainsFunc(g.standings, func(s standing) bool { return within(nearMeasured, s.point) })
}
