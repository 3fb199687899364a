package service

import (
	"context"
	"fmt"
	"time"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/store"
	"asktell/internal/study"
)

// snapshot is a study at one version. It is immutable.
type snapshot struct {
	head store.Head
	*study.Campaign
	*Engine
	definitionBytes int
}

// apply returns the snapshot with a delta laid over it.
// engine is that of the delta's definition, or nil if it is yet to be compiled.
func (old *snapshot) apply(delta store.Delta, engine *Engine) (_ *snapshot, err error) {
	if delta.Cursor == old.head.Cursor {
		return old, nil
	}
	if delta.Whole {
		old = &snapshot{}
	}
	next := *old
	next.head = delta.Head
	if delta.Definition != nil {
		if engine == nil {
			if engine, err = Compile(*delta.Definition); err != nil { // not wrapped: it is not this caller's mistake
				return nil, fmt.Errorf("the stored definition of study %s is invalid: %v", delta.Name, err.Error())
			}
		}
		if old.Campaign == nil {
			next.Campaign = study.NewCampaign(engine.Defined)
		}
		next.Campaign = next.Under(engine.Defined)
		next.Engine = engine
		next.definitionBytes = delta.DefinitionBytes
	}
	next.Campaign = next.With(delta.Trials...)
	return &next, nil
}

// at returns the study as a read is to show it: with the leases expired that the next write will expire.
func (old *snapshot) at(now time.Time) *snapshot {
	if !old.Overdue(now) {
		return old
	}
	next := *old
	next.Campaign = old.Draft(study.Stamp{At: now}, old.head.Version+1).Campaign
	return &next
}

// advance is apply, and keeps the result.
func (s *Service) advance(snap *snapshot, delta store.Delta, engine *Engine) (*snapshot, error) {
	snap, err := snap.apply(delta, engine)
	if err != nil {
		return nil, err
	}
	if delta.Whole { // what is cached may have a higher version, from writes that the database has lost
		s.cache.drop(delta.ID)
	}
	s.cache.put(snap)
	return snap, nil
}

// find returns the study with this name or id, if it is the caller's to see.
// Whether another exists is not the caller's to know.
func (s *Service) find(ctx context.Context, ref string) (store.Head, error) {
	head, err := s.store.Find(ctx, ref)
	if err == nil {
		return head, access.Caller(ctx).Reach(head.Name)
	}
	if refusal := access.Caller(ctx).Reach(ref); refusal != nil && fault.KindOf(err) == fault.NotFound {
		return head, refusal
	}
	return head, err
}

// load returns the study with this name or id, for a read.
func (s *Service) load(ctx context.Context, ref string) (*snapshot, error) {
	head, err := s.find(ctx, ref)
	if err != nil {
		return nil, err
	}
	snap, err := s.reach(ctx, head)
	if err != nil {
		return nil, err
	}
	return snap.at(s.now()), nil
}

// reach returns a snapshot that is at least as new as head.
func (s *Service) reach(ctx context.Context, head store.Head) (*snapshot, error) {
	if snap := s.cache.get(head.ID); snap.head.Cursor == head.Cursor {
		return snap, nil
	}
	return s.refresh(ctx, head.ID)
}

// refresh reads what the cache lacks of a study.
func (s *Service) refresh(ctx context.Context, id string) (snap *snapshot, err error) {
	err = s.loading.run(ctx, id, func() error {
		ctx, cancel := context.WithTimeout(ctx, storeTimeout)
		defer cancel()
		snap = s.cache.get(id)
		delta, err := s.store.Read(ctx, id, snap.head.Cursor)
		if err == nil {
			snap, err = s.advance(snap, delta, nil)
		}
		return err
	})
	return snap, err
}
