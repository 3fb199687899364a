//go:build unix

// Command faults runs workers against servers that are killed, a database that
// crashes or fails over, and responses that are lost. It then holds the database to the workers' own logs.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/alecthomas/kong"

	"asktell/bench/live"
	"asktell/internal/study"
)

type trial struct {
	Database string `default:"postgres" enum:"postgres,pgbouncer,sqlite" help:"${enum}. ${servers}."`
	Workers  int    `default:"64"`
	Trials   int    `default:"5000"`

	Kills     int `default:"40" help:"How often a server gets SIGKILL."`
	Crashes   int `default:"4" help:"How often Postgres crashes."`
	Failovers int `default:"2" help:"How often Postgres fails over to a standby that lagged."`

	Uids            bool `default:"true" negatable:"" help:"Without them, the check is to fail after a failover."`
	IdempotencyKeys bool `default:"true" negatable:"" help:"Without them, the check is to fail."`

	Timeout time.Duration `default:"20m"`
}

// flagHelp has the longer texts that the tags of trial refer to, since a tag cannot be broken over lines.
var flagHelp = kong.Vars{"servers": "SQLite gets one server, and the others three"}

func main() {
	var t trial
	command := kong.Parse(&t, kong.Name("faults"), flagHelp)
	folder, err := os.MkdirTemp("", "asktell-faults")
	command.FatalIfErrorf(err)
	binary, err := live.Build(context.Background(), folder)
	var found findings
	if err == nil {
		found, err = t.run(context.Background(), binary)
	}
	command.FatalIfErrorf(errors.Join(err, os.RemoveAll(folder)))

	for _, kind := range violations {
		fmt.Printf("%6d %s\n", len(found[kind]), kind)
	}
	if len(found) > 0 {
		os.Exit(1)
	}
}

func (t trial) run(ctx context.Context, binary string) (findings, error) {
	ctx, cancel := context.WithTimeout(ctx, t.Timeout)
	defer cancel()
	site := &site{binary: binary}
	defer site.close()
	if err := site.open(ctx, t.Database); err != nil {
		return nil, err
	}
	if err := createStudies(ctx, site.anyServer()); err != nil {
		return nil, err
	}

	var (
		tickets atomic.Int64
		group   sync.WaitGroup
		workers = make([]*worker, t.Workers)
		errs    = make([]error, t.Workers+1)
		begun   = time.Now()
	)
	for i := range workers {
		workers[i] = &worker{site: site, number: i, keyed: t.IdempotencyKeys, sendsUIDs: t.Uids}
		group.Go(func() {
			for ticket := int(tickets.Add(1)); ticket <= t.Trials && errs[i] == nil; ticket = int(tickets.Add(1)) {
				errs[i] = workers[i].experiment(ctx, ticket)
			}
		})
	}
	progress := func() float64 { return float64(tickets.Load()) / float64(t.Trials) }
	errs[t.Workers] = site.sabotage(ctx, t, progress)
	if errs[t.Workers] != nil {
		cancel()
	}
	group.Wait()
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}

	var logs []entry
	var dropped, failed int
	for _, w := range workers {
		logs = append(logs, w.log...)
		dropped += w.dropped
		failed += w.failed
	}
	fmt.Printf("%s: %d trials in %.0f s, with %d responses dropped and %d other calls failed\n",
		t.Database, t.Trials, time.Since(begun).Seconds(), dropped, failed)

	stored, err := site.readBack(ctx)
	fmt.Printf("%d of gp's %d trials were fallbacks\n", countFallbacks(stored["gp"]), len(stored["gp"]))
	if t.Failovers > 0 && site.cluster != nil {
		forfeit, standIns := casualties(logs, stored)
		fmt.Printf("the standbys lacked %d acknowledged results, and %d late results got trials that stand in\n",
			forfeit, standIns)
	}
	return audit(logs, stored), err
}

func countFallbacks(trials []*study.Trial) (count int) {
	for _, t := range trials {
		if t.Source == study.FromFallback {
			count++
		}
	}
	return count
}
