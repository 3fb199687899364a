package plots

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image"
	"image/png"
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

// In this study, y peaks at a = 0.7 and hardly depends on b.
const definition = `{"name": "s", "seed": 1, "initial_design": {"size": 3},
	"parameters": [
		{"name": "b", "type": "float", "min": 0, "max": 1},
		{"name": "a", "type": "float", "min": 0, "max": 1}],
	"objectives": [%s]}`

const (
	oneObjective  = `{"name": "y", "goal": "maximize"}`
	twoObjectives = oneObjective + `, {"name": "cost", "goal": "minimize"}`
)

// tried has the a of each trial. Its y sets a record in the trials 1, 2, 4 and 6.
var tried = []float64{0.1, 0.4, 0, 0.9, 1, 0.7, 0.55, 0.25}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newStudy has so many of the tried points as results. Their cost, if they have one, is a.
func newStudy(t *testing.T, objectives string, results int) *service.Service {
	t.Helper()
	db, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "test.db"))
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	svc := service.New(db)

	var d study.Definition
	check(t, strictjson.Decode(fmt.Appendf(nil, definition, objectives), &d))
	_, _, err = svc.CreateStudy(t.Context(), d)
	check(t, err)

	for i, a := range tried[:results] {
		observe(t, svc, objectives, i, a)
	}
	return svc
}

// observe adds result i.
func observe(t *testing.T, svc *service.Service, objectives string, i int, a float64) {
	t.Helper()
	b := float64(3*i%8) / 7
	o := study.Observation{
		Parameters: space.Settings{{Name: "a", Value: a}, {Name: "b", Value: b}},
		Values:     map[string]float64{"y": 0.001*b - (a-0.7)*(a-0.7)},
	}
	if objectives == twoObjectives {
		o.Values["cost"] = a
	}
	_, err := svc.Observe(t.Context(), "s", []study.Observation{o}, func(err error, _ int) error { return err })
	check(t, err)
}

// drawing is a figure, read back from its SVG.
type drawing struct {
	Title  string   `xml:"aria-label,attr"`
	Texts  []string `xml:"text"`
	Marks  []mark   `xml:"circle"`
	Images []struct {
		Source string `xml:"href,attr"`
	} `xml:"image"`
}

type mark struct {
	X     float64 `xml:"cx,attr"`
	Y     float64 `xml:"cy,attr"`
	Class string  `xml:"class,attr"`
	Trial int     `xml:"data-trial,attr"`
}

func draw(t *testing.T, svc *service.Service, r Request) (d drawing) {
	t.Helper()
	r.Study = "s"
	figure, err := Draw(t.Context(), svc, r)
	check(t, err)
	var svg bytes.Buffer
	check(t, figure.SVG(&svg))
	check(t, xml.Unmarshal(svg.Bytes(), &d))
	return d
}

// trials returns the ids of those whose marks have an ink, in order.
func (d drawing) trials(ink string) (ids []int) {
	for _, m := range d.Marks {
		if m.Trial > 0 && strings.Contains(m.Class, "f-"+ink) {
			ids = append(ids, m.Trial)
		}
	}
	slices.Sort(ids)
	return ids
}

// layer returns the picture of a map, which comes after that of its colour bar.
func (d drawing) layer(t *testing.T) image.Image {
	t.Helper()
	if len(d.Images) != 2 {
		t.Fatalf("%d pictures, and the texts %q", len(d.Images), d.Texts)
	}
	_, encoded, _ := strings.Cut(d.Images[1].Source, ",")
	picture, err := png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(encoded)))
	check(t, err)
	return picture
}

func TestConvergenceMarksTheRecords(t *testing.T) {
	d := draw(t, newStudy(t, oneObjective, len(tried)), Request{Kind: "convergence"})
	if !slices.Equal(d.trials("best"), []int{1, 2, 4, 6}) || len(d.trials("strong")) != len(tried) {
		t.Errorf("%+v", d.Marks)
	}
}

func TestTheParetoPlotMarksTheFront(t *testing.T) {
	d := draw(t, newStudy(t, twoObjectives, len(tried)), Request{Kind: "pareto", X: "cost"})
	upToThePeak := []int{1, 2, 3, 6, 7, 8}
	if d.Title != "Pareto front of cost and y" || !slices.Equal(d.trials("best"), upToThePeak) {
		t.Errorf("%s: %+v", d.Title, d.Marks)
	}
}

func TestASliceHasTheBestTrialOnTopAndTheAcquisitionBelow(t *testing.T) {
	d := draw(t, newStudy(t, oneObjective, len(tried)), Request{Kind: "slice", X: "a"})
	if !slices.Equal(d.trials("best"), []int{6}) || !slices.Contains(d.Texts, "acquisition") {
		t.Fatalf("%+v", d)
	}
	best := d.Marks[slices.IndexFunc(d.Marks, func(m mark) bool { return m.Trial == 6 })]
	for _, m := range d.Marks {
		if m.Trial > 0 && (m.Y < best.Y || (m.X > best.X) != (tried[m.Trial-1] > 0.7)) {
			t.Errorf("%+v is misplaced beside %+v", m, best)
		}
	}
}

func TestAMapHasTheMostImportantParameterAcrossAndIsLightAtThePeak(t *testing.T) {
	d := draw(t, newStudy(t, oneObjective, len(tried)), Request{Kind: "map"})
	if d.Title != "Map of the mean over a and b" {
		t.Error(d.Title)
	}
	layer := d.layer(t)
	light := func(a float64) uint32 {
		_, green, _, _ := layer.At(int(a*mapPixels), mapPixels/2).RGBA()
		return green
	}
	if light(0.1) >= light(0.4) || light(0.4) >= light(0.7) || light(0.7) <= light(0.99) {
		t.Error(light(0.1), light(0.4), light(0.7), light(0.99))
	}
}

