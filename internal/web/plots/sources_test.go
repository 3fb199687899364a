package plots

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/strictjson"
	"asktell/internal/study"
)

// addSource creates a study whose y is that of s, times a sign.
func addSource(t *testing.T, svc *service.Service, name string, sign float64) {
	t.Helper()
	var d study.Definition
	check(t, strictjson.Decode(fmt.Appendf(nil, definition, oneObjective), &d))
	d.Name = name
	_, _, err := svc.CreateStudy(t.Context(), d)
	check(t, err)
	var results []study.Observation
	for i, a := range tried {
		results = append(results, study.Observation{
			Parameters: space.Settings{{Name: "a", Value: a}, {Name: "b", Value: float64(5*i%8) / 7}},
			Values:     map[string]float64{"y": -sign * (a - 0.7) * (a - 0.7)},
		})
	}
	_, err = svc.Observe(t.Context(), name, results, func(err error, _ int) error { return err })
	check(t, err)
}

func learnFrom(t *testing.T, svc *service.Service, names ...string) {
	t.Helper()
	links, err := json.Marshal(names)
	check(t, err)
	_, err = svc.ChangeStudy(t.Context(), "s", map[string]jsontext.Value{"learn_from": links})
	check(t, err)
}

func TestAnOpposedSourcePointsLeft(t *testing.T) {
	svc := newStudy(t, oneObjective, len(tried))
	addSource(t, svc, "contrary", -1)
	learnFrom(t, svc, "contrary")
	d := draw(t, svc, Request{Kind: "sources"})
	contrary := d.Marks[2] // after the legend's
	if d.Texts[2] != "contrary" || !strings.HasPrefix(d.Texts[3], "-") {
		t.Errorf("%q", d.Texts)
	}
	if contrary.X >= wide/2 || contrary.Class != "f-next" {
		t.Errorf("%+v", d.Marks)
	}
}

func TestSourcesNeedNoResultsButMustBearOnTheOutcome(t *testing.T) {
	svc := newStudy(t, twoObjectives, 0)
	addSource(t, svc, "alike", 1)
	learnFrom(t, svc, "alike")
	for outcome, want := range map[string]string{
		"y":    "expected weight, before any result for y",
		"cost": "No earlier study, guess or estimate bears on cost.",
	} {
		if d := draw(t, svc, Request{Kind: "sources", Outcome: outcome}); !slices.Contains(d.Texts, want) {
			t.Errorf("%s: %q", outcome, d.Texts)
		}
	}
}

func TestTheMostSourcesWithLongNamesCanBeToldApart(t *testing.T) {
	svc := newStudy(t, oneObjective, 0)
	var names []string
	for i := range study.MaxLinks {
		names = append(names, fmt.Sprintf("%s%02d", strings.Repeat("coupling-", 6), i))
		addSource(t, svc, names[i], 1)
	}
	learnFrom(t, svc, names...)
	d := draw(t, svc, Request{Kind: "sources"})
	shortened := slices.DeleteFunc(d.Texts, func(text string) bool { return !strings.Contains(text, "…") })
	slices.Sort(shortened)
	if len(slices.Compact(shortened)) != study.MaxLinks || d.Marks[3].Y-d.Marks[2].Y < 16 {
		t.Errorf("%q at %+v", shortened, d.Marks)
	}
}
