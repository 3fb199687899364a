package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"asktell/bench/campaign"
	"asktell/bench/live"
	"asktell/bench/problems"
)

const (
	peerRounds = 7
	// A peer that is slower than this many milliseconds is not run at larger sizes.
	peerPatience = 3000
)

type size struct{ results, dimensions int }

func (s size) String() string { return fmt.Sprintf("%d x %d", s.results, s.dimensions) }

func (b *bench) rounds(ctx context.Context, server *live.Server) error {
	return b.compare(ctx, server, 1, []size{{20, 4}, {50, 6}, {200, 6}, {500, 10}, {1000, 10}})
}

func (b *bench) objectives(ctx context.Context, server *live.Server) error {
	return b.compare(ctx, server, 2, []size{{100, 6}})
}

func (b *bench) compare(ctx context.Context, server *live.Server, objectives int, sizes []size) error {
	ourColumns := []string{"results x dimensions", "asktell: median", "mean", "first"}
	header(slices.Concat(ourColumns, b.Peers, []string{"lead: median, mean"})...)
	slow := map[string]bool{}
	for _, s := range sizes {
		instance := problems.Timed(s.dimensions, objectives)
		rounds := min(b.Rounds, max(peerRounds, s.results/5)) // a small study soon outgrows its size
		first, ours, err := timeRounds(ctx, &live.Player{Client: server.Client}, instance, s.results, rounds)
		if err != nil {
			return err
		}
		cells := []string{s.String(), short(ours.median()), short(ours.mean()), short(first)}

		bestMedian, bestMean := math.Inf(1), math.Inf(1)
		lead := "-"
		for _, name := range b.Peers {
			theirs, err := b.timePeer(ctx, name, instance, s.results, slow[name])
			if err != nil {
				return err
			}
			if theirs == nil {
				cells = append(cells, "-")
				continue
			}
			cells = append(cells, short(theirs.median()))
			slow[name] = theirs.median() > peerPatience
			bestMedian = min(bestMedian, theirs.median())
			bestMean = min(bestMean, theirs.mean())
			lead = short(bestMedian/ours.median()) + ", " + short(bestMean/ours.mean())
		}
		row(append(cells, lead)...)
	}
	return nil
}

// timePeer returns nil for a peer that is skipped, or does not take the problem.
func (b *bench) timePeer(
	ctx context.Context, name string, instance problems.Instance, n int, skip bool,
) (times, error) {
	if skip {
		return nil, nil
	}
	peer, err := campaign.NewPeer(ctx, b.Python, name)
	if err != nil {
		return nil, err
	}
	defer peer.Close()
	_, theirs, err := timeRounds(ctx, peer, instance, n, min(b.Rounds, peerRounds))
	if errors.Is(err, campaign.ErrUnsupported) {
		return nil, nil
	}
	return theirs, err
}