func TestEachLayerOfAMapHasItsOwnScale(t *testing.T) {
	svc := newStudy(t, oneObjective, len(tried))
	for layer, want := range map[string]string{
		"uncertainty": "uncertainty of y",
		"acquisition": "acquisition, as a share of its peak",
	} {
		d := draw(t, svc, Request{Kind: "map", Show: layer})
		negative := slices.ContainsFunc(d.Texts, func(text string) bool { return strings.HasPrefix(text, "-") })
		if d.Texts[0] != want || negative { // as the mean is
			t.Errorf("%s: %q", layer, d.Texts)
		}
	}
}

func TestImportanceListsWhatMattersFirst(t *testing.T) {
	d := draw(t, newStudy(t, oneObjective, len(tried)), Request{Kind: "importance"})
	if want := []string{"a", "100%", "b", "0%", "share of the model's variation in y"}; !slices.Equal(d.Texts, want) {
		t.Errorf("got %q, want %q", d.Texts, want)
	}
}

func TestAGoodFitLiesAlongTheDiagonal(t *testing.T) {
	svc := newStudy(t, oneObjective, len(tried))
	between := []float64{0.05, 0.18, 0.33, 0.48, 0.8, 0.95} // so that the fit is a good one
	for i, a := range between {
		observe(t, svc, oneObjective, i, a)
	}
	d := draw(t, svc, Request{Kind: "fit"})
	if len(d.trials("model")) != len(tried)+len(between) {
		t.Fatalf("%+v", d)
	}
	worst, best := d.Marks[2], d.Marks[5]
	if best.X <= worst.X || best.Y >= worst.Y {
		t.Fatalf("the best is at %+v, and the worst at %+v", best, worst)
	}
	for _, m := range d.Marks {
		measured := (m.X - worst.X) / (best.X - worst.X)
		predicted := (m.Y - worst.Y) / (best.Y - worst.Y)
		if math.Abs(measured-predicted) > 0.1 {
			t.Errorf("trial %d is %.2f of the way across, and %.2f up", m.Trial, measured, predicted)
		}
	}
}

func TestTooFewResultsGiveANotice(t *testing.T) {
	empty := newStudy(t, twoObjectives, 0)
	young := newStudy(t, oneObjective, MinResults-1)
	for _, k := range kinds {
		if k.needs != nil {
			continue
		}
		svc, want := young, "This needs 3 results for y."
		if k.ofTrials != nil {
			svc, want = empty, " yet."
		}
		if d := draw(t, svc, Request{Kind: k.name}); len(d.Texts) != 1 || !strings.HasSuffix(d.Texts[0], want) {
			t.Errorf("%s: %q", k.name, d.Texts)
		}
	}
}

func TestWhatCannotBeDrawnIsRefused(t *testing.T) {
	svc := newStudy(t, oneObjective, MinResults)
	for _, test := range []struct {
		request Request
		kind    fault.Kind
		text    string
	}{
		{Request{Kind: "pie"}, fault.NotFound, `there is no plot "pie": the plots are "convergence"`},
		{Request{Kind: "convergence", X: "a"}, fault.Invalid, `takes no x, only "outcome", "along": leave it out`},
		{Request{Kind: "convergence", Along: "costs"}, fault.Invalid, `did you mean "cost"`},
		{Request{Kind: "slice", Along: "cost"}, fault.Invalid, "takes no along"},
		{Request{Kind: "slice", Y: "a"}, fault.Invalid, "takes no y"},
		{Request{Kind: "fit", Show: "mean"}, fault.Invalid, "takes no show"},
		{Request{Kind: "pareto", Outcome: "y"}, fault.Invalid, "takes no outcome"},
		{Request{Kind: "pareto"}, fault.Invalid, "needs several objectives"},
		{Request{Kind: "sources"}, fault.Invalid, "needs an earlier study to learn from, a guess or an estimate"},
		{Request{Kind: "fit", Outcome: "Y"}, fault.Invalid, `unknown outcome "Y"`},
		{Request{Kind: "slice", X: "c"}, fault.Invalid, `unknown parameter "c"`},
		{Request{Kind: "map", Y: "c"}, fault.Invalid, `unknown parameter "c"`},
		{Request{Kind: "map", X: "a", Y: "a"}, fault.Invalid, "choose two that differ"},
		{Request{Kind: "map", Show: "means"}, fault.Invalid, `did you mean "mean"`},
	} {
		test.request.Study = "s"
		_, err := Draw(t.Context(), svc, test.request)
		if fault.KindOf(err) != test.kind || !strings.Contains(err.Error(), test.text) {
			t.Errorf("%+v: got %v, want %s", test.request, err, test.text)
		}
	}
}

func TestAPairIsFilledFromTheFirstNamesThatAreFree(t *testing.T) {
	for given, want := range map[[2]string][2]string{
		{"", ""}:   {"a", "b"},
		{"a", ""}:  {"a", "b"},
		{"c", ""}:  {"c", "a"},
		{"", "a"}:  {"b", "a"},
		{"c", "b"}: {"c", "b"},
	} {
		r := Request{X: given[0], Y: given[1]}
		check(t, choosePair(&r, "parameter", []string{"a", "b", "c"}))
		if got := [2]string{r.X, r.Y}; got != want {
			t.Errorf("%q: got %q, want %q", given, got, want)
		}
	}
}
