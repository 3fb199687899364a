package model

import (
	"slices"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// Model is what a campaign's results say.
type Model struct {
	Campaign *study.Campaign
	// Knowledge is what it borrows from, or nil.
	Knowledge *Knowledge
	// Outcomes has those with results, the objectives first.
	Outcomes []*Outcome
	// Classifier says where an experiment works. It is nil until a trial has been infeasible.
	Classifier *surrogate.Classifier
	// Infeasible has the infeasible trials that the classifier learnt from.
	Infeasible []*study.Entry
	// Fits lets the next fit start where this one ended.
	Fits Fits
}

// Empty reports whether no outcome has results.
func (m *Model) Empty() bool { return len(m.Outcomes) == 0 }

// Complete reports whether every outcome has results that a search depends on.
func (m *Model) Complete() bool {
	for _, declared := range m.Campaign.Outcomes {
		onlyRecorded := declared.Objective == nil && declared.Limit == nil && len(m.Campaign.Objectives) > 0
		if !onlyRecorded && m.outcome(declared.Name) == nil {
			return false
		}
	}
	return true
}

// Grounded reports whether every outcome has enough results at the fidelity
// that counts to say how the cheap ones translate, at least roughly.
func (m *Model) Grounded() bool {
	return !slices.ContainsFunc(m.Outcomes, func(o *Outcome) bool { return !o.grounded })
}

// UsesGradients reports whether any outcome does.
func (m *Model) UsesGradients() bool {
	return slices.ContainsFunc(m.Outcomes, (*Outcome).UsesGradients)
}

// Predicting returns the model with its predictive posteriors in place of those to search by.
func (m *Model) Predicting() *Model {
	predicting := *m
	predicting.Outcomes = nil
	for _, o := range m.Outcomes {
		same := *o
		same.Posterior = o.Predictive()
		predicting.Outcomes = append(predicting.Outcomes, &same)
	}
	return &predicting
}

// outcome returns nil for one that has no results.
func (m *Model) outcome(name string) *Outcome {
	for _, o := range m.Outcomes {
		if o.Name == name {
			return o
		}
	}
	return nil
}

// Encode returns a point as the posteriors take it.
func (m *Model) Encode(p space.Point) []float64 { return m.Campaign.Space.Encoding().Encode(p) }

// EncodeAll is Encode for many points.
func (m *Model) EncodeAll(points []space.Point) [][]float64 {
	xs := make([][]float64, len(points))
	for i, p := range points {
		xs[i] = m.Encode(p)
	}
	return xs
}

// LikelyWorks reports whether an experiment at p is more likely to work than to be infeasible.
func (m *Model) LikelyWorks(p space.Point) bool {
	return m.Classifier == nil || m.Classifier.Chance(m.Encode(p)) > 0.5
}

// LikelyFeasible reports whether p likely works, is Safe, and every mean there is within its limits.
func (m *Model) LikelyFeasible(p space.Point) bool {
	x := m.Encode(p)
	for _, o := range m.Outcomes {
		if o.Limit == nil {
			continue
		}
		if mean, _ := o.Posterior.At(x); o.Violation(mean) > 0 {
			return false
		}
	}
	return m.LikelyWorks(p) && m.Safe(p)
}

// SurelyFeasible is LikelyFeasible with a margin for the model's error: each true value meets
// its limits with a probability of about 95%.
func (m *Model) SurelyFeasible(p space.Point) bool {
	const quantile = 1.645
	x := m.Encode(p)
	for _, o := range m.Outcomes {
		if o.Limit == nil {
			continue
		}
		mean, sd := o.Posterior.At(x)
		margin := quantile * o.dataset.understatement() * sd
		if o.Violation(mean-margin) > 0 || o.Violation(mean+margin) > 0 {
			return false
		}
	}
	return m.LikelyWorks(p) && m.Safe(p)
}

// LatestContext returns the space with its context held as it was for the latest result, and at
// the fidelity that counts. The model must not be Empty.
func (m *Model) LatestContext() *space.Region {
	s := m.Campaign.Space
	entries := m.Outcomes[0].Entries()
	latest := entries[len(entries)-1].Point.Clone()
	for _, i := range s.Context() {
		latest[i] = s.Dims[i].Snap(latest[i])
	}
	return s.Whole().Hold(latest, s.Context()).Target()
}
