package surrogate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// interpolantOf passes through some functions' values at so many random anchors, which it also returns.
func interpolantOf(n int, functions ...func([]float64) float64) (*Interpolant, [][]float64) {
	anchors := inputs(mixed, n, seeded())
	values := make([][]float64, len(functions))
	for j, f := range functions {
		for _, x := range anchors {
			values[j] = append(values[j], f(x))
		}
	}
	spec := newSpec("matern52", mixed)
	theta := spec.Hyperparameters().Modes()[:len(spec.Kernel.Hyperparameters())]
	return must(Interpolate(spec.Kernel, theta, anchors, values)), anchors
}

func parabola(x []float64) float64 { return bend(x, nil) }

func twoFunctions() Basis {
	functions, _ := interpolantOf(60, wave, parabola)
	return Basis{
		Functions: Remembered(functions),
		Centre:    []float64{0.4, -0.1},
		Mean:      []float64{0.8, -0.3},
		Variance:  []float64{0.5, 2},
	}
}

func TestAnInterpolantPassesThroughItsAnchorsAndFollowsTheFunctionsBetween(t *testing.T) {
	interpolant, anchors := interpolantOf(300, wave, parabola)
	meanMiss := func(xs [][]float64) (miss float64) {
		for _, x := range xs {
			miss += floats.Distance(interpolant.At(x), []float64{wave(x), parabola(x)}, 2) / float64(len(xs))
		}
		return miss
	}
	between := inputs(mixed, 400, seeded())[300:]
	if meanMiss(anchors) > 1e-4 || meanMiss(between) > 0.2 { // each function spans about 3
		t.Errorf("it misses by %v at the anchors, and by %v between them", meanMiss(anchors), meanMiss(between))
	}
}

func TestAnInterpolantTakesTheSameAnchorTwice(t *testing.T) {
	spec := newSpec("matern52", numeric(1))
	theta := spec.Hyperparameters().Modes()[:len(spec.Kernel.Hyperparameters())]
	interpolant := must(Interpolate(spec.Kernel, theta, [][]float64{{0.2}, {0.2}, {0.9}}, [][]float64{{1, 3, -1}}))
	if got := interpolant.At([]float64{0.2})[0]; math.Abs(got-2) > 1e-3 {
		t.Errorf("%v, want the mean of its two values", got)
	}
}

// The reference is equation 2.41 of Rasmussen and Williams, in dense matrices.
func TestTheWeightsOfABasisAreThoseOfBayesianRegression(t *testing.T) {
	const n = 15
	basis, rng := twoFunctions(), seeded()
	plain := pinned(newSpec("matern52", mixed), 0)
	data := sample(mixed, n, func(x []float64) float64 { return 2*wave(x) + x[3] }, rng)
	data.Noise = slices.Repeat([]float64{knownNoise}, n)
	theta := nearModes(plain, rng)

	covariance := plain.Kernel.On(theta[:len(plain.Kernel.Hyperparameters())], data.Points)
	k, h := mat.NewDense(n, n, nil), mat.NewDense(n, 2, nil)
	for i, x := range data.Points.rows {
		row := make([]float64, n)
		covariance.Row(row, x)
		row[i] += knownNoise
		k.SetRow(i, row)
		h.SetRow(i, basis.centred(make([]float64, 2), x))
	}
	var whitened, precision mat.Dense
	var pull, want mat.VecDense
	if err := whitened.Solve(k, h); err != nil {
		t.Fatal(err)
	}
	precision.Mul(h.T(), &whitened)
	pull.MulVec(whitened.T(), mat.NewVecDense(n, data.Y))
	for j, variance := range basis.Variance {
		precision.Set(j, j, precision.At(j, j)+1/variance)
		pull.SetVec(j, pull.AtVec(j)+basis.Mean[j]/variance)
	}
	if err := want.SolveVec(&precision, &pull); err != nil {
		t.Fatal(err)
	}

	got := must(plain.WithBasis(basis).At(data, theta)).BasisWeights()
	if !floats.EqualApprox(got, want.RawVector().Data, 1e-5) {
		t.Errorf("%v, want %v", got, want.RawVector().Data)
	}
	if weights := must(plain.At(data, theta)).BasisWeights(); weights != nil {
		t.Errorf("without a basis: %v", weights)
	}
}

func TestTheEvidenceWithABasisAgreesWithFiniteDifferences(t *testing.T) {
	spec, rng := newSpec("matern52", mixed).WithBasis(twoFunctions()), seeded()
	checkEvidenceGradient(t, spec, sample(mixed, 14, wave, rng), nearModes(spec, rng))
}

// counted is the identity, and counts its calls.
type counted struct {
	Functions
	calls int
}

func (c *counted) At(x []float64) []float64 {
	c.calls++
	return slices.Clone(x)
}

func TestAMemoAsksOnceForAPointAndStaysSmall(t *testing.T) {
	f := &counted{}
	remembered := Remembered(f)
	for range 3 {
		for _, x := range [][]float64{{1, 2}, {2, 1}, {0, 0}} {
			if got := remembered.At(x); !slices.Equal(got, x) {
				t.Fatalf("%v at %v", got, x)
			}
		}
	}
	if f.calls != 3 {
		t.Errorf("%d calls for three points", f.calls)
	}
	for i := range maxMemoNumbers {
		remembered.At([]float64{float64(i), 0})
	}
	if kept := len(remembered.(*memo).values); kept > maxMemoNumbers/memoOverhead {
		t.Errorf("it keeps %d points", kept)
	}
}
