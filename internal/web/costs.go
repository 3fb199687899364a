package web

import (
	"fmt"

	"asktell/internal/service"
	"asktell/internal/study"
	"asktell/internal/web/chart"
	"asktell/internal/web/plots"
)

// showsCosts reports whether a study's pages have its costs, and ask for them.
func showsCosts(c *study.Campaign) bool { return c.DeclaresCosts() || c.HasCosts() }

// amount writes a total of costs, which may be an estimate.
func amount(cost float64) string { return chart.Number(cost, 6) }

// costColumn has what was reported, and is empty where a cost is only stated or learnt.
var costColumn = column{Key: "cost", Heading: "Reported cost", Numeric: true, value: reportedCost}

func reportedCost(t *study.Trial) any {
	if t.Cost == nil {
		return nil
	}
	return *t.Cost
}

// describeWorth says in sentences whether a cheap fidelity is worth using, and why.
func describeWorth(parameter string, w service.Worth) string {
	setting := parameter + " at " + plots.Setting(w.Value)
	text := "It is too early to say whether " + setting + " is worth using."
	if w.WorthUsing != nil && *w.WorthUsing {
		text = "The results say that " + setting + " is worth using."
	} else if w.WorthUsing != nil {
		text = "The results say that " + setting + " is not worth using."
	}
	text += fmt.Sprintf(" It costs %s%% as much as an experiment that counts, and has %s.",
		chart.Number(100*w.RelativeCost, 2), plural(w.Trials, "result"))
	if c := w.Correlation; c != nil {
		text += fmt.Sprintf(" Their correlation with the truth is about %.2f, and probably between %.2f and %.2f.",
			c.Median, c.Low, c.High)
	}
	return text
}
