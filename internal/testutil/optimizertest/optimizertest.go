// Package optimizertest plays an optimizer on a function, as the service would but in memory.
package optimizertest

import (
	"testing"
	"time"

	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

// Objective is the name of what Minimize minimizes.
const Objective = "f"

// Minimize returns a seeded definition with one objective.
func Minimize(parameters []space.Parameter, constraints ...string) study.Definition {
	return study.Definition{
		Name:        "s",
		Seed:        new(int64(1)),
		Parameters:  parameters,
		Constraints: constraints,
		Objectives:  []study.Objective{{Name: Objective, Goal: study.Minimize}},
	}
}

// Player is an optimizer with its campaign. Any error fails the test.
type Player struct {
	Campaign *study.Campaign
	// State is what the last suggest saved.
	State []byte
	// Fixed has the values that each suggest holds.
	Fixed space.Settings

	tb        testing.TB
	optimizer optimizer.Optimizer
	writes    int64
}

// New returns a player with no trials.
func New(tb testing.TB, build optimizer.Constructor, definition study.Definition) *Player {
	tb.Helper()
	p := &Player{tb: tb}
	s, err := study.New(definition)
	p.check(err)
	plan, err := optimizer.NewPlan(s)
	p.check(err)
	p.optimizer, err = build(s, plan)
	p.check(err)
	p.Campaign = study.NewCampaign(s)
	return p
}

// Suggest asks for up to count points, and makes a pending trial of each. The region must admit them all.
func (p *Player) Suggest(count int) optimizer.Result {
	p.tb.Helper()
	draft := p.draft()
	batch, err := draft.Open(study.Ask{Count: &count, Fixed: p.Fixed})
	p.check(err)
	result, err := p.optimizer.Suggest(p.tb.Context(), optimizer.Request{
		Campaign: p.Campaign,
		Region:   batch.Region,
		Count:    count,
		State:    p.State,
		Rand:     p.Campaign.Rand(),
	})
	p.check(err)

	for _, proposal := range result.Proposals {
		if !batch.Region.Admits(proposal.Point) {
			p.tb.Fatalf("%v is suggested, but not allowed", proposal.Point)
		}
		p.check(draft.Hand(batch, proposal.Point, proposal.Source, proposal.Predicted))
	}
	p.Campaign = draft.Campaign
	p.State = result.State
	return result
}

// Observe records an observation.
func (p *Player) Observe(o study.Observation) {
	p.tb.Helper()
	draft := p.draft()
	_, err := draft.Observe(o)
	p.check(err)
	p.Campaign = draft.Campaign
}

// Correct changes a trial, and supplies the reason.
func (p *Player) Correct(id int, c study.Correction) {
	p.tb.Helper()
	draft := p.draft()
	c.Reason = "test"
	_, err := draft.Correct(id, c)
	p.check(err)
	p.Campaign = draft.Campaign
}

// Measure completes every pending trial, with f as its Objective.
func (p *Player) Measure(f func(space.Point) float64) {
	p.tb.Helper()
	for _, e := range p.Campaign.Running.Slice() {
		p.Observe(study.Observation{Trial: &e.ID, Values: map[string]float64{Objective: f(e.Point)}})
	}
}

// Play suggests up to count points and measures them, so many times. Each suggest must give some.
func (p *Player) Play(rounds, count int, f func(space.Point) float64) {
	p.tb.Helper()
	for range rounds {
		if result := p.Suggest(count); len(result.Proposals) == 0 {
			p.tb.Fatalf("nothing is suggested after %d trials, for the reason %q", p.Campaign.Placed(), result.Reason)
		}
		p.Measure(f)
	}
}

// Least returns the best value of the Objective so far.
func (p *Player) Least() float64 { return p.Campaign.Ranked.At(0).Values[Objective] }

func (p *Player) draft() *study.Draft {
	p.writes++
	return p.Campaign.Draft(study.Stamp{At: time.Unix(1, 0)}, p.writes)
}

func (p *Player) check(err error) {
	p.tb.Helper()
	if err != nil {
		p.tb.Fatal(err)
	}
}
