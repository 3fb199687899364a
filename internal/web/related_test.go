package web_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// earlier creates a study like plainStudy, with more fields and with results along a slope in a.
func (s server) earlier(name, fields string, slope float64, results int) {
	s.t.Helper()
	s.call("POST /studies", strings.Replace(plainStudy, `"s",`, `"`+name+`",`+fields, 1))
	file := "a,b,y\n"
	for i := range results {
		a := float64(i) / float64(results)
		file += fmt.Sprintf("%v,%v,%v\n", a, float64(3*i%7)/7, slope*a)
	}
	if results > 0 {
		s.call("POST /studies/"+name+"/import", file)
	}
}

func (s server) has(line, body string, texts ...string) {
	s.t.Helper()
	answer := s.call(line, body)
	for _, text := range texts {
		if !strings.Contains(answer, text) {
			s.t.Errorf("%s has no %s: %s", line, text, answer)
		}
	}
}

// save clicks the list's button, and waits for the page that follows.
func (b browser) save(revision int) {
	b.t.Helper()
	b.click("#learn .primary")
	b.shows("main", fmt.Sprint("Revision ", revision))
	b.until(`$("#learn .primary")`)
}

const plainDraft = `{"parameters": [{"name": "a", "type": "float"}], "outcomes": ["y"]}`

func TestChoosingSourcesByHand(t *testing.T) {
	b := serve(t, "").browse()
	b.earlier("alike", "", 1, 12)
	b.earlier("contrary", "", -1, 9)
	b.open("/ui/new")
	b.shows("#learn", "None so far")
	b.fill(`#create input`, "next\t\ta\t\t0\t1\t\t\t7\t\t\tflour\tc\twheat; rye\tspelt\t\t\t\ty")
	b.shows("#learn li", "12 results · shares a, y")
	b.click(`[data-item=alike]`)

	// The API's errors come one at a time, each beside its field.
	const estimate, outcome = `[data-path='["estimate"]']`, `[data-list=objectives] input`
	b.fill(estimate, "2 * c"+enter)
	b.shows(`label:has([data-type=number][aria-invalid]) .error`, "the guess 7")
	b.fill(`[aria-invalid]`, "0,8"+enter)
	b.shows(`label:has([data-type=texts][aria-invalid]) .error`, "spelt")
	b.fill(`[aria-invalid]`, "rye"+enter)
	b.shows(`label:has(`+estimate+`) .error`, `"c"`)
	b.fill(estimate, "2 * a")

	b.fill(outcome, "z")
	b.shows(`#learn li:only-child:has(:checked)`, "no longer shares")
	b.press(enter)
	b.shows(`label:has([data-item=alike]) .error`, "shares no outcome")
	b.fill(outcome, "y")
	b.until(`$("[data-item=contrary]") && $("[data-item=alike]").checked && !$("#learn .warning")`)
	b.press(enter)
	b.until(`$("#ask")`)
	b.has("GET /studies/next", "", `"learn_from":["alike"]`, `"guess":0.8`, `"guess":["rye"]`, `"estimate":"2 * a"`)

	b.click(`.tabs a`)
	b.plotsAreDrawn(1)
	for _, text := range []string{"alike", "the guess", "the estimate", "expected weight"} {
		b.shows("#sources svg", text)
	}
	b.call("POST /studies/alike/observe", `{"parameters": {"a": 1, "b": 1}, "value": 1}`)
	b.until(`$$("#sources [data-tip]").some(mark => mark.dataset.tip.endsWith("results: 13"))`)

	b.call("POST /studies/next/import", "a,flour,y\n0,rye,0\n0.2,rye,2\n0.4,wheat,4\n0.6,rye,6\n0.9,wheat,9\n")
	b.plotsAreDrawn(9)
	b.click(`#known-note a`)
	b.shows(`label:has([data-item=alike]:checked)`, "Agrees well")
	b.shows(`label:has([data-item=contrary])`, "Disagrees")

	// A poll neither lists them again nor takes a tick away.
	b.click(`[data-item=alike]`)
	b.click(`[data-item=contrary]`)
	b.call("POST /studies/next/observe", `{"parameters": {"a": 1, "flour": "rye"}, "value": 10}`)
	b.shows("#summary", "6 trials")
	b.until(`performance.getEntriesByType("resource").filter(e => e.name.endsWith("/related")).length == 1`)
	b.save(2)
	b.has("GET /studies/next", "", `"learn_from":["contrary"]`)

	b.click(`[data-item=contrary]`)
	b.save(3)
	if shown := b.call("GET /studies/next", ""); strings.Contains(shown, "contrary") {
		t.Error(shown)
	}
}

func TestSavingKeepsPairingsAndShowsBrokenLinks(t *testing.T) {
	b := serve(t, "").browse()
	b.call("POST /studies", strings.NewReplacer(`"s"`, `"renamed"`, `"a"`, `"x"`, `"b"`, `"c"`).Replace(plainStudy))
	for _, name := range []string{"gone", "drifted", "dataset"} {
		b.earlier(name, "", 1, 0)
	}
	const paired = `{"study":"renamed","names":{"x":"a"},"fixed":{"b":0.25}}`
	b.earlier("s", `"learn_from": ["gone", `+paired+`, "drifted"],`, 1, 0)
	archive := b.call("GET /studies/s/export", "")
	b.call("DELETE /studies/s?confirm=s", "")
	b.call("DELETE /studies/gone?confirm=gone", "")
	b.call("POST /studies/restore", archive)
	b.call("PATCH /studies/drifted", `{"objectives": [{"name": "z", "goal": "maximize"}]}`)

	b.open("/ui/studies/s/definition")
	b.shows(`label:has([data-item=gone]:checked)`, "It is missing")
	b.shows(`label:has([data-item=drifted]:checked)`, "no longer shares")
	b.shows(`label:has([data-item=renamed]:checked)`, "Its x is a here; it held b at 0.25.")
	b.click(`[data-item=gone]`)
	b.click(`[data-item=dataset]`)
	b.save(2)
	b.has("GET /studies/s", "", `"learn_from":[`+paired+`,"drifted","dataset"]`)
}

