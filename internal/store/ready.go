package store

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	mathrand "math/rand/v2"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"
)

const (
	// readyTimeout is less than what Docker and Kubernetes are told to wait.
	readyTimeout = 3 * time.Second
	// probeSlots spreads the servers over rows, so that one that freezes in a probe does not block the others.
	probeSlots = 1021
	// A probe has so many random bytes, and more than an ordinary write takes once the disk has been full.
	smallProbe, largeProbe = 8, 64 << 10
)

var probeSlot = mathrand.N(probeSlots)

// readiness is what Ready remembers.
type readiness struct {
	probing singleflight.Group
	// wasFull is set from when a write fails for lack of space until a probe succeeds.
	wasFull atomic.Bool
	// startedFrozen is set if the server started on a primary that had been made read-only, until anyone
	// tries to write. It is ready so long, because it can have been started only to serve reads.
	startedFrozen atomic.Bool
}

// write runs a caller's write, and notes what that shows of the database.
func (s *Store) write(ctx context.Context, work func(session) error) error {
	s.readiness.startedFrozen.Store(false)
	err := s.dialect.transact(ctx, work)
	if errors.Is(err, errFull) || errors.Is(err, errDisk) {
		s.readiness.wasFull.Store(true)
	}
	return err
}

// Ready reports whether the database has this release's schema, and takes a write. Callers at one time share a probe.
func (s *Store) Ready(ctx context.Context) error {
	_, err, _ := s.readiness.probing.Do("", func() (any, error) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), readyTimeout)
		defer cancel()
		if err := s.checkSchema(ctx); err != nil {
			return nil, err
		}
		return nil, s.probe(ctx)
	})
	return err
}

func (s *Store) probe(ctx context.Context) error {
	filler := make([]byte, smallProbe)
	if s.readiness.wasFull.Load() {
		filler = make([]byte, largeProbe)
	}
	_, _ = rand.Read(filler) // it never fails

	begun := false
	err := s.dialect.transact(ctx, func(tx session) error {
		begun = true
		// These change no row, but need the privileges and the locks on tables that a real write does.
		for _, query := range []string{
			`UPDATE studies SET version = version WHERE false`,
			`INSERT INTO trials SELECT * FROM trials WHERE false`,
		} {
			if err := tx.exec(ctx, query); err != nil {
				return err
			}
		}
		const upsert = `INSERT INTO probes (slot, filler) VALUES ($1, $2) ON CONFLICT (slot) DO UPDATE SET filler = $2`
		return tx.exec(ctx, upsert, probeSlot, hex.EncodeToString(filler))
	})

	switch {
	case err == nil:
		s.readiness.wasFull.Store(false)
		s.readiness.startedFrozen.Store(false)
	case errors.Is(err, errReadOnly) && s.readiness.startedFrozen.Load():
		return nil
	case !begun && s.reader != s.writer && errors.Is(err, context.DeadlineExceeded):
		return nil // SQLite's one writer is busy with a long write of this server's own, so it does take writes
	}
	return err
}
