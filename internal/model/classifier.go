package model

import (
	"context"
	"slices"

	"asktell/internal/numeric/subset"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// fitClassifier learns where experiments work, from trials that did and from the infeasible
// ones, which it also returns. Without any of those there is no classifier.
func (p *Pipeline) fitClassifier(
	ctx context.Context, c *study.Campaign, worked []*study.Entry,
) (*surrogate.Classifier, []*study.Entry, error) {
	infeasible := c.Infeasible()
	if len(infeasible) == 0 {
		return nil, nil, nil
	}
	infeasible = subset.Recent(infeasible, max(maxLabels/2, maxLabels-len(worked)))
	worked = subset.Recent(worked, maxLabels-len(infeasible))

	var xs [][]float64
	var works []bool
	for i, e := range slices.Concat(infeasible, worked) {
		xs = append(xs, c.Space.Encoding().Encode(e.Point))
		works = append(works, i >= len(infeasible))
	}
	kernel, err := p.parseKernel(plainKernel)
	if err != nil {
		return nil, nil, err
	}
	// The assumptions are about results, not about labels, so none applies.
	classifier, err := surrogate.FitClassifier(ctx, p.defaultSpec(kernel), surrogate.NewPoints(xs), works)
	return classifier, infeasible, err
}
