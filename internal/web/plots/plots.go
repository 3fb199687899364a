// Package plots draws what a study has found, and what its models predict.
package plots

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/study"
	"asktell/internal/web/chart"
)

// Request names a plot. What it leaves empty is chosen.
type Request struct {
	Study, Kind string
	// X and Y are parameters, or for a Pareto front objectives. Show is a layer of a map.
	Outcome, X, Y, Show string
	// Along is one of Courses.
	Along string
	// Since is as for service.Examine.
	Since int64
}

type kind struct {
	name    string
	options []string
	// A plot is of the trials alone, or of the models too.
	ofTrials func(service.View, Request) (*chart.Figure, error)
	ofModels func(context.Context, *service.Analysis, Request) (*chart.Figure, error)
	// needs is for a plot of the models that needs something other than results. It refuses a study without that.
	needs func(service.View) error
}

var kinds = []kind{
	{"convergence", []string{"outcome", "along"}, convergence, nil, nil},
	{"pareto", []string{"x", "y"}, front, nil, nil},
	{"slice", []string{"outcome", "x"}, nil, slice, nil},
	{"map", []string{"outcome", "x", "y", "show"}, nil, surface, nil},
	{"importance", []string{"outcome"}, nil, importance, nil},
	{"fit", []string{"outcome"}, nil, fit, nil},
	{"sources", []string{"outcome"}, nil, sources, needSources},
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
	r.Outcome = cmp.Or(r.Outcome, view.Outcomes[0].Name)
	if !slices.Contains(view.OutcomeNames(), r.Outcome) {
		return nil, fault.Unknown("", "outcome", r.Outcome, view.OutcomeNames())
	}

	if k.ofTrials != nil {
		return k.ofTrials(view, r)
	}
	least := MinResults
	if k.needs != nil {
		least = 0
		if err := k.needs(view); err != nil {
			return nil, err
		}
	}
	err = svc.Examine(ctx, r.Study, r.Since, func(a *service.Analysis) (err error) {
		if j := slices.Index(a.OutcomeNames(), r.Outcome); j < 0 || a.Giving[j].Len() < least {
			figure = chart.Notice(k.name, fmt.Sprintf("This needs %d results for %s.", MinResults, r.Outcome))
		} else {
			figure, err = k.ofModels(ctx, a, r)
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
		names = append(names, k.name)
		if k.name != r.Kind {
			continue
		}
		given := map[string]string{"outcome": r.Outcome, "x": r.X, "y": r.Y, "show": r.Show, "along": r.Along}
		for option, value := range given {
			if value != "" && !slices.Contains(k.options, option) {
				return k, fault.Invalidf("", "the plot %s takes no %s, only %s", k.name, option, fault.List(k.options)).
					WithRemedy("leave it out")
			}
		}
		return k, nil
	}
	return kind{}, fault.New(fault.NotFound, "there is no plot %s", fault.Quote(r.Kind)).
		WithRemedy("the plots are %s", fault.List(names))
}

// choosePair checks X and Y against names, of which there are two or more, and fills them from the first.
func choosePair(r *Request, what string, names []string) error {
	for _, pair := range [][2]*string{{&r.X, &r.Y}, {&r.Y, &r.X}} {
		if name, other := pair[0], pair[1]; *name == "" {
			*name = names[slices.IndexFunc(names, func(n string) bool { return n != *other })]
		} else if !slices.Contains(names, *name) {
			return fault.Unknown("", what, *name, names)
		}
	}
	if r.X == r.Y {
		return fault.Invalidf("", "x and y are both %s", fault.Quote(r.X)).WithRemedy("choose two that differ")
	}
	return nil
}

func outcomeNamed(s *study.Study, name string) (_ study.Outcome, title string) {
	o := s.Outcomes[slices.Index(s.OutcomeNames(), name)]
	return o, Titled(o.Name, o.Unit())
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
