// Package campaign runs a player on a benchmark problem.
package campaign

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/bench/problems"
	"asktell/internal/space"
	"asktell/internal/study"
)

// ErrUnsupported is a player's answer to a kind of problem that it is not run on.
var ErrUnsupported = errors.New("the player does not take this problem")

// Player is an optimizer behind ask and tell.
type Player interface {
	Start(ctx context.Context, instance problems.Instance) error
	// Load gives results that the player did not ask for.
	Load(ctx context.Context, results []problems.Measurement) error
	Ask(ctx context.Context, count int) ([]space.Settings, error)
	// Tell answers the oldest point that is still open. What ran may differ from it.
	Tell(ctx context.Context, result problems.Measurement) error
}

// Rules are how a campaign is run.
type Rules struct {
	Batch int
	// OnFailure is the state that a failed experiment is reported with.
	OnFailure study.State
	// Outlier, if not 0, replaces the result of one experiment in the first half.
	Outlier float64
	// Until is a regret at which the campaign ends early.
	Until float64
	// Given is how many results at random points the player gets beforehand.
	Given int
}

// Result is the regret after each experiment, and how many of them failed. Before is
// the regret of the results that were given.
type Result struct {
	Regret   []float64 `json:"regret"`
	Before   float64   `json:"before,omitzero"`
	Failures int       `json:"failures,omitzero"`
}

func (r Result) reached(level float64) bool {
	return level > 0 && r.Regret != nil && r.Regret[len(r.Regret)-1] <= level
}

// Run plays one campaign to the end of its budget.
func Run(ctx context.Context, player Player, instance problems.Instance, rules Rules) (result Result, err error) {
	if err := player.Start(ctx, instance); err != nil {
		return result, err
	}
	l, err := newLab(instance, rules)
	if err == nil && rules.Given > 0 {
		err = player.Load(ctx, l.give())
		result.Before = instance.Regret(l.measured)
	}

	for err == nil && len(result.Regret) < instance.Budget && !result.reached(rules.Until) {
		var points []space.Settings
		points, err = player.Ask(ctx, min(max(rules.Batch, 1), instance.Budget-len(result.Regret)))
		for _, point := range points {
			ran, told := l.measure(point)
			state := study.Completed
			if told == nil {
				state = rules.OnFailure
				result.Failures++
			}
			result.Regret = append(result.Regret, instance.Regret(l.measured))
			measurement := problems.Measurement{Parameters: ran, Values: told, State: state}
			if instance.Twin != nil {
				measurement.Gradients = instance.Twin(ran)
			}
			err = errors.Join(err, player.Tell(ctx, measurement))
		}
	}
	return result, err
}

// lab carries out a campaign's experiments.
type lab struct {
	problems.Instance
	rules      Rules
	space      *space.Space
	rng        *rand.Rand
	unmeasured []space.Point
	measured   []problems.Values
	// outlierAt is the experiment whose result rules.Outlier replaces.
	outlierAt int
}

func newLab(instance problems.Instance, rules Rules) (*lab, error) {
	s, err := space.New(instance.Definition.Parameters, nil, nil)
	if err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(uint64(*instance.Definition.Seed), 2))
	l := &lab{Instance: instance, rules: rules, space: s, rng: rng, outlierAt: rng.IntN(instance.Budget / 2)}
	for _, row := range instance.Rows {
		l.unmeasured = append(l.unmeasured, s.Point(row))
	}
	return l, nil
}

// measure runs, on a table, the nearest unmeasured row, so that a player that
// cannot choose among rows never wastes a turn.
func (l *lab) measure(point space.Settings) (ran space.Settings, told problems.Values) {
	p := l.space.Point(point)
	if l.Rows != nil {
		p = l.takeNearestRow(p)
	}
	ran = l.space.Settings(p)
	return ran, l.report(l.Measure(ran))
}

func (l *lab) takeNearestRow(p space.Point) space.Point {
	var nearest int
	least := math.Inf(1)
	for i, row := range l.unmeasured {
		if d2 := l.space.SquaredDistance(p, row); d2 < least {
			nearest, least = i, d2
		}
	}
	row := l.unmeasured[nearest]
	l.unmeasured = slices.Delete(l.unmeasured, nearest, nearest+1)
	return row
}

func (l *lab) give() []problems.Measurement {
	given := l.Sample(l.rules.Given, l.rng)
	for i := range given {
		given[i].Values = l.report(given[i].Values)
	}
	return given
}

// report keeps the true outcomes, and returns what the player is told of them.
func (l *lab) report(truth problems.Values) (told problems.Values) {
	if truth != nil {
		told = problems.Values{}
	}
	for name, value := range truth {
		if l.Distort != nil {
			value = l.Distort(value, l.rng)
		}
		if l.rules.Outlier != 0 && len(l.measured) == l.outlierAt {
			value = l.rules.Outlier
		}
		told[name] = value
	}
	l.measured = append(l.measured, truth)
	return told
}
