package httpapi

import (
	"fmt"
	"math"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"asktell/internal/service"
	"asktell/internal/testutil/pgtest"
)

// hill is highest at a peak.
func hill(peak float64) func(float64) float64 {
	return func(x float64) float64 { return 10 * math.Exp(-square((x-peak)/0.25)) }
}

// sweep records n results of a study with one outcome, evenly for x from 0 to 1.
func (c client) sweep(name string, n int, y func(x float64) float64) {
	c.t.Helper()
	var observations []any
	for i := range n {
		x := float64(i) / float64(n-1)
		observations = append(observations, object{"parameters": object{"x": x}, "value": y(x)})
	}
	c.ok("POST /studies/"+name+"/observe", object{"observations": observations})
}

// source makes a study that has 11 results.
func (c client) source(name string, y func(x float64) float64) {
	c.t.Helper()
	c.create(`"name": "` + name + `"`)
	c.sweep(name, 11, y)
}

func (c client) preview() reply {
	c.t.Helper()
	return c.ok("POST /studies/s/suggest", `{"dry_run": true}`)
}

// startsNear requires the next point to have x near a value, and to come without warnings.
func (c client) startsNear(x float64) {
	c.t.Helper()
	answer := c.preview()
	c.has(answer, `{"trials": [{"source": "design", "predicted": null}], "warnings": []}`)
	if got := answer.number("trials", 0, "parameters", "x"); math.Abs(got-x) > 0.1 {
		c.t.Errorf("x is %v, and not near %v", got, x)
	}
}

// raw returns the answer to a GET byte for byte, whether or not the spec has the route.
func (c client) raw(path string) (int, string) {
	request, recorder := httptest.NewRequest("GET", "http://localhost"+path, nil), httptest.NewRecorder()
	request.Header = c.header.Clone()
	c.router.ServeHTTP(recorder, request)
	return recorder.Code, recorder.Body.String()
}

func TestLinksAreCheckedAgainstTheirSources(t *testing.T) {
	c := newClient(t)
	id := c.create(`"name": "old"`).at("id").String()
	c.create(`"name": "other", "objectives": [{"name": "z", "goal": "maximize"}]`)
	refused := func(line string, body func(fields string) any) {
		for _, test := range [][3]string{
			{`["old", "absent"]`, "/learn_from/1", "GET /studies lists"},
			{`[` + id + `]`, "/learn_from/0", "there is no study named"},
			{`["s"]`, "/learn_from/0", "cannot learn from itself"},
			{`["other"]`, "/learn_from/0", "shares no outcome"},
			{`["old", null]`, "/learn_from/1", `{"study": NAME}`},
			{`[{"study": "other", "names": {"Z": "y"}}]`, "/learn_from/0/names/Z", `did you mean "z"`},
			{`[{"study": "old", "fix": {}}]`, "/learn_from/0/fix", `did you mean "fixed"`},
			{`{"study": "old"}`, "/learn_from", "must be a list"},
			{`["old"], "algorithm": {"name": "random"}`, "/algorithm/name", "gp"},
		} {
			problem := c.want(422, line, body(`"learn_from": `+test[0]))
			c.has(problem, `{"errors": [{"pointer": "`+test[1]+`"}]}`)
			c.mentions(problem.at("detail"), test[2])
		}
	}
	refused("POST /studies", func(fields string) any { return definition(fields) })
	c.create("")
	refused("PATCH /studies/s", func(fields string) any { return "{" + fields + "}" })
	c.has(c.ok("GET /studies/s", nil), `{"revision": 1, "learn_from": null}`)
}

func TestALinkOutlivesOtherChanges(t *testing.T) {
	c := newClient(t)
	c.source("old", hill(0.8))
	const spelt = `"learn_from": [{"study": "old", "names": {}, "fixed": {}}]`
	c.create(spelt)
	c.ok("POST /studies", definition(spelt))
	c.ok("POST /studies", definition(`"learn_from": ["old"]`))
	c.has(c.ok("PATCH /studies/s", `{"description": "changed"}`), `{"revision": 2, "learn_from": ["old"]}`)
	c.startsNear(0.8)

	c.ok("PATCH /studies/old", `{"objectives": [{"name": "z", "goal": "maximize"}]}`)
	c.ok("PATCH /studies/s", `{"description": "changed again", "learn_from": ["old"]}`)
	c.mentions(c.preview().at("warnings"), `"old" no longer shares`)
}

