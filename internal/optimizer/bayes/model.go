package bayes

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"

	"asktell/internal/numeric/parallel"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// maxLabels bounds the trials that the classifier learns from.
const maxLabels = 200

// Model is what the results so far say.
type Model struct {
	*Optimizer
	campaign *study.Campaign
	encoding *space.Encoding
	// outcomes has those with results, the objectives first.
	outcomes []*outcome
	// works is nil until a trial has been infeasible.
	works    *surrogate.Classifier
	failures []*study.Entry
	saved    savedState
}

// savedState is what one suggestion leaves for the next.
type savedState struct {
	// Whole has the fits on all the results, and Near those on the ones near the best, by outcome.
	Whole map[string]savedFits `json:"whole,omitempty"`
	Near  map[string]savedFits `json:"near,omitempty"`
	// Trust is nil unless the search keeps to a trust region.
	Trust *trust `json:"trust,omitzero"`
	// Retry is the number of trials at which gradients that were set aside are tried again.
	Retry int `json:"retry,omitzero"`
}

// savedFits are one outcome's, without its gradients and with them.
type savedFits struct {
	Plain savedFit `json:"plain"`
	Twin  savedFit `json:"twin,omitzero"`
}

func (o *Optimizer) newModel(c *study.Campaign, state []byte) *Model {
	m := &Model{Optimizer: o, campaign: c, encoding: c.Space.Encoding()}
	if json.Unmarshal(state, &m.saved) != nil {
		m.saved = savedState{}
	}
	return m
}

// Fit fits every outcome that has results. state is that of the last suggestion.
func (o *Optimizer) Fit(ctx context.Context, c *study.Campaign, state []byte) (*Model, error) {
	m := o.newModel(c, state)
	return m, m.fit(ctx, &m.saved.Whole, scope{centre: m.centre(nil), gradients: m.guided()})
}

// fitForSearch is Fit, unless there are gradients that suit the results near the
// best. Then it is on those results alone, and has a trust region.
func (o *Optimizer) fitForSearch(ctx context.Context, r optimizer.Request) (*Model, error) {
	c, m := r.Campaign, o.newModel(r.Campaign, r.State)
	guided := m.guided()
	local := guided && o.options.TrustRegion != off && len(c.Objectives) == 1
	if trials := c.Entries.Len(); local && (trials >= m.saved.Retry || trials < m.saved.Retry/2) {
		before := m.saved.Trust
		m.saved.Trust = before.followed(c, true)
		centre := m.centre(m.saved.Trust)
		r.Region.Complete(centre, r.Rand)
		err := m.fit(ctx, &m.saved.Near, scope{centre: centre, gradients: true, nearest: 10 + 2*len(c.Space.Dims)})
		if err != nil || slices.ContainsFunc(m.outcomes, func(out *outcome) bool { return out.gradients != nil }) {
			return m, err
		}
		m.saved.Trust, m.saved.Retry = before, trials+1+trials/20
	}
	if m.saved.Trust = m.saved.Trust.followed(c, false); o.options.TrustRegion != on {
		m.saved.Trust = nil
	}
	return m, m.fit(ctx, &m.saved.Whole, scope{centre: m.centre(m.saved.Trust), gradients: guided && !local})
}

// guided reports whether there are gradients that the kernel can use.
func (m *Model) guided() bool { return m.campaign.HasGradients() && m.UsesGradients() }

// centre returns a copy of the best point, that of a trust region if there is one, or else of the latest.
func (m *Model) centre(t *trust) space.Point {
	c := m.campaign
	if e := cmp.Or(c.Entries.At(cmp.Or(t, &trust{}).Centre-1), c.Ranked.At(0), c.Entries.At(c.Entries.Len()-1)); e != nil {
		return e.Point.Clone()
	}
	return nil
}

// scope says what the models are to see.
type scope struct {
	centre space.Point
	// nearest, unless it is 0, limits the results to so many around the centre.
	nearest int
	// gradients is whether to try those around the centre.
	gradients bool
}

func (m *Model) fit(ctx context.Context, saved *map[string]savedFits, within scope) error {
	c := m.campaign
	var successes []*study.Entry
	var fits []savedFits
	m.outcomes = nil
	for j, declared := range c.Outcomes {
		entries := modelled(c, declared.Name, c.Giving[j])
		if len(entries) == 0 {
			continue
		}
		if stopped := c.Extrapolated(declared, entries); len(stopped) > 0 {
			entries = distinctByID(append(entries, recent(stopped, max(maxRows-len(entries), latestRows))...))
		}
		successes = append(successes, entries...)
		if within.nearest > 0 {
			if run := slices.DeleteFunc(slices.Clone(entries), func(e *study.Entry) bool { return e.ID <= m.saved.Trust.Since }); len(run) >= minRun {
				entries = run // the earlier ones would lead straight back
			}
			entries = near(c.Space, entries, within.centre, within.nearest)
		}
		m.outcomes, fits = append(m.outcomes, m.newOutcome(declared, entries, c.Giving[j].Len()+c.Counts()[study.Stopped])), append(fits, (*saved)[declared.Name])
	}
	failures := make([]error, len(m.outcomes)+1)
	parallel.Each(len(failures), func(j int) {
		if j == len(m.outcomes) {
			failures[j] = m.fitClassifier(ctx, distinctByID(successes))
		} else if err := m.outcomes[j].fitBest(ctx, m, &fits[j], within); err != nil {
			failures[j] = fmt.Errorf("fitting %q: %w", m.outcomes[j].Name, err)
		}
	})
	*saved = map[string]savedFits{}
	for j, out := range m.outcomes {
		(*saved)[out.Name] = fits[j]
	}
	return cmp.Or(failures...)
}

func (m *Model) fitClassifier(ctx context.Context, successes []*study.Entry) error {
	failures := m.campaign.Infeasible()
	if len(failures) == 0 || m.works != nil {
		return nil
	}
	failures = recent(failures, max(maxLabels/2, maxLabels-len(successes)))
	m.failures = slices.Clip(failures)
	successes = recent(successes, maxLabels-len(failures))
	works := make([]bool, len(failures), len(failures)+len(successes))
	for range successes {
		works = append(works, true)
	}
	layout := m.layout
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

func (m *Model) state() []byte {
	state, _ := json.Marshal(m.saved, json.Deterministic(true)) // without it, the next fit starts cold
	return state
}
