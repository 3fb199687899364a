// Package plots draws what a study has found, and what its models believe.
package plots

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/web/chart"
)

// Request names a plot. What it leaves empty is chosen.
type Request struct {
	Study, Kind string
	// X and Y are parameters, or for a Pareto front objectives. Show is a layer of a map.
	Outcome, X, Y, Show string
	// Since is as for service.Examine.
	Since int64
}

type kind struct {
	name    string
	options []string
	// A plot is of the trials alone, or of the models too.
	ofTrials func(service.View, Request) (*chart.Figure, error)
	ofModels func(context.Context, *service.Analysis, Request) (*chart.Figure, error)
}

var kinds = []kind{
	{"convergence", []string{"outcome"}, convergence, nil},
	{"pareto", []string{"x", "y"}, front, nil},
	{"slice", []string{"outcome", "x"}, nil, slice},
	{"map", []string{"outcome", "x", "y", "show"}, nil, surface},
	{"importance", []string{"outcome"}, nil, importance},
	{"fit", []string{"outcome"}, nil, fit},
}

// Draw returns a figure, which for a study that has too few results says so.
func Draw(ctx context.Context, svc *service.Service, r Request) (figure *chart.Figure, err error) {
	k, err := r.kind()
	if err != nil {
		return nil, err
	}
	view, err := svc.View(ctx, r.Study)
	if err != nil {
		return nil, err
	}
	if r.Outcome = cmp.Or(r.Outcome, view.Outcomes[0].Name); !slices.Contains(view.OutcomeNames(), r.Outcome) {
		return nil, fault.Unknown("", "outcome", r.Outcome, view.OutcomeNames())
	}
	if k.ofTrials != nil {
		return k.ofTrials(view, r)
	}
	err = svc.Examine(ctx, r.Study, r.Since, func(l *service.Analysis) (err error) {
		if j := slices.Index(l.OutcomeNames(), r.Outcome); j < 0 || l.Giving[j].Len() < MinResults {
			figure = chart.Notice(k.name, fmt.Sprintf("This needs %d results for %s.", MinResults, r.Outcome))
		} else {
			figure, err = k.ofModels(ctx, l, r)
		}
		return cmp.Or(err, ctx.Err())
	})
	return figure, err
}

// MinResults is how many an outcome needs for the plots of its model.
const MinResults = 3

func (r Request) kind() (kind, error) {
	var names []string
	for _, k := range kinds {
		if names = append(names, k.name); k.name != r.Kind {
			continue
		}
		for option, value := range map[string]string{"outcome": r.Outcome, "x": r.X, "y": r.Y, "show": r.Show} {
			if value != "" && !slices.Contains(k.options, option) {
				return k, fault.Invalidf("", "the plot %s takes no %s, only %s: leave it out", k.name, option, fault.List(k.options))
			}
		}
		return k, nil
	}
	return kind{}, fault.New(fault.NotFound, "there is no plot %s: the plots are %s", fault.Quote(r.Kind), fault.List(names))
}

// Titled returns a name with its unit.
func Titled(name, unit string) string {
	if unit == "" || strings.Contains(name, "("+unit+")") {
		return name
	}
	return name + " (" + unit + ")"
}

func outcomeNamed(s *study.Study, name string) (_ study.Outcome, title string) {
	o := s.Outcomes[slices.Index(s.OutcomeNames(), name)]
	return o, Titled(o.Name, o.Unit())
}

// Setting writes a value for people: exactly if that is short, as it is on a step, and else to six digits.
func Setting(value any) string {
	number, ok := value.(float64)
	if !ok {
		return fmt.Sprint(value)
	}
	if short := chart.Number(number, 11); short == chart.Number(number, 15) {
		return short
	}
	return chart.Number(number, 6)
}

func describe(settings space.Settings) string {
	const most = 8
	var text strings.Builder
	for _, s := range settings[:min(len(settings), most)] {
		text.WriteString("\n" + s.Name + ": " + Setting(s.Value))
	}
	if len(settings) > most {
		text.WriteString("\n…")
	}
	return text.String()
}

func tip(s *study.Study, e *study.Entry) chart.Tip {
	text := "Trial " + strconv.Itoa(e.ID)
	if e.State != study.Completed {
		text += ", " + string(e.State)
	}
	for _, o := range s.Outcomes {
		if value, ok := e.Values[o.Name]; ok {
			text += strings.TrimSuffix("\n"+o.Name+": "+chart.Number(value, 6)+" "+o.Unit(), " ")
		}
	}
	return chart.Tip{Text: text + describe(e.Parameters), Trial: e.ID}
}

// The styles that the plots share.
var (
	result    = chart.Style{Fill: chart.Strong, Fade: 0.45}
	ruledOut  = chart.Style{Stroke: chart.Faint, Fill: chart.Paper}
	leading   = chart.Style{Fill: chart.Best, Stroke: chart.Paper}
	upcoming  = chart.Style{Fill: chart.Next, Stroke: chart.Paper}
	notWorked = chart.Style{Fill: chart.Bad, Fade: 0.2}
	guideline = chart.Style{Stroke: chart.Faint, Dashed: true}
)

// scatter adds the marks of trials. Of very many, it leaves out those that others would hide.
type scatter struct {
	*chart.Figure
	study  *study.Study
	radius float64
	// taken is nil if all are drawn.
	taken map[[2]int]bool
}

func newScatter(f *chart.Figure, s *study.Study, count int) scatter {
	if count > 500 {
		return scatter{f, s, 2, map[[2]int]bool{}}
	}
	return scatter{f, s, 3.25, nil}
}

func (s scatter) add(style chart.Style, at chart.XY, e *study.Entry) {
	if cell := [2]int{int(at.X / 5), int(at.Y / 5)}; s.taken != nil {
		if s.taken[cell] {
			return
		}
		s.taken[cell] = true
	}
	s.Dot(style, at, s.radius, tip(s.study, e))
}

// valueAxis spans the values but for absurd ones, which would flatten the rest and are drawn at its ends.
func valueAxis(title string, values []float64, always ...float64) chart.Axis {
	sorted := slices.Sorted(slices.Values(values))
	if n := len(sorted); n >= 8 {
		low, high := sorted[1+n/10], sorted[n-2-n/10]
		if reach := 50 * (high - low); reach > 0 {
			sorted = slices.DeleteFunc(sorted, func(v float64) bool { return v < low-reach || v > high+reach })
		}
	}
	return chart.Span(title, append(sorted, always...)...)
}

func valuesOf(entries []*study.Entry, outcome string) []float64 {
	values := make([]float64, len(entries))
	for i, e := range entries {
		values[i] = e.Values[outcome]
	}
	return values
}

// giving returns the trials whose value for an outcome is to be trusted.
func giving(c *study.Campaign, outcome string) []*study.Entry {
	return c.Giving[slices.Index(c.OutcomeNames(), outcome)].Slice()
}

// drawLimits adds the outcome's limits and target, where they are in view.
func drawLimits(p chart.Panel, o study.Outcome) {
	limit, objective := cmp.Or(o.Limit, &study.OutcomeConstraint{}), cmp.Or(o.Objective, &study.Objective{})
	for i, level := range []*float64{limit.Min, limit.Max, objective.Target} {
		if level != nil && p.Y.Holds(*level) {
			end := p.At(p.X.Max, *level)
			p.Path(guideline, p.At(p.X.Min, *level), end)
			p.Text(chart.Faint, chart.XY{X: end.X, Y: end.Y - 8}, 1, []string{"min", "max", "target"}[i])
		}
	}
}
