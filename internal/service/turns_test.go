package service

import (
	"database/sql"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"asktell/internal/store"
)

func TestThoseInLineDoNotEachWaitOutALockedDatabase(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "test.db")
	db, err := store.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	other, _ := sql.Open("sqlite", path)
	defer other.Close()
	if _, err := other.ExecContext(t.Context(), "BEGIN IMMEDIATE"); err != nil {
		t.Fatal(err)
	}
	var tries atomic.Int32
	var callers sync.WaitGroup
	line := newTurns(10)
	for range 5 {
		callers.Go(func() {
			err := line.run(t.Context(), "s", func() error {
				tries.Add(1)
				return db.Delete(t.Context(), "s", nil)
			})
			if !store.Stalled(err) {
				t.Error(err)
			}
		})
	}
	callers.Wait()
	if err := line.run(t.Context(), "s", func() error { return nil }); tries.Load() != 1 || err != nil {
		t.Errorf("%d waited, and the next got %v", tries.Load(), err)
	}
}
