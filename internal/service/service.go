// Package service holds the use cases. Each loads a snapshot of a study,
// computes on it, and commits under the study's lock.
package service

import (
	"context"
	"fmt"
	"time"

	"asktell/internal/parallel"
	"asktell/internal/store"
	"asktell/internal/study"
)

const (
	cacheBytes = 384 << 20
	// writeTimeout bounds a write that goes on after its caller has left.
	writeTimeout = 2 * time.Minute
)

// Service is safe for concurrent use. It holds nothing that matters: any number
// of them can share a database.
type Service struct {
	store *store.Store
	cache *cache
	turns turns
}

// New returns a service on a database.
func New(s *store.Store) *Service { return &Service{store: s, cache: newCache(cacheBytes)} }

// Ready reports whether the database answers.
func (s *Service) Ready(ctx context.Context) error { return s.store.Ping(ctx) }

// onCore computes once a core is free. Reads and writes need none, so they never wait for a fit.
func onCore[T any](ctx context.Context, compute func() (T, error)) (result T, err error) {
	free, err := parallel.Take(ctx)
	if err != nil {
		return result, err
	}
	defer free()
	return compute()
}

// snapshot is a study at one version. It is immutable.
type snapshot struct {
	head store.Head
	*study.Campaign
	*Engine
	definitionBytes, trialBytes int
}

// apply returns the snapshot with a delta laid over it. The zero snapshot takes
// a whole study. engine is that of the delta's definition, or nil if it is yet to be compiled.
func (old *snapshot) apply(delta store.Delta, engine *Engine) (_ *snapshot, err error) {
	if delta.Cursor == old.head.Cursor {
		return old, nil
	}
	next := *old
	next.head, next.trialBytes = delta.Head, old.trialBytes+delta.TrialBytes
	if delta.Definition != nil {
		if engine == nil {
			if engine, err = Compile(*delta.Definition); err != nil { // not wrapped: it is not this caller's mistake
				return nil, fmt.Errorf("the stored definition of study %s is invalid: %v", delta.Name, err.Error())
			}
		}
		if old.Campaign == nil {
			next.Campaign = study.NewCampaign(engine.Defined)
		}
		next.Campaign, next.Engine, next.definitionBytes = next.Under(engine.Defined), engine, delta.DefinitionBytes
	}
	next.Campaign = next.With(delta.Trials...)
	return &next, nil
}

// advance is apply, and keeps the result.
func (s *Service) advance(snap *snapshot, delta store.Delta, engine *Engine) (*snapshot, error) {
	snap, err := snap.apply(delta, engine)
	if err == nil {
		s.cache.put(snap)
	}
	return snap, err
}

// load returns the study with this name or id, as it now is.
func (s *Service) load(ctx context.Context, ref string) (*snapshot, error) {
	head, err := s.store.Find(ctx, ref)
	if err != nil {
		return nil, err
	}
	return s.reach(ctx, head)
}

// reach returns a snapshot that is at least as new as head.
func (s *Service) reach(ctx context.Context, head store.Head) (*snapshot, error) {
	snap := s.cache.get(head.ID)
	if snap.head.Version == head.Version && snap.head.UpdatedAt.Equal(head.UpdatedAt) {
		return snap, nil
	}
	delta, err := s.store.Read(ctx, head.ID, snap.head.Cursor)
	if err == nil && snap.divergesFrom(delta.Head) {
		s.cache.drop(head.ID)
		snap = &snapshot{}
		delta, err = s.store.Read(ctx, head.ID, store.Cursor{})
	}
	if err != nil {
		return nil, err
	}
	return s.advance(snap, delta, nil)
}

// divergesFrom reports whether the database has lost writes that the snapshot
// has, as after a restore from a backup.
func (old *snapshot) divergesFrom(head store.Head) bool {
	return head.Version < old.head.Version || head.Version == old.head.Version && !head.UpdatedAt.Equal(old.head.UpdatedAt)
}

// edit is a write in the making, on the study as it is under its lock.
type edit struct {
	*study.Draft
	base   *snapshot
	change store.Change
	engine *Engine // of a changed definition
}

func (old *snapshot) edit() *edit {
	at := now()
	return &edit{Draft: old.Draft(at, old.head.Version+1), base: old, change: store.Change{At: at}}
}

// now is as precise as the database keeps it.
func now() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

// commit locks the study, lets work edit it, and stores the edit all or none.
func (s *Service) commit(ctx context.Context, snap *snapshot, work func(*edit) error) (*snapshot, error) {
	var e *edit
	written, err := s.store.Update(ctx, snap.head.ID, snap.head.Cursor, func(delta store.Delta) (_ *store.Change, err error) {
		if snap, err = snap.apply(delta, nil); err != nil {
			return nil, err
		}
		e = snap.edit()
		if err := work(e); err != nil {
			return nil, err
		}
		if e.change.Trials = e.Changed(); len(e.change.Trials) == 0 && e.change.Definition == nil {
			return nil, nil
		}
		return &e.change, nil
	})
	if err != nil {
		return nil, err
	}
	return s.advance(snap, written, e.engine)
}

// update is commit for work that needs no computing beforehand. It finishes
// even if its caller leaves, because what it was sent may be the only copy.
func (s *Service) update(ctx context.Context, ref string, work func(*edit) error) (*snapshot, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), writeTimeout)
	defer cancel()
	snap, err := s.load(ctx, ref)
	if err != nil {
		return nil, err
	}
	return s.commit(ctx, snap, work)
}
