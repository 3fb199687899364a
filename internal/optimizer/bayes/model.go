package bayes

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"

	"asktell/internal/parallel"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// maxLabels bounds the trials that the classifier learns from.
const maxLabels = 200

// Model is what the results so far say.
type Model struct {
	options
	campaign *study.Campaign
	encoding *space.Encoding
	// outcomes has those with results, the objectives first.
	outcomes []*outcome
	// works is nil until a trial has been infeasible.
	works    *surrogate.Classifier
	failures []*study.Entry
}

// Fit fits every outcome that has results. state is that of the last suggestion.
func (o *Optimizer) Fit(ctx context.Context, c *study.Campaign, state []byte) (*Model, error) {
	m := &Model{options: o.options, campaign: c, encoding: c.Space.Encoding()}
	kernel, err := surrogate.ParseKernel(o.options.Kernel, o.layout)
	if err != nil {
		return nil, err
	}
	var saved map[string]savedFit
	if json.Unmarshal(state, &saved) != nil {
		saved = nil
	}
	for j, declared := range c.Outcomes {
		if c.Giving[j].Len() > 0 {
			m.outcomes = append(m.outcomes, m.newOutcome(declared, c.Giving[j]))
		}
	}
	failures := make([]error, len(m.outcomes)+1)
	parallel.Each(len(failures), func(j int) {
		if j == len(m.outcomes) {
			failures[j] = m.fitClassifier(ctx, o.layout)
		} else if err := m.outcomes[j].fit(ctx, m, kernel, saved[m.outcomes[j].Name]); err != nil {
			failures[j] = fmt.Errorf("fitting %q: %w", m.outcomes[j].Name, err)
		}
	})
	return m, cmp.Or(failures...)
}

func (m *Model) fitClassifier(ctx context.Context, layout surrogate.Layout) error {
	failures := m.campaign.Valueless.Where(func(e *study.Entry) bool { return e.State == study.Infeasible })
	if len(failures) == 0 {
		return nil
	}
	var successes []*study.Entry
	for _, out := range m.outcomes {
		successes = append(append(successes, out.entries...), out.absurd...)
	}
	successes = distinctByID(successes)
	failures = recent(failures, max(maxLabels/2, maxLabels-len(successes)))
	m.failures = slices.Clip(failures)
	successes = recent(successes, maxLabels-len(failures))
	works := make([]bool, len(failures), len(failures)+len(successes))
	for range successes {
		works = append(works, true)
	}
	layout.Coarse = false // its priors are for results, not for labels
	kernel, err := surrogate.ParseKernel(plainKernel, layout)
	if err != nil {
		return err
	}
	classifier, err := surrogate.FitClassifier(ctx, kernel, surrogate.NewPoints(m.inputs(append(m.failures, successes...))), works)
	m.works = &classifier
	return err
}

func (m *Model) inputs(entries []*study.Entry) [][]float64 {
	xs := make([][]float64, len(entries))
	for i, e := range entries {
		xs[i] = m.encoding.Encode(e.Point)
	}
	return xs
}

// Predict returns the belief about each outcome that has results.
func (m *Model) Predict(p space.Point) map[string]study.Prediction {
	x, predictions := m.encoding.Encode(p), map[string]study.Prediction{}
	for _, out := range m.outcomes {
		predictions[out.Name] = out.prediction(out.gp.At(x))
	}
	return predictions
}

// Empty reports whether no outcome has results.
func (m *Model) Empty() bool { return len(m.outcomes) == 0 }

// state saves the fits, as starts for the next.
func (m *Model) state() []byte {
	saved := map[string]savedFit{}
	for _, out := range m.outcomes {
		saved[out.Name] = out.saved
	}
	state, _ := json.Marshal(saved, json.Deterministic(true)) // without it, the next fit starts cold
	return state
}