func TestADraftPairsAsAStudyWould(t *testing.T) {
	s := serve(t, "")
	s.call("POST /studies", `{"name": "old", "objectives": [{"name": "y", "goal": "maximize"}], "parameters": [
		{"name": "heat", "type": "float", "min": 0, "max": 1, "unit": "K"},
		{"name": "base", "type": "categorical", "values": ["KOH", "NaOH"]}]}`)
	for parameter, want := range map[string]string{
		`"name": "base", "type": "categorical", "values": ["KOH"]`:  "0 results · shares base, y",
		`"name": "base", "type": "categorical", "values": ["TEA"]`:  "None so far",
		`"name": "base", "type": "float"`:                           "None so far",
		`"name": "heat", "type": "float", "unit": "°C"`:             "taken as they are",
		`"name": "base", "type": "categorical", "values": [[], {}]`: "None so far",
		`"name": "other"`: "None so far",
	} {
		s.has("POST /ui/related", `{"outcomes": ["y"], "parameters": [{`+parameter+`}]}`, want)
	}
	for _, body := range []string{`{"parameters": 1}`, strings.Repeat(" ", 1<<20) + "{}"} {
		s.gets(422, "POST /ui/related", body)
	}
}

func TestAFewOfManyRelatedStudiesAreListedAndTheRestFoundByName(t *testing.T) {
	b := serve(t, "").browse()
	for i := range 30 {
		b.earlier(fmt.Sprintf("old-%02d", i), "", 1, 0)
	}
	b.open("/ui/new")
	b.fill(`[data-list=parameters] input`, "a")
	b.fill(`[data-list=objectives] input`, "y")
	b.shows("#learn [role=status]", "the other 10")
	b.fill(`[type=search]`, "D-00"+enter)
	b.until(`$$("#learn li").length == 1 && !$(".error:not(:empty)")`)
	b.click(`[data-item=old-00]`)
	b.fill(`[type=search]`, "old")
	b.until(`$$("#learn li").length == 21 && $("[data-item=old-00]").checked`)
}

func TestALimitedKeySeesNothingOfOtherStudies(t *testing.T) {
	s := serve(t, "root")
	s.earlier("secret", "", 1, 9)
	s.earlier("open", "", 1, 8)
	s.earlier("s", `"learn_from": ["secret", "open"],`, 1, 6)
	s.earlier("only", `"learn_from": ["secret"],`, 1, 6)
	const limited = `{"name": "an-%s", "role": "%[1]s", "studies": ["s", "only", "open"]}`
	key := func(role string) string {
		created := s.call("POST /keys", fmt.Sprintf(limited, role))
		return regexp.MustCompile(`asktell_\w+`).FindString(created)
	}
	admin, worker := key("admin"), key("worker")
	s.call("POST /studies/s/suggest", "")

	get := func(key, line, body string) string {
		s.call(line, body) // so that whatever is kept was made for a wider key
		_, _, text := s.fetch(line, body, "Authorization", "Bearer "+key)
		if strings.Contains(text, "secret") {
			t.Errorf("%s: %s", line, text)
		}
		return text
	}
	for _, key := range []string{admin, worker} {
		get(key, "GET /ui/", "")
		get(key, "GET /ui/new", "")
		get(key, "POST /ui/related", plainDraft)
		get(key, "GET /ui/studies/s/trials/7", "")
		for _, name := range []string{"s", "only"} {
			for _, page := range []string{"", "/trials", "/trials/1", "/definition", "/related"} {
				get(key, "GET /ui/studies/"+name+page, "")
			}
			get(key, "GET /studies/"+name+"/plots/sources.svg?since=1", "")
		}
	}
	if plot := get(worker, "GET /studies/s/plots/sources.svg", ""); !strings.Contains(plot, ">open<") {
		t.Error(plot)
	}
	if page := get(worker, "GET /ui/studies/only", ""); strings.Contains(page, "plots/sources") {
		t.Error("the overview tells of a source that the key may not read")
	}
	if page := get(worker, "GET /ui/studies/s/definition", ""); strings.Contains(page, "<form id=") {
		t.Error("a worker is shown a form")
	}
	s.gets(422, "GET /studies/only/plots/sources.svg", "", "Authorization", "Bearer "+worker)
	s.gets(403, "GET /ui/studies/s/related", "", "Authorization", "Bearer "+worker)
	s.gets(403, "POST /ui/related", plainDraft, "Authorization", "Bearer "+worker)
	s.gets(403, "GET /ui/studies/secret/related", "", "Authorization", "Bearer "+admin)

	// Naming a study that it may not read is like naming one that does not exist.
	naming := func(name string) string {
		draft := strings.Replace(plainDraft, "{", `{"chosen": ["`+name+`"], `, 1)
		_, _, text := s.fetch("POST /ui/related", draft, "Authorization", "Bearer "+admin)
		return strings.ReplaceAll(text, name, "")
	}
	if naming("secret") != naming("absent") {
		t.Error(naming("secret"))
	}

	b := s.browse()
	b.open("/ui/studies/s/definition")
	b.fill("[name=key]", admin+enter)
	b.click("[data-item=open]")
	b.save(2)
	s.has("GET /studies/s", "", `"learn_from":["secret"]`)
}
