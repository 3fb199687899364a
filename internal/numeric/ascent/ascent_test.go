package ascent

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize/functions"
)

func ridge(x, gradient []float64) float64 {
	functions.ExtendedRosenbrock{}.Grad(gradient, x)
	floats.Scale(-1, gradient)
	return -functions.ExtendedRosenbrock{}.Func(x)
}

var patient = Limits{Steps: 200, Tolerance: 1e-14, FirstStep: 0.1}

func TestLBFGS(t *testing.T) {
	for _, c := range []struct{ high, want []float64 }{
		{[]float64{2, 2}, []float64{1, 1}},
		{[]float64{0.5, 2}, []float64{0.5, 0.25}},
	} {
		x := []float64{-1.2, 1}
		LBFGS(ridge, x, []float64{-2, -2}, c.high, patient)
		if !floats.EqualApprox(x, c.want, 1e-5) {
			t.Errorf("below %v: %v, want %v", c.high, x, c.want)
		}
	}
}

func TestLBFGSBacksOffWhereTheFunctionIsUndefined(t *testing.T) {
	x := []float64{3}
	LBFGS(func(x, gradient []float64) float64 {
		gradient[0] = 1/x[0] - 10
		return math.Log(x[0]) - 10*x[0]
	}, x, []float64{-10}, []float64{10}, patient)
	if math.Abs(x[0]-0.1) > 1e-6 {
		t.Errorf("%v, want 0.1", x[0])
	}
}

func TestProjected(t *testing.T) {
	x := []float64{0, 0}
	Projected(ridge, x, func(x []float64) bool {
		floats.Scale(1/max(1, floats.Norm(x, 2)), x)
		return true
	}, patient)
	if want := []float64{0.7864, 0.6177}; !floats.EqualApprox(x, want, 1e-3) {
		t.Errorf("%v, want %v", x, want)
	}
}
