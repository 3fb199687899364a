package bayes

import (
	"math"
	"slices"
	"strings"
	"testing"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

// campaign returns the points of so many rounds.
func campaign(
	t *testing.T, definition study.Definition, rounds, count int, observe func(space.Point) study.Observation,
) (points []space.Point) {
	t.Helper()
	_, p := measured(t, definition, 0, nil)
	return play(p, rounds, count, observe)
}

func play(p *optimizertest.Player, rounds, count int, observe func(space.Point) study.Observation) []space.Point {
	var points []space.Point
	for range rounds {
		p.Suggest(count)
		for _, e := range p.Campaign.Running.Slice() {
			o := observe(e.Point)
			o.Trial = &e.ID
			p.Observe(o)
			points = append(points, e.Point)
		}
	}
	return points
}

func of(f func(space.Point) float64) func(space.Point) study.Observation {
	return func(p space.Point) study.Observation { return study.Observation{Values: values{"f": f(p)}} }
}

func count(points []space.Point, is func(space.Point) bool) int {
	return len(points) - len(slices.DeleteFunc(slices.Clone(points), is))
}

func dip(p space.Point, width float64, centre ...float64) float64 {
	var squared float64
	for i, c := range centre {
		squared += (p[i] - c) * (p[i] - c)
	}
	return -math.Exp(-squared / (2 * width * width))
}

func TestResultsWithoutADirectionFillTheInsideAndTheCorners(t *testing.T) {
	rng := spacetest.Rand(1)
	onBound := func(v float64) bool { return v == 0 || v == 1 }
	between := func(v float64) bool { return !onBound(v) }
	for name, f := range map[string]func(space.Point) float64{
		"zeros": func(space.Point) float64 { return 0 },
		"noise": func(space.Point) float64 { return rng.NormFloat64() },
	} {
		for _, batch := range []int{1, 12} {
			points := campaign(t, optimizertest.Minimize(spacetest.Unit("a b c d")), 48/batch, batch, of(f))
			corners := count(points, func(p space.Point) bool { return !slices.ContainsFunc(p, between) })
			inside := count(points, func(p space.Point) bool { return !slices.ContainsFunc(p, onBound) })
			orthants := space.Set{}
			for _, p := range points {
				orthants.Add(space.Point{math.Round(p[0]), math.Round(p[1]), math.Round(p[2]), math.Round(p[3])})
			}
			if corners < 4 || inside < 18 || len(orthants) < 14 {
				t.Errorf("%s, %d at a time: %d corners, %d inside, %d orthants",
					name, batch, corners, inside, len(orthants))
			}
		}
	}
}

func TestAConvergedSearchFindsAHigherHillAndStillPolishes(t *testing.T) {
	f := func(p space.Point) float64 { return min(0.6*dip(p, 0.2, 0.4, 0.45), dip(p, 0.06, 0.1, 0.9)) }
	var found int
	for seed := range int64(4) {
		definition := optimizertest.Minimize(spacetest.Unit("a b"))
		definition.Seed = &seed
		points := campaign(t, definition, 90, 1, of(f))
		if slices.ContainsFunc(points, func(p space.Point) bool { return f(p) < -0.9999 }) {
			found++
		}
	}
	if found < 3 {
		t.Errorf("%d of 4 campaigns reached the top of the higher hill", found)
	}
}

func TestSeveralReadingsOfEachPointDoNotStallTheCycleOfStrategies(t *testing.T) {
	_, p := measured(t, optimizertest.Minimize(spacetest.Unit("a b c")), 0, nil)
	sources := map[study.Source]int{}
	for range 14 {
		at := play(p, 1, 1, ofConstant)[0]
		sources[p.Campaign.Entries.At(p.Campaign.Entries.Len()-1).Source]++
		for range 2 {
			p.Observe(study.Observation{Parameters: p.Campaign.Space.Settings(at), Values: values{"f": 0}})
		}
	}
	if sources[study.FromModel] != 3 || sources[study.FromDesign] != 11 {
		t.Error(sources)
	}
}

func TestAConvergedSearchStaysOutOfARegionThatFails(t *testing.T) {
	points := campaign(t, optimizertest.Minimize(spacetest.Unit("a b")), 45, 1, func(p space.Point) study.Observation {
		if p[1] < 0.25 {
			return study.Observation{State: study.Infeasible}
		}
		return study.Observation{Values: values{"f": p[1] + (p[0]-0.6)*(p[0]-0.6)}}
	})
	deep := count(points[25:], func(p space.Point) bool { return p[1] < 0.22 })
	atEdge := count(points, func(p space.Point) bool { return p[1] >= 0.25 && p[1] < 0.29 })
	if deep > 3 || atEdge == 0 {
		t.Errorf("%d of the last 20 are deep in the failing region, and %d points reach its edge", deep, atEdge)
	}
}

// heating is best where a limit on the heat, of 70, is just met.
func heating(p space.Point) study.Observation {
	return study.Observation{Values: values{"f": -p[0] - p[1]/2, "heat": 30 + 60*p[0] + 20*p[1]*p[1]}}
}

func tooHot(p space.Point) bool { return heating(p).Values["heat"] > 70 }

func limitedHeat(confidence *float64) study.Definition {
	definition := optimizertest.Minimize(spacetest.Unit("a b"))
	definition.OutcomeConstraints = []study.OutcomeConstraint{{Name: "heat", Max: new(70.0), Confidence: confidence}}
	return definition
}

func TestMostPointsAtALimitStayInsideIt(t *testing.T) {
	if broken := count(campaign(t, limitedHeat(nil), 40, 1, heating)[15:], tooHot); broken > 9 {
		t.Errorf("%d of the last 25 broke the limit", broken)
	}
}

func TestALimitWithAConfidenceIsNotCrossedFromTheFirstResultOn(t *testing.T) {
	for _, batch := range []int{1, 4} {
		_, p := measured(t, limitedHeat(new(0.99)), 0, nil)
		start := heating(space.Point{0.1, 0.1})
		start.Parameters = p.Campaign.Space.Settings(space.Point{0.1, 0.1})
		p.Observe(start)
		points := play(p, 40/batch, batch, heating)
		if crossed := count(points, tooHot); len(points) != 40 || crossed > 0 || p.Least() > -0.8 {
			t.Errorf("%d at a time: %d of %d crossed it, and the best is %v", batch, crossed, len(points), p.Least())
		}
	}
}

func TestWithNoSafePointTheSafestComesWithAWarning(t *testing.T) {
	definition := limitedHeat(new(0.9999))
	definition.Parameters = spacetest.Each("a b", spacetest.Stepped("", 0, 1, 0.5))
	_, p := measured(t, definition, 0, nil)
	start := heating(space.Point{0.5, 0.5})
	start.Parameters = p.Campaign.Space.Settings(space.Point{0.5, 0.5})
	p.Observe(start)
	result := p.Suggest(1)
	if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "safest") {
		t.Fatal(result)
	}
	distance := p.Campaign.Space.SquaredDistance(result.Proposals[0].Point, space.Point{0.5, 0.5})
	if distance != 0.25 {
		t.Errorf("%v is not next to the safe result", result.Proposals[0].Point)
	}
}

func TestExploringGoesWhereTheModelKnowsLeast(t *testing.T) {
	definition := triangle(nil)
	definition.Objectives[0].Goal = study.Explore
	_, p := measured(t, definition, 10, ofBowl) // all with a and b below 0.5
	for _, proposal := range p.Suggest(2).Proposals {
		if proposal.Source != study.FromModel || slices.Max(proposal.Point) < 0.9 {
			t.Errorf("%+v", proposal)
		}
	}
}

func TestBaselineReadingsAreOnePointOfTheDesign(t *testing.T) {
	_, p := measured(t, triangle(nil), 0, nil)
	for i := range 6 {
		at := p.Campaign.Space.Settings(space.Point{0.3, 0.3})
		p.Observe(study.Observation{Parameters: at, Values: values{"f": float64(i)}})
	}
	for _, proposal := range p.Suggest(8).Proposals {
		if proposal.Source != study.FromDesign {
			t.Fatalf("%+v", proposal)
		}
	}
}
