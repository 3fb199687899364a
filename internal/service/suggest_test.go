package service

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/store"
	"asktell/internal/study"
	"asktell/internal/testutil/spacetest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newService(t *testing.T) *Service {
	db := must(store.Open(t.Context(), filepath.Join(t.TempDir(), "test.db")))
	t.Cleanup(func() { _ = db.Close() })
	s := New(db)
	for _, name := range []string{"s", "t"} {
		_, _, err := s.CreateStudy(t.Context(), study.Definition{
			Name:       name,
			Parameters: spacetest.Unit("x"),
			Objectives: []study.Objective{{Name: "y", Goal: study.Maximize}},
		})
		must(0, err)
	}
	return s
}

func TestWhatComesBetweenASearchAndItsCommit(t *testing.T) {
	ctx := t.Context()
	observe := func(s *Service, x float64) {
		settings := must(s.load(ctx, "s")).Space.Settings([]float64{x})
		must(s.Observe(ctx, "s", []study.Observation{{Parameters: settings, Values: map[string]float64{"y": 1}}}, nil))
	}
	for name, c := range map[string]struct {
		between   func(*Service)
		outdating bool // the search found x = 0.5
	}{
		"a result elsewhere": {func(s *Service) { observe(s, 0.1) }, false},
		"a result there":     {func(s *Service) { observe(s, 0.5) }, true},
		"a suggestion":       {func(s *Service) { must(s.Suggest(ctx, "s", study.Ask{})) }, true},
		"a constraint": {func(s *Service) {
			must(s.ChangeStudy(ctx, "s", map[string]jsontext.Value{"constraints": jsontext.Value(`["x < 0.4"]`)}))
		}, true},
	} {
		s := newService(t)
		snap := must(s.load(ctx, "s"))
		found := must(s.search(ctx, snap.head, study.Ask{}, false))
		c.between(s)
		var got Suggestion
		handOut := func(last bool) (err error) {
			got, err = commit(ctx, s, snap.head.ID, func(e *edit) (Suggestion, error) {
				return found.handOut(ctx, e, last)
			})
			return err
		}
		err := handOut(false)
		if errors.Is(err, errOutdated) != c.outdating {
			t.Fatalf("%s: %v", name, err)
		}
		if c.outdating {
			must(0, handOut(true))
		}
		x, _ := got.Trials[0].Parameters.Get("x")
		if (x != 0.5) != c.outdating || (got.Trials[0].Source == study.FromFallback) != c.outdating {
			t.Errorf("%s: %+v", name, got.Trials[0])
		}
	}
}

func TestAnOvertakenLastSearchHandsOutItsNextPoint(t *testing.T) {
	s, ctx := newService(t), t.Context()
	head := must(s.load(ctx, "s")).head
	found := must(s.search(ctx, head, study.Ask{}, true))
	must(s.Suggest(ctx, "s", study.Ask{}))
	got := must(commit(ctx, s, head.ID, func(e *edit) (Suggestion, error) { return found.handOut(ctx, e, true) }))
	if len(got.Trials) != 1 || got.Trials[0].Source == study.FromFallback ||
		got.Trials[0].Parameters[0].Value != found.Proposals[1].Point[0] {
		t.Errorf("%+v, of %v", got, found.Proposals)
	}
}

func TestTheCacheKeepsToItsSize(t *testing.T) {
	s := newService(t)
	s.cache = newCache(1, s.forget)
	for _, name := range []string{"s", "t", "s"} {
		must(s.Suggest(t.Context(), name, study.Ask{}))
	}
	snap := must(s.load(t.Context(), "s"))
	if snap.Entries.Len() != 2 || s.cache.snapshots.Len() != 1 || s.cache.bytes != snap.size() {
		t.Errorf("%d trials; %d snapshots of %d bytes", snap.Entries.Len(), s.cache.snapshots.Len(), s.cache.bytes)
	}
}

func TestNoDesignPointIsHandedOutOnceAConfidenceApplies(t *testing.T) {
	s, ctx := newService(t), t.Context()
	limit := jsontext.Value(`[{"name": "y", "max": 70, "confidence": 0.99}]`)
	must(s.ChangeStudy(ctx, "s", map[string]jsontext.Value{"outcome_constraints": limit}))
	snap := must(s.load(ctx, "s"))
	found := must(s.search(ctx, snap.head, study.Ask{}, false))
	result := study.Observation{Parameters: snap.Space.Settings([]float64{0.1}), Values: map[string]float64{"y": 1}}
	must(s.Observe(ctx, "s", []study.Observation{result}, nil))

	handOut := func(last bool) (Suggestion, error) {
		return commit(ctx, s, snap.head.ID, func(e *edit) (Suggestion, error) { return found.handOut(ctx, e, last) })
	}
	if _, err := handOut(false); !errors.Is(err, errOutdated) {
		t.Errorf("it does not search again: %v", err)
	}
	if got := must(handOut(true)); len(got.Trials) > 0 || got.Reason != study.Waiting {
		t.Errorf("%+v", got)
	}
}
