package local

import (
	"fmt"
	"regexp"
	"testing"

	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

var methods = map[string]optimizer.Constructor{
	"nelder-mead":       NelderMead,
	"hooke-jeeves":      HookeJeeves,
	"mads":              MADS,
	"finite-difference": FiniteDifference,
	"linear-model":      LinearModel,
	"quadratic-model":   QuadraticModel,
}

func squared(x float64) float64 { return x * x }

// bowl has its minimum of 0 at the target, unless a slope is given. Then the target is the
// minimum only among the allowed points, and the slope is what presses against their edge.
func bowl(target, slope vector) func(space.Point) float64 {
	return func(p space.Point) float64 {
		d := vector(p).Minus(target)
		cost := slope.Dot(d[:len(slope)]) + squared(d[0]+d[1])/2
		for i := range d {
			cost += float64(i+1) * d[i] * d[i]
		}
		return cost
	}
}

// reaches fails the test unless the player gets f below 1e-6 within so many trials.
func reaches(t *testing.T, player *optimizertest.Player, trials int, f func(space.Point) float64) {
	t.Helper()
	for range trials {
		player.Play(1, 1, f)
		if player.Least() < 1e-6 {
			return
		}
	}
	t.Errorf("after %d trials it is at %v, and the minimum is 0", trials, player.Least())
}

func TestMADSComesBackFromBeyondAConstraint(t *testing.T) {
	loss := func(p space.Point) float64 {
		return squared(p[0]-13)/400 + 3*squared(p[1]-0.4+p[2]/10) + squared(p[2]-1.1) + squared(p[3]+0.3)
	}
	definition := optimizertest.Minimize([]space.Parameter{
		spacetest.Float("a", 0, 50),
		spacetest.Float("b", -1, 1),
		spacetest.Float("c", 0, 3),
		spacetest.Float("d", -2, 1),
	}, "b + c <= 2")
	for seed := range int64(4) {
		definition.Seed = new(seed + 1)
		reaches(t, optimizertest.New(t, MADS, definition), 600, loss)
	}
}

func TestEveryMethodFindsAMinimumNearOrOnTheEdge(t *testing.T) {
	cases := []struct {
		name          string
		constraints   []string
		target, slope vector
	}{
		{"inside a plane", []string{"a + b + c >= 1.9"}, vector{0.7, 0.6, 0.65}, nil},
		{"inside a ball", []string{"a^2 + b^2 + c^2 <= 0.3"}, vector{0.3, 0.2, 0.35}, nil},
		{"beside bounds", nil, vector{0.02, 0.99, 0.03}, nil},
		{"on a plane", []string{"a + b + c <= 1"}, vector{0.2, 0.5, 0.3}, vector{-1, -1, -1}},
		{"on a plane and a bound", []string{"b + c - a <= 0.8"}, vector{0, 0.55, 0.25}, vector{2, -1, -1}},
		{"on two planes", []string{"a + b <= 0.7", "b + c <= 0.9"}, vector{0.4, 0.3, 0.6}, vector{-1, -2, -1}},
		{"beside a corner", []string{"a + b + c == 1"}, vector{0.97, 0.03, 0}, vector{0, 0, 1}},
		{"at a corner", []string{"a + b + c <= 1"}, vector{0, 1, 0}, vector{1, -1, 1}},
	}
	for name, method := range methods {
		for _, c := range cases {
			t.Run(fmt.Sprint(name, " ", c.name), func(t *testing.T) {
				definition := optimizertest.Minimize(spacetest.Unit("a b c"), c.constraints...)
				reaches(t, optimizertest.New(t, method, definition), 400, bowl(c.target, c.slope))
			})
		}
	}
}

func TestEveryMethodLeavesACornerAlongAConstraint(t *testing.T) {
	for name, method := range methods {
		t.Run(name, func(t *testing.T) {
			definition := optimizertest.Minimize(spacetest.Unit("a b c"), "a + b + c == 1")
			player := optimizertest.New(t, method, definition)
			f := bowl(vector{0.8, 0.15, 0.05}, nil)
			player.Observe(study.Observation{
				Parameters: space.Settings{{Name: "a", Value: 1.0}, {Name: "b", Value: 0.0}, {Name: "c", Value: 0.0}},
				Values:     map[string]float64{optimizertest.Objective: f(space.Point{1, 0, 0})},
			})
			reaches(t, player, 200, f)
		})
	}
}

func TestAStateWithoutAnEdgeCheckIsCarriedOn(t *testing.T) {
	check := regexp.MustCompile(`,"Edge":\{[^}]*\}`)
	f := bowl(vector{0.3, 0.8}, nil)
	for name, method := range methods {
		definition := optimizertest.Minimize(spacetest.Unit("a b"))
		with, without := optimizertest.New(t, method, definition), optimizertest.New(t, method, definition)
		for range 20 {
			with.Play(1, 1, f)
			without.Play(1, 1, f)
			without.State = check.ReplaceAll(without.State, nil)
		}
		if with.Least() != without.Least() {
			t.Errorf("%s is at %v rather than %v", name, without.Least(), with.Least())
		}
	}
}
