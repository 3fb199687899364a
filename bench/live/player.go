package live

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"asktell/bench/problems"
	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/study"
)

const observationsPerCall = 5000

type object = map[string]any

// Player is asktell through HTTP.
type Player struct {
	*Client
	path string
	open []*study.Trial
}

// Start creates a study under a name of its own.
func (p *Player) Start(ctx context.Context, instance problems.Instance) error {
	instance.Definition.Name = uuid.NewString()
	p.path = "/studies/" + instance.Definition.Name
	p.open = nil
	return p.Post(ctx, "/studies", instance.Definition, nil)
}

// Load observes results from outside.
func (p *Player) Load(ctx context.Context, results []problems.Measurement) error {
	for chunk := range slices.Chunk(results, observationsPerCall) {
		if err := p.Post(ctx, p.path+"/observe", object{"observations": chunk}, nil); err != nil {
			return err
		}
	}
	return nil
}

// Ask suggests points.
func (p *Player) Ask(ctx context.Context, count int) (points []space.Settings, err error) {
	var answer service.Suggestion
	if err := p.Post(ctx, p.path+"/suggest", object{"count": count}, &answer); err != nil {
		return nil, err
	}
	if len(answer.Trials) < count || len(answer.Warnings) > 0 {
		return nil, fmt.Errorf("the server fell short or fell back: %s %v", answer.Reason, answer.Warnings)
	}
	for _, t := range answer.Trials {
		p.open = append(p.open, t)
		points = append(points, t.Parameters)
	}
	return points, nil
}

// Tell observes the oldest open trial.
func (p *Player) Tell(ctx context.Context, result problems.Measurement) error {
	id := p.open[0].ID
	p.open = p.open[1:]
	return p.Post(ctx, p.path+"/observe", struct {
		Trial int `json:"trial"`
		problems.Measurement
	}{id, result}, nil)
}
