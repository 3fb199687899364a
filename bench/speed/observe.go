package main

import (
	"context"
	"math/rand/v2"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"asktell/bench/live"
	"asktell/bench/problems"
)

// observe times single observes, in turn on an idle server and on one whose cores all fit models.
func (b *bench) observe(ctx context.Context, server *live.Server) error {
	const turns, perTurn = 4, 500
	instance := problems.Timed(10, 1)
	player := &live.Player{Client: server.Client}
	var idle, busy times
	rng := rand.New(rand.NewPCG(3, 3))
	observe := func(into *times) (err error) {
		for _, m := range instance.Sample(perTurn, rng) {
			time.Sleep(2 * time.Millisecond)
			if err == nil {
				err = into.measure(func() error { return player.Load(ctx, []problems.Measurement{m}) })
			}
		}
		return err
	}

	err := player.Start(ctx, instance)
	for turn := 0; turn < turns && err == nil; turn++ {
		if err = observe(&idle); err == nil {
			err = whileFitting(ctx, server, func() error { return observe(&busy) })
		}
	}
	if err != nil {
		return err
	}

	header("server", "median", "99th percentile")
	row("idle", short(idle.median()), short(idle.quantile(0.99)))
	row("fitting", short(busy.median()), short(busy.quantile(0.99)))
	return nil
}

// whileFitting runs work while twice as many campaigns as there are cores do rounds without a pause.
func whileFitting(ctx context.Context, server *live.Server, work func() error) error {
	instance := problems.Timed(10, 1)
	players := make([]live.Player, 2*runtime.NumCPU())
	for i := range players {
		players[i].Client = server.Client
		if err := start(ctx, &players[i], instance, 1000); err != nil {
			return err
		}
	}

	fitting, stop := context.WithCancel(ctx)
	var group errgroup.Group
	for i := range players {
		group.Go(func() (err error) {
			for err == nil && fitting.Err() == nil {
				err = round(ctx, &players[i], instance)
			}
			return err
		})
	}
	group.Go(func() error {
		defer stop()
		return work()
	})
	return group.Wait()
}
