package plots

import (
	"testing"

	"asktell/internal/space"
	. "asktell/internal/testutil/spacetest"
)

func TestOnlyTwoPartsOfAMixtureOfThreeMakeATriangle(t *testing.T) {
	parameters := append(Unit("a b c d"), Float("signed", -1, 1))
	for constraint, want := range map[string]bool{
		"a + b + c == 1":      true,
		"a + b + c <= 1":      false,
		"a + c + d == 1":      false,
		"a + b + c + d == 1":  false,
		"a + b + signed == 1": false,
	} {
		if _, got := newPlane(newCut(New(t, parameters, constraint), nil, 0, 1)).(triangle); got != want {
			t.Errorf("%s: triangle is %v", constraint, got)
		}
	}
}

func TestAPlanesValuesAndSharesAreInverses(t *testing.T) {
	parameters := append(Each("a b c", Float("", 0, 100)), Log(Float("rate", 0.01, 10)))
	s := New(t, parameters, "a + 2*b + 4*c == 100")
	rng := Rand(1)
	for _, varied := range [][]int{{0, 1}, {2, 0}, {3, 1}} {
		p := newPlane(newCut(s, nil, varied...))
		for range 20 {
			u, v := rng.Float64(), rng.Float64()
			x, y, _ := p.values(u, v)
			if gotU, gotV := p.shares(x, y); !near([]float64{gotU, gotV}, u, v) {
				t.Fatalf("over %v, (%v, %v) comes back as (%v, %v)", varied, u, v, gotU, gotV)
			}
		}
	}
}

func TestATrianglesCornersAreThePureParts(t *testing.T) {
	s := New(t, Each("a b c", Float("", 0, 100)), "a + 2*b + 4*c == 100")
	c := newCut(s, space.Point{40, 10, 10}, 2, 1)
	p := newPlane(c)
	for corner, want := range map[[2]float64][]float64{{1, 0}: {0, 0, 25}, {0.5, 1}: {0, 50, 0}, {0, 0}: {100, 0, 0}} {
		x, y, inside := p.values(corner[0], corner[1])
		if got, _ := c.at(x, y); !inside || !near(got, want...) {
			t.Errorf("%v: got %v (inside: %v), want %v", corner, got, inside, want)
		}
	}
	for _, u := range []float64{0.1, 0.9} {
		if _, _, inside := p.values(u, 0.5); inside {
			t.Errorf("(%v, 0.5) is inside", u)
		}
	}
}
