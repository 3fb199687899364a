package bayes

import (
	"math"
	"testing"

	"asktell/internal/design"
	"asktell/internal/model"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

// knowing returns a campaign without trials that learns from the sources.
func knowing(t *testing.T, definition study.Definition, sources ...*study.Campaign) *optimizertest.Player {
	t.Helper()
	definition.Name = "later"
	for _, source := range sources {
		definition.LearnFrom = append(definition.LearnFrom, study.Link{Study: source.Name})
	}
	return optimizertest.New(t, func(s *study.Study, plan *design.Plan) (optimizer.Optimizer, error) {
		o, err := New(s, plan)
		if err != nil {
			return nil, err
		}
		var linked []model.Linked
		for i, source := range sources {
			fitted, err := model.FitSource(t.Context(), source)
			if err != nil {
				return nil, err
			}
			linked = append(linked, model.Linked{Source: fitted, Pairing: s.Pair(s.LearnFrom[i], source.Study)})
		}
		knowledge, err := o.Pipeline.Know(t.Context(), s, linked)
		return o.Knowing(knowledge), err
	}, definition)
}

// swept returns a campaign with results at 40 random points of its whole space.
func swept(t *testing.T, definition study.Definition, observe func(space.Point) study.Observation) *study.Campaign {
	t.Helper()
	_, p := measured(t, definition, 0, nil)
	rng := spacetest.Rand(5)
	for range 40 {
		at := p.Campaign.Space.Whole().Draw(rng)
		observation := observe(at)
		observation.Parameters = p.Campaign.Space.Settings(at)
		p.Observe(observation)
	}
	return p.Campaign
}

func unitSquare() study.Definition { return optimizertest.Minimize(spacetest.Unit("a b")) }

func guessed(constraints ...string) study.Definition {
	definition := optimizertest.Minimize(spacetest.Unit("a b c"), constraints...)
	definition.Parameters[0].Guess, definition.Parameters[1].Guess = 0.83, 0.31
	return definition
}

func first(p *optimizertest.Player) space.Point { return p.Suggest(1).Proposals[0].Point }

func TestTheFirstPointIsTheGuessOrAsNearAsIsAllowed(t *testing.T) {
	if p := first(knowing(t, guessed())); p[0] != 0.83 || p[1] != 0.31 || math.Abs(p[2]-0.5) > 0.05 {
		t.Errorf("%v, want the guesses and the middle", p)
	}
	if p := first(knowing(t, guessed("a + b <= 1"))); math.Hypot(p[0]-0.76, p[1]-0.24) > 0.03 {
		t.Errorf("under a constraint: %v", p)
	}
	if p := first(knowing(t, guessed("a <= 0.829"))); p[0] < 0.82 { // the player checks that it is allowed
		t.Errorf("next to a constraint: %v", p)
	}
}

func TestTheModelTakesOverAfterAShortOpening(t *testing.T) {
	p := knowing(t, guessed())
	for i := range openingSize + 1 {
		proposal := p.Suggest(1).Proposals[0]
		if fromDesign := proposal.Source == study.FromDesign; fromDesign != (i < openingSize) {
			t.Errorf("point %d is from %s", i, proposal.Source)
		}
		p.Measure(func(p space.Point) float64 { return bowl(p) + p[2] })
	}
}

func TestAFirstPlateLeansToASourceAndStillSpreads(t *testing.T) {
	points := play(knowing(t, unitSquare(), swept(t, unitSquare(), ofBowl)), 1, 24, ofBowl)
	good := count(points, func(p space.Point) bool { return bowl(p) < 0.09 }) // a quarter of the square
	far := count(points, func(p space.Point) bool { return bowl(p) > 0.25 })
	if bowl(points[0]) > 0.01 || good < 14 || far < 2 {
		t.Errorf("it starts at %v, with %d good points and %d far ones", points[0], good, far)
	}
	for i, p := range points {
		if optimizer.Clearance(0.01).Repeats(spacetest.New(t, spacetest.Unit("a b")), p, points[:i]...) {
			t.Errorf("%v is all but a repeat", p)
		}
	}
}

func TestTheOpeningMovesAwayFromFailures(t *testing.T) {
	failing := func(p space.Point) study.Observation {
		if bowl(p) < 0.06 {
			return study.Observation{State: study.Infeasible}
		}
		return ofBowl(p)
	}
	points := play(knowing(t, unitSquare(), swept(t, unitSquare(), ofBowl)), 6, 1, failing)
	if failures := count(points, func(p space.Point) bool { return bowl(p) < 0.06 }); failures > 3 {
		t.Errorf("%d of %v fail", failures, points)
	}
}

func TestTheFirstPointMeetsALimitThatASourceKnows(t *testing.T) {
	definition := unitSquare()
	definition.OutcomeConstraints = []study.OutcomeConstraint{{Name: "purity", Min: new(60.0)}}
	observe := func(p space.Point) study.Observation {
		return study.Observation{Values: values{"f": bowl(p), "purity": 100 * p[0]}}
	}
	if p := first(knowing(t, definition, swept(t, definition, observe))); p[0] < 0.6 || p[0] > 0.85 {
		t.Errorf("%v, want a just above 0.6", p)
	}
}

func TestTheFirstPointFollowsASourceInTheGivenContext(t *testing.T) {
	definition := unitSquare()
	definition.Parameters[1].Context = true
	source := swept(t, definition, of(func(p space.Point) float64 { return (p[0] - p[1]) * (p[0] - p[1]) }))
	for _, context := range []float64{0.2, 0.8} {
		p := knowing(t, definition, source)
		p.Fixed = space.Settings{{Name: "b", Value: context}}
		if got := first(p); math.Abs(got[0]-context) > 0.12 {
			t.Errorf("%v, want a near b", got)
		}
	}
}

func TestSeveralObjectivesOpenAlongTheSourcesFront(t *testing.T) {
	definition := unitSquare()
	definition.Objectives = append(definition.Objectives, study.Objective{Name: "g", Goal: study.Maximize})
	observe := func(p space.Point) study.Observation { // the front is the line b = 0.3
		off := 4 * (p[1] - 0.3) * (p[1] - 0.3)
		return study.Observation{Values: values{"f": p[0]*p[0] + off, "g": -(1-p[0])*(1-p[0]) - off}}
	}
	points := play(knowing(t, definition, swept(t, definition, observe)), 1, 12, observe)
	onFront := func(p space.Point) bool { return math.Abs(p[1]-0.3) < 0.15 }
	left := count(points, func(p space.Point) bool { return onFront(p) && p[0] < 0.5 })
	right := count(points, func(p space.Point) bool { return onFront(p) && p[0] >= 0.5 })
	if left < 2 || right < 2 || left+right < 8 {
		t.Errorf("%.2f", points)
	}
}
