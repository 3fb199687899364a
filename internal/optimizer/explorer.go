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

// maxRepeatsSkipped bounds the look back through a long campaign on a few points.
const maxRepeatsSkipped = 4 * study.MaxCount

// Explorer picks points by a study's initial design. It needs no results, so it
// is also what answers when nothing else can.
type Explorer struct {
	plan     *design.Plan
	campaign *study.Campaign
	rng      *rand.Rand
	earlier  []space.Point
	picked   space.Set
	left     int
	region   *space.Region
	series   *design.Series
	fellBack bool
}

// NewExplorer continues the design after the campaign's trials, for count more points.
func NewExplorer(plan *design.Plan, r Request, count int) *Explorer {
	return &Explorer{plan: plan, campaign: r.Campaign, rng: r.Rand, picked: space.Set{}, left: count}
}

// Explore answers a whole request by a design.
func Explore(ctx context.Context, plan *design.Plan, r Request, source study.Source) (Result, error) {
	explorer := NewExplorer(plan, r, r.Count)
	result, err := Fill(ctx, r, explorer)
	for i := range result.Proposals {
		result.Proposals[i].Source = source
	}
	result.Warnings = explorer.Warnings()
	return result, err
}

// Pick prefers a new point, even where the study allows repeats. Unless the region
// holds the fidelity, the point is at the one that counts.
func (e *Explorer) Pick(_ context.Context, region *space.Region, allowed func(space.Point) bool) (Proposal, bool) {
	for _, rung := range region.AtEachRung() {
		if p := e.pick(rung, allowed); p != nil {
			return Proposal{Point: p, Source: study.FromDesign}, true
		}
	}
	return Proposal{}, false
}

func (e *Explorer) pick(region *space.Region, allowed func(space.Point) bool) space.Point {
	if e.region == nil {
		e.earlier = append(e.placed(), e.earlier...)
	}
	if region.Outer() != e.region {
		e.region = region.Outer()
		e.series = e.plan.Series(e.region, e.earlier, e.left)
	}
	e.series.Confine(region)
	p := e.series.Next(func(p space.Point) bool {
		return !e.picked.Has(region.Canonical(p)) && !e.campaign.Taken(p) && allowed(p) && !e.nearlyUsed(p)
	}, e.rng)
	if p == nil {
		if free, _ := e.campaign.FirstFree(region, e.picked); free != nil && allowed(free) {
			p = free
		}
	}
	if p == nil && e.campaign.AllowRepeats {
		p = e.series.Next(allowed, e.rng)
	}
	e.fellBack = e.fellBack || p != nil && e.series.FellBack
	return p
}

// placed returns the latest points that the design is to keep away from, each once.
func (e *Explorer) placed() (points []space.Point) {
	seen := space.Set{}
	repeats := 0
	for entry := range e.campaign.Entries.Backward() {
		if len(points) == e.plan.Memory() || repeats == maxRepeatsSkipped {
			break
		}
		switch {
		case !entry.Placed():
		case seen.Has(entry.Point):
			repeats++
		default:
			seen.Add(entry.Point)
			points = append(points, entry.Point)
		}
	}
	slices.Reverse(points)
	return points
}

// nearlyUsed catches a point that an equality decides, and that differs from an
// earlier one only by rounding error.
func (e *Explorer) nearlyUsed(p space.Point) bool {
	return e.region.HasFlatFloats() && !e.region.HasCandidates() && FromAny.Repeats(e.region.Space, p, e.earlier...)
}

// Accept makes the later points keep away from this one.
func (e *Explorer) Accept(proposal Proposal) {
	e.earlier = append(e.earlier, proposal.Point)
	e.left--
	e.picked.Add(e.campaign.Space.Canonical(proposal.Point))
	if e.series != nil {
		e.series.Add(proposal.Point)
	}
}

// Warnings says if the method that the user asked for had to be replaced.
func (e *Explorer) Warnings() []string {
	if method := e.campaign.InitialDesign.Method; e.fellBack && method != design.Auto {
		const warning = "the design method %s found no point within the constraints, so mcmc stood in"
		return []string{fmt.Sprintf(warning, method)}
	}
	return nil
}
