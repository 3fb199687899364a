package bayes

import (
	"context"
	"math"

	"asktell/internal/space"
)

// pickOnRoute is the batch's pick. Under a max_move it heads for the point that would be picked
// without one, since the best within reach would never leave the hill that it is on.
func (p *picker) pickOnRoute(ctx context.Context, region *space.Region, allowed func(space.Point) bool) space.Point {
	position := p.batch.allowance.Position()
	if position == nil {
		return p.batch.pick(ctx, region, allowed)
	}
	c := p.request.Campaign
	goal := p.batch.pick(ctx, region.Outer(), func(q space.Point) bool { return c.AllowRepeats || !c.Taken(q) })
	if goal != nil && allowed(goal) {
		return goal
	}
	if goal != nil && c.Space.TooFar(position, goal) != nil {
		onTheWay := towards(region, position, goal)
		admitted := func(q space.Point) bool { return onTheWay.Admits(q) && allowed(q) }
		if point := p.batch.pick(ctx, onTheWay, admitted); point != nil {
			return point
		}
	}
	return p.batch.pick(ctx, region, allowed)
}

// towards returns the part of a region from which a goal is one move fewer away than it is
// from a position. The model still chooses there, so the trials on the way are not wasted.
func towards(region *space.Region, position, goal space.Point) *space.Region {
	limited := func(i int) bool { return region.Dims[i].MaxMove != nil && position.Has(i) && goal.Has(i) }
	var moves float64
	for i, d := range region.Dims {
		if limited(i) {
			moves = max(moves, math.Abs(goal[i]-position[i]) / *d.MaxMove)
		}
	}
	// A parameter with steps may not be able to use all of a move.
	left := max(moves-leastProgress, 0)
	for i, d := range region.Dims {
		if limited(i) {
			region = region.Narrowed(i, goal[i]-left**d.MaxMove, goal[i]+left**d.MaxMove)
		}
	}
	return region
}
