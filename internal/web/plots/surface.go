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
	// gridSide is the points along a side of the grid.
	gridSide = gridCells + 1
	// mapTop leaves room for the colour bar.
	mapTop = 58
	// hatchPitch is the pixels from one line of the hatching to the next.
	hatchPitch = 7
)

// Layers are what a map can show.
var Layers = []string{"mean", "uncertainty", "acquisition"}

// plane lays two parameters over a part of a figure.
type plane interface {
	// frame draws the axes, and returns the corners of that part.
	frame(f *chart.Figure) (from, to chart.XY)
	// values returns the parameters at shares of the part's width and height, from its bottom left,
	// and whether that is on the map.
	values(u, v float64) (x, y float64, inside bool)
	// shares is the inverse.
	shares(x, y float64) (u, v float64)
}

// surface shows one layer over two parameters: through the best trial or, for the acquisition, through the next point.
func surface(ctx context.Context, a *service.Analysis, r Request) (*chart.Figure, error) {
	r.Show = cmp.Or(r.Show, Layers[0])
	if !slices.Contains(Layers, r.Show) {
		return nil, fault.Unknown("", "layer to show", r.Show, Layers)
	}
	if err := checkVaried(a.Space, r.X, r.Y); err != nil {
		return nil, err
	}
	if len(Variables(a.Space)) < 2 {
		return nil, fault.Invalidf("", "a map needs two parameters to vary, and the study has one").
			WithRemedy("see the plot slice")
	}
	if err := choosePair(&r, "parameter", ByImportance(ctx, a, r.Outcome)); err != nil {
		return nil, err
	}

	i, j := slices.Index(a.Space.Names(), r.X), slices.Index(a.Space.Names(), r.Y)
	o, _ := outcomeNamed(a.Study, r.Outcome)
	f := &chart.Figure{Title: "Map of the " + r.Show + " over " + r.X + " and " + r.Y, Width: 400, Height: 400}
	best := anchor(a.Campaign, o, i, j)
	next := a.Next(ctx)
	if best == nil {
		return chart.Notice(f.Title, "No result has both parameters yet."), nil
	}

	m := &terrain{cut: newCut(a.Space, best.Point, i, j)}
	if r.Show == "acquisition" && has(next, i, j) {
		m.through = a.Space.AtTarget(next)
	}
	m.plane = newPlane(m.cut)
	ramp, scale := m.evaluate(ctx, a, o, r.Show)
	if m.heights == nil {
		return chart.Notice(f.Title, "Every outcome needs results first."), nil
	}

	f.ColourBar(ramp, scale)
	from, to := m.frame(f)
	f.Picture(from, to, m.paint(ramp, scale))
	m.mark(ctx, a, chart.Panel{Figure: f, From: from, To: to}, o, best)
	return f, nil
}

// terrain is a layer's values on a grid.
type terrain struct {
	cut
	plane
	heights []float64
}

// grid returns the points row by row from the bottom, and whether each is on the map and meets the constraints.
func (m *terrain) grid() (points []space.Point, allowed []bool) {
	for row := range gridSide {
		for column := range gridSide {
			x, y, inside := m.values(float64(column)/gridCells, float64(row)/gridCells)
			p, ok := m.at(x, y)
			points = append(points, p)
			allowed = append(allowed, ok && inside)
		}
	}
	return points, allowed
}

// evaluate sets the heights, if the model has the layer, and returns their colours and scale.
func (m *terrain) evaluate(
	ctx context.Context, a *service.Analysis, o study.Outcome, layer string,
) (chart.Ramp, chart.Axis) {
	points, allowed := m.grid()
	if layer == "acquisition" {
		if scores := a.Acquisition(ctx, points); scores != nil {
			m.heights = relative(scores, allowed)
		}
		return chart.Ember, chart.Axis{Label: "acquisition, as a share of its peak", Max: 1}
	}

	ramp := chart.Ocean
	title := "mean of " + Titled(o.Name, o.Unit())
	var seen []float64
	for k, p := range a.PredictMany(o.Name, points) {
		height := p.Mean
		if layer == "uncertainty" {
			height = p.Std
		}
		m.heights = append(m.heights, height)
		if allowed[k] {
			seen = append(seen, height)
		}
	}
	if layer == "uncertainty" {
		ramp = chart.Violet
		title = "uncertainty of " + Titled(o.Name, o.Unit())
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
		k := row*gridSide + column
		return (1-across)*m.heights[k] + across*m.heights[k+1]
	}
	return (1-up)*along(row) + up*along(row+1)
}

// paint hatches what the constraints rule out, in a grey that suits a light page and a dark one.
func (m *terrain) paint(ramp chart.Ramp, scale chart.Axis) *image.NRGBA {
	pixels := image.NewNRGBA(image.Rect(0, 0, mapPixels, mapPixels))
	for row := range mapPixels {
		for column := range mapPixels {
			u := (float64(column) + 0.5) / mapPixels
			v := 1 - (float64(row)+0.5)/mapPixels
			x, y, inside := m.values(u, v)
			if !inside {
				continue
			}
			if _, allowed := m.at(x, y); allowed {
				pixels.SetNRGBA(column, row, ramp.At(scale.Share(m.height(u, v))))
			} else if (row+column)%hatchPitch == 0 {
				pixels.SetNRGBA(column, row, color.NRGBA{128, 134, 146, 150})
			} else {
				pixels.SetNRGBA(column, row, color.NRGBA{128, 134, 146, 40})
			}
		}
	}
	return pixels
}

// mark adds the trials, the best one and the next point to the area that the map covers.
func (m *terrain) mark(ctx context.Context, a *service.Analysis, area chart.Panel, o study.Outcome, best *study.Entry) {
	from, to := area.From, area.To
	place := func(p space.Point) (_ chart.XY, seen bool) {
		if !has(p, m.varied...) {
			return chart.XY{}, false
		}
		u, v := m.shares(p[m.varied[0]], p[m.varied[1]])
		at := chart.XY{X: from.X + u*(to.X-from.X), Y: to.Y - v*(to.Y-from.Y)}
		return at, min(u, v) >= -0.01 && max(u, v) <= 1.01
	}

	entries := append(giving(a.Campaign, o.Name), a.Infeasible()...)
	const mostMarks = 400 // more would hide the map
	marks := newScatter(area.Figure, a.Study, len(entries))
	marks.radius -= 0.5
	cheapMarks := marks.apart()
	for k := 0; k < len(entries); k += 1 + len(entries)/mostMarks {
		style := chart.Style{Fill: chart.Paper, Stroke: chart.Strong, Fade: 0.25}
		ring := chart.Style{Stroke: chart.Faint} // which shows on the light colours and the dark
		if entries[k].State == study.Infeasible {
			style.Fill, ring.Stroke = chart.Bad, chart.Bad
		}
		if at, seen := place(entries[k].Point); seen && entries[k].Cheap {
			cheapMarks.add(ring, at, entries[k])
		} else if seen {
			marks.add(style, at, entries[k])
		}
	}

	if at, seen := place(best.Point); seen && !best.Cheap {
		area.Dot(chart.Style{Fill: chart.Best, Stroke: chart.Paper, Width: 2}, at, 6, tip(a.Study, best))
	}
	if at, seen := place(a.Next(ctx)); seen {
		area.Dot(chart.Style{Fill: chart.Next, Stroke: chart.Paper, Width: 2}, at, 6, nextTip(a, a.Next(ctx)))
	}
}
