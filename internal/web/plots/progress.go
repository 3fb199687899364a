package plots

import (
	"slices"

	"asktell/internal/study"
	"asktell/internal/web/chart"
)

// What a convergence plot can run along.
const (
	AlongTrials = "trial"
	AlongCost   = "cost"
)

// Courses lists them, the default first.
var Courses = []string{AlongTrials, AlongCost}

// course is the horizontal axis of a convergence plot.
type course struct {
	axis chart.Axis
	// results are those of one outcome, from left to right.
	results []*study.Entry
	at      func(*study.Entry) float64
	// end is how far the study has come.
	end float64
}

func byTrial(c *study.Campaign, outcome string) course {
	last := float64(c.Entries.Len())
	return course{
		axis:    chart.Axis{Label: "trial", Max: max(last+1, 1.02*last), Whole: true},
		results: giving(c, outcome),
		at:      func(e *study.Entry) float64 { return float64(e.ID) },
		end:     last,
	}
}

// byCost puts a trial at what had been spent once its result was in, on trials without a result too.
func byCost(c *study.Campaign, outcome string) course {
	arrived := c.Arrived.Slice()
	spentBy := make(map[int]float64, len(arrived))
	var spent float64
	for _, e := range arrived {
		spent += c.CostOf(e)
		spentBy[e.ID] = spent
	}
	return course{
		axis:    chart.Axis{Label: "cost so far", Max: 1.03 * spent},
		results: slices.DeleteFunc(arrived, func(e *study.Entry) bool { return !e.Gives(outcome) }),
		at:      func(e *study.Entry) float64 { return spentBy[e.ID] },
		end:     spent,
	}
}
