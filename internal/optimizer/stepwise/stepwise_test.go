package stepwise

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

// descent moves to the better of the points a sixteenth to either side, until neither gains.
type descent struct{ X Vector }

func (m *descent) Step(lab *Lab) bool {
	poll := []Vector{m.X, m.X.Along(0, -1.0/16), m.X.Along(0, 1.0/16)}
	best := Order(lab.Costs(poll...))[0]
	m.X = poll[best]
	return best == 0
}

// game is a descent along x, from 0 to 16, so that its moves are of 1.
type game struct {
	*optimizertest.Player
	t *testing.T
	// starts has the x at which each run began.
	starts []float64
}

func line() study.Definition {
	return optimizertest.Minimize([]space.Parameter{spacetest.Float("x", 0, 16)})
}

func valley(p space.Point) float64 { return math.Abs(p[0] - 11) }

func newGame(t *testing.T, definition study.Definition, start space.Point) *game {
	g := &game{t: t}
	begin := func(_ *Lab, from Vector, _ int) *descent {
		g.starts = append(g.starts, 16*from[0])
		return &descent{from}
	}
	g.Player = optimizertest.New(t, Constructor(startingAt(start), begin), definition)
	return g
}

func startingAt(start space.Point) func(*study.Study) (Setup[int], error) {
	return func(*study.Study) (Setup[int], error) {
		return Setup[int]{Start: start, Setting: func(*Lab, Vector) int { return 0 }}, nil
	}
}

// expect asks for count points, which must be those with these x.
func (g *game) expect(count int, want ...float64) optimizer.Result {
	g.t.Helper()
	result := g.Suggest(count)
	var got []float64
	for _, proposal := range result.Proposals {
		got = append(got, proposal.Point[0])
	}
	if !slices.Equal(got, want) {
		g.t.Fatalf("%v is suggested, want %v", got, want)
	}
	return result
}

func (g *game) expectStarts(want ...float64) {
	g.t.Helper()
	if !slices.Equal(g.starts, want) {
		g.t.Fatalf("runs began at %v, want %v", g.starts, want)
	}
}

func (g *game) report(trial int, value float64) {
	g.t.Helper()
	g.Observe(study.Observation{Trial: &trial, Values: map[string]float64{optimizertest.Objective: value}})
}

func TestAStepIsReplayedAndSuggestsOnlyWhatIsMissing(t *testing.T) {
	g := newGame(t, line(), nil)
	g.expect(2, 8, 7)
	g.expect(2, 9)
	g.Measure(valley)
	g.expect(10, 10) // around 9, of which 8 and 9 are known
	g.expectStarts(8)
}

// scatter asks for three random points at each step.
type scatter struct{}

func (*scatter) Step(lab *Lab) bool {
	lab.Costs(lab.Draw(), lab.Draw(), lab.Draw())
	return false
}

func TestAReplayDrawsTheSameNumbersAndTheNextStepOthers(t *testing.T) {
	begin := func(*Lab, Vector, int) *scatter { return &scatter{} }
	p := optimizertest.New(t, Constructor(startingAt(nil), begin), line())
	p.Play(1, 1, valley)
	if rest := p.Suggest(10).Proposals; len(rest) != 2 {
		t.Fatalf("the rest of the step is %v", rest)
	}
	p.Measure(valley)
	if next := p.Suggest(10); len(next.Proposals) != 3 || !bytes.Contains(next.State, []byte(`"run":0`)) {
		t.Errorf("the next step is %v, with the state %s", next.Proposals, next.State)
	}
}

func TestAStepWaitsForPendingTrialsAndOffersFailedOnesAgain(t *testing.T) {
	g := newGame(t, line(), nil)
	g.expect(10, 8, 7, 9)
	g.report(3, 2)
	g.report(1, 3)
	if result := g.expect(10); result.Reason != study.Waiting {
		t.Errorf("the reason is %q", result.Reason)
	}
	g.Observe(study.Observation{Trial: new(2), State: study.Failed})
	g.expect(10, 7)
}

func TestAStepWaitsForATrialThatLacksAnOutcome(t *testing.T) {
	definition := line()
	definition.OutcomeConstraints = []study.OutcomeConstraint{{Name: "heat", Max: new(1.0)}}
	g := newGame(t, definition, nil)
	g.expect(10, 8, 7, 9)
	g.Measure(valley)
	for _, trial := range []int{1, 3} {
		g.Observe(study.Observation{Trial: &trial, Values: map[string]float64{"heat": 0}})
	}
	if warnings := g.expect(10).Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "waits for trial 2,") {
		t.Errorf("the warnings are %q", warnings)
	}
	g.Correct(2, study.Correction{Excluded: new(true)})
	g.expect(10, 10)
}

