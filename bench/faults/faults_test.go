//go:build unix

package main

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"asktell/bench/live"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/pgtest"
)

func TestShortForm(t *testing.T) {
	binary, err := live.Build(t.Context(), t.TempDir())
	pgtest.Require(t, err)
	short := trial{
		Workers: 64, Trials: 400, Timeout: 3 * time.Minute,
		Kills: 6, Crashes: 1, Failovers: 1,
		Uids: true, IdempotencyKeys: true,
	}
	for _, short.Database = range []string{"postgres", "pgbouncer", "sqlite"} {
		t.Run(short.Database, func(t *testing.T) {
			found, err := short.run(t.Context(), binary)
			pgtest.Require(t, err)
			if len(found) > 0 {
				t.Error(found)
			}
		})
	}

	careless := short
	careless.IdempotencyKeys, careless.Trials = false, 1000
	found, err := careless.run(t.Context(), binary)
	if err != nil || len(found[orphaned]) == 0 || len(found[doubled]) == 0 {
		t.Errorf("without idempotency keys: %v, %v", found, err)
	}

	careless = short
	careless.Database = "postgres"
	careless.Uids = false
	careless.Kills, careless.Crashes, careless.Failovers = 0, 0, 2
	found, err = careless.run(t.Context(), binary)
	if err != nil || len(found[misplaced])+len(found[refused]) == 0 {
		t.Errorf("without uids: %v, %v", found, err)
	}
}

func TestTheAuditSeesWhatNoRunProduces(t *testing.T) {
	at := func(id int, x, y float64) *study.Trial {
		return &study.Trial{ID: id, UID: fmt.Sprint("t", id), Record: study.Record{
			State:      study.Completed,
			Parameters: space.Settings{{Name: "x", Value: x}},
			Values:     map[string]float64{"y": y},
		}}
	}
	stored := []*study.Trial{at(1, 0, 1), at(2, 0, 2)}
	got := audit([]entry{
		{study: "s", ticket: 1, received: stored[0], state: study.Completed, value: 1},
		{study: "s", ticket: 2, received: stored[0]},
		{study: "s", ticket: 3, received: stored[1], state: study.Completed, value: 9},
		{study: "s", ticket: 4, state: study.Completed, value: 4},
		{study: "s", ticket: 5, state: study.Completed, value: 5, atRisk: true},
		{study: "s", ticket: 6, received: at(3, 7, 0), state: study.Completed, value: 2, atRisk: true},
		{study: "s", ticket: 7, received: at(4, 8, 0)},
	}, map[string][]*study.Trial{"s": stored})
	want := findings{
		lost:      {"s, ticket 3", "s, ticket 4", "s, ticket 7"},
		misplaced: {"s, ticket 6"},
		twoOwners: {"s 1"},
		repeated:  {"s 2"},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
