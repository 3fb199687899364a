package service

import (
	"cmp"
	"context"

	"asktell/internal/model"
	"asktell/internal/model/recommend"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

// maxAnalyses bounds the fitted models that are kept, each of up to 8 MiB an outcome.
const maxAnalyses = 8

// The model's answers, under names that the layers above may use.
type (
	// Diagnosis says how far one outcome's model can be trusted.
	Diagnosis = model.Diagnosis
	// Worth says what the results at one cheap fidelity tell of those that count.
	Worth = model.Worth
)

// View is a study at one moment, with its trials.
type View struct {
	// Status has the definition as the caller may see it, which the Campaign has not.
	Status Study
	*study.Campaign
	// Edition changes whenever the study does, even if only a lease has run out.
	Edition Edition
}

// Edition identifies what a study was at one moment.
type Edition struct {
	Stored, Version, WriteID int64
	Pending                  int
	// Sources identifies those that the caller may read, so that no key is served what was made for a wider one.
	Sources uint64
}

// serves reports whether e is the current edition or, unless since is 0, at least that version of the same study.
func (e Edition) serves(current Edition, since int64) bool {
	sameOrigin := e.Stored == current.Stored && e.Sources == current.Sources
	return e == current || since > 0 && sameOrigin && e.Version >= since
}

func (old *snapshot) view(ctx context.Context) View {
	edition := Edition{
		Stored: old.head.StoredAt.UnixMicro(), Version: old.head.Version, WriteID: old.head.WriteID,
		Pending: old.Running.Len(),
	}
	return View{Status: old.show(ctx), Campaign: old.Campaign, Edition: edition}
}

// View returns the study with this name or id.
func (s *Service) View(ctx context.Context, ref string) (View, error) {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return View{}, err
	}
	view, _, err := s.viewWithSources(ctx, snap)
	return view, err
}

// viewWithSources returns a view whose edition also changes with the study's sources, and those.
func (s *Service) viewWithSources(ctx context.Context, snap *snapshot) (View, sourceSet, error) {
	view := snap.view(ctx)
	sources, err := s.currentSources(ctx, snap)
	view.Edition.Sources = sources.digest()
	return view, sources, err
}

// Analysis is a study with its fitted model. It remembers its costlier answers, so that
// the plots of one page share them. It is only valid during the question that gets it.
type Analysis struct {
	View

	model     *model.Model
	snap      *snapshot
	state     []byte
	optimum   memo[space.Point]
	next      memo[space.Point]
	diagnoses memo[map[string]model.Diagnosis]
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

// Predict returns a prediction for each outcome that has results.
func (a *Analysis) Predict(p space.Point) map[string]study.Prediction { return a.model.Predict(p) }

// PredictMany is Predict for one outcome at many points. It returns nil if the outcome has no results.
func (a *Analysis) PredictMany(outcome string, points []space.Point) []study.Prediction {
	return a.model.PredictMany(outcome, points)
}

// Checks returns each result of an outcome with what the others predict for it, or nil if they are too few.
func (a *Analysis) Checks(outcome string) []model.Check { return a.model.Checks(outcome) }

// Optimum returns the point that the model thinks best, or nil.
func (a *Analysis) Optimum(ctx context.Context) space.Point {
	return a.optimum.get(ctx, func() space.Point { return recommend.Optimum(ctx, a.model) })
}

// Diagnoses returns one for each outcome.
func (a *Analysis) Diagnoses(ctx context.Context) map[string]model.Diagnosis {
	return a.diagnoses.get(ctx, a.model.Diagnose)
}

// Acquisition returns the logarithm of gp's acquisition function at each point, or nil until every outcome has results.
func (a *Analysis) Acquisition(ctx context.Context, points []space.Point) []float64 {
	return a.snap.gp.Scores(ctx, a.model, points)
}

// Next returns the point that the algorithm would choose now, in the context of the latest result, or nil.
func (a *Analysis) Next(ctx context.Context) space.Point {
	return a.next.get(ctx, func() space.Point {
		if a.Status.Done || a.model.Empty() {
			return nil
		}
		result, err := a.snap.Suggest(ctx, a.model.Knowledge, optimizer.Request{
			Campaign: a.Campaign, Region: a.model.LatestContext(), Count: 1,
			State: a.state, Rand: a.Rand(),
		})
		if err != nil || len(result.Proposals) == 0 {
			return nil
		}
		return result.Proposals[0].Point
	})
}

// Examine puts a question to a study's model. That may be as old as the version since,
// unless that is 0, so that the plots of a page agree while results keep arriving.
func (s *Service) Examine(ctx context.Context, ref string, since int64, question func(*Analysis) error) error {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return err
	}
	return s.consult(ctx, snap, since, question)
}

func (s *Service) consult(ctx context.Context, snap *snapshot, since int64, question func(*Analysis) error) error {
	view, sources, err := s.viewWithSources(ctx, snap)
	if err != nil {
		return err
	}
	return s.consulting.run(ctx, snap.head.ID, func() error {
		return s.compute(ctx, snap.head.ID, forRead, func() (err error) {
			analysis, kept := s.analyses.Get(snap.head.ID)
			if !kept || !analysis.Edition.serves(view.Edition, since) {
				if analysis, err = s.analyse(ctx, snap, view, sources); err != nil {
					return err
				}
			}
			analysis.Status.LearnFrom = view.Status.LearnFrom
			return question(analysis)
		})
	})
}

func (s *Service) analyse(ctx context.Context, snap *snapshot, view View, sources sourceSet) (*Analysis, error) {
	known, err := s.know(ctx, snap, sources)
	if err != nil {
		return nil, err
	}
	state := sources.openState(snap.head.OptimizerState)
	fitted, err := snap.Fit(ctx, snap.Campaign, known.Knowledge, state)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	analysis := &Analysis{View: view, model: fitted, snap: snap, state: state}
	s.analyses.Add(snap.head.ID, analysis)
	return analysis, nil
}
