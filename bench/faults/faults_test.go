//go:build unix

package main

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"asktell/bench/live"
	"asktell/internal/pgtest"
	"asktell/internal/space"
	"asktell/internal/study"
)

func TestShortForm(t *testing.T) {
	binary, err := live.Build(t.Context(), t.TempDir())
	pgtest.Require(t, err)
	short := trial{Workers: 64, Trials: 400, Kills: 6, Crashes: 1, IdempotencyKeys: true, Timeout: 3 * time.Minute}
	for _, short.Database = range []string{"postgres", "pgbouncer", "sqlite"} {
		t.Run(short.Database, func(t *testing.T) {
			found, err := short.run(t.Context(), binary)
			if pgtest.Require(t, err); len(found) > 0 {
				t.Error(found)
			}
		})
	}
	short.IdempotencyKeys, short.Trials = false, 1000
	if found, err := short.run(t.Context(), binary); err != nil || len(found[orphaned]) == 0 || len(found[doubled]) == 0 {
		t.Errorf("without idempotency keys: %v, %v", found, err)
	}
}

func TestTheAuditSeesWhatNoRunProduces(t *testing.T) {
	at := func(id int, x, y float64) *study.Trial {
		return &study.Trial{ID: id, Record: study.Record{State: study.Completed, Parameters: space.Settings{{Name: "x", Value: x}}, Values: map[string]float64{"y": y}}}
	}
	stored := []*study.Trial{at(1, 0, 1), at(2, 0, 2)}
	got := audit([]entry{
		{"s", 1, stored[0], study.Completed, 1}, {"s", 2, stored[0], "", 0}, {"s", 3, stored[1], study.Completed, 9}, {"s", 4, nil, study.Completed, 4},
	}, map[string][]*study.Trial{"s": stored})
	if diff := cmp.Diff(findings{lost: {"s, ticket 3", "s, ticket 4"}, twoOwners: {"s 1"}, repeated: {"s 2"}}, got); diff != "" {
		t.Error(diff)
	}
}
