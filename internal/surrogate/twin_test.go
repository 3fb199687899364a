package surrogate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"asktell/internal/numeric/linalg"
)

var smoothKernels = []string{"rbf", "matern52", "matern52 + additive", "additive + rbf + matern52"}

func twinned(name string, layout Layout) Kernel {
	return WithTwin(must(ParseKernel(name, layout)))
}

// withSlopes adds the gradients of g at the first inputs.
func withSlopes(data Data, inputs int, columns []int, g func([]float64) float64) Data {
	data.Gradients = &Gradients{Columns: columns, At: data.Points.rows[:inputs], Scales: slices.Repeat([]float64{1}, inputs)}
	for _, x := range data.Gradients.At {
		var slopes []float64
		for _, c := range columns {
			slopes = append(slopes, fd.Gradient(nil, g, x, &fd.Settings{Formula: fd.Central})[c])
		}
		data.Gradients.Slopes = append(data.Gradients.Slopes, slopes)
	}
	return data
}

func nearModes(kernel Kernel, rng *rand.Rand) []float64 {
	theta := Modes(Priors(kernel))
	for i := range theta {
		theta[i] += 0.3 * rng.NormFloat64()
	}
	theta[len(theta)-3], theta[len(theta)-1] = math.Log(0.2), math.Log(0.05)
	return theta
}

func TestEveryBlockAgreesWithFiniteDifferencesOfTheKernel(t *testing.T) {
	const h = 1e-5
	for _, name := range smoothKernels {
		rng, kernel := seeded(), twinned(name, mixed)
		data, theta := withSlopes(sample(mixed, 6, wave, rng), 4, []int{0, 1}, wave), nearModes(kernel, rng)
		theta, data.Gradients.Scales[1] = theta[:len(theta)-1], 2
		// k moves x and y along a column each; column -1 is no move.
		k := func(x, y []float64, a, b int, da, db float64) float64 {
			x, y, value := slices.Clone(x), slices.Clone(y), []float64{0}
			if y[b] += db; a >= 0 {
				x[a] += da
			}
			kernel.On(theta, NewPoints([][]float64{y})).Row(value, x)
			return value[0]
		}
		twin, got := newTwin(data.Gradients, kernel.On(theta, data.Points), theta), linalg.NewMatrix(8, 8+6)
		check := func(block string, got, want float64) {
			if !(math.Abs(got-want) < 1e-3*(0.1+math.Abs(want))) {
				t.Errorf("%s, %s: %v, want %v", name, block, got, want)
			}
		}
		for row := range 8 {
			i, a := row/2, row%2
			x := twin.At[i]
			twin.fill(got, i, data.Points)
			for column := row; column < 8; column++ {
				j, b := column/2, column%2
				y := twin.At[j]
				want := (k(x, y, a, b, h, h) - k(x, y, a, b, h, -h) - k(x, y, a, b, -h, h) + k(x, y, a, b, -h, -h)) / (4 * h * h)
				if a == b {
					r2 := min(1, math.Abs(x[2]-y[2]))
					for _, c := range []int{0, 1, 3, 4} {
						r2 += (x[c] - y[c]) * (x[c] - y[c])
					}
					want += 0.2 * twin.Scales[i] * twin.Scales[j] * math.Exp(-r2/2*math.Exp(-2*theta[len(theta)-1]))
				}
				check("slope and slope", got.Row(row, column, 8)[0], want)
			}
			for j, y := range data.Points.rows {
				cross := make([]float64, 8)
				twin.row(cross, y)
				want := (k(y, x, -1, a, 0, h) - k(y, x, -1, a, 0, -h)) / (2 * h)
				check("slope and value", got.Row(row, 8, 14)[j], want)
				check("value and slope", cross[row], want)
			}
		}
	}
}

func TestGradientsWithATwinAgreeWithFiniteDifferences(t *testing.T) {
	for _, name := range smoothKernels {
		rng, kernel := seeded(), twinned(name, mixed)
		data, theta := withSlopes(sample(mixed, 12, wave, rng), 7, []int{0, 1}, wave), nearModes(kernel, rng)
		data.Gradients.Slopes[2][1], data.Gradients.Scales[3], data.Points = math.NaN(), 3, NewPoints(append(data.Points.rows[:11], []float64{3, 0, 1, 0, 0}))
		e, gradient := newEvidence(kernel, data), make([]float64, len(theta))
		e.withGradient(theta, gradient)
		checkGradient(t, name+": evidence", gradient, e.at, theta, nil)

		gp, x := must(At(kernel, data, theta)).Believe(inputs(mixed, 1, rng)[0]), inputs(mixed, 1, rng)[0]
		dMean, dSD := make([]float64, len(x)), make([]float64, len(x))
		gp.Gradient(x, dMean, dSD)
		checkGradient(t, name+": mean", dMean, func(x []float64) float64 { mean, _ := gp.At(x); return mean }, x, mixed.Categorical)
		checkGradient(t, name+": sd", dSD, func(x []float64) float64 { _, sd := gp.At(x); return sd }, x, mixed.Categorical)
	}
}

func TestTheFitFindsTheSizeOfATwinsError(t *testing.T) {
	for _, size := range []float64{0, 0.3, 30} {
		twin := func(x []float64) float64 { return wave(x) + size*math.Sin(2*x[0]-2*x[1]+2*x[2])/math.Sqrt2 }
		kernel, data := twinned("rbf", numeric(3)), withSlopes(sample(numeric(3), 30, wave, seeded()), 30, []int{0, 1, 2}, twin)
		scale := math.Hypot(1.7, size) // about that of the twin's slopes
		data.Gradients.Scales = slices.Repeat([]float64{scale}, 30)
		got, _ := must(Fit(t.Context(), kernel, data, [][]float64{ColdStart(kernel)})).TwinError()
		if got *= scale; got < size/3 || got > 3*size+0.003 {
			t.Errorf("an error of %v was put at %v", size, got)
		}
	}
}

func TestRoughKernelsTakeNoGradients(t *testing.T) {
	for _, name := range []string{"matern32", "rbf + linear", "rbf * rbf", "periodic"} {
		if twinned(name, mixed) != nil {
			t.Error(name)
		}
	}
}
