package service

import (
	"context"
	"time"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/store"
	"asktell/internal/study"
)

// storeTimeout bounds a write, or the loading of a study, with its wait for a turn.
const storeTimeout = 2 * time.Minute

var errLate = fault.New(fault.Unavailable, "the database did not take the write in time").
	WithRemedy("try again shortly")

// edit is a write in the making, on the study as it is under its lock.
type edit struct {
	*study.Draft
	base   *snapshot
	change store.Change
	engine *Engine // of a changed definition
}

func (s *Service) edit(ctx context.Context, snap *snapshot) *edit {
	stamp := study.Stamp{At: s.now(), By: access.Caller(ctx).Name}
	return &edit{Draft: snap.Draft(stamp, snap.head.Version+1), base: snap, change: store.Change{At: stamp.At}}
}

// commit locks the study, lets work edit it, and stores the edit all or none,
// together with the answer if the request may be sent again.
func commit[T any](ctx context.Context, s *Service, id string, work func(*edit) (T, error)) (answer T, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, storeTimeout, errLate)
	defer cancel()
	decide := func(e *edit) (err error) {
		if answer, err = work(e); err == nil {
			e.change.Trials = e.Changed()
			e.change.Receipt, err = s.receipt(ctx, answer)
		}
		return err
	}
	err = s.writing.run(ctx, id, func() error { return s.write(ctx, id, decide) })
	return answer, err
}

func (s *Service) write(ctx context.Context, id string, decide func(*edit) error) (err error) {
	snap := s.cache.get(id)
	if snap.Campaign == nil { // read outside the lock
		if snap, err = s.refresh(ctx, id); err != nil {
			return err
		}
	}
	var e *edit
	written, err := s.store.Update(ctx, id, snap.head.Cursor, func(delta store.Delta) (_ *store.Change, err error) {
		if snap, err = s.advance(snap, delta, nil); err != nil {
			return nil, err
		}
		e = s.edit(ctx, snap)
		return &e.change, decide(e)
	})
	if err == nil {
		_, err = s.advance(snap, written, e.engine)
	}
	return err
}

// update is commit for work that needs no computing beforehand. It finishes
// even if its caller leaves, because what it was sent may be the only copy.
func update[T any](ctx context.Context, s *Service, ref string, work func(*edit) (T, error)) (answer T, err error) {
	ctx = context.WithoutCancel(ctx)
	head, err := s.find(ctx, ref)
	if err != nil {
		return answer, err
	}
	return commit(ctx, s, head.ID, work)
}
