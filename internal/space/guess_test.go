package space_test

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/strictjson"
)

const (
	aFloat    = `"type": "float", "min": 0, "max": 10, "step": 2`
	aDiscrete = `"type": "discrete", "values": [8, 1, 4]`
	aCategory = `"type": "categorical", "values": ["water", false, 3]`
)

// declare returns the parameter p with these fields, from a space that has one more.
func declare(fields string) (*space.Dim, error) {
	var declared parameters
	text := `[{"name": "p", ` + fields + `}, {"name": "q", ` + aFloat + `}]`
	if err := strictjson.Decode([]byte(text), &declared); err != nil {
		return nil, fault.Under(err, "parameters")
	}
	s, err := space.New(declared, nil, nil)
	if err != nil {
		return nil, err
	}
	return s.Dims[0], nil
}

func TestAGuessIsReadAndWrittenBack(t *testing.T) {
	for fields, want := range map[string][]float64{
		aFloat + `, "guess":0`:              {0},
		aFloat + `, "guess":3.3`:            {3.3},
		aFloat + `, "guess":null`:           nil,
		aDiscrete + `, "guess":5`:           {5},
		aCategory + `, "guess":false`:       {1},
		aCategory + `, "guess":[3,"water"]`: {2, 0},
	} {
		d, err := declare(fields)
		if err != nil {
			t.Fatalf("%s: %v", fields, err)
		}
		written, err := json.Marshal(d.Parameter)
		_, guess, _ := strings.Cut(fields, `"guess":`)
		kept := strings.Contains(string(written), `"guess":`+guess)
		if err != nil || !slices.Equal(d.Guessed(), want) || kept != (want != nil) {
			t.Errorf("%s: %v, written as %s: %v", fields, d.Guessed(), written, err)
		}
	}
}

func TestAGuessThatCannotBeIsRefused(t *testing.T) {
	for fields, want := range map[string]string{
		aFloat + `, "guess": 10.5`:               "not from 0 to 10: change the guess, or widen the bounds",
		aFloat + `, "guess": 1e999`:              "finite number",
		aFloat + `, "guess": "4"`:                "without quotes",
		aFloat + `, "guess": [4]`:                "one number",
		aFloat + `, "guess": 4, "context": true`: "remove guess",
		aDiscrete + `, "guess": 0.5`:             "not from 1 to 8",
		aCategory + `, "guess": "Water"`:         `did you mean "water"`,
		aCategory + `, "guess": ["water", true]`: "true",
		aCategory + `, "guess": []`:              "name some values",
		aCategory + `, "guess": [null]`:          "one of its values",
		aCategory + `, "guess": [["water"]]`:     "one of its values",
		aCategory + `, "guess": {"water": 1}`:    "one of its values",
	} {
		_, err := declare(fields)
		e, ok := errors.AsType[*fault.Error](err)
		if !ok || e.Pointer != "/parameters/0/guess" || !strings.Contains(e.Error(), want) {
			t.Errorf("%s: %#v", fields, err)
		}
	}
}

func TestAValueIsCarriedBetweenStudies(t *testing.T) {
	const (
		numbers = `"type": "categorical", "values": [4, 30]`
		others  = `"type": "categorical", "values": ["DMF", 3, "water"]`
	)
	for _, c := range []struct {
		from, to    string
		value, want float64
	}{
		{aFloat, aDiscrete, 9.5, 9.5},
		{aCategory, others, 0, 2},
		{aCategory, others, 2, 1},
		{aCategory, others, 1, -1},
		{aCategory, others, -1, -1},
		{aFloat, numbers, 4, 0},
		{aFloat, numbers, 6, -1},
		{numbers, aFloat, 1, 30},
		{numbers, aFloat, -1, math.NaN()},
	} {
		from, errFrom := declare(c.from)
		to, errTo := declare(c.to)
		if err := errors.Join(errFrom, errTo); err != nil {
			t.Fatal(err)
		}
		if got := to.Carry(from, c.value); cmp.Compare(got, c.want) != 0 {
			t.Errorf("%+v: %v", c, got)
		}
	}
}
