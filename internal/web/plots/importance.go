package plots

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"asktell/internal/service"
	"asktell/internal/web/chart"
)

// ByImportance returns the names of the Variables, those that matter most to an outcome first.
func ByImportance(ctx context.Context, a *service.Analysis, outcome string) []string {
	shares := a.Diagnoses(ctx)[outcome].Importance
	var names []string
	for _, d := range Variables(a.Space) {
		names = append(names, d.Name)
	}
	slices.SortStableFunc(names, func(x, y string) int { return cmp.Compare(shares[y], shares[x]) })
	return names
}

// importance has a bar for each of the parameters that matter most.
func importance(ctx context.Context, a *service.Analysis, r Request) (*chart.Figure, error) {
	const (
		most = 12
		// These are pixels: of a name, from one bar to the next, and below the bars.
		longest, maxPitch, footer = 170, 46, 36
	)
	shares := a.Diagnoses(ctx)[r.Outcome].Importance
	names := ByImportance(ctx, a, r.Outcome)
	shown := names[:min(len(names), most)]
	pitch := min((tall-footer)/len(shown), maxPitch)
	f := &chart.Figure{
		Title: "Importance of each parameter to " + r.Outcome,
		Width: wide, Height: float64(pitch*len(shown) + footer),
	}

	var left float64
	for _, name := range shown {
		left = max(left, min(chart.Measure(name), longest)+16)
	}
	for i, name := range shown {
		y := float64(pitch*i + pitch/2 + 4)
		end := left + 1 + (wide-left-50)*shares[name]/max(shares[names[0]], 1e-9)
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
