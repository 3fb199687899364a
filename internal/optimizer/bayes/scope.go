package bayes

import (
	"context"

	"asktell/internal/model"
	"asktell/internal/optimizer"
)

// fit returns the model to search by, and brings the state up to date. That is the model of all the
// results, unless there are gradients that suit those near the best. Then it is of those alone, and
// the search has a trust region.
func (o *Optimizer) fit(ctx context.Context, r optimizer.Request, saved *state) (*model.Model, error) {
	c := r.Campaign
	local := c.HasGradients() && o.Pipeline.TakesGradients() && o.options.TrustRegion != off && len(c.Objectives) == 1
	trials := c.Entries.Len()
	due := trials >= saved.Retry || trials < saved.Retry/2 // a state from far ahead is not of these trials
	if local && due {
		trust := saved.Trust.updated(c, true)
		m, err := o.Pipeline.Fit(ctx, c, o.localScope(r, trust), saved.Local)
		if err != nil {
			return nil, err
		}
		saved.Local = m.Fits
		if m.UsesGradients() {
			saved.Trust = trust
			return m, nil
		}
		saved.Retry = trials + 1 + trials/retryGrowth
	}

	if o.options.TrustRegion == on {
		saved.Trust = saved.Trust.updated(c, false)
	} else {
		saved.Trust = nil
	}
	scope := o.scopeAround(r, saved.Trust)
	scope.Gradients = !local
	m, err := o.Pipeline.Fit(ctx, c, scope, saved.Whole)
	if err != nil {
		return nil, err
	}
	saved.Whole = m.Fits
	return m, nil
}

// scopeAround has all the results, and is centred on the trust region if there is one.
func (o *Optimizer) scopeAround(r optimizer.Request, trust *trustRegion) model.Scope {
	c := r.Campaign
	scope := model.WholeScope(c)
	scope.Knowledge = o.knowledge
	if len(c.Space.Context()) > 0 {
		scope.Context = r.Region.At(func(int) float64 { return 0.5 })
	}
	if centre := trust.centre(c); centre != nil {
		scope.Centre = centre.Point
	}
	return scope
}

func (o *Optimizer) localScope(r optimizer.Request, trust *trustRegion) model.Scope {
	scope := o.scopeAround(r, trust)
	scope.Centre = scope.Centre.Clone()
	r.Region.Complete(scope.Centre, r.Rand)
	scope.Nearest = localResults + localResultsPerParameter*len(r.Campaign.Space.Dims)
	scope.After = trust.restartedAfter() // earlier results would lead straight back
	return scope
}
