package acq

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/space"
	. "asktell/internal/testutil/spacetest"
)

func TestASearchEndsAtTheCornerOfItsTrustRegion(t *testing.T) {
	box := &TrustRegion{Centre: space.Point{0.3, 0.2, 0.1}, Reach: []float64{0.1, 0.05, math.Inf(1)}}
	options := SearchOptions{Promising: []space.Point{box.Centre}, TrustRegion: box}
	for constraint, want := range map[string][]float64{"a >= 0": {0.4, 0.25, 1}, "a + c <= 1": {0.4, 0.25, 0.6}} {
		search := NewSearch(New(t, Unit("a b c"), constraint).Whole(), options, Rand(1))
		if got := search.Maximize(t.Context(), hill(1, 1, 1, 1), anywhere); !floats.EqualApprox(got, want, 1e-3) {
			t.Errorf("with %s: %v, want %v", constraint, got, want)
		}
	}
}

func TestStartsInTheConeGoUphill(t *testing.T) {
	region := New(t, Unit("a b c d e f g h i j k l m n o p q r s t")).Whole()
	box := &TrustRegion{
		Centre: slices.Repeat([]float64{0.5}, 20),
		Reach:  slices.Repeat([]float64{0.1}, 20),
		Uphill: slices.Repeat([]float64{3, -1}, 10),
	}
	rng := Rand(1)
	var mean float64
	for range 200 {
		p := box.inCone(region, rng)
		if !box.holds(region, p) {
			t.Fatalf("%v is outside", p)
		}
		step := floats.SubTo(make([]float64, 20), p, box.Centre)
		mean += floats.Dot(step, box.Uphill) / floats.Norm(step, 2) / floats.Norm(box.Uphill, 2) / 200
	}
	if mean < 0.7 || mean > 0.95 {
		t.Errorf("the mean cosine is %v", mean)
	}
}
