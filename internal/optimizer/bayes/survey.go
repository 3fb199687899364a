package bayes

import (
	"context"
	"math"

	"asktell/internal/acq"
	"asktell/internal/numeric/parallel"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

func (m *Model) outcome(name string) *outcome {
	for _, out := range m.outcomes {
		if out.Name == name {
			return out
		}
	}
	return nil
}

func (m *Model) encode(points []space.Point) [][]float64 {
	xs := make([][]float64, len(points))
	for i, p := range points {
		xs[i] = m.encoding.Encode(p)
	}
	return xs
}

// PredictMany is Predict for one outcome at many points. It returns nil if the outcome has no results.
func (m *Model) PredictMany(name string, points []space.Point) []study.Prediction {
	out := m.outcome(name)
	if out == nil {
		return nil
	}
	xs, predictions := m.encode(points), make([]study.Prediction, len(points))
	parallel.Chunks(len(xs), 256, func(from, to int) {
		mean, sd := make([]float64, to-from), make([]float64, to-from)
		out.gp.Predict(xs[from:to], mean, sd)
		for i := range mean {
			predictions[from+i] = out.prediction(mean[i], sd[i])
		}
	})
	return predictions
}

// Acquisition returns the logarithm of what an experiment at each point is worth, given
// the pending ones, in the region of Today. It returns nil until every outcome has results.
func (m *Model) Acquisition(ctx context.Context, points []space.Point) []float64 {
	if len(m.outcomes) < len(m.campaign.Outcomes) {
		return nil
	}
	g := m.idleGuide()
	g.search, g.ceiling = acq.NewSearch(g.region, acq.Brief{Promising: g.promising()}, g.rng), math.Inf(1)
	return g.acquisition(ctx).Scores(m.encode(points))
}

// Today returns the space with its context held as it was for the latest result. The model must not be Empty.
func (m *Model) Today() *space.Region {
	s, entries := m.campaign.Space, m.outcomes[0].entries
	latest := entries[len(entries)-1].Point.Clone()
	for _, i := range s.Context() {
		latest[i] = s.Dims[i].Snap(latest[i])
	}
	return s.Whole().Hold(latest, s.Context())
}

// idleGuide is for questions, and picks nothing.
func (m *Model) idleGuide() *guide {
	region := m.Today()
	g := newGuide(m, optimizer.Request{Campaign: m.campaign, Region: region, Rand: m.campaign.Rand()}, 0)
	g.region = region
	return g
}

// Check is a result, and what the other results predict for it.
type Check struct {
	Entry     *study.Entry
	Predicted study.Prediction
}

// Checks returns one for each modelled result of an outcome.
func (m *Model) Checks(name string) []Check {
	if out := m.outcome(name); out != nil && len(out.measured()) >= minDiagnosed {
		return out.checks()
	}
	return nil
}

func (o *outcome) checks() (checks []Check) {
	means, variances := o.gp.LeaveOneOut()
	for _, i := range o.measured() {
		sd, _ := o.apart(means[i], variances[i])
		checks = append(checks, Check{o.entries[i], o.prediction(means[i], sd)})
	}
	return checks
}
