package optimizer

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"asktell/internal/design"
	"asktell/internal/space"
	"asktell/internal/study"
)

// Explorer picks points by a study's initial design. It needs no results, so it
// is also what answers when nothing else can.
type Explorer struct {
	plan     *design.Plan
	campaign *study.Campaign
	rng      *rand.Rand
	earlier  []space.Point
	used     space.Set
	left     int
	region   *space.Region
	series   *design.Series
	fellBack bool
}

// NewExplorer continues the design after the campaign's trials, for count more points.
func NewExplorer(plan *design.Plan, r Request, count int) *Explorer {
	e := &Explorer{plan: plan, campaign: r.Campaign, rng: r.Rand, left: count}
	for _, entry := range r.Campaign.Entries {
		if entry.Placed() {
			e.earlier = append(e.earlier, entry.Point)
		}
	}
	return e
}

// Pick prefers a new point, even where the study allows repeats.
func (e *Explorer) Pick(_ context.Context, region *space.Region, allowed func(space.Point) bool) (Proposal, bool) {
	if region != e.region {
		e.region, e.series = region, e.plan.Series(region, e.earlier, e.left)
	}
	if e.used == nil {
		e.used = e.campaign.Taken(true)
		for _, p := range e.earlier {
			e.used.Add(p)
		}
	}
	p := e.series.Next(func(p space.Point) bool { return !e.used.Has(p) && allowed(p) && !e.nearlyUsed(p) }, e.rng)
	if p == nil {
		if p, _ = region.FirstFree(e.used); p != nil && !allowed(p) {
			p = nil
		}
	}
	if p == nil && e.campaign.AllowRepeats {
		p = e.series.Next(allowed, e.rng)
	}
	e.fellBack = e.fellBack || p != nil && e.series.FellBack
	return Proposal{Point: p, Source: study.FromDesign}, p != nil
}

// nearlyUsed catches a point that an equality decides, and that differs from an
// earlier one only by rounding error.
func (e *Explorer) nearlyUsed(p space.Point) bool {
	return e.region.HasFlatFloats() && !e.region.HasCandidates() &&
		slices.ContainsFunc(e.earlier, func(q space.Point) bool { return e.region.SquaredDistance(p, q) < 1e-20 })
}

// Accept makes the later points keep away from this one.
func (e *Explorer) Accept(proposal Proposal) {
	e.earlier, e.left = append(e.earlier, proposal.Point), e.left-1
	if e.series != nil {
		e.series.Add(proposal.Point)
		e.used.Add(proposal.Point)
	}
}

// Warnings says if the method that the user asked for had to be replaced.
func (e *Explorer) Warnings() []string {
	if method := e.campaign.InitialDesign.Method; e.fellBack && method != design.Auto {
		return []string{fmt.Sprintf("the design method %s found no point within the constraints, so mcmc stood in", method)}
	}
	return nil
}
