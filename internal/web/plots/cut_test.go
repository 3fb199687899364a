package plots

import (
	"math"
	"slices"
	"testing"

	"asktell/internal/space"
	. "asktell/internal/testutil/spacetest"
	"asktell/internal/web/chart"
)

func near(got []float64, want ...float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 })
}

func TestACutThroughAMixtureKeepsItsTotal(t *testing.T) {
	s := New(t, Unit("a b c other"), "a + b + 2*c == 1")
	blend := space.Point{0.2, 0.6, 0.1, 0.9}
	for name, test := range map[string]struct {
		through      space.Point
		varied       []int
		values, want []float64
	}{
		"in proportion":  {blend, []int{0}, []float64{0.6}, []float64{0.6, 0.3, 0.05, 0.9}},
		"from a corner":  {space.Point{1, 0, 0, 0.9}, []int{0}, []float64{0.2}, []float64{0.2, 0.4, 0.2, 0.9}},
		"two parts":      {blend, []int{2, 0}, []float64{0.2, 0.5}, []float64{0.5, 0.1, 0.2, 0.9}},
		"no part at all": {blend, []int{3}, []float64{0}, []float64{0.2, 0.6, 0.1, 0}},
	} {
		through := test.through.Clone()
		got, allowed := newCut(s, through, test.varied...).at(test.values...)
		if !allowed || !near(got, test.want...) || !near(through, test.through...) {
			t.Errorf("%s: got %v (allowed: %v) through %v, want %v", name, got, allowed, through, test.want)
		}
	}
}

func TestACutSaysWhatIsRuledOut(t *testing.T) {
	parameters := append(Unit("a b"), Float("c", 0, 0.5))
	c := newCut(New(t, parameters, "a + b + c == 1", "a * a <= 0.64"), space.Point{0.6, 0.1, 0.3}, 0)
	for a, want := range map[float64]bool{
		0.2: false, // c would be 0.6
		0.4: true,
		0.8: true,
		0.9: false,
	} {
		if p, allowed := c.at(a); allowed != want {
			t.Errorf("%v: allowed is %v", p, allowed)
		}
	}
}

func TestACutAlongAParentAddsAndDropsItsChildren(t *testing.T) {
	s := New(t, []space.Parameter{Category("method", "line", "tree"), When(Int("depth", 1, 9), "method", "tree")})
	tree, allowed := newCut(s, s.Point(space.Settings{{Name: "method", Value: "line"}}), 0).at(1)
	if !allowed || !tree.Has(1) {
		t.Fatalf("a tree is %v", tree)
	}
	if line, _ := newCut(s, tree, 0).at(0); line.Has(1) {
		t.Errorf("a line is %v", line)
	}
	if p, allowed := newCut(s, tree, 0, 1).at(0, 5); allowed {
		t.Errorf("%v is allowed as a line with a depth", p)
	}
}

func TestDistanceIgnoresWhatTheCutVaries(t *testing.T) {
	c := newCut(New(t, Unit("a b")), space.Point{0.5, 0.5}, 0)
	got := []float64{c.distance(space.Point{0.9, 0.5}), c.distance(space.Point{0.1, 0.75})}
	if !near(got, 0, 0.25*math.Sqrt(6)) {
		t.Error(got)
	}
}

func TestAxesFollowTheirParameters(t *testing.T) {
	s := New(t, []space.Parameter{Log(Float("rate", 0.01, 100)), Int("n", 2, 10), Category("kind", "u", true, 3.0)})
	for i, want := range [][]float64{{0.01, 1, 100}, {2, 6, 10}, {0, 1, 2}} {
		axis := axisOf(s.Dims[i])
		if got := []float64{valueAt(axis, 0), valueAt(axis, 0.5), valueAt(axis, 1)}; !near(got, want...) {
			t.Errorf("%s: got %v, want %v", axis.Label, got, want)
		}
	}
	if axis := axisOf(s.Dims[1]); !axis.Whole {
		t.Errorf("an integer has %+v", axis)
	}
	if names := axisOf(s.Dims[2]).Names; !slices.Equal(names, []string{"u", "true", "3"}) {
		t.Errorf("a category has %q", names)
	}
}

func TestAProfileIncludesTheGivenValueAndSplitsAtAConstraint(t *testing.T) {
	const peak = 0.123456
	s := New(t, Unit("a b"), "a * b <= 0.25")
	p := newCut(s, space.Point{0, 0.5}, 0).profile(axisOf(s.Dims[0]), peak)
	if !slices.Contains(p.values, peak) || !slices.IsSorted(p.values) {
		t.Error(p.values)
	}
	var allowedEnds, otherEnds []float64
	p.runs(func(from, to int, allowed bool) {
		if allowed {
			allowedEnds = append(allowedEnds, p.values[from], p.values[to-1])
		} else {
			otherEnds = append(otherEnds, p.values[from], p.values[to-1])
		}
	})
	if !near(allowedEnds, 0, 0.5) || !near(otherEnds, 0.5+1.0/sliceSamples, 1) {
		t.Errorf("%v is allowed, and %v is not", allowedEnds, otherEnds)
	}
}

func TestScoresAreRelativeToTheHighestThatIsAllowed(t *testing.T) {
	never := math.Inf(-1)
	scores := []float64{-1000, -1000 - math.Ln2, 5, never}
	if got := relative(scores, []bool{true, true, false, true}); !near(got, 1, 0.5, 1, 0) {
		t.Error(got)
	}
	if got := relative([]float64{never, 5}, []bool{true, false}); !near(got, 0, 0) {
		t.Errorf("without a peak: %v", got)
	}
}

func TestAValueAxisLeavesOutAnExtremeOutlierUnlessItMustShow(t *testing.T) {
	values := []float64{1, 2, 3, 4, 5, 6, 7, 40, 1e9}
	if axis := valueAxis("", values[1:]); !axis.Holds(2) || !axis.Holds(40) || axis.Holds(1e9) {
		t.Errorf("%+v", axis)
	}
	for name, axis := range map[string]chart.Axis{
		"as the best":      valueAxis("", values, 1e9),
		"as one among few": valueAxis("", values[2:]),
	} {
		if !axis.Holds(1e9) {
			t.Errorf("%s: %+v", name, axis)
		}
	}
}
