package service

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/google/uuid"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/store"
	"asktell/internal/strictjson"
	"asktell/internal/study"
)

// CreateStudy returns the study, and whether it is new. Sending a study's
// definition again, as it first was or as it now is, is no error.
func (s *Service) CreateStudy(ctx context.Context, definition study.Definition) (_ Study, created bool, err error) {
	if err := access.Caller(ctx).Reach(definition.Name); err != nil {
		return Study{}, false, err
	}
	head, err := s.store.Find(ctx, definition.Name)
	if fault.KindOf(err) == fault.NotFound || err == nil && head.Name != definition.Name {
		if shown, created, err := s.create(ctx, definition); created || err != nil {
			return shown, created, err
		}
	} else if err != nil {
		return Study{}, false, err
	}
	snap, err := s.load(ctx, definition.Name)
	if err == nil {
		err = s.checkSame(ctx, snap, definition)
	}
	if err != nil {
		return Study{}, false, err
	}
	return snap.show(ctx).with(snap.StopWarnings()), false, nil
}

// create does nothing if another caller has just taken the name.
func (s *Service) create(ctx context.Context, definition study.Definition) (_ Study, created bool, err error) {
	definition.Seed = cmp.Or(definition.Seed, new(rand.Int64N(1<<31)))
	engine, warnings, err := s.vetNew(ctx, definition)
	if err != nil {
		return Study{}, false, err
	}
	now := s.now()
	head := store.Head{
		ID: uuid.NewString(), Name: definition.Name, Cursor: store.Cursor{Revision: 1, Version: 1},
		CreatedAt: now, UpdatedAt: now,
	}
	revisions := []store.Revision{{Definition: &engine.Defined.Definition, CreatedAt: now}}
	return s.establish(ctx, store.Whole{Head: head, Revisions: revisions}, engine, warnings)
}

// establish stores a study that is new to the database, unless its name or id is taken.
func (s *Service) establish(
	ctx context.Context, whole store.Whole, engine *Engine, warnings []string,
) (shown Study, created bool, err error) {
	whole.StoredAt = s.now()
	campaign := study.NewCampaign(engine.Defined).With(whole.Trials...)
	draft := &snapshot{head: whole.Head, Campaign: campaign, Engine: engine}
	shown = draft.at(whole.StoredAt).show(ctx).with(warnings)
	receipt, err := s.receipt(ctx, shown)
	if err != nil {
		return shown, false, err
	}
	written, err := s.store.Create(ctx, whole, receipt)
	if written == nil || err != nil {
		return shown, false, err
	}
	_, err = s.advance(&snapshot{}, *written, engine)
	return shown, true, err
}

func (s *Service) vetNew(ctx context.Context, definition study.Definition) (_ *Engine, warnings []string, err error) {
	sources, err := s.outlineSources(ctx, definition.LearnFrom)
	if err != nil {
		return nil, nil, err
	}
	return vet(definition, study.Definition{}, sources)
}

// vet checks a definition from a caller. The candidates and links of the one before have been vetted already.
func vet(definition, before study.Definition, sources outlines) (_ *Engine, warnings []string, err error) {
	engine, err := Compile(definition)
	if err != nil {
		return nil, nil, err
	}
	defined := engine.Defined
	if !slices.EqualFunc(defined.Candidates, before.Candidates, space.Settings.Equal) {
		if err := defined.CheckCandidates(); err != nil {
			return nil, nil, err
		}
	}
	if warnings, err = sources.check(defined, before.LearnFrom); err != nil {
		return nil, nil, err
	}
	warnings = slices.Concat(warnings, defined.StopWarnings(), defined.CostWarnings(), defined.MoveWarnings())
	switch unusable, first := defined.Space.UnusableCandidates(); {
	case unusable == 0:
		return engine, warnings, nil
	case unusable == len(defined.Candidates):
		return nil, nil, fault.Invalidf("/candidates", "no candidate fits the parameters and constraints; %v", first)
	default:
		unused := fmt.Sprintf("%d of the %d candidates will never be suggested; %v",
			unusable, len(defined.Candidates), first)
		return engine, append(warnings, unused), nil
	}
}

func (s *Service) checkSame(ctx context.Context, snap *snapshot, sent study.Definition) error {
	if sameDefinition(sent, visibleTo(ctx, snap.Definition)) {
		return nil
	}
	first, err := s.store.Revisions(ctx, snap.head.ID, 1)
	if err != nil || sameDefinition(sent, visibleTo(ctx, *first[0].Definition)) {
		return err
	}
	if _, _, err := s.vetNew(ctx, sent); err != nil {
		return err
	}
	return fault.At(fault.Conflict, "/name", "a study named %q exists with another definition", sent.Name).
		WithRemedy("choose another name, or change it with PATCH /studies/%s", sent.Name)
}

// sameDefinition takes a seed that was not sent to be the stored one.
func sameDefinition(sent, stored study.Definition) bool {
	sent.Seed = cmp.Or(sent.Seed, stored.Seed)
	a, errA := strictjson.Canonical(sent.Normalized())
	b, errB := strictjson.Canonical(stored)
	return errA == nil && errB == nil && bytes.Equal(a, b)
}