func TestASavedStateIsResumedUnlessItIsDamagedOrItsBestWasCorrected(t *testing.T) {
	replace := func(old, with string) func(*game) {
		return func(g *game) { g.State = bytes.Replace(g.State, []byte(old), []byte(with), 1) }
	}
	for name, c := range map[string]struct {
		change func(*game)
		starts []float64
	}{
		"unchanged":          {func(*game) {}, []float64{8}},
		"lost":               {func(g *game) { g.State = nil }, []float64{8, 10}},
		"cut short":          {func(g *game) { g.State = g.State[:len(g.State)/2] }, []float64{8, 10}},
		"unreadable method":  {replace(`"X":[`, `"X":["a",`), []float64{8, 10}},
		"method that panics": {replace(`"X":`, `"Y":`), []float64{8, 10}},
		"best corrected": {
			func(g *game) { g.Correct(3, study.Correction{Values: map[string]*float64{"f": new(9.0)}}) },
			[]float64{8, 10},
		},
	} {
		t.Run(name, func(t *testing.T) {
			g := newGame(t, line(), nil)
			g.Play(2, 10, valley) // the state is at 9, which it saw as the best, and 10 is better
			c.change(g)
			g.expect(10, 11)
			g.expectStarts(c.starts...)
		})
	}
}

func TestAStateIsNotResumedUnderAnotherDefinition(t *testing.T) {
	g := newGame(t, line(), nil)
	g.Play(2, 10, valley)

	definition := line()
	definition.Constraints = []string{"x <= 20"}
	other := newGame(t, definition, nil)
	other.State = g.State
	other.expect(10, 8, 7, 9)
}

func TestOtherFixedValuesBeginANewRunFromTheBestResult(t *testing.T) {
	definition := line()
	definition.Parameters = append(definition.Parameters, spacetest.Float("y", 0, 1))
	g := newGame(t, definition, nil)
	g.Fixed = space.Settings{{Name: "y", Value: 0.25}}
	g.Play(2, 10, valley)

	g.Fixed = space.Settings{{Name: "y", Value: 0.75}}
	g.expect(10, 10, 9, 11)
	g.expectStarts(8, 10)
}

// Studies in a database have such states.
func TestTheSavedStateKeepsItsFormat(t *testing.T) {
	g := newGame(t, line(), nil)
	g.Play(2, 10, valley)
	_, got, _ := strings.Cut(string(g.State), ",") // after the identity
	if want := `"method":{"X":[0.5625]},"run":0,"steps":2,"exact":{},"best":3,"worth":-2}`; got != want {
		t.Errorf("the state is %s, want it to end in %s", g.State, want)
	}
}

func TestTheUsersStartIsUsedUntilARunHasBeenThere(t *testing.T) {
	g := newGame(t, line(), space.Point{2})
	g.expect(10, 2, 1, 3)
	g.Measure(valley)
	g.State = nil
	g.expect(10, 4)
	g.expectStarts(2, 3)
}

func TestAConvergedRunRestartsAtTheBestPointAndThenAnywhere(t *testing.T) {
	g := newGame(t, line(), nil)
	g.Play(5, 10, valley)
	if len(g.starts) != 3 || g.starts[1] != 11 || g.starts[2] == math.Round(g.starts[2]) {
		t.Errorf("runs began at %v", g.starts)
	}
}

// stuck never converges, and never asks for a cost.
type stuck struct{}

func (*stuck) Step(*Lab) bool { return false }

func TestTheDesignStandsInForAMethodThatFindsNoNewPoint(t *testing.T) {
	begin := func(*Lab, Vector, int) *stuck { return &stuck{} }
	result := optimizertest.New(t, Constructor(startingAt(nil), begin), line()).Suggest(1)
	if len(result.Proposals) != 1 || result.Proposals[0].Source != study.FromFallback || len(result.Warnings) != 1 {
		t.Errorf("got %+v", result)
	}
}

func TestTheFirstRunWaitsForTheInitialDesignAndStartsFromItsBest(t *testing.T) {
	definition := line()
	definition.InitialDesign.Size = new(4)
	g := newGame(t, definition, nil)
	if design := g.Suggest(10).Proposals; len(design) != 4 {
		t.Fatalf("the design is %v", design)
	}
	g.expect(10)
	g.Measure(valley)
	g.Suggest(10)
	g.expectStarts(g.Campaign.Ranked.At(0).Point[0])
}
