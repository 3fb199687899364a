package local

import (
	"math"
	"testing"

	"asktell/internal/optimizer/stepwise"
	"asktell/internal/space"
	"asktell/internal/testutil/optimizertest"
	"asktell/internal/testutil/spacetest"
)

// runs returns the least value of f(x, y), on the square from -2 to 2, by the end of
// each of a method's first runs. The first begins with the given state.
func runs[M any, P stepwise.MethodPointer[M]](
	t *testing.T, n int, first P, begin func(*lab, vector, float64) P, f func(x, y float64) float64,
) (least []float64) {
	t.Helper()
	var player *optimizertest.Player
	noteAndBegin := func(lab *lab, from vector, _ float64) P {
		if lab.Run == 0 {
			return first
		}
		least = append(least, player.Least())
		return begin(lab, from, defaultStep)
	}
	square := optimizertest.Minimize(spacetest.Each("x y", spacetest.Float("", -2, 2)))
	player = optimizertest.New(t, stepwise.Constructor(readOptions, noteAndBegin), square)
	for round := 0; len(least) < n; round++ {
		if round == 5000 {
			t.Fatal("the run does not end")
		}
		player.Play(1, 10, func(p space.Point) float64 { return f(p[0], p[1]) })
	}
	return least
}

func at(x, y float64) vector { return vector{(x + 2) / 4, (y + 2) / 4} }

func TestMADSGetsPastAKinkWhereHookeJeevesStalls(t *testing.T) {
	// On the diagonal, a move along either axis goes up.
	kink, start := func(x, y float64) float64 { return 2*math.Abs(x-y) + math.Abs(x+y-2)/2 }, at(-1, -1)
	stalled := runs(t, 1, beginHookeJeeves(nil, start, defaultStep), beginHookeJeeves, kink)[0]
	if passed := runs(t, 1, beginMADS(nil, start, defaultStep), beginMADS, kink)[0]; stalled != 2 || passed > 1e-6 {
		t.Errorf("hooke-jeeves ends at %v, and mads at %v", stalled, passed)
	}
}

func TestNelderMeadLeavesMcKinnonsFalseMinimum(t *testing.T) {
	mcKinnon := func(x, y float64) float64 {
		if x <= 0 {
			return 360*x*x + y + y*y
		}
		return 6*x*x + y + y*y
	}
	trap := &nelderMead{Simplex: []vector{at(0, 0), at(1, 1), at((1+math.Sqrt(33))/8, (1-math.Sqrt(33))/8)}}
	if least := runs(t, 2, trap, beginNelderMead, mcKinnon); least[0] < -1e-6 || least[1] > -0.25+1e-12 {
		t.Errorf("the runs end at %v: the first is to be trapped at 0, and the second to reach -0.25", least)
	}
}

func TestLinearModelRecoversFromANearlyFlatSimplex(t *testing.T) {
	bowl := func(x, y float64) float64 { return (x-0.5)*(x-0.5) + 2*(y-1)*(y-1) }
	for _, height := range []float64{1e-3, 1e-9, 0} {
		points := []vector{at(-1, -1), at(-0.6, -1), at(-0.8, -1+height)}
		flat := &modelBased{Points: points, Hessian: diagonal(2, 0), Radius: 0.1, Resolution: 0.1}
		if least := runs(t, 1, flat, beginLinearModel, bowl)[0]; least > 1e-12 {
			t.Errorf("from a height of %v, it ends at %v", height, least)
		}
	}
}

func TestAnInterpolationFindsAQuadraticsGradientAndItsMinimum(t *testing.T) {
	truth := quadratic{vector{1, -2}, []vector{{40, 10}, {10, 30}}}
	centre := vector{0.5, 0.5}
	points, values := []vector{centre, {0.6, 0.5}, {0.3, 0.5}, {0.5, 0.7}, {0.5, 0.4}, {0.7, 0.6}}, []float64{}
	for _, p := range points {
		values = append(values, 7+truth.at(p.Minus(centre)))
	}
	model := newInterpolation(points, centre).through(values)
	if move := model.minimize(centre, 1); move.Distance(vector{-50.0 / 1100, 90.0 / 1100}) > 1e-10 {
		t.Errorf("%v is least after %v", model, move)
	}
	if move := model.minimize(vector{0.01, 0.5}, 1); move.Distance(vector{-0.01, 2.1 / 30}) > 1e-10 {
		t.Errorf("beside a bound, it is least after %v", move)
	}
}
