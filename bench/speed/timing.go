package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"asktell/bench/campaign"
	"asktell/bench/problems"
)

// times are in milliseconds.
type times []float64

func (t *times) measure(work func() error) error {
	started := time.Now()
	err := work()
	*t = append(*t, time.Since(started).Seconds()*1000)
	return err
}

func (t times) quantile(p float64) float64 {
	return stat.Quantile(p, stat.Empirical, slices.Sorted(slices.Values(t)), nil)
}

func (t times) median() float64 { return t.quantile(0.5) }

func (t times) mean() float64 { return stat.Mean(t, nil) }

func short(v float64) string {
	if v < 100 {
		return fmt.Sprintf("%.1f", v)
	}
	return fmt.Sprintf("%.0f", v)
}

// start begins a study that has n results at random points.
func start(ctx context.Context, player campaign.Player, instance problems.Instance, n int) error {
	if err := player.Start(ctx, instance); err != nil {
		return err
	}
	return player.Load(ctx, instance.Sample(n, rand.New(rand.NewPCG(1, 1))))
}

// round is one suggestion and its result.
func round(ctx context.Context, player campaign.Player, instance problems.Instance) error {
	points, err := player.Ask(ctx, 1)
	if err != nil {
		return err
	}
	return player.Tell(ctx, instance.Report(points[0]))
}

// timeRounds times the first round after n results, whose fit starts from nothing, and so many later ones.
func timeRounds(
	ctx context.Context, player campaign.Player, instance problems.Instance, n, rounds int,
) (first float64, later times, err error) {
	err = start(ctx, player, instance, n)
	for len(later) <= rounds && err == nil {
		err = later.measure(func() error { return round(ctx, player, instance) })
	}
	if err != nil {
		return 0, nil, err
	}
	return later[0], later[1:], nil
}
