package plots

import (
	"slices"

	"asktell/internal/space"
	"asktell/internal/web/chart"
)

// newPlane returns a triangle for two parts of a mixture of three, and otherwise a rectangle.
func newPlane(c cut) plane {
	mayBeNegative := func(i int) bool { return c.Dims[i].Low < 0 }
	for _, m := range c.mixtures {
		x, y := slices.Index(m.Parts, c.varied[0]), slices.Index(m.Parts, c.varied[1])
		if len(m.Parts) != 3 || x < 0 || y < 0 || slices.ContainsFunc(m.Parts, mayBeNegative) {
			continue
		}
		var t triangle
		for corner, k := range []int{x, y, 3 - x - y} {
			t.parts[corner] = c.Dims[m.Parts[k]]
			t.whole[corner] = m.Total / m.Weights[k]
		}
		return t
	}
	return rectangle{axisOf(c.Dims[c.varied[0]]), axisOf(c.Dims[c.varied[1]])}
}

type rectangle struct{ x, y chart.Axis }

func (r rectangle) frame(f *chart.Figure) (from, to chart.XY) {
	p := f.Panel(r.x, r.y, mapTop, 18, chart.RulerHeight)
	f.Box(chart.Style{Fill: chart.Paper}, p.From, p.To) // the grid would show through the hatching
	return p.From, p.To
}

func (r rectangle) values(u, v float64) (x, y float64, inside bool) {
	return valueAt(r.x, u), valueAt(r.y, v), true
}

func (r rectangle) shares(x, y float64) (u, v float64) { return r.x.Share(x), r.y.Share(y) }

// triangle has x alone at its right corner, y at its top, and the third part at its left.
type triangle struct {
	parts [3]*space.Dim
	// whole is each part's value when it is alone.
	whole [3]float64
}

func (t triangle) frame(f *chart.Figure) (from, to chart.XY) {
	const margin = 38
	from = chart.XY{X: margin, Y: mapTop + 20}
	to = chart.XY{X: f.Width - margin, Y: f.Height - chart.RulerHeight}
	corners := [3]chart.XY{to, {X: f.Width / 2, Y: from.Y}, {X: from.X, Y: to.Y}}
	f.Path(chart.Style{Stroke: chart.Faint}, corners[0], corners[1], corners[2], corners[0])

	// Each part's scale runs up to its own corner, from the one before.
	outwards := [3]chart.XY{{Y: 12}, {X: 8}, {X: -8}}
	for k, corner := range corners {
		start := corners[(k+2)%3]
		for _, share := range []float64{0.2, 0.4, 0.6, 0.8} {
			at := chart.XY{
				X: start.X + share*(corner.X-start.X) + outwards[k].X,
				Y: start.Y + share*(corner.Y-start.Y) + outwards[k].Y,
			}
			f.Text(chart.Faint, at, []float64{0.5, 0, 1}[k], chart.Number(share*t.whole[k], 3))
		}
	}

	name := func(k int) string { return chart.Fit(Titled(t.parts[k].Name, t.parts[k].Unit), f.Width/2-10) }
	f.Text(chart.Strong, chart.XY{X: f.Width - 6, Y: to.Y + 30}, 1, name(0))
	f.Text(chart.Strong, chart.XY{X: f.Width / 2, Y: from.Y - 11}, 0.5, name(1))
	f.Text(chart.Strong, chart.XY{X: 6, Y: to.Y + 30}, 0, name(2))
	return from, to
}

func (t triangle) values(u, v float64) (x, y float64, inside bool) {
	share := u - v/2
	return share * t.whole[0], v * t.whole[1], share >= 0 && share+v <= 1
}

func (t triangle) shares(x, y float64) (u, v float64) {
	return x/t.whole[0] + y/t.whole[1]/2, y / t.whole[1]
}
