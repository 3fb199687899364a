package cost

import (
	"math"
	"testing"

	"asktell/internal/space"
	"asktell/internal/testutil/spacetest"
)

func TestAFormulaMustBeAbove0Everywhere(t *testing.T) {
	s := spacetest.New(t, spacetest.Unit("a b"), "a + b <= 1")
	for text, valid := range map[string]bool{
		"1 + 9 * (a > 0.5)": true, "1.01 - a - b": true,
		"a": false, "0.9 - a": false, "1 / a": false, "log(a + 0.5)": false,
	} {
		if _, err := Parse(text, s); (err == nil) != valid {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestLearntCostsFollowTheTrueOnesAndAreMostlyCovered(t *testing.T) {
	s := spacetest.New(t, append(spacetest.Unit("a b"), spacetest.Category("c", "plain", "dear")))
	rng := spacetest.Rand(1)
	typical := func(p space.Point) float64 { return 50 * math.Pow(10, p[0]) * (1 + 2*p[2]) }
	draw := func() (space.Point, float64) {
		p := s.Whole().Draw(rng)
		return p, typical(p) * math.Exp(0.1*rng.NormFloat64())
	}
	points, costs := make([]space.Point, 30), make([]float64, 30)
	for i := range points {
		points[i], costs[i] = draw()
	}
	learnt := Learn(s, points, costs)
	covered := 0
	for range 200 {
		p, cost := draw()
		if ratio := learnt.Expected(p) / typical(p); ratio < 0.7 || ratio > 1.4 {
			t.Errorf("at %v, the estimate is %v of the truth", p, ratio)
		}
		if cost <= learnt.Reserved(p) {
			covered++
		}
	}
	if covered < 170 {
		t.Errorf("the reserve covers %d of 200", covered)
	}
}

func TestUntilCostsAreKnownEpochsCostInProportion(t *testing.T) {
	epochs := spacetest.Int("epochs", 1, 100)
	epochs.Fidelity = 100.0
	s := spacetest.New(t, append(spacetest.Unit("a"), epochs))
	if got := Assumed(s).Expected(space.Point{0, 25}); got != 0.25 {
		t.Errorf("a quarter of the epochs costs %v", got)
	}
	if got := Learn(s, []space.Point{{0, 10}}, []float64{3}).Expected(space.Point{0, 100}); math.Abs(got-30) > 1e-9 {
		t.Errorf("after 10 epochs for 3, 100 cost %v", got)
	}
}

func TestACostThatGrowsFastIsExtrapolated(t *testing.T) {
	s := spacetest.New(t, []space.Parameter{spacetest.Log(spacetest.Int("n", 1, 1000)), spacetest.Float("x", 0, 1)})
	points := []space.Point{{32, 0.5}, {6, 0.7}, {172, 0.3}, {14, 0.25}, {70, 0.65}}
	learnt := Learn(s, points, []float64{33, 7, 173, 15, 71})
	if got := learnt.Reserved(space.Point{1000, 0.4}); got < 1001 || got > 4000 {
		t.Errorf("%v is set aside for a cost of 1001", got)
	}
}
