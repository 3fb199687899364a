package acq

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
	. "asktell/internal/testutil/spacetest"
)

// hill returns a function that is highest at a point.
func hill(steepness float64, peak ...float64) *Function {
	f := &Function{}
	f.AddKnown(-steepness, SquaredDistance(peak, slices.Repeat([]float64{1}, len(peak))))
	return f
}

func anywhere(space.Point) bool { return true }

func TestSearchFindsTheConstrainedMaximum(t *testing.T) {
	categories := Each("a b c d", Category("", 0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0))
	for name, c := range map[string]struct {
		space      *space.Space
		peak, want []float64
	}{
		"box": {
			New(t, Unit("a b c d e f")),
			[]float64{0.1, 0.2, 0.3, 0.9, 1.4, -1}, []float64{0.1, 0.2, 0.3, 0.9, 1, 0},
		},
		"face":  {New(t, Unit("a b c"), "a + b + c == 1"), []float64{0.9, 0.5, -0.5}, []float64{0.7, 0.3, 0}},
		"curve": {New(t, Unit("a b"), "a^2 + b^2 <= 1"), []float64{1.2, 1.6}, []float64{0.6, 0.8}},
		"sparse": {
			New(t, Unit("a b c d e"), "nonzero(a, b, c, d, e) <= 2"),
			[]float64{0.3, 0.8, 0.2, 0.6, 0.5}, []float64{0, 0.8, 0, 0.6, 0},
		},
		"stepped": {
			New(t, Each("a b c d e", Stepped("", 0, 1, 0.01)), "a+b+c+d+e == 1"),
			[]float64{0.111, 0.222, 0.333, 0.169, 0.165}, []float64{0.11, 0.22, 0.33, 0.17, 0.17},
		},
		"mixed": {
			New(t, append(categories, Float("x", 0, 1), Int("n", 0, 1000))),
			[]float64{7, 0, 3, 5, 0.25, 0.4}, []float64{7, 0, 3, 5, 0.25, 400},
		},
	} {
		search := NewSearch(c.space.Whole(), SearchOptions{}, Rand(1))
		got := search.Maximize(t.Context(), hill(1e4, c.peak...), anywhere)
		if !c.space.Whole().Admits(got) || !floats.EqualApprox(got, c.want, 2e-3) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestASearchOfAListGivesEveryPointFromBestToWorst(t *testing.T) {
	search := NewSearch(New(t, []space.Parameter{Int("n", 0, 4)}).Whole(), SearchOptions{Picks: 6}, Rand(1))
	var picked []float64
	unused := func(p space.Point) bool { return !slices.Contains(picked, p[0]) }
	for range 6 {
		picked = append(picked, search.Maximize(t.Context(), hill(1, 0.7), unused)...)
	}
	if want := []float64{3, 2, 4, 1, 0}; !slices.Equal(picked, want) {
		t.Errorf("%v, want %v", picked, want)
	}
}