func TestTheFirstPointFollowsASourceThatDiffers(t *testing.T) {
	const loss = `"objectives": [{"name": "loss", "goal": "minimize"}]`
	valley := func(x float64) float64 { return -hill(0.8)(x) }
	ranging := func(fields string) string { return `"parameters": [{"name": "x", ` + fields + `}]` }
	for name, test := range map[string]struct {
		theirs, ours, names string
		y                   func(float64) float64
		want                float64
	}{
		"in nothing":     {y: hill(0.8), want: 0.8},
		"in scale":       {y: func(x float64) float64 { return 1e6 + 1e3*hill(0.2)(x) }, want: 0.2},
		"in its outcome": {theirs: loss, names: `"loss": "y"`, y: valley, want: 0.8},
		"in goal alone":  {theirs: `"objectives": [{"name": "y", "goal": "minimize"}]`, y: hill(0.8), want: 0.8},
		"in bounds":      {theirs: ranging(`"type": "float", "min": -3, "max": 2`), y: hill(0.8), want: 0.8},
		"by a logarithm": {
			theirs: ranging(`"type": "float", "min": 0.1, "max": 1, "log": true`), y: hill(0.8), want: 0.8,
		},
		"by a best point beyond ours": {
			ours: ranging(`"type": "float", "min": 0, "max": 0.6`), y: hill(0.8), want: 0.6,
		},
		"by our target": {
			ours: `"objectives": [{"name": "y", "goal": "target", "target": 2}]`,
			y:    func(x float64) float64 { return 10 * x }, want: 0.2,
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := newClient(t)
			c.create(strings.TrimSuffix(`"name": "old",`+test.theirs, ","))
			var rows []any
			for i := 1; i <= 10; i++ {
				x := float64(i) / 10
				rows = append(rows, object{"parameters": object{"x": x}, "value": test.y(x)})
			}
			c.ok("POST /studies/old/observe", object{"observations": rows})
			c.create(strings.TrimSuffix(`"learn_from": [{"study": "old", "names": {`+test.names+`}}],`+test.ours, ","))
			c.startsNear(test.want)
		})
	}
}

func TestLevelsPairByValueUnderAnotherName(t *testing.T) {
	c := newClient(t)
	c.create(`"name": "old", "parameters": [{"name": "t", "type": "float", "min": 0, "max": 1},
		{"name": "medium", "type": "categorical", "values": ["DMF", "THF", "water", "toluene"]}]`)
	rows := "t,medium,y\n"
	for i := range 24 {
		x, level := float64(i/4)/5, i%4
		rows += fmt.Sprintln(x, ",", []string{"DMF", "THF", "water", "toluene"}[level], ",",
			hill(0.8)(x)+[]float64{9, 0, 1, 12}[level])
	}
	c.ok("POST /studies/old/import", rows)
	c.create(`"learn_from": [{"study": "old", "names": {"t": "x", "medium": "solvent"}}], "parameters": [
		{"name": "solvent", "type": "categorical", "values": ["water", "new", "THF", "DMF"]},
		{"name": "x", "type": "float", "min": 0, "max": 1}]`)
	c.startsNear(0.8)
	c.has(c.preview(), `{"trials": [{"parameters": {"solvent": "DMF"}}]}`)
}

func TestASourceCountsMostWhereItWasHeld(t *testing.T) {
	c := newClient(t)
	c.source("cold", hill(0.15))
	c.source("hot", hill(0.85))
	c.create(`"parameters": [{"name": "x", "type": "float", "min": 0, "max": 1},
			{"name": "heat", "type": "float", "min": 20, "max": 100}],
		"learn_from": [{"study": "cold", "fixed": {"heat": 20}}, {"study": "hot", "fixed": {"heat": 100}}]`)
	for heat, want := range map[int]float64{20: 0.15, 100: 0.85} {
		p := c.suggest(object{"dry_run": true, "fixed": object{"heat": heat}})[0].at("parameters")
		if math.Abs(p.number("x")-want) > 0.15 {
			t.Errorf("%v, and not x near %v", p, want)
		}
	}
}

const (
	guessing   = `"parameters": [{"name": "x", "type": "float", "min": 0, "max": 1, "guess": 0.8}]`
	estimating = `"objectives": [{"name": "y", "goal": "maximize", "estimate": "-(x - 0.8)^2"}]`
)

func TestWhatIsKnownLeadsAndCanBeOutvoted(t *testing.T) {
	for _, fields := range []string{guessing, estimating, `"learn_from": ["old"]`} {
		c := newClient(t)
		c.source("old", hill(0.8))
		cold := c.ok("GET /studies/old", nil).number("initial_design", "chosen", "size")
		if size := c.create(fields).number("initial_design", "chosen", "size"); size >= cold {
			t.Errorf("%s: the design has %v points, and %v without it", fields, size, cold)
		}
		c.startsNear(0.8)
		c.run(15, func(p reply) float64 { return hill(0.2)(p.number("x")) })
		if best := c.ok("GET /studies/s/best", nil).at("observed"); best.number("values", "y") < 9.5 {
			t.Errorf("%s: the best is %v", fields, best)
		}
	}
}

