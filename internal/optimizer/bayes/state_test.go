package bayes

import (
	"os"
	"reflect"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
	"asktell/internal/study"
)

func TestAStateThatCannotBeUsedIsIgnored(t *testing.T) {
	for _, state := range []string{
		"\xff",
		`{"whole": {"f": {"plain": {"kernel": "matern52 + additive", "strength": 9}}}}`,
		`{"whole": {"f": {"plain": {"kernel": "matern52 + additive", "thetas": [[1e9], [], []]}}},
		  "trust": {"side": -1, "centre": 99}}`,
	} {
		_, p := measured(t, triangle(object{"trust_region": on}), 8, ofBowl)
		p.State = []byte(state)
		if result := p.Suggest(1); result.Proposals[0].Source != study.FromModel {
			t.Error(state, result)
		}
	}
}

// The file is frozen. The first release wrote each state after two suggests on these
// observations, one write each, so its fits are warm ones that a cold fit does not repeat.
func TestTheFirstReleasesStateIsTakenUp(t *testing.T) {
	var cases []struct {
		Definition   study.Definition    `json:"definition"`
		Observations []study.Observation `json:"observations"`
		State        jsontext.Value      `json:"state"`
		Next         space.Point         `json:"next"`
	}
	file, err := os.ReadFile("testdata/state-1.json")
	if err == nil {
		err = json.Unmarshal(file, &cases)
	}
	if err != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range cases {
		suggest := func(saved []byte) (state, space.Point) {
			_, p := measured(t, c.Definition, 0, nil)
			for _, o := range c.Observations {
				p.Observe(o)
			}
			p.State = saved
			result := p.Suggest(1)
			return readState(result.State), result.Proposals[0].Point
		}
		want := readState(c.State)
		got, next := suggest(c.State)
		if !reflect.DeepEqual(got, want) || !floats.EqualApprox(next, c.Next, 1e-3) {
			t.Errorf("%s: %v with the state %+v, want %v with %+v", c.Definition.Name, next, got, c.Next, want)
		}
		if cold, _ := suggest(nil); reflect.DeepEqual(cold, want) {
			t.Errorf("%s: the state makes no difference", c.Definition.Name)
		}
	}
}
