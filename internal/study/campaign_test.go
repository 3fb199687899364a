package study

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"asktell/internal/numeric/pareto"
	"asktell/internal/space"
	"asktell/internal/testutil/spacetest"
)

// describe is everything that a campaign's indexes say.
func describe(c *Campaign, points []space.Point) string {
	var text strings.Builder
	fmt.Fprint(&text, c.Counts(), c.Placed(), c.Budget(), c.StopRule())
	for _, index := range c.indexes() {
		for e := range index.Forward() {
			fmt.Fprint(&text, " ", e.ID, e.State)
		}
		text.WriteByte(';')
	}
	for _, p := range points {
		fmt.Fprint(&text, c.Taken(p), c.started(p))
	}
	return text.String()
}

func TestIndexesFollowEveryChangeAndLeaveEarlierVersions(t *testing.T) {
	s, err := New(Definition{
		Name:         "s",
		Parameters:   spacetest.Unit("x"),
		AllowRepeats: true,
		Stop:         Stop{MaxTrials: new(500), Patience: new(3)},
		Objectives:   []Objective{{Name: "y", Goal: Minimize}, {Name: "z", Goal: Maximize}},
	})
	if err != nil {
		t.Fatal(err)
	}
	rng, c := spacetest.Rand(1), NewCampaign(s)
	var points []space.Point
	for i := range 60 {
		points = append(points, space.Point{float64(i) / 55})
	}
	for version := range int64(400) {
		before, draft := describe(c, points), c.Draft(Stamp{At: time.Unix(1, 0)}, version+1)
		at, id := s.Space.Settings(points[rng.IntN(len(points))]), 1+rng.IntN(c.Entries.Len()+1)
		values := map[string]float64{"y": float64(rng.IntN(30)), "z": float64(rng.IntN(30))}
		state := ReportedStates[max(0, rng.IntN(9)-4)]
		switch rng.IntN(6) { // a change that is refused is as good a test as any
		case 0:
			_, _ = draft.Enqueue([]Wish{{Parameters: at}})
		case 1:
			if b, _ := draft.Open(Ask{}); len(b.Trials) > 0 && rng.IntN(2) == 0 {
				_, _ = draft.Observe(Observation{Trial: &b.Trials[0].ID, Values: values, State: state})
			}
		case 2:
			partial := map[string]float64{"y": 1}
			_, _ = draft.Observe(Observation{Trial: &id, Parameters: at, Values: partial, State: state})
		case 3:
			_, _ = draft.Correct(id, Correction{Excluded: new(rng.IntN(2) == 0), State: state, Reason: "why not"})
		default:
			_, _ = draft.Observe(Observation{Parameters: at, Values: values, State: state})
		}
		next := c.With(draft.Changed()...)
		got, rebuilt := describe(next, points), describe(next.Under(s), points)
		if got != rebuilt || describe(c, points) != before {
			t.Fatalf("version %d:\n%s\nbut rebuilt\n%s", version, got, rebuilt)
		}
		c = next
		checkFront(t, c)
	}
}

// checkFront holds the front and the patience to their definitions.
func checkFront(t *testing.T, c *Campaign) {
	t.Helper()
	feasible := c.Arrived.Where(func(e *Entry) bool { return e.Utilities != nil })
	var utilities [][]float64
	var want []*Entry
	for _, e := range feasible {
		utilities = append(utilities, e.Utilities)
	}
	for _, i := range pareto.Front(utilities) {
		want = append(want, feasible[i])
	}
	results := c.Arrived.Where(func(e *Entry) bool {
		return c.MeasuredInFull(e) || (e.State == Infeasible || e.State == Stopped) && !e.Excluded
	})
	tried := c.Arrived.Where(func(e *Entry) bool {
		return e.Source == FromQueue && !e.SuggestedAt.IsZero() && !e.State.Freed()
	})
	stalled := false
	if want != nil && tried != nil {
		results = slices.DeleteFunc(results, func(e *Entry) bool { return byArrival(e, tried[0]) < 0 })
		stalled = len(results)-1-slices.Index(results, want[len(want)-1]) >= 3
	}
	slices.SortFunc(want, byID)
	if !slices.Equal(c.Pareto(), want) || want != nil && c.stalledFor(3, c.OnFront) != stalled {
		t.Fatalf("the front is %v, want %v; stalled is to be %v", c.Pareto(), want, stalled)
	}
}