func TestADesignThatIsAskedForIsKept(t *testing.T) {
	c := newClient(t)
	c.source("old", hill(0.8))
	c.create(`"learn_from": ["old"], "initial_design": {"size": 7}`)
	c.startsNear(0.8)
	trials := c.run(8, func(p reply) float64 { return hill(0.8)(p.number("x")) })
	c.has(trials[6], `{"source": "design"}`)
	c.has(trials[7], `{"source": "model"}`)

	for source, design := range map[string]string{"old": `{"method": "lhs"}`, "empty": `{}`} {
		var plates []string
		for _, links := range []string{`null`, `["` + source + `"]`} {
			c := newClient(t)
			c.source("old", hill(0.8))
			c.create(`"name": "empty"`)
			c.create(`"learn_from": ` + links + `, "initial_design": ` + design)
			plates = append(plates, fmt.Sprint(points(c.run(5, func(p reply) float64 { return p.number("x") }))))
		}
		if plates[0] != plates[1] {
			t.Errorf("with %s and %s, the design is not the ordinary one: %v", source, design, plates)
		}
	}
}

func TestASourceCountsAsItIsAtEachSuggest(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		c, other := serve(t, database), serve(t, database)
		other.create(`"name": "old"`)
		c.create(`"learn_from": ["old"]`)
		c.startsNear(0.5)
		c.has(c.ok("GET /studies/s/diagnostics", nil), `{"outcomes": {"y": {"sources": [{"results": 0}]}}}`)
		other.sweep("old", 6, hill(0.8))
		c.startsNear(0.8)
		c.has(c.ok("GET /studies/s/diagnostics", nil), `{"outcomes": {"y": {"sources": [{"results": 6}]}}}`)
		for i := range 6 {
			correction := object{"values": object{"y": hill(0.2)(float64(i) / 5)}, "reason": "read backwards"}
			other.ok(fmt.Sprint("PATCH /studies/old/trials/", i+1), correction)
		}
		c.startsNear(0.2)
	})
}

func (c client) sourceFits() int {
	metrics := c.ok("GET /metrics", nil).value.(string)
	return must(strconv.Atoi(regexp.MustCompile(`\nasktell_source_fits_total (\d+)`).FindStringSubmatch(metrics)[1]))
}

func TestASourceIsFittedOnceAVersionAndNeverChanged(t *testing.T) {
	c := newClient(t)
	c.source("old", hill(0.8))
	_, before := c.raw("/studies/old/export")
	c.create(`"learn_from": ["old"]`)
	c.create(`"name": "second", "learn_from": ["old"]`)
	learn := func(fits int) {
		t.Helper()
		c.run(6, func(p reply) float64 { return hill(0.7)(p.number("x")) })
		c.ok("POST /studies/second/suggest", nil)
		c.ok("PATCH /studies/s", fmt.Sprintf(`{"description": "%d"}`, fits))
		for _, route := range []string{"best", "diagnostics", "plots/slice.svg"} {
			c.ok("GET /studies/s/"+route, nil)
		}
		if got := c.sourceFits(); got != fits {
			t.Errorf("%d fits, want %d", got, fits)
		}
	}
	learn(1)
	if _, after := c.raw("/studies/old/export"); after != before {
		t.Errorf("the source was\n%s\nand is\n%s", before, after)
	}
	c.sweep("old", 2, hill(0.8))
	learn(2)
}

func TestASourceTeachesOnlyItsOwnResults(t *testing.T) {
	c := newClient(t)
	c.source("far", hill(0.2))
	c.create(`"name": "old", "learn_from": ["far"], ` + guessing)
	c.create(`"learn_from": ["old"]`)
	c.startsNear(0.5)

	c.sweep("old", 11, hill(0.8))
	c.sweep("s", 4, hill(0.7))
	alone := c.preview().at("trials", 0)
	c.ok("PATCH /studies/old", `{"learn_from": ["s", "far"]}`)
	c.ok("PATCH /studies/far", `{"learn_from": ["s"]}`)
	for _, name := range []string{"old", "far"} {
		c.has(c.ok("POST /studies/"+name+"/suggest", nil), `{"trials": [{"source": "model"}], "warnings": []}`)
	}
	for _, field := range []string{"parameters", "predicted"} {
		c.has(c.preview().at("trials", 0, field), alone.at(field).String())
	}
}

