// Package optimizer is the interface of every algorithm, and what they share.
//
// An optimizer is a function of a campaign, a seeded random source and a small
// saved state. Its work is bounded by counts, and ends when its context does.
package optimizer

import (
	"context"
	"math/rand/v2"

	"asktell/internal/design"
	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/study"
)

// Optimizer chooses the next points of one study. It is safe for concurrent use.
type Optimizer interface {
	// Suggest fails only if ctx does, or if it does not take such a request. It
	// returns fewer points than asked for if it finds no more.
	Suggest(ctx context.Context, r Request) (Result, error)
}

// Finite is an Optimizer that can run out of points before the space does.
type Finite interface {
	Finished(c *study.Campaign, state []byte) bool
}

// Request asks for Count new points in Region.
type Request struct {
	Campaign *study.Campaign
	Region   *space.Region
	// Shared lists the parameters that must have one value across the points.
	Shared []int
	Count  int
	// Allowance is what is left to the first point. nil is the campaign's own.
	Allowance *study.Allowance
	// State is the last Result's. One that cannot be read is ignored.
	State []byte
	Rand  *rand.Rand
}

// Allowed returns the request's Allowance, or else the campaign's.
func (r Request) Allowed() *study.Allowance {
	if r.Allowance != nil {
		return r.Allowance
	}
	return r.Campaign.Allowance()
}

// RefuseShared is for an algorithm that cannot keep values alike across a batch.
func (r Request) RefuseShared() error {
	if len(r.Shared) == 0 || r.Count == 1 {
		return nil
	}
	return fault.Invalidf("/shared", "the algorithm %s cannot share values across a batch", r.Campaign.Algorithm.Name).
		WithRemedy("hold them with fixed, or use gp, rbf or random")
}

// Proposal is one point, with where it came from.
type Proposal struct {
	Point     space.Point
	Source    study.Source
	Predicted map[string]study.Prediction
}

// Result is the answer to a Request.
type Result struct {
	Proposals []Proposal
	State     []byte
	Warnings  []string
	// Reason says why the proposals are too few, if they are. "" leaves that to the study.
	Reason study.Reason
}

// KeepAffordable cuts the proposals off at the first that would pass max_cost, for an
// algorithm that chooses without regard to it. Its state is then dropped, since that counts on them all.
func (result *Result) KeepAffordable(r Request) {
	allowance := r.Allowed()
	for k, proposal := range result.Proposals {
		if !allowance.Affords(proposal.Point) {
			result.Proposals, result.State, result.Reason = result.Proposals[:k], nil, study.ReachedMaxCost
			return
		}
		allowance = allowance.After(proposal.Point)
	}
}

// NewPlan checks a study's initial design.
func NewPlan(s *study.Study) (*design.Plan, error) {
	d := s.InitialDesign
	options := design.Options{Method: d.Method, Size: d.Size, Alpha: d.Alpha, Density: d.Density}
	plan, err := design.NewPlan(s.Space, options)
	return plan, fault.Under(err, "initial_design")
}
