package plots

import (
	"cmp"
	"context"
	"slices"

	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/web/chart"
)

const (
	sliceSamples = 160
	// The strip of the acquisition lies below the model, with a gap.
	stripHeight, stripGap = 34, 10
)

// profile is the points of a cut along one parameter.
type profile struct {
	values  []float64
	points  []space.Point
	allowed []bool
}

func (c cut) profile(axis chart.Axis, including float64) (p profile) {
	n := sliceSamples
	if axis.Names != nil {
		n = min(len(axis.Names), 2*sliceSamples) - 1
	}
	for k := range n + 1 {
		p.values = append(p.values, valueAt(axis, float64(k)/float64(max(n, 1))))
	}
	if axis.Holds(including) { // a peak may be narrower than a step
		p.values = slices.Compact(slices.Sorted(slices.Values(append(p.values, including))))
	}
	for _, value := range p.values {
		point, allowed := c.at(value)
		p.points = append(p.points, point)
		p.allowed = append(p.allowed, allowed)
	}
	return p
}

// slice shows the model along one parameter, through the best trial,
// and below it the acquisition, through the next point.
func slice(ctx context.Context, a *service.Analysis, r Request) (*chart.Figure, error) {
	i, err := a.Space.Index(cmp.Or(r.X, Variables(a.Space)[0].Name))
	if err = cmp.Or(err, checkVaried(a.Space, r.X)); err != nil {
		return nil, err
	}
	d := a.Space.Dims[i]
	next := a.Next(ctx)
	o, title := outcomeNamed(a.Study, r.Outcome)
	f := &chart.Figure{Title: o.Name + " along " + d.Name, Width: 400, Height: 300}
	best := anchor(a.Campaign, o, i)
	if best == nil {
		return chart.Notice(f.Title, "No result has "+d.Name+" yet."), nil
	}

	c := newCut(a.Space, best.Point, i)
	axis := axisOf(d)
	along := c.profile(axis, best.Point[i])
	predictions := a.PredictMany(o.Name, along.points)
	if predictions == nil {
		return chart.Notice(f.Title, "The model has too few results."), nil
	}
	offAxis := func(e *study.Entry) bool { return !e.Point.Has(i) || !axis.Holds(e.Point[i]) }
	entries := slices.DeleteFunc(counting(giving(a.Campaign, o.Name)), offAxis)

	hasStrip := a.Algorithm.Name == study.DefaultAlgorithm && has(next, i)
	bottom := float64(chart.RulerHeight)
	if hasStrip {
		bottom += stripHeight + stripGap
	}
	results := valueAxis("", valuesOf(entries, o.Name), best.Values[o.Name])
	if best.Cheap {
		results = bandAxis(predictions)
	}
	p := f.Panel(axis, sliceAxis(title, results, predictions), 28, rightMargin, bottom)
	drawPredictions(p, along, predictions)
	drawLimits(p, o)

	marks := newScatter(f, a.Study, len(entries))
	for _, e := range slices.Backward(entries) {
		if at := p.At(e.Point[i], e.Values[o.Name]); e != best {
			fade := 0.15 + 0.65*min(c.distance(e.Point), 1) // the further from the cut, the paler
			style := chart.Style{Fill: chart.Strong}
			if e.Censored[o.Name] != "" {
				style = bounded
			}
			style.Fade = fade
			marks.add(style, at, e)
		}
	}
	keys := []chart.Key{{Style: meanLine, Line: true, Name: "model"}}
	if !best.Cheap {
		f.Dot(leading, p.At(best.Point[i], best.Values[o.Name]), 5, tip(a.Study, best))
		keys = append(keys, chart.Key{Style: leading, Name: anchorName(best)})
	}

	if has(next, i) {
		top := chart.XY{X: p.At(next[i], 0).X, Y: p.From.Y}
		foot := chart.XY{X: top.X, Y: f.Height - chart.RulerHeight}
		f.Path(chart.Style{Stroke: chart.Next, Dashed: true}, top, foot)
		f.Dot(upcoming, top, 4.5, nextTip(a, next))
		keys = append(keys, chart.Key{Style: upcoming, Name: "next"})
	}
	if hasStrip {
		ahead := newCut(a.Space, next, i).profile(axis, next[i])
		drawStrip(p, ahead, a.Acquisition(ctx, ahead.points))
		swatch := chart.Style{Stroke: chart.Next, Width: 8, Fade: 0.6}
		keys = append(keys, chart.Key{Style: swatch, Line: true, Name: "acquisition"})
	}
	f.Legend(p.From.X-8, keys...)
	return f, nil
}

