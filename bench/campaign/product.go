package campaign

import (
	"context"
	"errors"
	"time"

	"asktell/bench/problems"
	"asktell/internal/optimizer"
	"asktell/internal/optimizer/bayes"
	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/study"
)

// Product is asktell, in process and without a database.
type Product struct {
	campaign *study.Campaign
	engine   *service.Engine
	state    []byte
	open     []*study.Trial
}

// Start begins a study.
func (p *Product) Start(_ context.Context, instance problems.Instance) error {
	defined, engine, err := service.Compile(instance.Definition)
	*p = Product{campaign: &study.Campaign{Study: defined}, engine: engine}
	return err
}

func (p *Product) draft() *study.Draft {
	return p.campaign.Draft(time.Unix(1, 0), int64(len(p.campaign.Entries)))
}

// Ask suggests points.
func (p *Product) Ask(ctx context.Context, count int) (points []space.Settings, err error) {
	draft := p.draft()
	batch, err := draft.Open(study.Ask{Count: &count})
	if err != nil {
		return nil, err
	}
	result, err := p.engine.Optimizer.Suggest(ctx, optimizer.Request{
		Campaign: p.campaign, Region: batch.Region, Count: count, State: p.state, Rand: optimizer.NewRand(p.campaign),
	})
	for _, proposal := range result.Proposals {
		err = errors.Join(err, draft.Hand(batch, proposal.Point, proposal.Source, proposal.Predicted))
		points = append(points, draft.Space.Settings(proposal.Point))
	}
	if len(points) < count || len(result.Warnings) > 0 {
		err = errors.Join(err, errors.New("the optimizer fell short or fell back"))
	}
	p.campaign, p.state, p.open = draft.Campaign, result.State, append(p.open, batch.Trials...)
	return points, err
}

// Tell observes a result; if no point is open, as one from outside.
func (p *Product) Tell(_ context.Context, ran space.Settings, values problems.Values, state study.State) error {
	draft, observation := p.draft(), study.Observation{Parameters: ran, Values: values, State: state}
	if len(p.open) > 0 {
		observation.Trial, p.open = &p.open[0].ID, p.open[1:]
	}
	_, err := draft.Observe(observation)
	p.campaign = draft.Campaign
	return err
}

// Model fits the results so far.
func (p *Product) Model(ctx context.Context) (*bayes.Model, *space.Space, error) {
	model, err := p.engine.Modeller.Fit(ctx, p.campaign, p.state)
	return model, p.campaign.Space, err
}
