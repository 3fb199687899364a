package campaign

import (
	"context"
	"errors"
	"fmt"
	"time"

	"asktell/bench/problems"
	"asktell/internal/model"
	"asktell/internal/model/recommend"
	"asktell/internal/optimizer"
	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/study"
)

// ErrSpent means that no experiment is left within max_cost.
var ErrSpent = errors.New("the budget is spent")

// Product is asktell, in process and without a database.
type Product struct {
	// BatchConstraints are those of each Ask.
	BatchConstraints []string

	campaign  *study.Campaign
	engine    *service.Engine
	knowledge *model.Knowledge
	state     []byte
	version   int64
	open      []*study.Trial
}

// Start begins a study.
func (p *Product) Start(ctx context.Context, instance problems.Instance) error {
	engine, err := service.Compile(instance.Definition)
	if err != nil {
		return err
	}
	*p = Product{campaign: study.NewCampaign(engine.Defined), engine: engine}

	var sources []model.Linked
	for i, earlier := range instance.Sources {
		source, err := fitSource(ctx, earlier)
		if err != nil {
			return err
		}
		pairing := engine.Defined.Pair(instance.Definition.LearnFrom[i], source.Study)
		sources = append(sources, model.Linked{Source: source, Pairing: pairing})
	}
	p.knowledge, err = engine.Know(ctx, sources)
	return err
}

func fitSource(ctx context.Context, earlier problems.Source) (*model.Source, error) {
	var p Product
	if err := p.Start(ctx, problems.Instance{Definition: earlier.Definition}); err != nil {
		return nil, err
	}
	if err := p.Load(ctx, earlier.Results); err != nil {
		return nil, err
	}
	return model.FitSource(ctx, p.campaign)
}

func (p *Product) draft() *study.Draft {
	p.version++
	return p.campaign.Draft(study.Stamp{At: time.Unix(1, 0)}, p.version)
}

// Ask suggests points.
func (p *Product) Ask(ctx context.Context, count int) (points []space.Settings, err error) {
	draft := p.draft()
	batch, err := draft.Open(study.Ask{Count: &count, BatchConstraints: p.BatchConstraints})
	if err != nil {
		return nil, err
	}

	result, err := p.engine.Suggest(ctx, p.knowledge, optimizer.Request{
		Campaign: p.campaign, Region: batch.Region, Count: count, Allowance: batch.Allowance,
		State: p.state, Rand: p.campaign.Rand(),
	})
	for _, proposal := range result.Proposals {
		err = errors.Join(err, draft.Hand(batch, proposal.Point, proposal.Source, proposal.Predicted))
		points = append(points, draft.Space.Settings(proposal.Point))
	}
	if len(points) == 0 && result.Reason == study.ReachedMaxCost {
		return nil, ErrSpent
	}
	fellShort := len(points) == 0 || len(points) < count && result.Reason != study.Waiting
	if fellShort || len(result.Warnings) > 0 {
		err = errors.Join(err, fmt.Errorf("the optimizer fell short or fell back: %q", result.Warnings))
	}

	if result.State != nil {
		p.state = result.State
	}
	p.campaign = draft.Campaign
	p.open = append(p.open, batch.Trials...)
	return points, err
}

// Load observes results from outside.
func (p *Product) Load(_ context.Context, results []problems.Measurement) error {
	return p.observe(nil, results...)
}

// Tell observes the oldest open trial.
func (p *Product) Tell(_ context.Context, result problems.Measurement) error {
	id := p.open[0].ID
	p.open = p.open[1:]
	return p.observe(&id, result)
}

func (p *Product) observe(trial *int, results ...problems.Measurement) error {
	draft := p.draft()
	for _, m := range results {
		observation := study.Observation{
			Trial:      trial,
			Parameters: m.Parameters,
			Values:     m.Values,
			Gradients:  m.Gradients,
			State:      m.State,
			Cost:       m.Cost,
		}
		if _, err := draft.Observe(observation); err != nil {
			return err
		}
	}
	p.campaign = draft.Campaign
	return nil
}

// Model fits the results so far.
func (p *Product) Model(ctx context.Context) (*model.Model, *space.Space, error) {
	fitted, err := p.engine.Fit(ctx, p.campaign, p.knowledge, p.state)
	return fitted, p.campaign.Space, err
}

// Predicted returns the predictions of the oldest open trial.
func (p *Product) Predicted() map[string]study.Prediction { return p.open[0].Predicted }

// Best returns the predicted optimum.
func (p *Product) Best(ctx context.Context) (space.Settings, map[string]study.Prediction, error) {
	m, s, err := p.Model(ctx)
	if err != nil {
		return nil, nil, err
	}
	best := recommend.Optimum(ctx, m)
	if best == nil {
		return nil, nil, nil
	}
	return s.Settings(best), m.Predict(best), nil
}
