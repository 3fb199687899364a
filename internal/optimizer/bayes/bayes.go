// Package bayes is the gp algorithm: Bayesian optimization with a Gaussian
// process for each outcome. It also answers what those models believe.
package bayes

import (
	"cmp"
	"context"
	"fmt"

	"asktell/internal/design"
	"asktell/internal/fault"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// Optimizer is the algorithm for one study.
type Optimizer struct {
	options options
	plan    *design.Plan
	layout  surrogate.Layout
	// twinKernel is for outcomes with gradients. It is nil if the user's kernel is too rough for them.
	kernel, twinKernel surrogate.Kernel
}

// New checks the study's options for the algorithm.
func New(s *study.Study, plan *design.Plan) (*Optimizer, error) {
	options, err := readOptions(s)
	if err != nil {
		return nil, err
	}
	o := &Optimizer{options: options, plan: plan}
	for _, column := range s.Space.Encoding().Columns {
		o.layout.Categorical = append(o.layout.Categorical, column.Categorical)
		o.layout.Group = append(o.layout.Group, column.Group)
	}
	o.layout.Isotropic = !*options.ARD
	o.layout.Coarse = s.Space.Coarse()
	o.options.Kernel = cmp.Or(options.Kernel, defaultKernel(s.Space))
	if o.kernel, err = surrogate.ParseKernel(o.options.Kernel, o.layout); err != nil {
		return nil, fault.Under(err, "algorithm", "kernel")
	}
	smooth, err := surrogate.ParseKernel(cmp.Or(options.Kernel, gradientKernel), o.layout)
	if err == nil {
		o.twinKernel = surrogate.WithTwin(smooth)
	}
	return o, err
}

// UsesGradients reports whether the kernel is smooth enough for them.
func (o *Optimizer) UsesGradients() bool { return o.twinKernel != nil }

// Suggest finishes the initial design, and then follows the models.
func (o *Optimizer) Suggest(ctx context.Context, r optimizer.Request) (optimizer.Result, error) {
	p := &picker{Optimizer: o, request: r, designLeft: o.designLeft(r)}
	p.explorer = optimizer.NewExplorer(o.plan, r, p.designLeft)
	proposals, err := optimizer.Fill(ctx, r, p)
	result := optimizer.Result{Proposals: proposals, State: r.State, Warnings: append(p.explorer.Warnings(), p.warnings...)}
	if p.guide != nil {
		result.State = p.guide.model.state()
	}
	return result, err
}

// designLeft returns how many of the requested points come from the design. A
// model needs two results, however many trials are pending.
func (o *Optimizer) designLeft(r optimizer.Request) int {
	var measured int
	for j := range r.Campaign.Objectives {
		measured = max(measured, r.Campaign.Giving[j].Len())
	}
	if measured < min(2, o.plan.Size) {
		return r.Count
	}
	return min(max(o.plan.Size-r.Campaign.Placed(), 0), r.Count)
}

// picker takes each point from the design, from the models, or, if they fail,
// from the design again.
type picker struct {
	*Optimizer
	request    optimizer.Request
	designLeft int
	explorer   *optimizer.Explorer
	accepted   []space.Point
	guide      *guide
	failed     bool
	warnings   []string
}

func (p *picker) Pick(ctx context.Context, region *space.Region, allowed func(space.Point) bool) (optimizer.Proposal, bool) {
	if p.designLeft > 0 {
		return p.explorer.Pick(ctx, region, allowed)
	}
	if !p.failed {
		proposal, err := p.pickByModel(ctx, region, allowed)
		if err == nil && proposal.Point != nil {
			return proposal, true
		}
		if p.failed = err != nil; p.failed {
			p.warnings = append(p.warnings, fmt.Sprintf("the model could not be used (%v), so the design's method chose instead", err))
		}
	}
	proposal, ok := p.explorer.Pick(ctx, region, allowed)
	if ok && len(p.warnings) == 0 {
		p.warnings = append(p.warnings, "the model's search found no new point, so the design's method chose instead")
	}
	proposal.Source = study.FromFallback
	return proposal, ok
}

func (p *picker) pickByModel(ctx context.Context, region *space.Region, allowed func(space.Point) bool) (_ optimizer.Proposal, err error) {
	defer func() { // a fault in the numerics must not stop a campaign
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	if p.guide == nil {
		model, err := p.fitForSearch(ctx, p.request)
		if err != nil {
			return optimizer.Proposal{}, err
		}
		p.guide = newGuide(model, p.request, cmp.Or(model.saved.Trust, &trust{}).Since)
	}
	if p.guide.since > 0 && len(p.guide.standings)+len(p.accepted) < minRun { // a restart begins far from all trials
		if proposal, ok := p.explorer.Pick(ctx, region, allowed); ok {
			return proposal, nil
		}
	}
	p.guide.expect(p.accepted...)
	p.accepted = nil
	point := p.guide.pick(ctx, region, allowed)
	if point == nil {
		return optimizer.Proposal{}, nil
	}
	return optimizer.Proposal{Point: point, Source: study.FromModel, Predicted: p.guide.model.Predict(point)}, nil
}

func (p *picker) Accept(proposal optimizer.Proposal) {
	p.designLeft--
	p.explorer.Accept(proposal)
	p.accepted = append(p.accepted, proposal.Point)
}