func TestASourceIsNotDeletedWhileItIsLearntFrom(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		c := serve(t, database)
		c.source("old", hill(0.8))
		c.create(`"learn_from": ["old"]`)
		c.create(`"name": "second", "learn_from": ["old"]`)
		const deleting = "DELETE /studies/old?confirm=old"
		c.mentions(c.want(409, deleting, nil), `a source of "s", "second": first take it out of learn_from`)
		c.want(204, "DELETE /studies/second?confirm=second", nil)
		c.mentions(c.want(409, deleting, nil), `a source of "s":`)
		c.startsNear(0.8)
		c.ok("PATCH /studies/s", `{"learn_from": null}`)
		c.startsNear(0.5)
		c.want(204, deleting, nil)
	})
}

func TestALearnerMovesWithOrWithoutItsSource(t *testing.T) {
	c, there := newClient(t), newClient(t)
	c.source("old", hill(0.8))
	c.create(`"learn_from": ["old"]`)
	c.run(6, func(p reply) float64 { return hill(0.7)(p.number("x")) })
	export := c.ok("GET /studies/s/export", nil).value

	const missing = `there is no study "old" to learn from`
	restored := there.want(201, "POST /studies/restore", export)
	there.has(restored, `{"learn_from": ["old"]}`)
	there.mentions(restored.at("warnings"), missing)
	there.mentions(there.preview().at("warnings"), missing)
	there.has(there.preview(), `{"trials": [{"source": "model"}]}`)
	there.has(there.ok("GET /studies/s/diagnostics", nil), `{"outcomes": {"y": {"sources": null}}}`)

	there.want(201, "POST /studies/restore", c.ok("GET /studies/old/export", nil).value)
	there.want(409, "DELETE /studies/old?confirm=old", nil)
	there.has(there.want(201, "POST /studies/restore?name=copy", export), `{"warnings": []}`)
	next := c.preview().at("trials", 0)
	there.has(there.preview(), fmt.Sprintf(`{"warnings": [], "trials": [{"parameters": %v, "predicted": %v}]}`,
		next.at("parameters"), next.at("predicted")))

	namesake := newClient(t)
	namesake.want(201, "POST /studies/restore?name=old", export)
	namesake.mentions(namesake.ok("POST /studies/old/suggest", nil).at("warnings"), "cannot learn from itself")
	namesake.has(namesake.ok("GET /studies/old/diagnostics", nil), `{"outcomes": {"y": {"sources": null}}}`)
	namesake.want(204, "DELETE /studies/old?confirm=old", nil)
}

func TestRelatedStudies(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.has(c.ok("GET /studies/s/related", nil), `{"studies": []}`)
	c.source("against", func(x float64) float64 { return -hill(0.75)(x) })
	c.source("like", hill(0.75))
	c.sweep("against", 2, func(float64) float64 { return 0 })
	c.create(`"name": "empty", "candidates": [{"x": 0.5}]`)
	c.create(`"name": "apart", "parameters": [{"name": "t", "type": "float", "min": 0, "max": 1}]`)
	c.create(`"name": "renamed", "objectives": [{"name": "z", "goal": "maximize"}]`)
	c.sweep("renamed", 2, hill(0.75))
	c.has(c.ok("GET /studies/s/related", nil), `{"studies": [
		{"study": "against", "shared_parameters": ["x"], "results": 13, "agreement": null},
		{"study": "like", "results": 11, "agreement": null},
		{"study": "empty", "results": 0, "agreement": null}]}`)

	c.sweep("s", 8, hill(0.75))
	c.ok("PATCH /studies/s", `{"learn_from": [{"study": "renamed", "names": {"z": "y"}}]}`)
	restarted := c
	restarted.router = New(service.New(c.store), Options{Log: quietLog(t)})
	for _, c := range []client{c, restarted} {
		related := c.ok("GET /studies/s/related", nil).at("studies")
		c.has(related, `[{"study": "like"}, {"study": "renamed", "results": 2, "agreement": null},
			{"study": "against"}, {"study": "empty", "agreement": null}]`)
		if related.number(0, "agreement") < 0.9 || related.number(2, "agreement") > -0.7 {
			t.Error(related)
		}
	}
}

