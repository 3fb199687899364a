package model

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/numeric/subset"
	"asktell/internal/space"
	"asktell/internal/study"
)

// Agreement returns how well the source ranks a campaign's results: Spearman's correlation,
// averaged over the outcomes that they share. It is nil while either has too few that differ.
func (l Linked) Agreement(c *study.Campaign) *float64 {
	var correlations []float64
	for j, outcome := range c.Outcomes {
		t := l.translate(c.Study, outcome)
		if t == nil {
			continue
		}
		d := gather(c, outcome, subset.Even(boundedResults(c, j), maxSourceRows))
		mergeReplicates(d)
		if len(d.rows) < MinRanked {
			continue
		}
		points := make([]space.Point, len(d.rows))
		for i, r := range d.rows {
			points[i] = r.entry.Point
		}
		correlation := stat.Correlation(ranks(t.testify(points).means), ranks(d.values()), nil)
		// The faint slope that a GP finds in noise ranks a campaign's results well or badly by chance.
		correlation *= t.orientation * d.sign() * min(t.outcome.signal/ampleSignal, 1)
		if !math.IsNaN(correlation) {
			correlations = append(correlations, min(max(correlation, -1), 1))
		}
	}
	if correlations == nil {
		return nil
	}
	return new(stat.Mean(correlations, nil))
}
