// Package baseline holds the algorithms that ignore the results.
package baseline

import (
	"context"

	"asktell/internal/design"
	"asktell/internal/optimizer"
	"asktell/internal/study"
)

// random draws independent points: by the design's method if the study names one, and else uniformly.
type random struct{ first, rest *design.Plan }

// Random is the algorithm's constructor.
func Random(s *study.Study, plan *design.Plan) (optimizer.Optimizer, error) {
	return random{plan, plan.Independent()}, optimizer.ReadOptions(s, new(optimizer.Named))
}

func (o random) Suggest(ctx context.Context, r optimizer.Request) (optimizer.Result, error) {
	if r.Campaign.InitialDesign.Asked() && r.Campaign.DistinctPlaced(o.first.Size)+r.Count <= o.first.Size {
		return optimizer.Explore(ctx, o.first, r, study.FromDesign)
	}
	return optimizer.Explore(ctx, o.rest, r, study.FromSearch)
}
