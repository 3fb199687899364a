package bayes

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"asktell/internal/design"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

// picker takes each point from the design, from the model, or, if that fails,
// from the design again.
type picker struct {
	*Optimizer
	request optimizer.Request
	// designLeft is how many more of the points come from the design.
	designLeft  int
	explorer    *optimizer.Explorer
	cheapDesign *cheapDesign
	// opening returns nil unless knowledge picks most of those.
	opening func() *opening
	// picked has the points of the request so far. The opening knows of the first so many, and so does the batch.
	picked          []space.Point
	opened, batched int
	// guarded is whether a limit has to be met with a confidence.
	guarded bool

	// batch is nil until the model is needed.
	batch  *batch
	failed bool
	// sawFutile is whether a cheap experiment was turned down that would have fitted into max_cost.
	sawFutile bool

	state    []byte
	warnings []string
}

func newPicker(o *Optimizer, r optimizer.Request) *picker {
	guarded := r.Campaign.Guarded()
	left := o.designPoints(r, guarded)
	return &picker{
		Optimizer: o, request: r, state: r.State, guarded: guarded,
		designLeft: left, explorer: optimizer.NewExplorer(o.plan, r, left),
		cheapDesign: newCheapDesign(r.Campaign),
		opening:     sync.OnceValue(func() *opening { return newOpening(o.knowledge, r) }),
	}
}

// designPoints returns how many of the requested points come from the design, which counts distinct
// points. A model needs results at two, however many are pending. Once a limit with a
// confidence has been met, only the model can say where else it will be.
func (o *Optimizer) designPoints(r optimizer.Request, guarded bool) int {
	c := r.Campaign
	if guarded {
		return 0
	}
	size := ordinaryDesignSize(c, o.plan)
	if o.knowledge.Directs() {
		size = DesignSize(c, o.plan)
	}
	needed := min(2, size)
	var measured int
	for j, outcome := range c.Outcomes {
		if outcome.Objective != nil || len(c.Objectives) == 0 && outcome.Explored != nil {
			measured = max(measured, distinctPoints(c.Giving[j], needed))
		}
	}
	if measured < needed {
		return r.Count
	}
	return min(size-c.DistinctPlaced(size), r.Count)
}

// DesignSize returns that of a study's initial design, if the knowledge that it declares gives a direction.
func DesignSize(c *study.Campaign, plan *design.Plan) int {
	s := c.Study
	if !s.HasKnowledge() || s.OnlyExplores() || s.InitialDesign.Asked() {
		return ordinaryDesignSize(c, plan)
	}
	if !slices.ContainsFunc(s.Objectives, func(o study.Objective) bool { return o.Goal == study.Target }) {
		return openingSize
	}
	onlyEstimates := len(s.LearnFrom) == 0 && !s.Space.HasGuess()
	if onlyEstimates && len(s.Objectives) == 1 { // a shape does not say where a target is met
		return ordinaryDesignSize(c, plan)
	}
	// Points that all meet a target give the model no scale, so this one goes on to a point of the ordinary design.
	return designEvery
}

// distinctPoints counts those of some trials, up to a number.
func distinctPoints(trials study.Index, most int) int {
	seen := space.Set{}
	for e := range trials.Forward() {
		if len(seen) == most {
			break
		}
		seen.Add(e.Point)
	}
	return len(seen)
}

func (p *picker) Pick(
	ctx context.Context, region *space.Region, allowed func(space.Point) bool,
) (optimizer.Proposal, bool) {
	if p.designLeft > 0 {
		return p.pickByDesign(ctx, region, allowed)
	}
	if !p.failed {
		allowed = p.withoutFutile(allowed)
		proposal, err := p.pickByModel(ctx, region, allowed)
		if err != nil {
			p.failed = true
			p.warnOfFallback(fmt.Sprintf("the model could not be used (%v)", err))
		} else if proposal.Point != nil {
			return proposal, true
		}
	}
	if p.guarded {
		return optimizer.Proposal{}, false
	}
	proposal, ok := p.explorer.Pick(ctx, region, allowed)
	if ok && len(p.warnings) == 0 {
		p.warnOfFallback("the model's search found no new point")
	}
	proposal.Source = study.FromFallback
	return proposal, ok
}