func TestDiagnosticsSayWhatIsBorrowed(t *testing.T) {
	c := newClient(t)
	wave := func(x float64) float64 { return math.Sin(9 * x) }
	c.source("like", wave)
	c.source("unlike", func(x float64) float64 { return math.Cos(9 * x) })
	c.create(`"learn_from": ["like", "unlike"], "outcome_constraints": [{"name": "z", "max": 1}],` +
		guessing + "," + estimating)
	const listed = `{"outcomes": {"z": {"sources": null}, "y": {"sources": [
		{"study": "like", "kind": null, "results": 11}, {"study": "unlike"},
		{"kind": "estimate", "study": null, "results": 0}, {"kind": "guess"}]}}}`
	before := c.ok("GET /studies/s/diagnostics", nil)
	c.has(before, listed)
	for _, source := range before.at("outcomes", "y", "sources").list() {
		if source.number("weight") <= 0 {
			t.Errorf("before any result: %v", source)
		}
	}

	for i := range 12 {
		x := (float64(i) + 0.5) / 12
		c.observe(object{"parameters": object{"x": x}, "values": object{"y": wave(x), "z": x}})
	}
	after := c.ok("GET /studies/s/diagnostics", nil)
	c.has(after, listed)
	sources := after.at("outcomes", "y", "sources")
	if like := sources.number(0, "weight"); like < 0.3 || math.Abs(sources.number(1, "weight")) > like/2 {
		t.Error(sources)
	}
}

func TestALimitWithAConfidenceBorrowsNothing(t *testing.T) {
	var predictions []string
	for _, links := range []string{`null`, `[{"study": "old", "names": {"y": "heat"}}]`} {
		c := newClient(t)
		c.source("old", hill(0.8))
		c.create(`"outcome_constraints": [{"name": "heat", "max": 9, "confidence": 0.9}], "learn_from": ` + links)
		for _, x := range []float64{0, 0.2, 0.4, 0.5} {
			c.observe(object{"parameters": object{"x": x}, "values": object{"heat": hill(0.8)(x)}})
		}
		predictions = append(predictions, c.ok("POST /studies/s/predict", `{"points": [{"x": 0.8}]}`).String())
	}
	if predictions[0] != predictions[1] {
		t.Error(predictions)
	}
}

func TestASourceDoesNotLeadTheRecommendationPastALimitThatIsBarelyKnown(t *testing.T) {
	c := newClient(t)
	c.source("old", func(x float64) float64 { return 100 * x })
	c.create(`"learn_from": ["old"], "outcome_constraints": [{"name": "impurity", "max": 5}]`)
	for _, x := range []float64{0.1, 0.2, 0.25} {
		c.observe(object{"parameters": object{"x": x}, "values": object{"y": 100 * x, "impurity": 10 * x}})
		if best := c.ok("GET /studies/s/best", nil); best.number("predicted", "parameters", "x") > 0.5 {
			t.Error(best)
		}
	}
}

func TestResultsAtATargetDoNotMakeTheNextOnesLookLikeSlips(t *testing.T) {
	c := newClient(t)
	c.source("old", hill(0.5))
	c.create(`"learn_from": ["old"], "objectives": [{"name": "y", "goal": "target", "target": 3}]`)
	for range 7 {
		trial := c.ok("POST /studies/s/suggest", nil).at("trials", 0)
		y := hill(0.5)(trial.number("parameters", "x"))
		c.has(c.observe(object{"trial": trial.number("id"), "value": y}), `{"warnings": []}`)
	}
}

func TestALinkWarnsOfWhatMayNotBeMeant(t *testing.T) {
	c := newClient(t)
	parameters := func(name, level string) string {
		return `"parameters": [{"name": "x", "type": "float", "min": 0, "max": 1},
			{"name": "` + name + `", "type": "float", "min": 0, "max": 1},
			{"name": "solvent", "type": "categorical", "values": ["water", "` + level + `"]}]`
	}
	c.create(`"name": "old", "objectives": [{"name": "y", "goal": "maximize", "unit": "nm"}],` +
		parameters("pH", "DMF"))
	warnings := c.create(`"learn_from": ["old"], ` + parameters("ph", "dmf") +
		`, "objectives": [{"name": "y", "goal": "target", "target": 1, "unit": "µm"}]`).at("warnings")
	for _, text := range []string{`"y" in "nm"`, `"pH", which does not pair`, `the value "DMF" of "solvent"`} {
		c.mentions(warnings, text)
	}
	same := c.create(`"name": "same", "learn_from": ["old"], ` + parameters("pH", "DMF") +
		`, "objectives": [{"name": "y", "goal": "maximize", "unit": "µm"}]`)
	if len(same.at("warnings").list()) > 0 {
		t.Error(same)
	}
	constant := c.want(422, "PATCH /studies/s", `{"objectives": [{"name": "y", "goal": "maximize", "estimate": "3"}]}`)
	c.mentions(constant.at("detail"), "uses no parameter")
}
