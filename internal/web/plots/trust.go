package plots

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"asktell/internal/service"
	"asktell/internal/web/chart"
)

// ByImportance returns the parameters' names, those that matter most to an outcome first.
func ByImportance(ctx context.Context, l *service.Analysis, outcome string) []string {
	shares, names := l.Diagnoses(ctx)[outcome].Importance, l.Space.Names()
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(shares[b], shares[a]) })
	return names
}

func importance(ctx context.Context, l *service.Analysis, r Request) (*chart.Figure, error) {
	const most, longest = 12, 170
	shares, names := l.Diagnoses(ctx)[r.Outcome].Importance, ByImportance(ctx, l, r.Outcome)
	shown := names[:min(len(names), most)]
	pitch := min((tall-36)/len(shown), 46)
	f := &chart.Figure{Title: "Importance of each parameter to " + r.Outcome, Width: wide, Height: float64(pitch*len(shown) + 36)}
	var left float64
	for _, name := range shown {
		left = max(left, min(chart.Measure(name), longest)+16)
	}
	for i, name := range shown {
		y, end := float64(pitch*i+pitch/2+4), left+1+(wide-left-50)*shares[name]/max(shares[names[0]], 1e-9)
		f.Text(chart.Strong, chart.XY{X: left - 8, Y: y}, 1, chart.Fit(name, longest))
		f.Box(chart.Style{Fill: chart.Model, Fade: 0.15}, chart.XY{X: left, Y: y - 9}, chart.XY{X: end, Y: y + 9})
		f.Text(chart.Faint, chart.XY{X: end + 6, Y: y}, 0, fmt.Sprintf("%.0f%%", 100*shares[name]))
	}
	caption := "share of the model's variation in " + r.Outcome
	if len(names) > most {
		caption += fmt.Sprintf("; %d more are not shown", len(names)-most)
	}
	f.Text(chart.Faint, chart.XY{X: left, Y: f.Height - 14}, 0, chart.Fit(caption, wide-left))
	return f, nil
}

// fit shows each result against what the others predict for it.
func fit(ctx context.Context, l *service.Analysis, r Request) (*chart.Figure, error) {
	const mostBars = 150
	_, title := outcomeNamed(l.Study, r.Outcome)
	checks, f := l.Checks(r.Outcome), &chart.Figure{Title: "Predicted against measured " + r.Outcome, Width: wide, Height: tall}
	if checks == nil {
		return chart.Notice(f.Title, "The model has too few results to be checked."), nil
	}
	var values []float64
	for _, c := range checks {
		values = append(values, c.Entry.Values[r.Outcome], c.Predicted.Mean)
	}
	p := f.Panel(valueAxis("measured "+title, values), valueAxis("predicted from the others", values), 30, 16, 42)
	f.Path(guideline, p.At(p.X.Min, p.Y.Min), p.At(p.X.Max, p.Y.Max))
	marks, interval := newScatter(f, l.Study, len(checks)), chart.Style{Stroke: chart.Model, Fade: 0.65, Width: 1.5}
	for _, c := range checks {
		measured := c.Entry.Values[r.Outcome]
		if len(checks) <= mostBars {
			f.Path(interval, p.At(measured, c.Predicted.Low), p.At(measured, c.Predicted.High))
		}
		marks.add(chart.Style{Fill: chart.Model, Fade: 0.2}, p.At(measured, c.Predicted.Mean), c.Entry)
	}
	loo := l.Diagnoses(ctx)[r.Outcome].LeaveOneOut
	f.Text(chart.Faint, chart.XY{X: p.From.X, Y: 12}, 0,
		fmt.Sprintf("R² %.2f, typical error %s, %.0f%% within their 95%% intervals", loo.R2, chart.Number(loo.RMSE, 2), 100*loo.Coverage))
	return f, nil
}
