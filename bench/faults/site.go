//go:build unix

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"asktell/bench/live"
	"asktell/internal/service"
	"asktell/internal/study"
	"asktell/internal/testutil/pgtest"
)

// The phases of a failover, as shares of the run.
const (
	// lagShare is how long the standby lags, so that these writes are lost.
	lagShare = 0.05
	// sidelinedShare is how long one server gets no requests after the standby has taken over.
	sidelinedShare = 0.1
	// calmShare is how long all servers then work before the next fault.
	calmShare = 0.02
)

// pollInterval is how often the run's progress is looked at.
const pollInterval = 2 * time.Millisecond

// site is the servers and their database.
type site struct {
	binary, database, folder string
	cluster                  *pgtest.Cluster // nil for SQLite
	servers                  []atomic.Pointer[live.Server]
	// era is odd from when a standby starts to lag until it has taken over.
	era atomic.Int64
	// copying keeps workers from starting experiments while a standby is made.
	copying sync.RWMutex
	// sidelined is how many of the last servers get no requests.
	sidelined atomic.Int32
}

// open starts all servers at once, on an empty database.
func (s *site) open(ctx context.Context, kind string) error {
	if err := s.createDatabase(kind); err != nil {
		return err
	}
	count := 3
	if kind == "sqlite" {
		count = 1
	}
	s.servers = make([]atomic.Pointer[live.Server], count)

	errs := make([]error, len(s.servers))
	var group sync.WaitGroup
	for i := range s.servers {
		group.Go(func() { errs[i] = s.restart(ctx, i) })
	}
	group.Wait()
	return errors.Join(errs...)
}

func (s *site) createDatabase(kind string) (err error) {
	if kind == "sqlite" {
		s.folder, err = os.MkdirTemp("", "asktell-faults")
		s.database = filepath.Join(s.folder, "faults.db")
		return err
	}
	if s.cluster, err = pgtest.NewCluster(""); err != nil {
		return err
	}
	s.database = s.cluster.URL
	if kind == "pgbouncer" {
		s.database, err = s.cluster.Bounce()
	}
	return err
}

// restart tries again as a supervisor would, since a server does not start without its database.
func (s *site) restart(ctx context.Context, i int) (err error) {
	attempts := 1
	if old := s.servers[i].Load(); old != nil {
		old.Kill()
		attempts = 20
	}
	for range attempts {
		var server *live.Server
		if server, err = live.Start(ctx, s.binary, s.database); err == nil {
			s.servers[i].Store(server)
			break
		}
		time.Sleep(250 * time.Millisecond)
	}
	return err
}

func (s *site) anyServer() *live.Server {
	return s.servers[rand.N(len(s.servers)-int(s.sidelined.Load()))].Load()
}

func (s *site) close() {
	for i := range s.servers {
		if server := s.servers[i].Load(); server != nil {
			server.Kill()
		}
	}
	if s.cluster != nil {
		s.cluster.Remove()
	}
	_ = os.RemoveAll(s.folder)
}

// sabotage spreads its faults evenly over the run, whose progress goes from 0 to 1.
func (s *site) sabotage(ctx context.Context, plan trial, progress func() float64) (err error) {
	if s.cluster == nil {
		plan.Crashes, plan.Failovers = 0, 0
	}
	due := func(done, planned int) bool {
		return done < planned && progress()*float64(planned+1) >= float64(done+1)
	}
	var killed, crashed, failedOver int
	for err == nil && (killed < plan.Kills || crashed < plan.Crashes || failedOver < plan.Failovers) {
		switch {
		case due(failedOver, plan.Failovers):
			err = s.failOver(ctx, progress)
			failedOver++
		case due(crashed, plan.Crashes):
			err = errors.Join(s.cluster.Crash(), s.cluster.Start())
			crashed++
		case due(killed, plan.Kills):
			err = s.restart(ctx, killed%len(s.servers))
			killed++
		default:
			time.Sleep(pollInterval)
		}
		err = cmp.Or(err, ctx.Err())
	}
	return err
}

// failOver loses the writes of a twentieth of the run. The servers stay up, with those writes in their caches.
func (s *site) failOver(ctx context.Context, progress func() float64) error {
	letRun := func(share float64) error {
		for until := min(progress()+share, 1); progress() < until && ctx.Err() == nil; {
			time.Sleep(pollInterval)
		}
		return ctx.Err()
	}

	s.era.Add(1)
	s.copying.Lock() // or the run might be over before the copy is
	err := s.cluster.Lag()
	s.copying.Unlock()
	if err == nil {
		err = letRun(lagShare)
	}

	// One server hears of nothing until the new primary has passed the lost versions, so that they look like its past.
	s.sidelined.Store(1)
	if err == nil {
		err = s.cluster.FailOver()
	}
	s.era.Add(1)
	if err == nil {
		err = letRun(sidelinedShare)
	}

	s.sidelined.Store(0)
	return cmp.Or(err, letRun(calmShare))
}

// lagged reports whether a standby has lagged at any time since an era.
func (s *site) lagged(since int64) bool { return since%2 == 1 || s.era.Load() != since }

// readBack asks a new server, so that no cache answers for the database.
func (s *site) readBack(ctx context.Context) (map[string][]*study.Trial, error) {
	if err := s.restart(ctx, 0); err != nil {
		return nil, err
	}
	stored := map[string][]*study.Trial{}
	for _, name := range studies {
		for after := new(0); after != nil; {
			path := fmt.Sprintf("/studies/%s/trials?limit=10000&after=%d", name, *after)
			var page service.TrialPage
			if err := s.servers[0].Load().Call(ctx, http.MethodGet, path, "", nil, &page); err != nil {
				return nil, err
			}
			stored[name] = append(stored[name], page.Trials...)
			after = page.Next
		}
	}
	return stored, nil
}
