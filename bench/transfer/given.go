package main

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"

	"asktell/bench/campaign"
	"asktell/bench/problems"
	"asktell/internal/space"
	"asktell/internal/study"
)

const (
	givens = "nothing,one,many,own,shuffled,opposite,good-guess,bad-guess,cheap,cheap-shuffled"
	// budget ends a campaign, and a source has up to sourceRows results.
	budget, sourceRows = 60, 40
)

var (
	maxSources = map[string]int{"one": 1, "many": 8, "own": 8, "shuffled": 3, "opposite": 3}
	// guessedRanks has the shares of the rows, from the best, between which the guessed one is drawn.
	guessedRanks = map[string][2]float64{"good-guess": {0.02, 0.15}, "bad-guess": {0.5, 1}}
)

func suits(family problems.Family, given string) bool {
	if strings.HasPrefix(given, "cheap") {
		return family.HasCheapMethod()
	}
	return maxSources[given] == 0 || family.Tasks() > 1
}

// experimentsNeeded counts a cheap one by its cost.
func experimentsNeeded(ctx context.Context, family problems.Family, given string, seed int) (float64, error) {
	rng := rand.New(rand.NewPCG(uint64(seed), 3))
	target := seed % family.Tasks()
	task := family.Task(target, seed)

	siblings := slices.DeleteFunc(rng.Perm(family.Tasks()), func(k int) bool { return k == target })
	for _, k := range siblings[:min(len(siblings), maxSources[given])] {
		source, err := earlierStudy(ctx, family.Task(k, 1000*seed+1+k), given, rng)
		if err != nil {
			return 0, err
		}
		task.Sources = append(task.Sources, source)
		task.Definition.LearnFrom = append(task.Definition.LearnFrom, study.Link{Study: source.Definition.Name})
	}
	if ranks, ok := guessedRanks[given]; ok {
		share := ranks[0] + rng.Float64()*(ranks[1]-ranks[0])
		for i, setting := range task.Ranked[int(share*float64(len(task.Ranked)-1))] {
			task.Definition.Parameters[i].Guess = setting.Value
		}
	}

	switch given {
	case "cheap":
		task = family.WithCheapMethod(task, nil)
	case "cheap-shuffled":
		task = family.WithCheapMethod(task, rng)
	}

	goodEnough := func(row space.Settings) bool {
		return (task.Cheap == nil || !task.Cheap(row)) && task.Utility(row) >= task.Enough
	}
	_, spent, err := playUntil(ctx, task, budget, goodEnough)
	return min(spent, budget), err
}

// playUntil runs the product for so many experiments, or until one is done.
func playUntil(
	ctx context.Context, task problems.Task, most int, done func(space.Settings) bool,
) (results []problems.Measurement, spent float64, err error) {
	var player campaign.Product
	if err := player.Start(ctx, task.Instance); err != nil {
		return nil, 0, err
	}
	for spent < float64(most) {
		points, err := player.Ask(ctx, 1)
		if err != nil {
			return nil, 0, err
		}
		result := task.Report(points[0])
		results = append(results, result)
		spent += task.CostOf(points[0])
		if err := player.Tell(ctx, result); err != nil || done(points[0]) {
			return results, spent, err
		}
	}
	return results, spent, nil
}

// earlierStudy has results at random rows, or at those that the product chose. Some are then falsified.
func earlierStudy(ctx context.Context, task problems.Task, given string, rng *rand.Rand) (problems.Source, error) {
	source := problems.Source{Definition: task.Definition}
	size := min(sourceRows, len(task.Rows)/2)
	if given == "own" {
		var err error
		source.Results, _, err = playUntil(ctx, task, size, func(space.Settings) bool { return false })
		return source, err
	}

	name := task.Definition.Objectives[0].Name
	values := make([]float64, size)
	for i, row := range task.Rows[:size] {
		values[i] = task.Measure(row)[name]
	}
	if given == "shuffled" {
		rng.Shuffle(size, func(i, j int) { values[i], values[j] = values[j], values[i] })
	}
	extremes := slices.Min(values) + slices.Max(values)
	for i, value := range values {
		if given == "opposite" {
			value = extremes - value
		}
		result := problems.Measurement{Parameters: task.Rows[i], Values: problems.Values{name: value}}
		source.Results = append(source.Results, result)
	}
	return source, nil
}
