package service

import (
	"cmp"
	"context"
	"fmt"

	"asktell/internal/fault"
	"asktell/internal/model"
	"asktell/internal/space"
	"asktell/internal/study"
)

// Best is what a study has found so far.
type Best struct {
	// Observed and Predicted are nil unless just one objective is optimized, since no one point is then best.
	Observed  *study.Trial   `json:"observed"`
	Predicted *Optimum       `json:"predicted"`
	Pareto    []*study.Trial `json:"pareto"`
	Warnings  []string       `json:"warnings"`
}

// Optimum is the point that the model thinks best.
type Optimum struct {
	Parameters space.Settings              `json:"parameters"`
	Predicted  map[string]study.Prediction `json:"predicted"`
}

// Best returns the best trials, and the model's optimum.
func (s *Service) Best(ctx context.Context, ref string) (best Best, err error) {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return best, err
	}
	for _, e := range snap.Pareto() {
		best.Pareto = append(best.Pareto, e.Trial)
	}
	best.Warnings = snap.Contradictions()
	if warning := cmp.Or(snap.WhyNoBest(), snap.UnmetReference(snap.Plan.Size)); warning != "" {
		best.Warnings = append(best.Warnings, warning)
	}
	if len(snap.Objectives) != 1 {
		return best, nil
	}
	if len(best.Pareto) > 0 {
		best.Observed = best.Pareto[0]
	}
	err = s.consult(ctx, snap, 0, func(a *Analysis) error {
		if p := a.Optimum(ctx); p != nil {
			best.Predicted = &Optimum{Parameters: snap.Space.Settings(p), Predicted: a.Predict(p)}
		}
		return nil
	})
	if fault.KindOf(err) == fault.Busy {
		return best, err
	} else if err != nil {
		const warning = "there is no predicted optimum, because the model could not be fitted (%v)"
		best.Warnings = append(best.Warnings, fmt.Sprintf(warning, err))
	}
	return best, ctx.Err()
}

// Predictions has an entry for each point that was asked about.
type Predictions struct {
	Predictions []map[string]study.Prediction `json:"predictions"`
}

// Predict returns the model's predictions at any points, allowed or not.
func (s *Service) Predict(
	ctx context.Context, ref string, settings []space.Settings, withGradient bool,
) (result Predictions, err error) {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return result, err
	}
	points, err := readPoints(snap.Space, settings)
	if err != nil {
		return result, fault.Under(err, "points")
	}
	err = s.consult(ctx, snap, 0, func(a *Analysis) error {
		if a.model.Empty() {
			return fault.New(fault.Conflict, "study %q has no results to predict from", snap.Name).
				WithRemedy("observe some first")
		}
		for i := 0; i < len(points) && ctx.Err() == nil; i++ {
			predictions := a.Predict(points[i])
			if len(predictions) == 0 {
				return fault.New(fault.Conflict, "study %q has too few results at the fidelity that counts", snap.Name).
					WithRemedy("observe two there first, which say how the cheap ones translate")
			}
			for name, prediction := range predictions {
				if withGradient {
					prediction.Gradient = a.model.Gradient(name, points[i])
					predictions[name] = prediction
				}
			}
			result.Predictions = append(result.Predictions, predictions)
		}
		return ctx.Err()
	})
	return result, err
}

func readPoints(s *space.Space, settings []space.Settings) ([]space.Point, error) {
	if settings == nil || len(settings) > space.MaxCandidates {
		return nil, fault.Invalidf("", `send up to %d points, as {"points": [{%s: ...}]}`,
			space.MaxCandidates, fault.Quote(s.Dims[0].Name))
	}
	points := make([]space.Point, len(settings))
	for i := range settings {
		var err error
		if points[i], err = s.Read(settings[i]); err == nil {
			err = s.CheckComplete(points[i], true)
		}
		if err != nil {
			return nil, fault.Under(err, i)
		}
	}
	return points, nil
}

// Diagnostics has an entry for each outcome.
type Diagnostics struct {
	Outcomes map[string]model.Diagnosis `json:"outcomes"`
}

// Diagnostics says how far the models can be trusted.
func (s *Service) Diagnostics(ctx context.Context, ref string) (d Diagnostics, err error) {
	err = s.Examine(ctx, ref, 0, func(a *Analysis) error {
		d.Outcomes = a.Diagnoses(ctx)
		return nil
	})
	return d, err
}
