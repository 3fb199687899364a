package bayes

import (
	"reflect"
	"testing"

	"asktell/internal/design"
	"asktell/internal/numeric/parallel"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

type (
	values = map[string]float64
	object = map[string]any
)

func bowl(p space.Point) float64 { return (p[0]-0.2)*(p[0]-0.2) + (p[1]-0.3)*(p[1]-0.3) }

func triangle(options object) study.Definition {
	definition := optimizertest.Minimize(spacetest.Unit("a b"), "a + b <= 1")
	definition.Algorithm.Options = options
	return definition
}

func ofBowl(p space.Point) study.Observation { return study.Observation{Values: values{"f": bowl(p)}} }

// measured returns an optimizer, and its campaign with n observations at random points.
func measured(
	t *testing.T, definition study.Definition, n int, observe func(space.Point) study.Observation,
) (o *Optimizer, p *optimizertest.Player) {
	t.Helper()
	p = optimizertest.New(t, func(s *study.Study, plan *design.Plan) (_ optimizer.Optimizer, err error) {
		o, err = New(s, plan)
		return o, err
	}, definition)
	rng := spacetest.Rand(1)
	for range n {
		at := space.Point{rng.Float64() / 2, rng.Float64() / 2}
		observation := observe(at)
		if len(definition.Parameters) > 2 { // a category comes first
			at = append(space.Point{float64(rng.IntN(3))}, at...)
		}
		observation.Parameters = p.Campaign.Space.Settings(at)
		p.Observe(observation)
	}
	return o, p
}

func TestAFailedFitFallsBack(t *testing.T) {
	o, p := measured(t, triangle(nil), 8, ofBowl)
	o.Pipeline = nil // makes the fit panic
	result := p.Suggest(2)
	if len(result.Proposals) != 2 || len(result.Warnings) != 1 {
		t.Fatal(result)
	}
	for _, proposal := range result.Proposals {
		if proposal.Source != study.FromFallback {
			t.Error(proposal)
		}
	}
}

func TestTheNumberOfCoresChangesNoAnswer(t *testing.T) {
	defer func(cores int) { parallel.Cores = cores }(parallel.Cores)
	var results []optimizer.Result
	for _, parallel.Cores = range []int{1, 8} {
		_, p := measured(t, triangle(nil), 300, ofBowl)
		results = append(results, p.Suggest(5))
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Error(results)
	}
}

func TestABatchKeepsClearOfItself(t *testing.T) {
	_, p := measured(t, triangle(nil), 40, ofBowl)
	var picked []space.Point
	for _, proposal := range append(p.Suggest(6).Proposals, p.Suggest(6).Proposals...) {
		repeats := optimizer.FromPending.Repeats(p.Campaign.Space, proposal.Point, picked...)
		if proposal.Source != study.FromModel || repeats {
			t.Errorf("%+v follows %v", proposal, picked)
		}
		picked = append(picked, proposal.Point)
	}
	if len(picked) != 12 {
		t.Errorf("the points are %v", picked)
	}
}
