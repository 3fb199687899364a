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
		p.points, p.allowed = append(p.points, point), append(p.allowed, allowed)
	}
	return p
}

// slice shows the model along one parameter, through the best trial, and below it the acquisition, through the next point.
func slice(ctx context.Context, l *service.Analysis, r Request) (*chart.Figure, error) {
	i, err := l.Space.Index(cmp.Or(r.X, l.Space.Dims[0].Name))
	if err != nil {
		return nil, err
	}
	d, next := l.Space.Dims[i], l.Next(ctx)
	o, title := outcomeNamed(l.Study, r.Outcome)
	f, best := &chart.Figure{Title: o.Name + " along " + d.Name, Width: 400, Height: 300}, anchor(l.Campaign, o, i)
	if best == nil {
		return chart.Notice(f.Title, "No result has "+d.Name+" yet."), nil
	}
	c, axis := newCut(l.Space, best.Point, i), axisOf(d)
	along := c.profile(axis, best.Point[i])
	predictions := l.PredictMany(o.Name, along.points)
	entries := slices.DeleteFunc(giving(l.Campaign, o.Name), func(e *study.Entry) bool { return !e.Point.Has(i) || !axis.Holds(e.Point[i]) })
	bottom, guided := 42.0, l.Algorithm.Name == study.DefaultAlgorithm && has(next, i)
	if guided {
		bottom += stripHeight + stripGap
	}
	p := f.Panel(axis, sliceAxis(title, valueAxis("", valuesOf(entries, o.Name), best.Values[o.Name]), predictions), 28, 16, bottom)
	drawBelief(p, along, predictions)
	drawLimits(p, o)
	marks := newScatter(f, l.Study, len(entries))
	for _, e := range slices.Backward(entries) {
		if at := p.At(e.Point[i], e.Values[o.Name]); e != best {
			marks.add(chart.Style{Fill: chart.Strong, Fade: 0.15 + 0.65*min(c.distance(e.Point), 1)}, at, e)
		}
	}
	f.Dot(leading, p.At(best.Point[i], best.Values[o.Name]), 5, tip(l.Study, best))
	keys := []chart.Key{{Style: chart.Style{Stroke: chart.Model, Width: 2}, Line: true, Name: "model"}, {Style: leading, Name: "best"}}
	if has(next, i) {
		x := p.At(next[i], 0).X
		f.Path(chart.Style{Stroke: chart.Next, Dashed: true}, chart.XY{X: x, Y: p.From.Y}, chart.XY{X: x, Y: f.Height - 42})
		f.Dot(upcoming, chart.XY{X: x, Y: p.From.Y}, 4.5, nextTip(l, next))
		keys = append(keys, chart.Key{Style: upcoming, Name: "next"})
	}
	if guided {
		ahead := newCut(l.Space, next, i).profile(axis, next[i])
		drawStrip(p, ahead, l.Acquisition(ctx, ahead.points))
		keys = append(keys, chart.Key{Style: chart.Style{Stroke: chart.Next, Width: 8, Fade: 0.6}, Line: true, Name: "acquisition"})
	}
	f.Legend(p.From.X-8, keys...)
	return f, nil
}

func nextTip(l *service.Analysis, next space.Point) chart.Tip {
	return chart.Tip{Text: "Next suggestion" + describe(l.Space.Settings(next))}
}

// sliceAxis makes room for the band, but only so much that the results stay readable.
func sliceAxis(title string, results chart.Axis, predictions []study.Prediction) chart.Axis {
	low, high, room := results.Min, results.Max, (results.Max-results.Min)/3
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

func drawBelief(p chart.Panel, along profile, predictions []study.Prediction) {
	along.runs(func(from, to int, allowed bool) {
		if !allowed {
			along.fill(p, chart.Style{Fill: chart.Faint, Fade: 0.85}, from, to, func(int) float64 { return p.Y.Min }, func(int) float64 { return p.Y.Max })
			return
		}
		along.fill(p, chart.Style{Fill: chart.Model, Fade: 0.84}, from, to,
			func(k int) float64 { return predictions[k].Low }, func(k int) float64 { return predictions[k].High })
		for _, line := range along.trace(p, from, to, func(k int) float64 { return predictions[k].Mean }) {
			p.Path(chart.Style{Stroke: chart.Model, Width: 2}, line...)
		}
	})
}

func drawStrip(p chart.Panel, along profile, scores []float64) {
	p.From.Y, p.To.Y, p.Y = p.To.Y+stripGap, p.To.Y+stripGap+stripHeight, chart.Axis{Max: 1}
	shares := relative(scores, along.allowed)
	along.runs(func(from, to int, allowed bool) {
		if allowed && scores != nil {
			along.fill(p, chart.Style{Fill: chart.Next, Fade: 0.6}, from, to, func(int) float64 { return 0 }, func(k int) float64 { return shares[k] })
		}
	})
}
