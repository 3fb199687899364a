package bayes

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"asktell/internal/numeric/parallel"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/spacetest"
)

// measured returns an optimizer and a request for a campaign with n results.
func measured(t *testing.T, n int) (*Optimizer, optimizer.Request) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	s, err := study.New(study.Definition{
		Name: "s", Seed: new(int64(1)), Parameters: spacetest.Unit("a b"), Constraints: []string{"a + b <= 1"},
		Objectives: []study.Objective{{Name: "y", Goal: study.Minimize}},
	})
	check(err)
	plan, err := optimizer.NewPlan(s)
	check(err)
	o, err := New(s, plan)
	check(err)
	draft, rng := study.NewCampaign(s).Draft(study.Stamp{At: time.Unix(1, 0)}, 1), spacetest.Rand(1)
	for range n {
		p := space.Point{rng.Float64() / 2, rng.Float64() / 2}
		_, err := draft.Observe(study.Observation{Parameters: s.Space.Settings(p), Values: map[string]float64{"y": s.Space.SquaredDistance(p, space.Point{0.2, 0.3})}})
		check(err)
	}
	return o, optimizer.Request{Campaign: draft.Campaign, Region: s.Space.Whole(), Count: 2, Rand: rng}
}

func TestAFailedFitFallsBack(t *testing.T) {
	o, request := measured(t, 8)
	o.kernel = nil // makes the fit panic
	result, err := o.Suggest(t.Context(), request)
	if err != nil || len(result.Proposals) != 2 || len(result.Warnings) != 1 {
		t.Fatal(result, err)
	}
	for _, p := range result.Proposals {
		if p.Source != study.FromFallback || !request.Region.Admits(p.Point) {
			t.Error(p)
		}
	}
}

func TestAStateThatCannotBeUsedIsIgnored(t *testing.T) {
	for _, state := range []string{"\xff", `{"whole": {"y": {"plain": {"kernel": "matern52 + additive", "strength": 9}}}}`,
		`{"whole": {"y": {"plain": {"kernel": "matern52 + additive", "thetas": [[1e9], [], []]}}}, "trust": {"side": -1, "centre": 99}}`} {
		o, request := measured(t, 8)
		request.State = []byte(state)
		if result, err := o.Suggest(t.Context(), request); err != nil || result.Proposals[0].Source != study.FromModel {
			t.Error(state, result, err)
		}
	}
}

func TestALargeStudyKeepsItsBestResultsInTheModel(t *testing.T) {
	o, request := measured(t, 3*maxRows)
	model, err := o.Fit(t.Context(), request.Campaign, nil)
	if err != nil {
		t.Fatal(err)
	}
	best := request.Campaign.Pareto()[0].Values["y"]
	if out := model.outcomes[0]; len(out.y) > maxRows || len(out.y) < maxRows*9/10 || out.warp.Forward(-best) != slices.Max(out.data.Y) {
		t.Errorf("%d rows, without the best", len(out.y))
	}
}

func TestAFitLastsUntilResultsAreManyOrSurprising(t *testing.T) {
	o, request := measured(t, 200)
	fit := func(c *study.Campaign, state []byte) *Model {
		model, err := o.Fit(t.Context(), c, state)
		if err != nil {
			t.Fatal(err)
		}
		return model
	}
	state := fit(request.Campaign, nil).state()
	_, more := measured(t, 202)
	_, many := measured(t, 200+200/fitLasts)
	changed := func(c *study.Campaign, id int) *study.Campaign {
		draft := c.Draft(study.Stamp{At: time.Unix(2, 0)}, 2)
		if _, err := draft.Correct(id, study.Correction{Values: map[string]*float64{"y": new(0.3)}, Reason: "typo"}); err != nil {
			t.Fatal(err)
		}
		return draft.Campaign
	}
	for name, c := range map[string]struct {
		campaign *study.Campaign
		lasts    bool
	}{
		"two results":  {more.Campaign, true},
		"many results": {many.Campaign, false},
		"a surprise":   {changed(more.Campaign, 202), false},
		"a correction": {changed(request.Campaign, 7), false},
	} {
		if lasted := slices.Equal(fit(c.campaign, state).state(), state); lasted != c.lasts {
			t.Errorf("after %s, the fit lasted: %v", name, lasted)
		}
	}
}

func TestTheNumberOfCoresChangesNoAnswer(t *testing.T) {
	defer func(cores int) { parallel.Cores = cores }(parallel.Cores)
	var results []optimizer.Result
	for _, parallel.Cores = range []int{1, 8} {
		o, request := measured(t, 300)
		request.Count = 5
		result, err := o.Suggest(t.Context(), request)
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, result)
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Error(results)
	}
}
