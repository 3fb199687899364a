// Package campaign runs a player on a benchmark problem.
package campaign

import (
	"cmp"
	"context"
	"errors"
	"maps"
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
	// Batch, unless it is 0, replaces the instance's.
	Batch int
	// CheckBest is whether to measure the intervals of the point that the player thinks best.
	CheckBest bool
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
	// These are of a Predictor's intervals, at the points that it suggests and at the one that it thinks best.
	AtSuggested Coverage `json:"at_suggested,omitzero"`
	AtBest      Coverage `json:"at_best,omitzero"`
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

	batch := max(cmp.Or(rules.Batch, instance.Batch), 1)
	for err == nil && len(result.Regret) < instance.Budget && !result.reached(rules.Until) {
		var points []space.Settings
		before := len(result.Regret)
		points, err = player.Ask(ctx, min(batch, instance.Budget-before))
		for _, point := range points {
			err = errors.Join(err, l.run(ctx, player, point, &result))
		}
		// The best point is checked after each half of the budget.
		if err == nil && rules.CheckBest && 2*len(result.Regret)/instance.Budget > 2*before/instance.Budget {
			err = l.checkBest(ctx, player, &result.AtBest)
		}
	}
	return result, err
}

// run carries out one experiment, and tells the player of it.
func (l *lab) run(ctx context.Context, player Player, point space.Settings, result *Result) error {
	ran := l.nearest(point)
	shown, told := l.report(ran, l.Measure(ran))
	result.Regret = append(result.Regret, l.Regret(l.measured))
	if predictor, ok := player.(Predictor); ok {
		result.AtSuggested.add(predictor.Predicted(), shown)
	}

	measurement := problems.Measurement{Parameters: ran, Values: told[0], State: study.Completed}
	if told[0] == nil {
		measurement.State = l.rules.OnFailure
		result.Failures++
	}
	if l.Twin != nil {
		measurement.Gradients = l.Twin(ran)
	}
	err := player.Tell(ctx, measurement)
	for _, values := range told[1:] {
		err = errors.Join(err, player.Load(ctx, []problems.Measurement{{Parameters: ran, Values: values}}))
	}
	return err
}

// checkBest measures at the player's best point, with a random source that leaves the campaign as it is.
func (l *lab) checkBest(ctx context.Context, player Player, coverage *Coverage) error {
	predictor, ok := player.(Predictor)
	if !ok {
		return nil
	}
	best, predicted, err := predictor.Best(ctx)
	if best != nil {
		rng := rand.New(rand.NewPCG(uint64(*l.Definition.Seed), uint64(1000+len(l.measured))))
		shown, _ := l.read(best, l.Measure(best), rng)
		coverage.add(predicted, shown)
	}
	return err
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

// nearest is, on a table, the nearest unmeasured row, so that a player that
// cannot choose among rows never wastes a turn.
func (l *lab) nearest(point space.Settings) space.Settings {
	p := l.space.Point(point)
	if l.Rows != nil {
		p = l.takeNearestRow(p)
	}
	return l.space.Settings(p)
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
		_, told := l.report(given[i].Parameters, given[i].Values)
		given[i].Values = told[0]
	}
	return given
}

// report is read for an experiment of the campaign, and keeps its true outcomes.
func (l *lab) report(at space.Settings, truth problems.Values) (shown problems.Values, told []problems.Values) {
	shown, told = l.read(at, truth, l.rng)
	if l.rules.Outlier != 0 && len(l.measured) == l.outlierAt {
		for name := range told[0] {
			told[0][name] = l.rules.Outlier
		}
	}
	l.measured = append(l.measured, truth)
	return shown, told
}

// read returns the first reading as it was shown, and every reading as the player is told
// of it. Where the experiment fails, that is a single nil.
func (l *lab) read(
	at space.Settings, truth problems.Values, rng *rand.Rand,
) (shown problems.Values, told []problems.Values) {
	if l.Read != nil {
		name := l.Definition.Objectives[0].Name
		readings := l.Read(at, rng)
		for _, reading := range readings {
			told = append(told, problems.Values{name: reading.Typed})
		}
		return problems.Values{name: readings[0].Shown}, told
	}
	shown = maps.Clone(truth)
	if l.Distort != nil {
		for _, name := range slices.Sorted(maps.Keys(truth)) {
			shown[name] = l.Distort(truth[name], rng)
		}
	}
	return shown, []problems.Values{maps.Clone(shown)}
}
