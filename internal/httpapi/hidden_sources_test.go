package httpapi

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// withHiddenSource returns two admins of a server on which "s" learns from "open", "secret-source" and "secret-pilot".
// The limited one may read no study with "secret" in its name. y gives the results of those.
func withHiddenSource(t *testing.T, y func(x float64) float64) (root, limited client) {
	root = serveWith(t, newFile(t), Options{AdminKey: adminKey}).as(adminKey)
	root.source("secret-source", y)
	root.source("secret-pilot", y)
	root.source("open", hill(0.3))
	root.ok("PATCH /studies/open", `{"learn_from": ["secret-source"]}`)
	root.create(`"parameters": [{"name": "x", "type": "float", "min": 0, "max": 1},
			{"name": "w", "type": "float", "min": 0, "max": 1}],
		"learn_from": ["secret-source", "open", {"study": "secret-pilot", "fixed": {"w": 0.5}}]`)
	root.create(`"name": "secret-learner", "learn_from": ["s", "open"]`)
	return root, root.grant("admin", `"name": "guest", "studies": ["s", "open", "copy"]`)
}

// advance records results, and then has the caller's model store its fit, at a point that the model has no say in.
func (c client) advance() {
	for i := range 6 {
		x := float64(i) / 5
		c.observe(object{"parameters": object{"x": x, "w": float64(i%3) / 2}, "value": hill(0.6)(x)})
	}
	trial := c.suggest(`{"fixed": {"x": 0.55, "w": 0.25}}`)[0]
	c.has(trial, `{"source": "model"}`)
	c.observe(object{"trial": trial.at("id").value, "state": "cancelled"})
}

// plotPaths has every kind of plot that the spec lists, also as a page asks for it.
func plotPaths() (paths []string) {
	kinds := spec().Paths.Value("/studies/{study}/plots/{plot}").Get.Parameters.GetByInAndName("path", "plot")
	for _, kind := range kinds.Schema.Value.Enum {
		if strings.HasSuffix(kind.(string), ".svg") {
			path := fmt.Sprint("/studies/s/plots/", kind)
			paths = append(paths, path, path+"?since=1")
		}
	}
	return append(paths, "/studies/s/plots/map.svg?show=acquisition", "/studies/s/plots/map.svg?show=uncertainty")
}

// modelsAnswers returns all that a key can have the model say. Before each question, another key asks the same.
func (c client) modelsAnswers(before client) map[string]string {
	questions := map[string]func(c client) string{
		"suggest": func(c client) string {
			trial := c.preview().at("trials", 0)
			return trial.at("parameters").String() + trial.at("predicted").String()
		},
		"predict": func(c client) string {
			_, r := c.call("POST /studies/s/predict", `{"points": [{"x": 0.9, "w": 0.1}], "gradient": true}`)
			return r.String()
		},
		"best": func(c client) string { return c.ok("GET /studies/s/best", nil).at("predicted").String() },
	}
	for _, path := range append(plotPaths(), "/studies/s/diagnostics", "/studies/s/related") {
		questions[path] = func(c client) string { _, text := c.raw(path); return text }
	}
	answers := map[string]string{}
	for name, ask := range questions {
		ask(before)
		answers[name] = ask(c)
	}
	return answers
}

// Two servers differ only in results that the key may not read, so any difference in its answers is a leak.
func TestAHiddenSourceChangesNoAnswer(t *testing.T) {
	rootA, limitedA := withHiddenSource(t, hill(0.6))
	rootB, limitedB := withHiddenSource(t, hill(0.95))
	compare := func(stage string) {
		a, b := limitedA.modelsAnswers(rootA), limitedB.modelsAnswers(rootB)
		for name := range a {
			if a[name] != b[name] {
				t.Errorf("%s, %s differs:\n%.300s\n%.300s", stage, name, a[name], b[name])
			}
		}
	}
	requireDifference := func(path ...any) {
		if a := rootA.preview().at(path...).String(); a == rootB.preview().at(path...).String() {
			t.Errorf("the sources make no difference to a key that may read them either: %s", a)
		}
	}
	requireDifference("trials", 0, "parameters")
	compare("at the start")

	rootA.advance()
	rootB.advance()
	requireDifference("trials", 0, "predicted")
	compare("after a wider key's suggest")

	for _, root := range []client{rootA, rootB} {
		root.ok("PATCH /studies/s", `{"learn_from": ["open"]}`)
	}
	compare("after the links are gone")
}

func TestAWiderKeyIsNotServedALimitedOnesModel(t *testing.T) {
	root, limited := withHiddenSource(t, hill(0.6))
	root.advance()
	want := root.modelsAnswers(root)
	for name, got := range root.modelsAnswers(limited) {
		if got != want[name] {
			t.Errorf("%s differs:\n%.300s\n%.300s", name, got, want[name])
		}
	}
}

var hiddenName = regexp.MustCompile(`.{0,80}secret-.{0,80}`)

