package plots

import (
	"cmp"
	"slices"

	"asktell/internal/study"
	"asktell/internal/web/chart"
)

// The size of most figures, and the margins of their panels, in pixels.
const (
	wide, tall             = 600, 320
	topMargin, rightMargin = 30, 16
)

// The styles that the plots share.
var (
	result    = chart.Style{Fill: chart.Strong, Fade: 0.45}
	ruledOut  = chart.Style{Stroke: chart.Faint, Fill: chart.Paper}
	bounded   = chart.Style{Stroke: chart.Strong, Fill: chart.Paper}
	leading   = chart.Style{Fill: chart.Best, Stroke: chart.Paper}
	upcoming  = chart.Style{Fill: chart.Next, Stroke: chart.Paper}
	notWorked = chart.Style{Fill: chart.Bad, Fade: 0.2}
	guideline = chart.Style{Stroke: chart.Faint, Dashed: true}
	meanLine  = chart.Style{Stroke: chart.Model, Width: 2}
)

func newPanel(f *chart.Figure, x, y chart.Axis) chart.Panel {
	return f.Panel(x, y, topMargin, rightMargin, chart.RulerHeight)
}

// Of more marks than crowded, only the first in each square of crowdedCell pixels is drawn.
const crowded, crowdedCell = 500, 5

// scatter adds the marks of trials. Of very many, it leaves out those that others would hide.
type scatter struct {
	*chart.Figure
	study  *study.Study
	radius float64
	// taken is nil if all are drawn.
	taken map[[2]int]bool
}

func newScatter(f *chart.Figure, s *study.Study, count int) scatter {
	if count > crowded {
		return scatter{Figure: f, study: s, radius: 2, taken: map[[2]int]bool{}}
	}
	return scatter{Figure: f, study: s, radius: 3.25}
}

// apart returns one for smaller marks, which crowd out only each other.
func (s scatter) apart() scatter {
	s.radius *= 0.8
	if s.taken != nil {
		s.taken = map[[2]int]bool{}
	}
	return s
}

func (s scatter) add(style chart.Style, at chart.XY, e *study.Entry) {
	if s.taken != nil {
		cell := [2]int{int(at.X / crowdedCell), int(at.Y / crowdedCell)}
		if s.taken[cell] {
			return
		}
		s.taken[cell] = true
	}
	s.Dot(style, at, s.radius, tip(s.study, e))
}

// valueAxis spans the values but for extreme outliers, which would flatten the rest and are drawn at its ends.
func valueAxis(title string, values []float64, always ...float64) chart.Axis {
	// An outlier is beyond the middle 80% or so by fence times their width. Fewer than enough values have none.
	const enough, fence = 8, 50
	sorted := slices.Sorted(slices.Values(values))
	if n := len(sorted); n >= enough {
		low, high := sorted[1+n/10], sorted[n-2-n/10]
		if reach := fence * (high - low); reach > 0 {
			sorted = slices.DeleteFunc(sorted, func(v float64) bool { return v < low-reach || v > high+reach })
		}
	}
	return chart.Span(title, append(sorted, always...)...)
}

// drawLimits adds the outcome's limits and target, where they are in view.
func drawLimits(p chart.Panel, o study.Outcome) {
	limit := cmp.Or(o.Limit, &study.OutcomeConstraint{})
	objective := cmp.Or(o.Objective, &study.Objective{})
	for i, level := range []*float64{limit.Min, limit.Max, objective.Target} {
		if level != nil && p.Y.Holds(*level) {
			end := p.At(p.X.Max, *level)
			p.Path(guideline, p.At(p.X.Min, *level), end)
			p.Text(chart.Faint, chart.XY{X: end.X, Y: end.Y - 8}, 1, []string{"min", "max", "target"}[i])
		}
	}
}
