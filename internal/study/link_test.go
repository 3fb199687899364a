package study

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
)

const learner = `"objectives": [{"name": "y", "goal": "maximize"}], "outcome_constraints": [{"name": "z", "max": 1}],
	"parameters": [
		{"name": "x", "type": "float", "min": 0, "max": 1, "unit": "h"},
		{"name": "w", "type": "int", "min": 0, "max": 9},
		{"name": "c", "type": "categorical", "values": ["water", "DMF"]}]`

func refuses(t *testing.T, what string, err error, pointer, text string) {
	t.Helper()
	if err == nil || pointerOf(err) != pointer || !strings.Contains(err.Error(), text) {
		t.Errorf("%s: %v at %q, want %q at %q", what, err, pointerOf(err), text, pointer)
	}
}

func defined(t *testing.T, fields string) *Study {
	t.Helper()
	s, err := define(fields)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestLinksThatSuitNoSource(t *testing.T) {
	for _, c := range []struct{ links, pointer, text string }{
		{`"a"`, "", "must be a list"},
		{`[null]`, "/0", `{"study": NAME}`},
		{`["a", 7]`, "/1", `{"study": NAME}`},
		{`[["a"]]`, "/0", `{"study": NAME}`},
		{`[{}]`, "/0", `{"study": NAME}`},
		{`["a b"]`, "/0", "no study can be named"},
		{`["a", {"study": "a"}]`, "/1", "named twice: remove one"},
		{`[{"study": 7}]`, "/0/study", "must be a text"},
		{`[{"study": "a", "name": {}}]`, "/0/name", `did you mean "names"`},
		{`[{"study": "a", "names": ["x"]}]`, "/0/names", "must be an object"},
		{`[{"study": "a", "names": {"t": 1}}]`, "/0/names/t", "must be a text"},
		{`[{"study": "a", "names": {"t": null}}]`, "/0/names/t", "from the earlier study's name to this one's"},
		{`[{"study": "a", "names": {"x": "t/s"}}]`, "/0/names/x", "from the earlier study's name to this one's"},
		{`[{"study": "a", "names": {"s": "x", "t/s": "x"}}]`, "/0/names/t~1s", "two names lead to"},
		{`[{"study": "a", "fixed": 1}]`, "/0/fixed", "object"},
		{`[{"study": "a", "fixed": {"X": 1}}]`, "/0/fixed/X", `did you mean "x"`},
		{`[{"study": "a", "fixed": {"x": "1"}}]`, "/0/fixed/x", "number"},
		{`[{"study": "a", "fixed": {"c": "dmf"}}]`, "/0/fixed/c", `did you mean "DMF"`},
		{`[` + strings.Repeat(`"a", `, MaxLinks) + `"a"]`, "", "the limit is 64"},
	} {
		_, err := define(learner + `, "learn_from": ` + c.links)
		refuses(t, c.links, err, "/learn_from"+c.pointer, c.text)
	}
}

func TestALinkIsWrittenInItsShortestForm(t *testing.T) {
	s := defined(t, learner+`, "learn_from": ["a", {"study": "b", "names": {}, "fixed": null},
		{"study": "c", "names": {"t": "x"}}, {"study": "d", "fixed": {"w": 12}}]`)
	written, err := json.Marshal(s.LearnFrom)
	equal(t, err, nil)
	equal(t, string(written), `["a","b",{"study":"c","names":{"t":"x"}},{"study":"d","fixed":{"w":12}}]`)
}

func TestEstimatesAndGuessesThatCannotBeUsed(t *testing.T) {
	for estimate, text := range map[string]string{
		`"X + 1"`:       `did you mean "x"`,
		`"x +"`:         "",
		`"x > 1"`:       "",
		`"log(-1 - x)"`: "no finite value",
		`3`:             "must be a text",
	} {
		_, err := define(`"objectives": [{"name": "y", "goal": "maximize", "estimate": ` + estimate + `}]`)
		refuses(t, estimate, err, "/objectives/0/estimate", text)
	}
	partly := defined(t, `"objectives": [{"name": "y", "goal": "maximize", "estimate": "sqrt(x - 0.5)"}]`)
	equal(t, partly.HasKnowledge(), true)
	equal(t, defined(t, learner).HasKnowledge(), false)

	_, err := define(`"objectives": [{"name": "y", "goal": "explore"}],
		"parameters": [{"name": "x", "type": "float", "min": 0, "max": 1, "guess": 0}]`)
	refuses(t, "exploring", err, "/parameters/0/guess", "add an objective")
}

const earlier = `"objectives": [{"name": "loss", "goal": "minimize"}, {"name": "z", "goal": "explore"}],
	"parameters": [
		{"name": "c", "type": "categorical", "values": ["THF"]},
		{"name": "solvent", "type": "categorical", "values": ["DMF", "THF"]},
		{"name": "n", "type": "categorical", "values": [1, 2]},
		{"name": "x", "type": "int", "min": 5, "max": 90, "log": true, "unit": "min"}]`

// link returns a study with one link, which has these fields.
func link(t *testing.T, fields string) (*Study, Link) {
	t.Helper()
	s := defined(t, learner+`, "learn_from": [{"study": "a", `+fields+`}]`)
	return s, s.LearnFrom[0]
}

func TestPairing(t *testing.T) {
	for names, want := range map[string]string{
		`{}`: "[{0 3}] y= z=z", // the two named c have no level in common
		`{"solvent": "c", "n": "w", "loss": "y"}`: "[{0 3} {1 2} {2 1}] y=loss z=z",
		`{"x": "w", "z": "y"}`:                    "[{1 3}] y=z z=", // a renamed one loses its own name
	} {
		s, l := link(t, `"names": `+names)
		p := s.Pair(l, defined(t, earlier))
		equal(t, fmt.Sprintf("%v y=%s z=%s", p.Parameters, p.Outcomes["y"].Name, p.Outcomes["z"].Name), want)
	}
}

func TestLinksThatDoNotSuitTheirSource(t *testing.T) {
	const (
		otherOutcome   = `"objectives": [{"name": "loss", "goal": "minimize"}]`
		otherParameter = otherOutcome + `, "parameters": [{"name": "t", "type": "float", "min": 0, "max": 1}]`
	)
	for _, c := range []struct{ source, fields, pointer, text string }{
		{earlier, `"names": {"Loss": "y"}`, "/names/Loss", `did you mean "loss"`},
		{earlier, `"names": {"loss": "w"}`, "/names/loss", "pair two outcomes"},
		{earlier, `"names": {"n": "y"}`, "/names/n", "pair two outcomes"},
		{earlier, `"names": {"solvent": "w"}`, "/names/solvent", "cannot stand for"},
		{earlier, `"names": {"c": "c"}`, "/names/c", "a value in common"},
		{earlier, `"fixed": {"x": 0.5}`, "/fixed/x", "remove it from fixed"},
		{otherOutcome, `"names": {}`, "", `shares no outcome with this one: its own are "loss": pair them`},
		{otherParameter, `"names": {}`, "", `shares no parameter with this one: its own are "t": pair them`},
	} {
		s, l := link(t, c.fields)
		_, err := s.CheckSource(l, defined(t, c.source))
		refuses(t, c.fields, err, c.pointer, c.text)
	}

	s, l := link(t, `"fixed": {"w": 3}`)
	warnings, err := s.CheckSource(l, defined(t, earlier))
	equal(t, err, nil)
	equal(t, len(warnings), 1)
	equal(t, strings.Contains(fmt.Sprint(warnings), `"x" in "min", and this one in "h"`), true)
}
