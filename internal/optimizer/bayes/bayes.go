// Package bayes is the gp algorithm: Bayesian optimization on the posteriors of package model.
// It decides what the model is to see, builds an acquisition function for each point of a
// batch, and searches for its maximum.
package bayes

import (
	"context"
	"math"

	"asktell/internal/design"
	"asktell/internal/fault"
	"asktell/internal/model"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

// Optimizer is the algorithm for one study.
type Optimizer struct {
	// Pipeline fits the model that the study's options ask for.
	Pipeline *model.Pipeline

	options   options
	plan      *design.Plan
	knowledge *model.Knowledge
}

// New checks the study's options for the algorithm.
func New(s *study.Study, plan *design.Plan) (*Optimizer, error) {
	options, err := readOptions(s)
	if err != nil {
		return nil, err
	}
	pipeline, err := model.New(s.Space, model.Options{Kernel: options.Kernel, Isotropic: !*options.ARD})
	if err != nil {
		return nil, fault.Under(err, "algorithm", "kernel")
	}
	return &Optimizer{Pipeline: pipeline, options: options, plan: plan}, nil
}

// Knowing returns the optimizer with what the lab knows already.
func (o *Optimizer) Knowing(knowledge *model.Knowledge) *Optimizer {
	knowing := *o
	knowing.knowledge = knowledge
	return &knowing
}

// Suggest finishes the initial design, and then follows the model.
func (o *Optimizer) Suggest(ctx context.Context, r optimizer.Request) (optimizer.Result, error) {
	p := newPicker(o, r)
	result, err := optimizer.Fill(ctx, r, p)
	result.State = p.state
	if p.sawFutile && result.Reason == study.ReachedMaxCost {
		p.warn("what is left of max_cost pays only for cheap experiments, which say nothing of the real ones")
	}
	result.Warnings = append(p.explorer.Warnings(), p.warnings...)
	return result, err
}

// Scores returns the acquisition function at each point, given the pending ones, in the context of the
// latest result, without a trust region and without exploration. It returns nil until every outcome has results.
func (o *Optimizer) Scores(ctx context.Context, m *model.Model, points []space.Point) []float64 {
	if !m.Complete() {
		return nil
	}
	region := m.LatestContext()
	request := optimizer.Request{Campaign: m.Campaign, Region: region, Rand: m.Campaign.Rand()}
	b := newBatch(o.options, m, state{}, request)
	b.strategy = followModel
	b.region = region
	b.beginSearch(nil)
	b.attainable = math.Inf(1)
	return b.acquisition(ctx).Scores(m.EncodeAll(points))
}
