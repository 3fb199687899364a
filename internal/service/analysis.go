package service

import (
	"cmp"
	"context"

	"asktell/internal/optimizer"
	"asktell/internal/optimizer/bayes"
	"asktell/internal/space"
	"asktell/internal/study"
)

// maxAnalyses bounds the fitted models that are kept, each of up to 8 MiB an outcome.
const maxAnalyses = 8

// View is a study at one moment, with its trials.
type View struct {
	Status Study
	*study.Campaign
	// Edition changes whenever the study does, even if only a lease has run out.
	Edition Edition
}

// Edition identifies what a study was at one moment.
type Edition struct {
	Stored, Version, WriteID int64
	Pending                  int
}

func (old *snapshot) view() View {
	return View{old.show(), old.Campaign, Edition{old.head.StoredAt.UnixMicro(), old.head.Version, old.head.WriteID, old.Running.Len()}}
}

// View returns the study with this name or id.
func (s *Service) View(ctx context.Context, ref string) (View, error) {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return View{}, err
	}
	return snap.view(), nil
}

// Analysis is a study with its fitted models. It remembers its costlier answers, so that
// the plots of one page share them. It is only valid during the question that gets it.
type Analysis struct {
	View
	*bayes.Model

	snap      *snapshot
	optimum   memo[space.Point]
	next      memo[space.Point]
	diagnoses memo[map[string]bayes.Diagnosis]
}

type memo[T any] struct {
	value T
	known bool
}

// get does not keep an answer that was cut short.
func (m *memo[T]) get(ctx context.Context, compute func() T) T {
	if !m.known {
		m.value = compute()
		m.known = ctx.Err() == nil
	}
	return m.value
}

// Optimum returns the point that the model thinks best, or nil.
func (l *Analysis) Optimum(ctx context.Context) space.Point {
	return l.optimum.get(ctx, func() space.Point { return l.Model.Optimum(ctx) })
}

// Diagnoses returns one for each outcome.
func (l *Analysis) Diagnoses(ctx context.Context) map[string]bayes.Diagnosis {
	return l.diagnoses.get(ctx, l.Diagnose)
}

// Next returns the point that the algorithm would choose now, in the context of the latest result, or nil.
func (l *Analysis) Next(ctx context.Context) space.Point {
	return l.next.get(ctx, func() space.Point {
		if l.Status.Done || l.Empty() {
			return nil
		}
		result, err := l.snap.Optimizer.Suggest(ctx, optimizer.Request{
			Campaign: l.Campaign, Region: l.Today(), Count: 1, State: l.snap.head.OptimizerState, Rand: l.Rand(),
		})
		if err != nil || len(result.Proposals) == 0 {
			return nil
		}
		return result.Proposals[0].Point
	})
}

// Examine puts a question to a study's models. They may be as old as the version since,
// unless that is 0, so that the plots of a page agree while results keep arriving.
func (s *Service) Examine(ctx context.Context, ref string, since int64, question func(*Analysis) error) error {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return err
	}
	return s.consult(ctx, snap, since, question)
}

func (s *Service) consult(ctx context.Context, snap *snapshot, since int64, question func(*Analysis) error) error {
	view := snap.view()
	return s.consulting.run(ctx, snap.head.ID, func() error {
		return s.compute(ctx, snap.head.ID, forRead, func() error {
			analysis, kept := s.analyses.Get(snap.head.ID)
			recent := kept && since > 0 && analysis.Edition.Stored == view.Edition.Stored && analysis.Edition.Version >= since
			if !recent && (!kept || analysis.Edition != view.Edition) {
				model, err := snap.Modeller.Fit(ctx, snap.Campaign, snap.head.OptimizerState)
				if err = cmp.Or(err, ctx.Err()); err != nil {
					return err
				}
				analysis = &Analysis{View: view, Model: model, snap: snap}
				s.analyses.Add(snap.head.ID, analysis)
			}
			return question(analysis)
		})
	})
}
