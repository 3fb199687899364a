package plots

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/web/chart"
)

// HasSources reports whether a study has a source that the caller may see, a guess or an estimate.
func HasSources(v service.View) bool {
	return len(v.Status.LearnFrom) > 0 || v.Space.HasGuess() || len(v.Estimates) > 0
}

func needSources(v service.View) error {
	if HasSources(v) {
		return nil
	}
	return fault.Invalidf("", "the plot sources needs an earlier study to learn from, a guess or an estimate").
		WithRemedy("add one: GET /studies/%s/related lists the studies for learn_from", v.Name)
}

// sources has a signed bar for each source, the guess and the estimate, the heaviest first.
func sources(ctx context.Context, a *service.Analysis, r Request) (*chart.Figure, error) {
	// These are pixels: of a name, of a weight's text, from one bar to the next, and above and below the bars.
	const longest, figures, minPitch, maxPitch, header, footer = 230, 50, 18, 36, 28, 32
	title := "Weight of what was known already about " + r.Outcome
	bars := byWeight(ctx, a, r.Outcome)
	if len(bars) == 0 {
		return chart.Notice(title, "No earlier study, guess or estimate bears on "+r.Outcome+"."), nil
	}
	pitch := float64(min(max(tall/len(bars), minPitch), maxPitch))
	var names float64
	for _, bar := range bars {
		names = max(names, min(chart.Measure(bar.name), longest))
	}
	// Short names make it narrower, so that a phone need not shrink its text.
	f := &chart.Figure{
		Title: title,
		Width: math.Round(wide - longest + names), Height: header + pitch*float64(len(bars)) + footer,
	}

	axis := weightAxis(bars)
	left, right := names+24, f.Width-figures
	if axis.Min < 0 {
		left += figures - 8
	}
	across := func(weight float64) float64 { return left + axis.Share(weight)*(right-left) }
	zero := across(0)

	followed, opposed := chart.Style{Fill: chart.Model, Fade: 0.15}, chart.Style{Fill: chart.Next, Fade: 0.15}
	f.Legend(names+20, chart.Key{Style: followed, Name: "followed"}, chart.Key{Style: opposed, Name: "opposed"})
	for i, bar := range bars {
		y, half := header+pitch*(float64(i)+0.5), min(pitch/2-3, 9)
		end := across(bar.weight)
		weight := weightText(bar.weight, axis)
		// The line that leads from a name to its bar stops short of the weight's text.
		style, beside, anchor, leader := followed, end+6, 0.0, zero
		if bar.weight < 0 {
			style, beside, anchor, leader = opposed, end-6, 1, end-figures
		}
		if leader > names+14 {
			f.Path(chart.Style{Stroke: chart.Grid}, chart.XY{X: names + 14, Y: y}, chart.XY{X: leader, Y: y})
		}
		f.Text(chart.Strong, chart.XY{X: names + 8, Y: y}, 1, chart.FitEnds(bar.name, longest))
		f.Box(style, chart.XY{X: zero, Y: y - half}, chart.XY{X: end, Y: y + half})
		f.Dot(style, chart.XY{X: end, Y: y}, 0, chart.Tip{Text: bar.name + "\nweight: " + weight + bar.detail})
		f.Text(chart.Faint, chart.XY{X: beside, Y: y}, anchor, weight)
	}
	f.Path(chart.Style{Stroke: chart.Faint}, chart.XY{X: zero, Y: header}, chart.XY{X: zero, Y: f.Height - footer})

	caption := "weight, ignored near 0, in the model of " + r.Outcome
	if len(giving(a.Campaign, r.Outcome)) == 0 {
		caption = "expected weight, before any result for " + r.Outcome
	}
	f.Text(chart.Faint, chart.XY{X: f.Width / 2, Y: f.Height - 14}, 0.5, chart.Fit(caption, f.Width-16))
	return f, nil
}

// weightAxis reaches at least to an even share of 1, so that what is all but ignored never gets a long bar.
func weightAxis(sorted []weighed) chart.Axis {
	even := 1 / float64(len(sorted))
	return chart.Axis{Min: min(sorted[len(sorted)-1].weight, 0), Max: max(sorted[0].weight, even)}
}

// weightText has a third decimal where many sources share the weight.
func weightText(weight float64, axis chart.Axis) string {
	decimals := 2
	if axis.Max-axis.Min < 0.2 {
		decimals = 3
	}
	scale := math.Pow10(decimals)
	rounded := math.Round(weight*scale)/scale + 0 // adding 0 turns -0 into 0
	return strconv.FormatFloat(rounded, 'f', decimals, 64)
}

// weighed is a source, the guess or the estimate.
type weighed struct {
	name   string
	weight float64
	// detail ends its tip.
	detail string
}

// byWeight returns the heaviest first.
func byWeight(ctx context.Context, a *service.Analysis, outcome string) (all []weighed) {
	for _, s := range a.Diagnoses(ctx)[outcome].Sources {
		if s.Study == "" { // no study's name has a space
			all = append(all, weighed{name: "the " + s.Kind, weight: s.Weight})
		} else {
			all = append(all, weighed{name: s.Study, weight: s.Weight, detail: fmt.Sprint("\nresults: ", s.Results)})
		}
	}
	slices.SortStableFunc(all, func(x, y weighed) int { return cmp.Compare(y.weight, x.weight) })
	return all
}
