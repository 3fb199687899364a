package plots

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/space"
	"asktell/internal/store"
	"asktell/internal/strictjson"
	"asktell/internal/study"
)

// The method comes first, where a plot looks for its default axis.
const twoMethods = `{"name": "s", "seed": 1, "cost": "1 + 9 * (method == \"full\")", "objectives": [%s],
	"parameters": [
		{"name": "method", "type": "categorical", "values": ["quick", "full"], "fidelity": "full"},
		{"name": "a", "type": "float", "min": 0, "max": 1},
		{"name": "b", "type": "float", "min": 0, "max": 1}]}`

// The quick results look better than any that counts. Of those, trials 2 and 4 set records.
// The column cost is the second of twoObjectives.
const (
	quickRows = "method,a,b,y,cost\nquick,0.1,0.1,11,0\nquick,0.6,0.7,14,0\nquick,0.9,0.5,12,0\n"
	mixedRows = "method,a,b,y,cost\nquick,0.1,0.1,11,0\nfull,0.2,0.9,2,5\nquick,0.6,0.7,14,0\n" +
		"full,0.6,0.3,4,6\nfull,0.9,0.6,3,7\nquick,0.9,0.5,12,0\n"
)

func withMethods(t *testing.T, objectives, rows string) *service.Service {
	t.Helper()
	db, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "test.db"))
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	svc := service.New(db)
	var d study.Definition
	check(t, strictjson.Decode(fmt.Appendf(nil, twoMethods, objectives), &d))
	_, _, err = svc.CreateStudy(t.Context(), d)
	check(t, err)

	upload := service.Upload{Data: []byte(rows)}
	if objectives == oneObjective {
		upload.Mapping = map[string]string{"cost": ""}
	}
	_, err = svc.Import(t.Context(), "s", upload)
	check(t, err)
	return svc
}

func (d drawing) mark(trial int) mark {
	return d.Marks[slices.IndexFunc(d.Marks, func(m mark) bool { return m.Trial == trial })]
}

// marked returns the ids of the trials that have a mark of any kind.
func (d drawing) marked() (ids []int) {
	for _, m := range d.Marks {
		if m.Trial > 0 {
			ids = append(ids, m.Trial)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func TestConvergenceMarksCheapResultsApart(t *testing.T) {
	d := draw(t, withMethods(t, oneObjective, mixedRows), Request{Kind: "convergence"})
	if !slices.Equal(d.trials("best"), []int{2, 4}) || !slices.Equal(d.trials("strong"), []int{2, 4, 5}) ||
		!slices.Equal(d.trials("paper"), []int{1, 3, 6}) || !slices.Contains(d.Texts, "cheap") {
		t.Errorf("%+v", d)
	}
}

func TestCheapResultsOnAnotherScaleDoNotFlattenTheRest(t *testing.T) {
	d := draw(t, withMethods(t, oneObjective, mixedRows+"quick,0.3,0.3,9000,0\n"), Request{Kind: "convergence"})
	if apart := d.mark(2).Y - d.mark(4).Y; apart < tall/8 {
		t.Errorf("the worst and the best result that count are %v pixels apart", apart)
	}
}

func TestConvergenceAlongCostFollowsTheResultsAsTheyCame(t *testing.T) {
	svc := withMethods(t, oneObjective, "method,a,b,y,state,cost\nfull,0.5,0.5,,pending,\nquick,0.1,0.1,9,,\n"+
		"full,0.2,0.2,1,,\nfull,0.3,0.3,,failed,\n")
	for _, late := range []study.Observation{
		{Trial: new(4), State: study.Failed, Cost: new(4.0)},
		{Trial: new(1), Values: map[string]float64{"y": 2}, Cost: new(25.0)},
	} {
		_, err := svc.Observe(t.Context(), "s", []study.Observation{late}, func(err error, _ int) error { return err })
		check(t, err)
	}

	d := draw(t, svc, Request{Kind: "convergence", Along: AlongCost})
	first, second, last := d.mark(2).X, d.mark(3).X, d.mark(1).X // at the costs 1, 11 and 40
	if math.Abs((last-second)/(second-first)-2.9) > 0.01 || !slices.Equal(d.trials("best"), []int{1, 3}) {
		t.Errorf("%+v", d.Marks)
	}
	if byTrial := draw(t, svc, Request{Kind: "convergence"}); !slices.Equal(byTrial.trials("best"), []int{1}) {
		t.Errorf("%+v", byTrial.Marks)
	}
}

func TestConvergenceAlongCostNeedsCosts(t *testing.T) {
	d := draw(t, newStudy(t, oneObjective, 2), Request{Kind: "convergence", Along: AlongCost})
	if !slices.Equal(d.Texts, []string{"No cost is stated or reported yet."}) {
		t.Error(d.Texts)
	}
}

func TestPlotsThatCompareValuesLeaveCheapResultsOut(t *testing.T) {
	svc := withMethods(t, twoObjectives, mixedRows)
	for _, kind := range []string{"pareto", "slice", "fit"} {
		if d := draw(t, svc, Request{Kind: kind}); !slices.Equal(d.marked(), []int{2, 4, 5}) {
			t.Errorf("%s has the trials %v", kind, d.marked())
		}
	}
	if d := draw(t, svc, Request{Kind: "map"}); !slices.Equal(d.trials("paper"), []int{2, 4, 5}) ||
		!slices.Equal(d.trials("best"), []int{4}) || len(d.marked()) != 6 {
		t.Errorf("the map has %+v", d.Marks)
	}
}

func TestNothingIsBestWhileEveryResultIsCheap(t *testing.T) {
	svc := withMethods(t, twoObjectives, quickRows)
	for _, k := range kinds {
		if k.needs != nil {
			continue
		}
		if d := draw(t, svc, Request{Kind: k.name}); d.trials("best") != nil || d.trials("strong") != nil {
			t.Errorf("%s: %+v", k.name, d.Marks)
		}
	}
}

func TestTheModelIsDrawnAtTheFidelityThatCounts(t *testing.T) {
	svc := withMethods(t, oneObjective, quickRows)
	view, err := svc.View(t.Context(), "s")
	check(t, err)
	if p, _ := newCut(view.Space, space.Point{0, 0.1, 0.2}, 1).at(0.5); !slices.Equal(p, space.Point{1, 0.5, 0.2}) {
		t.Errorf("a cut through a cheap point has %v", p)
	}
	for _, r := range []Request{{Kind: "slice", X: "method"}, {Kind: "map", X: "a", Y: "method"}} {
		r.Study = "s"
		_, err := Draw(t.Context(), svc, r)
		if fault.KindOf(err) != fault.Invalid || !strings.Contains(err.Error(), `drawn with "method" at "full"`) {
			t.Errorf("%s: %v", r.Kind, err)
		}
	}
}
