package strictjson

import (
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
)

type Settings struct {
	Count  int   `json:"count"`
	Seed   int64 `json:"seed,omitzero"`
	Hidden bool  `json:"-"`
}

type request struct {
	Settings
	Name   string             `json:"name"`
	DryRun bool               `json:"dry_run"`
	Limit  *float64           `json:"limit"`
	Values map[string]float64 `json:"values"`
	Steps  []Settings         `json:"steps"`
	Picky  picky              `json:"picky"`
}

// picky refuses every value with an error of its own.
type picky struct{}

func (*picky) UnmarshalJSON([]byte) error { return fault.New(fault.Conflict, "nothing will do") }

func wantFault(t *testing.T, err error, kind fault.Kind, pointer, text string) {
	t.Helper()
	got, ok := errors.AsType[*fault.Error](err)
	if !ok || got.Kind != kind || got.Pointer != pointer || !strings.Contains(got.Error(), text) {
		t.Errorf("got %#v\nwant kind %d at %q, with %q", err, kind, pointer, text)
	}
}

func TestASoundBodyIsRead(t *testing.T) {
	const body = `{"name": "n", "count": 3.0, "seed": 9007199254740993, "limit": null,
		"values": {"y": -1.5e3}, "steps": [{"count": 2e2}]}`
	want := request{
		Settings: Settings{Count: 3, Seed: 1<<53 + 1},
		Name:     "n",
		Values:   map[string]float64{"y": -1500},
		Steps:    []Settings{{Count: 200}},
	}
	var whole, streamed request
	if err := errors.Join(Decode([]byte(body), &whole), DecodeStream(strings.NewReader(body), &streamed)); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(whole, want) || !reflect.DeepEqual(streamed, want) {
		t.Errorf("got %+v and %+v, want %+v", whole, streamed, want)
	}
}

func TestAnInvalidValueIsLocatedAndExplained(t *testing.T) {
	for _, test := range []struct{ body, pointer, text string }{
		{`{"nmae": "n"}`, "/nmae", `unknown field "nmae": did you mean "name"?`},
		{`{"Count": 1}`, "/Count", `did you mean "count"?`},
		{`{"steps": [{}, {"sed": 1}]}`, "/steps/1/sed", `did you mean "seed"?`},

		{`[]`, "", "the body must be an object, not a list"},
		{`{"name": 1}`, "/name", `"name" must be a text in double quotes, not a number`},
		{`{"dry_run": "yes"}`, "/dry_run", "must be true or false, not a text"},
		{`{"steps": {}}`, "/steps", "must be a list, not an object"},
		{`{"values": true}`, "/values", "must be an object, not a boolean"},
		{`{"values": {"a/b~": "1,5"}}`, "/values/a~1b~0", "without quotes and with a decimal point, not a text"},

		{`{"count": "1"}`, "/count", "must be a whole number, not a text"},
		{`{"count": 1.5}`, "/count", `whole number of ordinary size, not "1.5"`},
		{`{"count": 1e30}`, "/count", "whole number of ordinary size"},
		{`{"seed": 1.5}`, "/seed", "whole number below 2^63"},
		{`{"seed": 9223372036854775808}`, "/seed", "whole number below 2^63"},

		{`{"values": {"y": null}}`, "/values/y", "must be a finite number"},
		{`{"values": {"y": "NaN"}}`, "/values/y", "must be a finite number"},
		{`{"limit": 1e999}`, "/limit", "must be a finite number"},
	} {
		t.Run(test.body, func(t *testing.T) {
			wantFault(t, Decode([]byte(test.body), new(request)), fault.Invalid, test.pointer, test.text)
			stream := strings.NewReader(test.body)
			wantFault(t, DecodeStream(stream, new(request)), fault.Invalid, test.pointer, test.text)
		})
	}
}

func TestOnlyFieldsThatCanBeSentAreOffered(t *testing.T) {
	err := Decode([]byte(`{"Hidden": true}`), new(Settings))
	if want := "Known: " + fault.List([]string{"count", "seed"}); err == nil || !strings.HasSuffix(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestARepeatedNameIsRefused(t *testing.T) {
	for body, pointer := range map[string]string{
		`{"count": 1, "count": 1}`:     "/count",
		`{"values": {"y": 1, "y": 2}}`: "/values/y",
	} {
		wantFault(t, Decode([]byte(body), new(request)), fault.Invalid, pointer, "is given twice: remove one")
	}
}

func TestABareNaNIsNotCalledBrokenJSON(t *testing.T) {
	for _, word := range []string{"NaN", "nan", "Infinity", "-Infinity", "+Inf"} {
		err := Decode([]byte(`{"values": {"y": `+word+`}}`), new(request))
		wantFault(t, err, fault.Invalid, "/values/y", "must be a finite number")
	}
	wantFault(t, Decode([]byte(`{"limit": info}`), new(request)), fault.Unreadable, "/limit", "not valid JSON")
}

func TestBrokenJSONIsLocatedByLineAndColumn(t *testing.T) {
	err := Decode([]byte("{\n  \"name\": 'n'\n}"), new(request))
	wantFault(t, err, fault.Unreadable, "/name", "at line 2, column 11")
}

func TestBrokenJSONOutranksAnEarlierUnknownField(t *testing.T) {
	err := Decode([]byte(`{"nmae": "n", "count": }`), new(request))
	wantFault(t, err, fault.Unreadable, "/count", "not valid JSON")
}

func TestATypesOwnErrorGetsItsPlace(t *testing.T) {
	wantFault(t, Decode([]byte(`{"picky": 1}`), new(request)), fault.Conflict, "/picky", "nothing will do")
}

func TestAStreamThatEndsEarly(t *testing.T) {
	const start = `{"name": "n", `
	wantFault(t, DecodeStream(strings.NewReader(start), new(request)), fault.Unreadable, "", "check that it is whole")

	refusing := io.MultiReader(strings.NewReader(start), iotest.ErrReader(fault.New(fault.TooLarge, "no room")))
	wantFault(t, DecodeStream(refusing, new(request)), fault.TooLarge, "", "no room")
}

func TestCanonicalIgnoresOrderAndSpellingButKeepsLargeIntegers(t *testing.T) {
	const want = `{"a":[1.5,"é"],"b":9007199254740993}`
	for _, v := range []any{
		jsontext.Value(`{ "b": 9007199254740993, "a": [15e-1, "\u00e9"] }`),
		map[string]any{"a": []any{1.5, "é"}, "b": int64(1<<53 + 1)},
	} {
		if got, err := Canonical(v); err != nil || string(got) != want {
			t.Errorf("%v: got %s and %v, want %s", v, got, err, want)
		}
	}
}