func TestAHiddenSourceIsNamedNowhere(t *testing.T) {
	root, limited := withHiddenSource(t, hill(0.6))
	root.advance()
	pages := []string{"/ui", "/ui/new", "/docs"}
	for _, page := range []string{"", "/trials", "/trials/7", "/definition"} {
		pages = append(pages, "/ui/studies/s"+page, "/ui/studies/open"+page)
	}
	paths := append(plotPaths(), "/studies/s/trials?format=csv")
	for path, item := range spec().Paths.Map() {
		for _, name := range []string{"s", "open"} {
			if item.Get != nil {
				example := strings.NewReplacer("{study}", name, "{id}", "7", "{plot}", "fit.svg")
				paths = append(paths, example.Replace(path))
			}
		}
	}
	for i, path := range append(pages, paths...) {
		root.raw(path)
		status, text := limited.raw(path)
		if leak := hiddenName.FindString(text); leak != "" || status >= 500 || i < len(pages) && status != 200 {
			t.Errorf("%s: %d %s", path, status, leak)
		}
	}

	limited.mentions(limited.preview().at("warnings"), "may not read all the studies")
	shown := limited.ok("GET /studies/s", nil)
	limited.has(shown, `{"learn_from": ["open"]}`)
	for _, write := range []struct {
		status int
		line   string
		body   any
	}{
		{200, "POST /studies", shown.value},
		{409, "POST /studies", definition("")},
		{200, "PATCH /studies/s", shown.value},
		{200, "PATCH /studies/s", `{"description": "changed"}`},
		{422, "PATCH /studies/s", `{"learn_from": null, "algorithm": {"name": "random"}}`},
		{200, "POST /suggest", `{"study": "s"}`},
		{200, "POST /studies/s/suggest?format=csv", nil},
		{200, "POST /studies/s/trials/8/report", nil},
		{200, "POST /observe", `{"study": "s", "trial": 8, "value": 1e6}`},
		{200, "PATCH /studies/s/trials/8", `{"excluded": true, "reason": "spilt"}`},
		{201, "POST /studies/s/trials", `{"trials": [{"parameters": {"x": 0.11, "w": 0}}]}`},
		{200, "POST /studies/s/import", "x,w,y\n0.12,0,1\n"},
		{409, "DELETE /studies/s?confirm=s", nil},
		{409, "DELETE /studies/open?confirm=open", nil},
	} {
		r := limited.want(write.status, write.line, write.body)
		if leak := hiddenName.FindString(fmt.Sprint(r, r.header)); leak != "" {
			t.Errorf("%s: %s", write.line, leak)
		}
	}
	limited.has(limited.ok("GET /studies/s/related", nil), `{"studies": [{"study": "open"}]}`)
	limited.has(limited.ok("GET /studies/s/diagnostics", nil), `{"outcomes": {"y": {"sources": [{"study": "open"}]}}}`)
	limited.mentions(limited.want(409, "DELETE /studies/open?confirm=open", nil), `"s", and a study that this key`)
}

func TestAHiddenSourceIsLikeOneThatDoesNotExist(t *testing.T) {
	_, limited := withHiddenSource(t, hill(0.6))
	export := limited.ok("GET /studies/s/export", nil).String()
	for line, body := range map[string]string{
		"POST /studies":                   reply{value: definition(`"name": "copy", "learn_from": ["NAME"]`)}.String(),
		"PATCH /studies/s":                `{"learn_from": [{"study": "NAME", "names": {"t": "x"}}]}`,
		"POST /studies/restore?name=copy": strings.Replace(export, `["open"]`, `["open","NAME"]`, 1),
	} {
		var answers []string
		for _, name := range []string{"secret-source", "secret-absent"} {
			problem := limited.want(422, line, strings.Replace(body, "NAME", name, 1))
			answers = append(answers, strings.ReplaceAll(problem.String(), name, "NAME"))
		}
		if answers[0] != answers[1] {
			t.Errorf("%s: %v", line, answers)
		}
	}
}

func TestALimitedKeysChangeKeepsHiddenLinks(t *testing.T) {
	root, limited := withHiddenSource(t, hill(0.6))
	limited.has(limited.ok("PATCH /studies/s", `{"learn_from": null}`), `{"revision": 2, "learn_from": null}`)
	root.has(root.ok("GET /studies/s", nil),
		`{"learn_from": ["secret-source", {"study": "secret-pilot", "fixed": {"w": 0.5}}]}`)
	root.want(409, "DELETE /studies/secret-pilot?confirm=secret-pilot", nil)
}

func TestALimitedKeysExportLacksWhatHiddenSourcesMade(t *testing.T) {
	root, limited := withHiddenSource(t, hill(0.6))
	root.advance()
	for range 2 {
		export := limited.ok("GET /studies/s/export", nil)
		limited.has(export, `{"optimizer_state": ""}`)
		limited.has(export.at("revisions", 0), `{"definition": {"learn_from": ["open"]}}`)
		limited.has(export.at("trials", 6), `{"source": "model", "predicted": null}`)
		limited.has(limited.want(201, "POST /studies/restore?name=copy", export.value), `{"warnings": []}`)
		limited.want(204, "DELETE /studies/copy?confirm=copy", nil)

		whole := root.ok("GET /studies/s/export", nil)
		root.has(whole.at("trials", 6), `{"predicted": {}}`)
		root.mentions(whole.at("optimizer_state"), "thetas")
		root.ok("PATCH /studies/s", `{"learn_from": ["open"]}`) // what they made is still there
	}
}
