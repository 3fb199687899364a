package plots

import (
	"context"
	"fmt"

	"asktell/internal/service"
	"asktell/internal/web/chart"
)

// fit shows each result that counts against what the others predict for it.
func fit(ctx context.Context, a *service.Analysis, r Request) (*chart.Figure, error) {
	const mostBars = 150
	_, title := outcomeNamed(a.Study, r.Outcome)
	f := &chart.Figure{Title: "Predicted against measured " + r.Outcome, Width: wide, Height: tall}
	checks := a.Checks(r.Outcome)
	loo := a.Diagnoses(ctx)[r.Outcome].LeaveOneOut
	if len(checks) == 0 || loo == nil {
		return chart.Notice(f.Title, "The model has too few results to be checked."), nil
	}

	var values []float64
	for _, c := range checks {
		values = append(values, c.Entry.Values[r.Outcome], c.Predicted.Mean)
	}
	p := newPanel(f, valueAxis("measured "+title, values), valueAxis("predicted from the others", values))
	f.Path(guideline, p.At(p.X.Min, p.Y.Min), p.At(p.X.Max, p.Y.Max))

	marks := newScatter(f, a.Study, len(checks))
	interval := chart.Style{Stroke: chart.Model, Fade: 0.65, Width: 1.5}
	for _, c := range checks {
		measured := c.Entry.Values[r.Outcome]
		if len(checks) <= mostBars {
			f.Path(interval, p.At(measured, c.Predicted.Low), p.At(measured, c.Predicted.High))
		}
		style := chart.Style{Fill: chart.Model, Fade: 0.2}
		if c.Entry.Censored[r.Outcome] != "" {
			style = bounded
		}
		marks.add(style, p.At(measured, c.Predicted.Mean), c.Entry)
	}

	caption := fmt.Sprintf("R² %.2f, typical error %s, %.0f%% within their 95%% intervals",
		loo.R2, chart.Number(loo.RMSE, 2), 100*loo.Coverage)
	f.Text(chart.Faint, chart.XY{X: p.From.X, Y: 12}, 0, caption)
	return f, nil
}
