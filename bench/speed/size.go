package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"asktell/bench/live"
	"asktell/bench/problems"
	"asktell/internal/space"
)

// plate times a suggest of 96 points and one of a single point, each just after a result.
func (b *bench) plate(ctx context.Context, server *live.Server) error {
	const plateSize, repeats = 96, 9
	header("results x dimensions", "one", "96", "ratio")
	for _, s := range []size{{20, 4}, {100, 6}, {200, 6}, {1000, 10}} {
		byCount := map[int]*times{1: {}, plateSize: {}}
		for repeat := range 2 * repeats {
			instance := problems.Timed(s.dimensions, 1)
			player := &live.Player{Client: server.Client}
			count := []int{1, plateSize}[repeat%2]
			_, _, err := timeRounds(ctx, player, instance, s.results, 1+repeat/2)
			if err == nil {
				err = byCount[count].measure(func() error { _, err := player.Ask(ctx, count); return err })
			}
			if err != nil {
				return err
			}
		}
		one := byCount[1].median()
		plate := byCount[plateSize].median()
		row(s.String(), short(one), short(plate), short(plate/one))
	}
	return nil
}

func (b *bench) scale(ctx context.Context, server *live.Server) error {
	header("results", "median", "mean", "first", "peak MiB")
	for _, n := range []int{1000, 10_000, 100_000} {
		first, later, err := timeRounds(ctx, &live.Player{Client: server.Client}, problems.Timed(10, 1), n, b.Rounds)
		if err != nil {
			return err
		}
		peak, err := server.PeakMiB()
		if err != nil {
			return err
		}
		row(fmt.Sprint(n), short(later.median()), short(later.mean()), short(first), fmt.Sprint(peak))
	}
	return nil
}

func (b *bench) candidates(ctx context.Context, server *live.Server) error {
	header("candidates x dimensions", "results", "median", "peak MiB")
	instance := problems.Timed(10, 1)
	for _, m := range instance.Sample(space.MaxCandidates, rand.New(rand.NewPCG(2, 2))) {
		for i, setting := range m.Parameters { // short, to fit in one body
			m.Parameters[i].Value = math.Round(1e4*setting.Value.(float64)) / 1e4
		}
		instance.Definition.Candidates = append(instance.Definition.Candidates, m.Parameters)
	}
	for _, n := range []int{50, 1000} {
		_, later, err := timeRounds(ctx, &live.Player{Client: server.Client}, instance, n, 5)
		if err != nil {
			return err
		}
		peak, err := server.PeakMiB()
		if err != nil {
			return err
		}
		row(fmt.Sprintf("%d x 10", space.MaxCandidates), fmt.Sprint(n), short(later.median()), fmt.Sprint(peak))
	}
	return nil
}

// gradients times rounds of a campaign in 50 dimensions, from its 200th trial on.
func (b *bench) gradients(ctx context.Context, server *live.Server) error {
	const given, untimed = 150, 50
	header("gradients", "median", "mean", "peak MiB")
	plain := problems.Timed(50, 1)
	for _, c := range []struct {
		twin     string
		instance problems.Instance
	}{
		{"none", plain},
		{problems.Exact, plain.WithTwin(problems.Exact, 0)},
		{problems.Biased, plain.WithTwin(problems.Biased, 0.05)},
	} {
		_, all, err := timeRounds(ctx, &live.Player{Client: server.Client}, c.instance, given, untimed+b.Rounds)
		if err != nil {
			return err
		}
		peak, err := server.PeakMiB()
		if err != nil {
			return err
		}
		timed := all[untimed:]
		row(c.twin, short(timed.median()), short(timed.mean()), fmt.Sprint(peak))
	}
	return nil
}
