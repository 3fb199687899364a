package acq

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
	. "asktell/internal/testutil/spacetest"
)

func TestASearchEndsAtTheCornerOfItsBox(t *testing.T) {
	towardsOnes := NewFunction([]Model{Distance{Centre: []float64{1, 1, 1}, Weights: []float64{1, 1, 1}}}, Mean(0, -1))
	box := &Box{Centre: space.Point{0.3, 0.2, 0.1}, Reach: []float64{0.1, 0.05, math.Inf(1)}}
	for constraint, want := range map[string][]float64{"a >= 0": {0.4, 0.25, 1}, "a + c <= 1": {0.4, 0.25, 0.6}} {
		search := NewSearch(New(t, Unit("a b c"), constraint).Whole(), Brief{Promising: []space.Point{box.Centre}, Box: box}, Rand(1))
		if got := search.Maximize(t.Context(), towardsOnes, func(space.Point) bool { return true }); !floats.EqualApprox(got, want, 1e-3) {
			t.Errorf("with %s: %v, want %v", constraint, got, want)
		}
	}
}

func TestStartsInTheConeGoUphill(t *testing.T) {
	region, rng := New(t, Unit("a b c d e f g h i j k l m n o p q r s t")).Whole(), Rand(1)
	box := &Box{Centre: slices.Repeat([]float64{0.5}, 20), Reach: slices.Repeat([]float64{0.1}, 20), Uphill: slices.Repeat([]float64{3, -1}, 10)}
	var mean float64
	for range 200 {
		p := box.inCone(region, rng)
		step := floats.SubTo(make([]float64, 20), p, box.Centre)
		if mean += floats.Dot(step, box.Uphill) / floats.Norm(step, 2) / floats.Norm(box.Uphill, 2) / 200; !box.holds(region, p) {
			t.Fatalf("%v is outside", p)
		}
	}
	if mean < 0.7 || mean > 0.95 {
		t.Errorf("the mean cosine is %v", mean)
	}
}
