package model

import (
	"asktell/internal/numeric/subset"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// Fantasy is a model as it would be if the points without a result were measured at its own
// means: the kriging believer of Ginsbourger et al. (2010). The next point then goes elsewhere.
// It is not safe for concurrent use, and nor are two of one model.
type Fantasy struct {
	*Model
	// Posteriors has one for each of the model's outcomes.
	Posteriors []surrogate.Posterior
	// Pending has every point that is taken as running, and Fantasized those that have been conditioned on.
	Pending, Fantasized []space.Point
	// Stuck has the points that keep failing. They are taken as pending too.
	Stuck space.Set
	// held counts the pending points in Posteriors.
	held int
}

// Fantasy begins with the campaign's own pending trials.
func (m *Model) Fantasy() *Fantasy {
	f := &Fantasy{Model: m, Stuck: space.Set{}}
	f.reset()
	pending := m.Campaign.Running.Where((*study.Entry).Placed)
	chosen := subset.Recent(pending, maxFantasies)
	for _, e := range pending {
		if len(chosen) > 0 && chosen[0].ID == e.ID {
			f.Add(e.Point)
			chosen = chosen[1:]
		} else {
			f.Pending = append(f.Pending, e.Point)
		}
	}
	for _, e := range m.Campaign.Stuck(maxFantasies / 2) {
		f.Add(e.Point)
		f.Stuck.Add(e.Point)
	}
	return f
}

// Add takes one more point as pending. Posteriors that are full start again, from a sample of the points.
func (f *Fantasy) Add(p space.Point) {
	f.Pending = append(f.Pending, p)
	f.Fantasized = append(f.Fantasized, p)
	if f.held == maxFantasies {
		f.reset()
		for _, earlier := range subset.Even(f.Pending, maxFantasies/2) {
			f.fantasize(earlier)
		}
	}
	f.fantasize(p)
}

func (f *Fantasy) fantasize(p space.Point) {
	x := f.Encode(p)
	for j, posterior := range f.Posteriors {
		f.Posteriors[j] = posterior.Fantasize(x)
	}
	f.held++
}

func (f *Fantasy) reset() {
	f.held = 0
	f.Posteriors = nil
	for _, o := range f.Outcomes {
		f.Posteriors = append(f.Posteriors, f.withFinishedTrials(o))
	}
}

// withFinishedTrials also conditions on the trials that are over and that the dataset lacks.
func (f *Fantasy) withFinishedTrials(o *Outcome) surrogate.Posterior {
	var posterior surrogate.Posterior = o.Posterior
	// A missing value is either still due, or not to be had there.
	valueless := f.Campaign.Valueless.Where(func(e *study.Entry) bool { return !e.Gives(o.Name) && !o.dataset.has(e) })
	for _, e := range subset.Recent(valueless, maxFantasies/2) {
		posterior = posterior.Fantasize(f.Encode(e.Point))
	}
	// An outlier is a warning only as far as nothing else is known there.
	for _, e := range o.dataset.outliers {
		x := f.Encode(e.Point)
		mean, sd := posterior.At(x)
		posterior = posterior.Condition(x, mean-sd, sd*sd/4)
	}
	return posterior
}