// pickByDesign is mostly at a cheap fidelity, if there is one.
func (p *picker) pickByDesign(
	ctx context.Context, region *space.Region, allowed func(space.Point) bool,
) (optimizer.Proposal, bool) {
	if twin := p.cheapDesign.twin(region, allowed); twin != nil {
		return optimizer.Proposal{Point: twin, Source: study.FromDesign}, true
	}
	for _, rung := range p.cheapDesign.regions(region) {
		if proposal, ok := p.pickByOpening(ctx, rung, allowed); ok {
			return proposal, true
		}
	}
	return optimizer.Proposal{}, false
}

// pickByOpening lets that choose, if there is one and it is its turn, and otherwise the design's method.
func (p *picker) pickByOpening(
	ctx context.Context, region *space.Region, allowed func(space.Point) bool,
) (optimizer.Proposal, bool) {
	if opening := p.opening(); opening != nil {
		for _, point := range p.picked[p.opened:] {
			opening.add(point, false)
		}
		p.opened = len(p.picked)
		if point := opening.pick(ctx, region, allowed); point != nil {
			return optimizer.Proposal{Point: point, Source: study.FromDesign}, true
		}
	}
	return p.explore(ctx, region, allowed)
}

func (p *picker) warnOfFallback(cause string) {
	if p.guarded {
		p.warn(cause + ", and without it no point is known to meet the limits with their confidence")
	} else {
		p.warn(cause + ", so the design's method chose instead")
	}
}

func (p *picker) warn(warning string) {
	if !slices.Contains(p.warnings, warning) {
		p.warnings = append(p.warnings, warning)
	}
}

// pickByModel proposes no point if the search finds none.
func (p *picker) pickByModel(
	ctx context.Context, region *space.Region, allowed func(space.Point) bool,
) (_ optimizer.Proposal, err error) {
	defer func() { // a fault in the numerics must not stop a campaign
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	if p.batch == nil {
		saved := readState(p.request.State)
		m, err := p.fit(ctx, p.request, &saved)
		if err != nil {
			return optimizer.Proposal{}, err
		}
		p.batch = newBatch(p.options, m, saved, p.request)
		saved.Turn = p.batch.turn + p.request.Count
		p.state = saved.encode()
	}
	if p.restarting() && !p.guarded {
		if proposal, ok := p.explorer.Pick(ctx, region, allowed); ok {
			return proposal, nil
		}
	}
	for _, point := range p.picked[p.batched:] {
		p.batch.Add(point)
	}
	p.batched = len(p.picked)

	if p.batch.strategy == continueDesign && !p.guarded {
		feasible := func(q space.Point) bool { return allowed(q) && p.batch.LikelyWorks(q) && !p.batch.Stuck.Has(q) }
		pick := p.explore
		if p.batch.turn%2 == 0 && p.batch.flat() { // the knowledge is then all there is to go by
			pick = p.pickByDesign
		}
		if proposal, ok := pick(ctx, region, feasible); ok {
			proposal.Point = p.batch.atBestFidelity(proposal.Point, region, allowed)
			return proposal, nil
		}
	}
	point := p.pickOnRoute(ctx, region, allowed)
	if point == nil && p.batch.guarded() {
		point = p.batch.safest(ctx, allowed)
		if point != nil {
			p.warn("no new point meets the limits with their confidence, so the safest was chosen: " +
				"check it before you run it, or measure more points that you know to be safe")
		}
	}
	if point == nil {
		return optimizer.Proposal{}, nil
	}
	return optimizer.Proposal{Point: point, Source: study.FromModel, Predicted: p.batch.Predict(point)}, nil
}

// restarting reports whether a trust region's new run still needs points that are far from all trials.
func (p *picker) restarting() bool {
	return p.batch.trust.restartedAfter() > 0 && len(p.batch.Incumbents)+len(p.picked)-p.batched < restartPoints
}

func (p *picker) Accept(proposal optimizer.Proposal) {
	p.designLeft--
	p.explorer.Accept(proposal)
	p.cheapDesign.add(p.request.Campaign.Space, proposal.Point)
	p.picked = append(p.picked, proposal.Point)
}
