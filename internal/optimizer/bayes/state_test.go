package bayes

import (
	"os"
	"reflect"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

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

// The file is frozen. The first release wrote each state after a suggest on these observations, one write each.
func TestTheFirstReleasesStateLoadsWhole(t *testing.T) {
	var cases []struct {
		Definition   study.Definition    `json:"definition"`
		Observations []study.Observation `json:"observations"`
		State        jsontext.Value      `json:"state"`
	}
	file, err := os.ReadFile("testdata/state-1.json")
	if err == nil {
		err = json.Unmarshal(file, &cases)
	}
	if err != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range cases {
		saved := readState(c.State)
		if again := saved.encode(); string(again) != string(c.State) {
			t.Errorf("%s is written back as %s", c.Definition.Name, again)
		}

		_, p := measured(t, c.Definition, 0, nil)
		for _, o := range c.Observations {
			p.Observe(o)
		}
		p.State = c.State
		result := p.Suggest(1)
		trust := readState(result.State).Trust
		if result.Proposals[0].Source != study.FromModel || !reflect.DeepEqual(trust, saved.Trust) {
			t.Errorf("%s goes on with %+v, in the trust region %+v", c.Definition.Name, result.Proposals, trust)
		}
	}
}
