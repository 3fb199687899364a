package study

import (
	"math"

	"asktell/internal/cost"
	"asktell/internal/space"
	"asktell/internal/space/plate"
)

// Allowance is what the points before leave to the next point of a batch: of max_cost, of each
// max_move, and of the batch constraints. It is immutable.
type Allowance struct {
	space *space.Space
	// costs is nil unless max_cost can be kept to. costLeft is +Inf without one.
	costs    cost.Model
	costLeft float64
	// position has the latest value of each parameter with a max_move. It is nil if there is none.
	position space.Point
	plate    *plate.Plate
	// A point is so many replicates, but for the last that trialsLeft allows.
	replicates, trialsLeft int
}

// Allowance returns that of a batch of single trials, without batch constraints.
func (c *Campaign) Allowance() *Allowance {
	a := &Allowance{
		space: c.Space, costLeft: c.CostLeft(), position: c.position(), replicates: 1, trialsLeft: math.MaxInt,
	}
	if c.Stop.MaxCost != nil {
		a.costs = c.Costs()
	}
	return a
}

// Ordered reports whether a point can depend on those before it, beyond what they cost.
func (a *Allowance) Ordered() bool { return a.position != nil || a.plate != nil }

// Regions returns the parts of a region in which to look for the next point, in turn.
func (a *Allowance) Regions(r *space.Region) (regions []*space.Region) {
	var moves space.Limits
	if a.position != nil {
		moves.LimitMoves(a.space, a.position)
	}
	tiers := a.plate.Limits(moves)
	for k, limits := range tiers {
		if k == len(tiers)-1 || !limits.Equal(tiers[k+1]) && !limits.Contradict(a.space) {
			regions = append(regions, r.Within(limits))
		}
	}
	return regions
}

// Position returns the latest value of each parameter with a max_move, or nil if there is none.
func (a *Allowance) Position() space.Point { return a.position }

// Replicates returns how many trials the next point is.
func (a *Allowance) Replicates() int { return min(a.replicates, a.trialsLeft) }

// Price returns what is set aside for a point and its replicates. It is 0 if no max_cost can be kept to.
func (a *Allowance) Price(p space.Point) float64 {
	if a.costs == nil {
		return 0
	}
	return float64(a.Replicates()) * a.costs.Reserved(p)
}

// CostLeft returns how much of max_cost is left, or +Inf.
func (a *Allowance) CostLeft() float64 { return a.costLeft }

// Affords reports whether p keeps to max_cost.
func (a *Allowance) Affords(p space.Point) bool { return a.Price(p) <= a.costLeft }

// Fits reports whether p keeps to each max_move and to the batch constraints.
func (a *Allowance) Fits(p space.Point) bool {
	return (a.position == nil || a.space.TooFar(a.position, p) == nil) && a.plate.Allows(p)
}

// After returns what is left once p is in the batch.
func (a *Allowance) After(p space.Point) *Allowance {
	next := *a
	next.costLeft -= a.Price(p)
	next.trialsLeft -= a.Replicates()
	next.plate = a.plate.With(p)
	next.position = movedTo(a.position, p)
	return &next
}

// Complete reports whether the batch constraints hold if the batch ends here.
func (a *Allowance) Complete() bool { return a.plate.Holds() }
