package fault

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestTheTextIsTheCauseAndThenAnyRemedy(t *testing.T) {
	for want, err := range map[string]*Error{
		"3 is too many":         {Cause: "3 is too many"},
		"3 is too many: give 2": {Cause: "3 is too many", Remedy: "give 2"},
	} {
		if got := err.Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWithRemedyReplacesTheRemedyOfACopy(t *testing.T) {
	first := At(Conflict, "/count", "%d is too many", 3).WithRemedy("give %d", 2)
	second := first.WithRemedy("leave it out")
	if want := (Error{Conflict, "/count", "3 is too many", "give 2"}); *first != want {
		t.Errorf("the first is %#v", *first)
	}
	if want := (Error{Conflict, "/count", "3 is too many", "leave it out"}); *second != want {
		t.Errorf("the second is %#v", *second)
	}
}

func TestInPutsAPlaceBeforeTheCauseOfACopy(t *testing.T) {
	original := &Error{Invalid, "/yield", "120% is too much", "give less"}
	placed := original.In("column %q", "yield").In("row %d", 2)
	if want := (Error{Invalid, "/yield", `row 2: column "yield": 120% is too much`, "give less"}); *placed != want {
		t.Errorf("got %#v", *placed)
	}
	if original.Cause != "120% is too much" {
		t.Errorf("the original became %v", original)
	}
}

func TestUnderMovesThePointerOfACopy(t *testing.T) {
	original := &Error{Conflict, "/min", "it is too high", "lower it"}
	moved, ok := errors.AsType[*Error](Under(original, "values", "mL/min~", 2))
	if want := (Error{Conflict, "/values/mL~1min~0/2/min", "it is too high", "lower it"}); !ok || *moved != want {
		t.Errorf("got %#v", moved)
	}
	if original.Pointer != "/min" {
		t.Errorf("the original moved to %s", original.Pointer)
	}
}

func TestUnderPassesOtherErrorsThrough(t *testing.T) {
	for _, err := range []error{nil, errors.New("the server's own")} {
		if got := Under(err, "values"); !errors.Is(got, err) {
			t.Errorf("%v became %#v", err, got)
		}
	}
}

func TestUnknownOffersTheNearestName(t *testing.T) {
	var many []string
	for i := range maxListedNames + 2 {
		many = append(many, fmt.Sprint("x", i))
	}
	for _, c := range []struct {
		name   string
		known  []string
		remedy string
	}{
		{"tmie", []string{"yield", "time"}, `did you mean "time"? Known: "yield", "time"`},
		{"TIME", []string{"TIMES", "time"}, `did you mean "time"?`},
		{"temp", []string{"time", "temperature"}, `did you mean "temperature"?`},
		{"y", many, `"x14" and 2 more`},
		{"y", nil, "none is expected here, so remove it"},
	} {
		e, ok := errors.AsType[*Error](Unknown("/name", "parameter", c.name, c.known))
		if !ok || e.Kind != Invalid || e.Pointer != "/name" || e.Cause != `unknown parameter "`+c.name+`"` {
			t.Fatalf("%s: got %#v", c.name, e)
		}
		if !strings.Contains(e.Remedy, c.remedy) {
			t.Errorf("%s: the remedy is %s, want %s", c.name, e.Remedy, c.remedy)
		}
	}
}
