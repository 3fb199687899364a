package bayes

import (
	"context"
	"fmt"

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
	designLeft int
	explorer   *optimizer.Explorer

	// batch is nil until the model is needed. It does not know of the accepted points yet.
	batch    *batch
	accepted []space.Point
	failed   bool

	state    []byte
	warnings []string
}

func newPicker(o *Optimizer, r optimizer.Request) *picker {
	left := o.designPoints(r)
	return &picker{
		Optimizer: o, request: r, state: r.State,
		designLeft: left, explorer: optimizer.NewExplorer(o.plan, r, left),
	}
}

// designPoints returns how many of the requested points come from the design. A
// model needs two results, however many trials are pending.
func (o *Optimizer) designPoints(r optimizer.Request) int {
	var measured int
	for j := range r.Campaign.Objectives {
		measured = max(measured, r.Campaign.Giving[j].Len())
	}
	if measured < min(2, o.plan.Size) {
		return r.Count
	}
	return min(max(o.plan.Size-r.Campaign.Placed(), 0), r.Count)
}

func (p *picker) Pick(
	ctx context.Context, region *space.Region, allowed func(space.Point) bool,
) (optimizer.Proposal, bool) {
	if p.designLeft > 0 {
		return p.explorer.Pick(ctx, region, allowed)
	}
	if !p.failed {
		proposal, err := p.pickByModel(ctx, region, allowed)
		if err != nil {
			p.failed = true
			p.warnOfFallback(fmt.Sprintf("the model could not be used (%v)", err))
		} else if proposal.Point != nil {
			return proposal, true
		}
	}
	proposal, ok := p.explorer.Pick(ctx, region, allowed)
	if ok && len(p.warnings) == 0 {
		p.warnOfFallback("the model's search found no new point")
	}
	proposal.Source = study.FromFallback
	return proposal, ok
}

func (p *picker) warnOfFallback(cause string) {
	p.warnings = append(p.warnings, cause+", so the design's method chose instead")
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
		p.batch = newBatch(p.options, m, saved.Trust, p.request)
		p.state = saved.encode()
	}
	if p.restarting() {
		if proposal, ok := p.explorer.Pick(ctx, region, allowed); ok {
			return proposal, nil
		}
	}
	for _, point := range p.accepted {
		p.batch.Add(point)
	}
	p.accepted = nil

	point := p.batch.pick(ctx, region, allowed)
	if point == nil {
		return optimizer.Proposal{}, nil
	}
	return optimizer.Proposal{Point: point, Source: study.FromModel, Predicted: p.batch.Predict(point)}, nil
}

// restarting reports whether a trust region's new run still needs points that are far from all trials.
func (p *picker) restarting() bool {
	return p.batch.trust.restartedAfter() > 0 && len(p.batch.Incumbents)+len(p.accepted) < restartPoints
}

func (p *picker) Accept(proposal optimizer.Proposal) {
	p.designLeft--
	p.explorer.Accept(proposal)
	p.accepted = append(p.accepted, proposal.Point)
}