func nextTip(a *service.Analysis, next space.Point) chart.Tip {
	return chart.Tip{Text: "Next suggestion" + describe(a.Space.Settings(next))}
}

// bandAxis is for a slice without results.
func bandAxis(predictions []study.Prediction) chart.Axis {
	var ends []float64
	for _, p := range predictions {
		ends = append(ends, p.Low, p.High)
	}
	return chart.Span("", ends...)
}

// sliceAxis makes room for the band, but only so much that the results stay readable.
func sliceAxis(title string, results chart.Axis, predictions []study.Prediction) chart.Axis {
	low, high := results.Min, results.Max
	room := (high - low) / 3
	for _, p := range predictions {
		low, high = min(low, p.Low), max(high, p.High)
	}
	return chart.Axis{Label: title, Min: max(low, results.Min-room), Max: min(high, results.Max+room)}
}

// runs calls draw on each stretch of a profile that is allowed throughout, or not at all.
func (p profile) runs(draw func(from, to int, allowed bool)) {
	for from, to := 0, 1; from < len(p.values); to++ {
		if to == len(p.values) || p.allowed[to] != p.allowed[from] {
			draw(from, to, p.allowed[from])
			from = to
		}
	}
}

// trace returns a line through the heights of a stretch, or for a category a bar for each value.
func (p profile) trace(panel chart.Panel, from, to int, height func(k int) float64) (lines [][]chart.XY) {
	var line []chart.XY
	for k := from; k < to; k++ {
		if value := p.values[k]; panel.X.Names != nil {
			lines = append(lines, []chart.XY{panel.At(value-0.3, height(k)), panel.At(value+0.3, height(k))})
		} else {
			line = append(line, panel.At(value, height(k)))
		}
	}
	return append(lines, line)
}

func (p profile) fill(panel chart.Panel, style chart.Style, from, to int, low, high func(k int) float64) {
	lows := p.trace(panel, from, to, low)
	for k, line := range p.trace(panel, from, to, high) {
		slices.Reverse(lows[k])
		panel.Path(style, append(line, lows[k]...)...)
	}
}

// flat is a height that is the same all along a profile.
func flat(height float64) func(int) float64 { return func(int) float64 { return height } }

// drawPredictions adds the mean within its interval, and shades what the constraints rule out.
func drawPredictions(p chart.Panel, along profile, predictions []study.Prediction) {
	low := func(k int) float64 { return predictions[k].Low }
	high := func(k int) float64 { return predictions[k].High }
	mean := func(k int) float64 { return predictions[k].Mean }
	along.runs(func(from, to int, allowed bool) {
		if !allowed {
			along.fill(p, chart.Style{Fill: chart.Faint, Fade: 0.85}, from, to, flat(p.Y.Min), flat(p.Y.Max))
			return
		}
		along.fill(p, chart.Style{Fill: chart.Model, Fade: 0.84}, from, to, low, high)
		for _, line := range along.trace(p, from, to, mean) {
			p.Path(meanLine, line...)
		}
	})
}

// drawStrip adds the acquisition below a panel, as a share of its peak.
func drawStrip(above chart.Panel, along profile, scores []float64) {
	strip := above
	strip.From.Y = above.To.Y + stripGap
	strip.To.Y = strip.From.Y + stripHeight
	strip.Y = chart.Axis{Max: 1}

	shares := relative(scores, along.allowed)
	share := func(k int) float64 { return shares[k] }
	along.runs(func(from, to int, allowed bool) {
		if allowed && scores != nil {
			along.fill(strip, chart.Style{Fill: chart.Next, Fade: 0.6}, from, to, flat(0), share)
		}
	})
}
