package stepwise

import (
	"math"
	"slices"
	"testing"

	"asktell/internal/space"
	"asktell/internal/study"
	. "asktell/internal/testutil/spacetest"
)

func TestPointIsTheInverseOfVector(t *testing.T) {
	region := New(t, []space.Parameter{
		Float("a", -3, 7.7),
		Log(Float("b", 1e-6, 3)),
		Stepped("c", 0, 1, 0.05),
		Log(Int("d", 1, 1000)),
		Category("e", "x", "y", "z"),
		When(Float("f", 0.1, 0.7), "e", "x"),
	}).Whole()
	rng := Rand(1)
	for range 200 {
		p := region.Draw(rng)
		p[0], p[1] = space.Rounded(p[0], 3), space.Rounded(p[1], 3) // as typed, rather than as the cube gives them
		c := newCube(region)
		if back := c.point(c.vector(p)); back.Key() != p.Key() {
			t.Fatalf("%v comes back as %v", p, back)
		}
	}
}

func TestAVectorStandsForOneAllowedPoint(t *testing.T) {
	whole := New(t, Each("a b c d", Int("", 0, 20)), "a + b + c + d == 21").Whole()
	region := whole.Hold(space.Point{0, 4, 0, 0}, []int{1})
	c := newCube(region)
	if c.N != 3 {
		t.Fatalf("%d axes for 3 free parameters", c.N)
	}
	rng := Rand(2)
	for range 50 {
		x := c.Fill(func(int) float64 { return 0.5 + 0.4*rng.NormFloat64() })
		if p, again := c.point(x), c.point(x); p == nil || !region.Admits(p) || !slices.Equal(p, again) {
			t.Fatalf("%v gives %v, and then %v", x, p, again)
		}
	}
	for _, x := range []Vector{{0.5, math.NaN(), 0.5}, {0.5}} {
		if p := c.point(x); p != nil {
			t.Errorf("%v gives %v", x, p)
		}
	}
}

func TestABrokenLimitCostsMoreThanAnyResultAndLessThanNone(t *testing.T) {
	definition := line()
	definition.Objectives[0].Goal = study.Maximize
	definition.OutcomeConstraints = []study.OutcomeConstraint{{Name: "heat", Min: new(0.0), Max: new(1.0)}}
	s, err := study.New(definition)
	if err != nil {
		t.Fatal(err)
	}
	cost := func(f, heat float64) float64 {
		record := study.Record{Values: map[string]float64{"f": f, "heat": heat}}
		return Cost(s, &study.Entry{Trial: &study.Trial{Record: record}})
	}
	ascending := []float64{
		cost(5, 1),
		cost(4, 0),
		cost(-math.MaxFloat64, 0.5),
		cost(5, -1e-300),
		cost(4, 1.5),
		cost(5, -2),
		cost(5, math.MaxFloat64),
		Cost(s, nil),
	}
	for i := 1; i < len(ascending); i++ {
		if !(ascending[i-1] < ascending[i]) {
			t.Errorf("cost %d of %v is not above the one before", i, ascending)
		}
	}
}

func TestAPointKeepsItsBoundWhereAConstraintMeetsIt(t *testing.T) {
	for _, test := range []struct {
		constraint    string
		kept, nearest Vector
	}{
		{"b - a <= 0.5", Vector{0, 0.5}, Vector{0.1, 0.6}},
		{"(a-0.5)^2 + (b-0.7)^2 <= 0.09", Vector{0.2, 0.7}, Vector{0.2, 0.7}}, // they do not meet
		{"b - 20*a <= 0.299", Vector{0.02, 0.699}, Vector{0.02, 0.699}},       // they meet too far away
	} {
		c := newCube(New(t, Unit("a b"), test.constraint).Whole())
		c.KeepBounds = true
		kept, nearest := c.Allowed(Vector{0, 0.7}), c.Nearest(Vector{0, 0.7})
		if kept.Distance(test.kept) > 1e-6 || nearest.Distance(test.nearest) > 1e-6 {
			t.Errorf("under %s it goes to %v, and the nearest is %v", test.constraint, kept, nearest)
		}
	}
}
