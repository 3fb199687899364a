package service

import (
	"context"
	"strings"
	"time"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// Written is the trials that a write was about, as they now are.
type Written struct {
	Trials   []*study.Trial `json:"trials"`
	Warnings []string       `json:"warnings"`
}

// Observe records observations, all or none. locate gives an error the place of
// the observation that caused it.
func (s *Service) Observe(
	ctx context.Context, ref string, observations []study.Observation, locate func(err error, i int) error,
) (Written, error) {
	return update(ctx, s, ref, func(e *edit) (written Written, _ error) {
		for i, o := range observations {
			t, err := e.Observe(o)
			if err != nil {
				return written, locate(err, i)
			}
			written.Trials = append(written.Trials, t)
			if len(o.Gradients) > 0 && !e.base.gp.Pipeline.TakesGradients() {
				e.Warn("the gradients are stored but not modelled, %s", whyNoGradients(e.Space))
			}
		}
		written.Warnings = e.Warnings()
		return written, nil
	})
}

// StopDecision is the answer to a report.
type StopDecision struct {
	ShouldStop bool        `json:"should_stop"`
	State      study.State `json:"state"`
	ExpiresAt  time.Time   `json:"expires_at,omitzero"`
	Warnings   []string    `json:"warnings"`
}

// Report renews a trial's lease, records its progress, and says whether to go on with it.
func (s *Service) Report(ctx context.Context, ref string, id int, progress study.Progress) (StopDecision, error) {
	return update(ctx, s, ref, func(e *edit) (StopDecision, error) {
		t, err := e.Report(id, progress)
		if err != nil {
			return StopDecision{}, err
		}
		return StopDecision{
			ShouldStop: t.ShouldStop || !t.Unfinished(),
			State:      t.State,
			ExpiresAt:  t.ExpiresAt,
			Warnings:   e.Warnings(),
		}, nil
	})
}

// Enqueue adds points that are to be suggested first.
func (s *Service) Enqueue(ctx context.Context, ref string, wishes []study.Wish) (Written, error) {
	if len(wishes) == 0 {
		return Written{}, fault.Invalidf("/trials", "there is nothing to queue").
			WithRemedy(`send {"trials": [{"parameters": {...}}]}`)
	}
	return update(ctx, s, ref, func(e *edit) (Written, error) {
		e.change.Outdates = true
		trials, err := e.Enqueue(wishes)
		return Written{Trials: trials}, fault.Under(err, "trials")
	})
}

// Corrected is the answer to a correction: the trial as it now is.
type Corrected struct {
	*study.Trial
	Warnings []string `json:"warnings"`
}

// CorrectTrial changes what was recorded of a trial.
func (s *Service) CorrectTrial(ctx context.Context, ref string, id int, c study.Correction) (Corrected, error) {
	return update(ctx, s, ref, func(e *edit) (Corrected, error) {
		e.change.Outdates = true
		t, err := e.Correct(id, c)
		return Corrected{Trial: t, Warnings: e.Warnings()}, err
	})
}

// Trial returns one trial.
func (s *Service) Trial(ctx context.Context, ref string, id int) (*study.Trial, error) {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return nil, err
	}
	return snap.Trial(id)
}

// TrialPage is part of a study's trials. Next is the after of the next page.
type TrialPage struct {
	Trials []*study.Trial `json:"trials"`
	Next   *int           `json:"next"`
}

// Trials lists the trials whose ids are above after, in one state or, for "", in any.
func (s *Service) Trials(
	ctx context.Context, ref string, state study.State, after, limit int,
) (page TrialPage, err error) {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return page, err
	}
	for e := range snap.After(after) {
		if state != "" && e.State != state {
			continue
		}
		if len(page.Trials) == limit {
			page.Next = &page.Trials[limit-1].ID
			break
		}
		page.Trials = append(page.Trials, e.Trial)
	}
	return page, nil
}

func whyNoGradients(s *space.Space) string {
	if s.Fidelity != nil || s.Slots != nil {
		return "because a model with a fidelity or interchangeable slots takes none"
	}
	return "because the study's kernel is too rough for them: use " +
		strings.Join(surrogate.SmoothKernels(), ", ") + " or a sum of them, or leave kernel out"
}
