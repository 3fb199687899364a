package plots

import (
	"cmp"
	"context"
	"image"
	"image/color"
	"math"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/web/chart"
)

const (
	// The model is asked on a grid of so many cells a side, and the constraints for so many pixels.
	gridCells, mapPixels = 48, 288
	mapTop               = 58
)

// Layers are what a map can show.
var Layers = []string{"mean", "uncertainty", "acquisition"}

// plane lays two parameters over a part of a figure.
type plane interface {
	// frame draws the axes, and returns the corners of that part.
	frame(f *chart.Figure) (from, to chart.XY)
	// values returns the parameters at shares of the part's width and height, from its bottom left, and whether that is on the map.
	values(u, v float64) (x, y float64, inside bool)
	// shares is the inverse.
	shares(x, y float64) (u, v float64)
}

// surface shows one layer over two parameters: through the best trial or, for the acquisition, through the next point.
func surface(ctx context.Context, l *service.Analysis, r Request) (*chart.Figure, error) {
	if r.Show = cmp.Or(r.Show, Layers[0]); !slices.Contains(Layers, r.Show) {
		return nil, fault.Unknown("", "layer to show", r.Show, Layers)
	}
	if len(l.Space.Dims) < 2 {
		return nil, fault.Invalidf("", "a map needs two parameters, and the study has one: see the plot slice")
	}
	if err := choosePair(&r, "parameter", ByImportance(ctx, l, r.Outcome)); err != nil {
		return nil, err
	}
	i, j := slices.Index(l.Space.Names(), r.X), slices.Index(l.Space.Names(), r.Y)
	o, _ := outcomeNamed(l.Study, r.Outcome)
	f := &chart.Figure{Title: "Map of the " + r.Show + " over " + r.X + " and " + r.Y, Width: 400, Height: 400}
	best, next := anchor(l.Campaign, o, i, j), l.Next(ctx)
	if best == nil {
		return chart.Notice(f.Title, "No result has both parameters yet."), nil
	}
	m := &terrain{cut: newCut(l.Space, best.Point, i, j)}
	if r.Show == "acquisition" && has(next, i, j) {
		m.through = next
	}
	m.plane = newPlane(m.cut)
	ramp, scale := m.survey(ctx, l, o, r.Show)
	if m.heights == nil {
		return chart.Notice(f.Title, "Every outcome needs results first."), nil
	}
	f.ColourBar(ramp, scale)
	from, to := m.frame(f)
	f.Picture(from, to, m.paint(ramp, scale))
	m.mark(ctx, l, f, from, to, o, best)
	return f, nil
}

// terrain is a layer's values on a grid.
type terrain struct {
	cut
	plane
	heights []float64
}

func (m *terrain) survey(ctx context.Context, l *service.Analysis, o study.Outcome, layer string) (chart.Ramp, chart.Axis) {
	var points []space.Point
	var allowed []bool
	for k := range (gridCells + 1) * (gridCells + 1) {
		x, y, inside := m.values(float64(k%(gridCells+1))/gridCells, float64(k/(gridCells+1))/gridCells)
		p, ok := m.at(x, y)
		points, allowed = append(points, p), append(allowed, ok && inside)
	}
	if layer == "acquisition" {
		if scores := l.Acquisition(ctx, points); scores != nil {
			m.heights = relative(scores, allowed)
		}
		return chart.Ember, chart.Axis{Label: "acquisition, as a share of its peak", Max: 1}
	}
	ramp, title := chart.Ocean, "mean of "+Titled(o.Name, o.Unit())
	var seen []float64
	for k, p := range l.PredictMany(o.Name, points) {
		if m.heights = append(m.heights, p.Mean); layer == "uncertainty" {
			m.heights[k], ramp, title = p.Std, chart.Violet, "uncertainty of "+Titled(o.Name, o.Unit())
		}
		if allowed[k] {
			seen = append(seen, m.heights[k])
		}
	}
	scale := chart.Span(title, seen...)
	if len(seen) > 0 && slices.Min(seen) >= 0 {
		scale.Min = max(scale.Min, 0)
	}
	return ramp, scale
}

// height interpolates, but not between the values of a category.
func (m *terrain) height(u, v float64) float64 {
	position := func(share float64, d *space.Dim) (int, float64) {
		k := min(int(share*gridCells), gridCells-1)
		part := share*gridCells - float64(k)
		if axis := (chart.Axis{Min: -0.5, Max: float64(len(d.Values)) - 0.5}); !d.Numeric() {
			part = 0
			if math.Round(axis.Value(share)) != math.Round(axis.Value(float64(k)/gridCells)+1e-9) {
				part = 1
			}
		}
		return k, part
	}
	column, across := position(u, m.Dims[m.varied[0]])
	row, up := position(v, m.Dims[m.varied[1]])
	along := func(row int) float64 {
		k := row*(gridCells+1) + column
		return (1-across)*m.heights[k] + across*m.heights[k+1]
	}
	return (1-up)*along(row) + up*along(row+1)
}

// paint hatches what the constraints rule out, in a grey that suits a light page and a dark one.
func (m *terrain) paint(ramp chart.Ramp, scale chart.Axis) *image.NRGBA {
	pixels := image.NewNRGBA(image.Rect(0, 0, mapPixels, mapPixels))
	for row := range mapPixels {
		for column := range mapPixels {
			u, v := (float64(column)+0.5)/mapPixels, 1-(float64(row)+0.5)/mapPixels
			x, y, inside := m.values(u, v)
			if !inside {
				continue
			}
			if _, allowed := m.at(x, y); allowed {
				pixels.SetNRGBA(column, row, ramp.At(scale.Share(m.height(u, v))))
			} else if (row+column)%7 == 0 {
				pixels.SetNRGBA(column, row, color.NRGBA{128, 134, 146, 150})
			} else {
				pixels.SetNRGBA(column, row, color.NRGBA{128, 134, 146, 40})
			}
		}
	}
	return pixels
}

func (m *terrain) mark(ctx context.Context, l *service.Analysis, f *chart.Figure, from, to chart.XY, o study.Outcome, best *study.Entry) {
	place := func(p space.Point) (_ chart.XY, seen bool) {
		if !has(p, m.varied...) {
			return chart.XY{}, false
		}
		u, v := m.shares(p[m.varied[0]], p[m.varied[1]])
		return chart.XY{X: from.X + u*(to.X-from.X), Y: to.Y - v*(to.Y-from.Y)}, min(u, v) >= -0.01 && max(u, v) <= 1.01
	}
	entries := append(giving(l.Campaign, o.Name), l.Infeasible()...)
	const mostMarks = 400 // more would hide the map
	marks := newScatter(f, l.Study, len(entries))
	marks.radius -= 0.5
	for k := 0; k < len(entries); k += 1 + len(entries)/mostMarks {
		style := chart.Style{Fill: chart.Paper, Stroke: chart.Strong, Fade: 0.25}
		if entries[k].State == study.Infeasible {
			style.Fill = chart.Bad
		}
		if at, seen := place(entries[k].Point); seen {
			marks.add(style, at, entries[k])
		}
	}
	if at, seen := place(best.Point); seen {
		f.Dot(chart.Style{Fill: chart.Best, Stroke: chart.Paper, Width: 2}, at, 6, tip(l.Study, best))
	}
	if at, seen := place(l.Next(ctx)); seen {
		f.Dot(chart.Style{Fill: chart.Next, Stroke: chart.Paper, Width: 2}, at, 6, nextTip(l, l.Next(ctx)))
	}
}
