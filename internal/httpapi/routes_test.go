package httpapi

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"
	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"asktell/internal/testutil/pgtest"
)

func TestRouterAndSpecHaveTheSameRoutes(t *testing.T) {
	var served, specified []string
	router := newClient(t).router
	must(0, chi.Walk(router, func(method, route string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		if route != "/" && route != "/docs" && !strings.HasPrefix(route, "/ui") { // those are pages
			served = append(served, method+" "+route)
		}
		return nil
	}))
	for path, item := range spec().Paths.Map() {
		for method := range item.Operations() {
			specified = append(specified, method+" "+path)
		}
	}
	slices.Sort(served)
	slices.Sort(specified)
	if diff := cmp.Diff(specified, served); diff != "" {
		t.Error(diff)
	}
}

func TestOperationalRoutes(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.suggest(nil)
	c.ok("GET /readyz", nil)
	c.mentions(c.ok("GET /openapi.yaml", nil), "openapi: 3.0")
	c.mentions(c.ok("GET /metrics", nil),
		`asktell_http_requests_total{code="200",method="post",route="/studies/{study}/suggest"} 1`)
	c.mentions(c.want(405, "GET /suggest", nil), "use POST")
	c.mentions(c.want(404, "GET /nowhere", nil), "/openapi.yaml")
	must(0, c.store.Close())
	c.ok("GET /healthz", nil)
	c.want(503, "GET /readyz", nil)
	c.want(503, "POST /studies/s/observe", `{"trial": 1, "value": 1}`)
}

func TestAStudysLife(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		c, sent := serve(t, database), definition(`"metadata": {"b": 1, "a": [true]}`)
		delete(sent, "seed")
		created := c.want(201, "POST /studies", sent)
		id := created.at("id").value.(string)
		c.has(created, `{"revision": 1, "done": false, "counts": {"pending": 0},
			"initial_design": {"method": "auto", "chosen": {"method": "lhs"}}}`)
		c.has(c.ok("POST /studies", sent), created.String())
		c.ok("POST /studies", c.ok("GET /studies/"+id, nil).value)
		c.mentions(c.want(409, "POST /studies", definition(`"description": "another"`)), "PATCH")
		c.has(c.ok("GET /studies/s/best", nil), `{"observed": null, "predicted": null, "pareto": []}`)
		c.want(409, "POST /studies/s/predict", `{"points": [{"x": 0.5}]}`)

		c.has(c.ok("POST /suggest", object{"study": id, "count": 3}),
			`{"done": false, "trials": [{"id": 1, "state": "pending", "source": "design"}, {"id": 2}, {"id": 3}]}`)
		c.ok("POST /observe", `{"study": "s", "trial": 1, "value": 1}`)
		c.observe(`{"study": "s", "observations": [
			{"trial": 3, "values": {"y": 5}}, {"parameters": {"x": 0.123}, "value": 2}]}`)
		c.has(c.ok("GET /studies/s/trials?state=completed&limit=2", nil),
			`{"trials": [{"id": 1}, {"id": 3}], "next": 3}`)
		c.has(c.ok("GET /studies/s/trials?after=3", nil), `{"trials": [{"id": 4, "source": "external"}], "next": null}`)
		c.has(c.ok("GET /studies/s/trials/2", nil), `{"state": "pending"}`)
		c.has(c.ok("GET /studies/s/best", nil),
			`{"observed": {"id": 3}, "predicted": {"parameters": {}}, "pareto": [{"id": 3}]}`)

		c.create(`"name": "t"`)
		c.has(c.ok("GET /studies?limit=1", nil),
			`{"studies": [{"name": "s", "counts": {"completed": 3}}], "next": "s"}`)
		c.has(c.ok("GET /studies?after=s", nil), `{"studies": [{"name": "t"}], "next": null}`)
		c.mentions(c.want(422, "DELETE /studies/s", nil), "?confirm=s")
		c.want(204, "DELETE /studies/s?confirm=s", nil)
		c.want(404, "GET /studies/"+id, nil)
		c.has(c.create(""), `{"counts": {"completed": 0}}`)
	})
}

