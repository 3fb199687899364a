package model

import (
	"cmp"
	"context"
	"slices"

	"asktell/internal/numeric/subset"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// Source is what one study's own results can teach others. It is fitted in that study's
// space, knows nothing of who learns from it, holds no trials, and is immutable.
type Source struct {
	Study *study.Study
	// outcomes has those with results.
	outcomes   map[string]*sourceOutcome
	classifier *surrogate.Classifier
}

// sourceOutcome is one outcome's posterior. That is nil while the results are too few or all alike.
type sourceOutcome struct {
	results   int
	posterior surrogate.Fitted
	transform transform
	// sign is the dataset's, and directed whether it means that one direction is better.
	sign     float64
	directed bool
	// points are those with results, the best first. least and most bound these on the model's scale.
	points      []space.Point
	least, most float64
	// signal is the share of the results' variance that is not noise.
	signal float64
}

// FitSource fits a study with the default kernel, and without its own sources, guesses and
// estimates. So what it teaches depends on its results alone, and a cycle of studies is harmless.
func FitSource(ctx context.Context, c *study.Campaign) (*Source, error) {
	p, err := New(c.Space, Options{})
	if err != nil {
		return nil, err
	}
	s := &Source{Study: c.Study, outcomes: map[string]*sourceOutcome{}}
	var worked []*study.Entry
	for j, declared := range c.Outcomes {
		entries := selectTrials(c, j)
		if len(entries) == 0 {
			continue
		}
		worked = append(worked, entries...)
		o, err := p.fitSourceOutcome(ctx, newDataset(c, declared, entries))
		if err != nil {
			return nil, err
		}
		o.results = c.Giving[j].Len()
		s.outcomes[declared.Name] = o
	}
	s.classifier, _, err = p.fitClassifier(ctx, c, distinctByID(worked))
	return s, err
}

func (p *Pipeline) fitSourceOutcome(ctx context.Context, d *dataset) (*sourceOutcome, error) {
	if len(d.rows) < minSourceRows || d.flat() {
		return &sourceOutcome{}, nil
	}
	d.guarded = false // its caution is no knowledge
	rows := d.bestFirst()
	if len(rows) > maxSourceRows {
		rows = slices.Concat(rows[:bestSourceRows], subset.Even(rows[bestSourceRows:], maxSourceRows-bestSourceRows))
		d.rows = slices.SortedFunc(slices.Values(rows), func(a, b row) int { return a.entry.ID - b.entry.ID })
	}
	fitted, _, err := p.fit(ctx, d, savedFit{})
	if err != nil {
		return nil, err
	}

	o := &sourceOutcome{transform: fitted.transform, sign: d.sign(), directed: d.oneSided()}
	o.least, o.most = fitted.Range()
	o.signal = max(1-fitted.Posterior.Hyperparameter(surrogate.NoiseVariance), 0)
	for _, r := range rows {
		o.points = append(o.points, r.entry.Point)
	}
	o.posterior, err = p.builder(d, fitted.transform, predicting).At(fitted.data, fitted.Posterior.Theta())
	return o, err
}

// bestFirst returns the rows in a new slice.
func (d *dataset) bestFirst() []row {
	utility := func(r row) float64 { return d.sign() * r.y }
	if d.Objective != nil {
		utility = func(r row) float64 { return d.Objective.Utility(r.y) }
	}
	better := func(a, b row) int { return cmp.Compare(utility(b), utility(a)) }
	return slices.SortedStableFunc(slices.Values(d.rows), better)
}

// Results returns how many an outcome has.
func (s *Source) Results(outcome string) int {
	if o := s.outcomes[outcome]; o != nil {
		return o.results
	}
	return 0
}