func TestBodiesInAnyUnicodeEncoding(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [{"name": "θ (°C)", "type": "int", "min": 0, "max": 9}]`)
	for _, e := range []encoding.Encoding{
		unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		body := must(e.NewEncoder().String(`{"parameters": {"θ (°C)": 3.0}, "value": 1}` + "\r\n"))
		c.has(c.observe(body), `{"trials": [{"parameters": {"θ (°C)": 3}}]}`)
	}
}

func TestBadDefinitionsAreRefused(t *testing.T) {
	c := newClient(t)
	parameter := func(fields string) string { return `"parameters": [{"name": "x", ` + fields + `}]` }
	for _, test := range []struct{ fields, pointer, detail string }{
		{`"name": "a b"`, "/name", "letters"},
		{`"constraint": []`, "/constraint", `did you mean "constraints"`},
		{`"parameters": []`, "/parameters", "from 1"},
		{`"parameters": {}`, "/parameters", "a list"},
		{`"seed": 1.5`, "/seed", "whole number"},
		{parameter(`"type": "flaot"`), "/parameters/0/type", `"float"`},
		{parameter(`"type": "float", "min": 1, "max": 0`), "/parameters/0/min", "swap"},
		{parameter(`"type": "float", "min": "0", "max": 1`), "/parameters/0/min", "without quotes"},
		{parameter(`"type": "float", "min": 0, "max": 1, "log": true`), "/parameters/0/min", "above 0"},
		{parameter(`"type": "float", "min": 0, "max": 1, "step": 2`), "/parameters/0/step", "at most"},
		{parameter(`"type": "float", "min": 0, "max": 1, "values": [1]`), "/parameters/0/values", "remove"},
		{parameter(`"type": "int", "min": 0.5, "max": 3`), "/parameters/0/min", "whole"},
		{parameter(`"type": "discrete", "values": [1, "a"]`), "/parameters/0/values/1", "categorical"},
		{parameter(`"type": "categorical", "values": ["a", "a"]`), "/parameters/0/values/1", "twice"},
		{parameter(`"type": "categorical", "values": [["a"]]`), "/parameters/0/values/0", "only texts"},
		{parameter(`"type": "categorical", "values": ["a", "b"], "descriptors": {"a": [1]}`),
			"/parameters/0/descriptors/b", "every value"},
		{parameter(`"type": "int", "min": 0, "max": 3, "when": {"x": [1]}`), "/parameters/0/when", "circle"},
		{`"objectives": [{"name": "y", "goal": "max"}]`, "/objectives/0/goal", `"maximize"`},
		{`"objectives": [{"name": "y", "goal": "target"}]`, "/objectives/0/target", "aim at"},
		{`"objectives": [{"name": "x", "goal": "maximize"}]`, "/objectives/0/name", "rename"},
		{`"outcome_constraints": [{"name": "z"}]`, "/outcome_constraints/0", "min"},
		{`"constraints": ["x >= 0.6", "x <= 0.5"]`, "/constraints/1", `"x >= 0.6", "x <= 0.5"`},
		{`"candidates": [{"x": 0.5}, {"x": 2}]`, "/candidates/1/x", "outside"},
		{`"candidates": [{"x": 0.5}], "constraints": ["x > 0.6"]`, "/candidates", "no candidate"},
		{`"initial_design": {"method": "dirichlet"}`, "/initial_design/method", "mixtures"},
		{`"algorithm": {"name": "simplex"}`, "/algorithm/name", `"gp"`},
		{`"algorithm": {"kernal": "rbf"}`, "/algorithm/kernal", `"kernel"`},
		{`"algorithm": {"kernel": "rbf + lineer"}`, "/algorithm/kernel", `"linear"`},
		{`"algorithm": {"acquisition": "ucb", "xi": 1}`, "/algorithm/xi", "ei and pi"},
		{`"early_stopping": {"rule": "asha"}`, "/early_stopping/rule", `"halving"`},
		{`"early_stopping": {"rule": "median", "reduction": 2}`, "/early_stopping/reduction", "halving"},
		{`"early_stopping": {"rule": "halving", "min_step": 0}`, "/early_stopping/min_step", "more than 0"},
		{`"early_stopping": {"rule": "median", "objective": "z"}`, "/early_stopping/objective", `"y"`},
		{`"stop": {"max_trials": 0}`, "/stop/max_trials", "from 1"},
		{`"stop": {"target": {"z": 1}}`, "/stop/target/z", `"y"`},
		{`"metadata": "` + strings.Repeat("m", 70_000) + `"`, "/metadata", "64 KiB"},
	} {
		problem := c.want(422, "POST /studies", definition(test.fields))
		c.has(problem, `{"errors": [{"pointer": "`+test.pointer+`"}]}`)
		c.mentions(problem.at("detail"), test.detail)
	}
	c.has(c.ok("GET /studies", nil), `{"studies": []}`)
}

func TestBadRequestsChangeNothing(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [
		{"name": "temperature", "type": "int", "min": 0, "max": 99},
		{"name": "solvent", "type": "categorical", "values": ["water", "DMF"]}]`)
	c.suggest(`{"count": 2}`)
	c.observe(`{"trial": 1, "value": 1}`)
	everything := func() string {
		return c.ok("GET /studies/s", nil).String() + c.ok("GET /studies/s/trials", nil).String()
	}
	before := everything()
	const observe, suggest = "POST /studies/s/observe", "POST /studies/s/suggest"
	for _, bad := range []struct {
		status           int
		line, body, want string
	}{
		{400, observe, `{"trial": 2, "value": 1`, "line 1"},
		{400, observe, `{'trial': 2}`, "double quotes"},
		{400, observe, `{"trail": 2,}`, "not valid JSON"},
		{400, observe, "{\"metadata\": \"\xb0C\"}", "UTF-8"},
		{413, observe, strings.Repeat(" ", maxBody+1), "32 MiB"},
		{422, observe, `[]`, "an object"},
		{422, observe, ``, "which experiment"},
		{422, observe, `{"trial": 2}`, "needs a result"},
		{422, observe, `{"trial": 2, "values": {"y": NaN}}`, `"state"`},
		{422, observe, `{"trial": 2, "values": {"y": -Infinity}}`, `"state"`},
		{422, observe, `{"trial": 2, "values": {"y": 1e999}}`, `"state"`},
		{422, observe, `{"trial": 2, "values": {"y": null}}`, `"state"`},
		{422, observe, `{"trial": 2, "value": null}`, `"state"`},
		{422, observe, `{"trial": 2, "value": "nan"}`, `"state"`},
		{422, observe, `{"trial": 2, "value": "1,5"}`, "decimal point"},
		{422, observe, `{"trial": 2, "value": 1, "value": 2}`, "twice"},
		{422, observe, `{"trial": 2, "values": {"Y": 1}}`, `did you mean "y"`},
		{422, observe, `{"trial": 2, "value": 1, "std": {"y": -1}}`, "negative"},
		{422, observe, `{"trial": 2, "state": "pending"}`, "only the server"},
		{422, observe, `{"trial": 2, "value": 1, "observations": [{"trial": 2, "value": 1}]}`, "either"},
		{422, observe, `{"study": "other", "trial": 2, "value": 1}`, "the path names"},
		{422, observe, `{"parameters": {"temp": 1, "solvent": "DMF"}, "value": 1}`, `did you mean "temperature"`},
		{422, observe, `{"parameters": {"temperature": 1, "solvent": "dmf"}, "value": 1}`, `did you mean "DMF"`},
		{422, observe, `{"parameters": {"temperature": 1.5, "solvent": "DMF"}, "value": 1}`, "whole number"},
		{422, observe, `{"parameters": {"temperature": null}, "value": 1}`, "/parameters/temperature"},
		{422, observe, `{"parameters": {"temperature": 1}, "value": 1}`, `"solvent" is missing`},
		{404, observe, `{"observations": [{"trial": 2, "value": 1}, {"trial": 9, "value": 1}]}`,
			"/observations/1/trial"},
		{409, observe, `{"observations": [{"trial": 2, "value": 1}, {"trial": 1, "value": 2}]}`, "PATCH"},
		{409, observe, `{"trial": 1, "state": "failed"}`, "already completed"},
		{422, suggest, `{"lease_seconds": 0}`, "leave it out"},
		{422, "POST /studies/s/trials/2/report", `{"value": 1}`, "need the step"},
		{422, "POST /studies/s/trials/2/report", `{"step": -1, "value": 1}`, "negative"},
		{422, "POST /studies/s/trials/2/report", `{"step": 1, "values": {"Y": 1}}`, `did you mean "y"`},
		{404, "POST /studies/s/trials/9/report", ``, "no trial 9"},
		{422, suggest, `{"count": 0}`, "from 1"},
		{422, suggest, `{"count": 1537}`, "1536"},
		{422, suggest, `{"count": "2"}`, "whole number"},
		{422, suggest, `{"fixed": {"temperature": 100}}`, "outside"},
		{422, suggest, `{"shared": ["solvents"]}`, `"solvent"`},
		{422, "POST /suggest", `{}`, "which study"},
		{404, "POST /suggest", `{"study": "nope"}`, "no study"},
		{422, "POST /studies/s/predict", `{"points": [{"temperature": 1}]}`, "/points/0/solvent"},
		{422, "POST /studies/s/trials", `{"trials": [
			{"parameters": {"temperature": 1, "solvent": "DMF"}},
			{"parameters": {"temperature": 100, "solvent": "DMF"}}]}`, "outside"},
		{422, "PATCH /studies/s/trials/1", `{"values": {"y": 2}}`, "reason"},
		{422, "PATCH /studies/s", `{"name": "t"}`, "keeps its name"},
		{422, "PATCH /studies/s", `{"parameters": [{"name": "temperature", "type": "int", "min": 0, "max": 9}]}`,
			`"solvent" is missing`},
		{422, "PATCH /studies/s", `{"stopp": {}}`, `"stop"`},
		{404, "GET /studies/s/trials/x", ``, "whole number"},
		{422, "GET /studies/s/trials?limit=10001", ``, "10000"},
		{422, "GET /studies/s/trials?state=done", ``, "unknown state"},
		{422, "GET /studies/s/trials?stat=pending", ``, `"state"`},
	} {
		c.mentions(c.want(bad.status, bad.line, bad.body), bad.want)
	}
	if after := everything(); after != before {
		t.Errorf("before: %s\nafter: %s", before, after)
	}
}
