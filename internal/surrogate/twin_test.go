package surrogate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"asktell/internal/numeric/linalg"
)

// smoothKernels has every kernel that says it takes gradients, and some sums.
func smoothKernels() []string {
	return append(SmoothKernels(), "matern52 + additive", "additive + rbf + matern52")
}

func twinSpec(kernel string, layout Layout) Spec {
	spec := newSpec(kernel, layout)
	spec.Twin = true
	return spec
}

// withSlopes adds the gradients of g at the first inputs.
func withSlopes(data Data, inputs int, columns []int, g func([]float64) float64) Data {
	scales := slices.Repeat([]float64{1}, inputs)
	data.Gradients = &Gradients{Columns: columns, At: data.Points.rows[:inputs], Scales: scales}
	for _, x := range data.Gradients.At {
		var slopes []float64
		for _, c := range columns {
			slopes = append(slopes, fd.Gradient(nil, g, x, &fd.Settings{Formula: fd.Central})[c])
		}
		data.Gradients.Slopes = append(data.Gradients.Slopes, slopes)
	}
	return data
}

func TestEveryBlockAgreesWithFiniteDifferencesOfTheKernel(t *testing.T) {
	const h = 1e-5
	for _, name := range smoothKernels() {
		rng := seeded()
		spec := twinSpec(name, mixed)
		data := withSlopes(sample(mixed, 6, wave, rng), 4, []int{0, 1}, wave)
		data.Gradients.Scales[1] = 2
		theta := nearModes(spec, rng)
		at := spec.Hyperparameters().places()
		on := func(points Points) Covariance { return spec.Kernel.On(theta[:at.kernelEnd], points) }
		// k moves x and y along a column each; column -1 is no move.
		k := func(x, y []float64, a, b int, da, db float64) float64 {
			x, y = slices.Clone(x), slices.Clone(y)
			y[b] += db
			if a >= 0 {
				x[a] += da
			}
			value := []float64{0}
			on(NewPoints([][]float64{y})).Row(value, x)
			return value[0]
		}
		twin := newTwin(data.Gradients, on(data.Points), theta, at)
		got := linalg.NewMatrix(8, 8+6)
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
				sum := k(x, y, a, b, h, h) - k(x, y, a, b, h, -h) - k(x, y, a, b, -h, h) + k(x, y, a, b, -h, -h)
				want := sum / (4 * h * h)
				if a == b {
					r2 := min(1, math.Abs(x[2]-y[2]))
					for _, c := range []int{0, 1, 3, 4} {
						r2 += (x[c] - y[c]) * (x[c] - y[c])
					}
					variance := math.Exp(theta[at.twinVariance]) * twin.Scales[i] * twin.Scales[j]
					want += variance * math.Exp(-r2/2*math.Exp(-2*theta[at.twinLengthscale]))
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
	for _, name := range smoothKernels() {
		t.Run(name, func(t *testing.T) {
			rng := seeded()
			spec := twinSpec(name, mixed)
			data := withSlopes(sample(mixed, 12, wave, rng), 7, []int{0, 1}, wave)
			data.Gradients.Slopes[2][1] = math.NaN()
			data.Gradients.Scales[3] = 3
			data.Points = NewPoints(append(data.Points.rows[:11], []float64{3, 0, 1, 0, 0})) // far outside the cube
			theta := nearModes(spec, rng)
			checkEvidenceGradient(t, spec, data, theta)

			posterior := must(spec.At(data, theta)).Fantasize(inputs(mixed, 1, rng)[0])
			x := inputs(mixed, 1, rng)[0]
			dMean, dSD := make([]float64, len(x)), make([]float64, len(x))
			posterior.Gradient(x, dMean, dSD)
			meanAt := func(x []float64) float64 { mean, _ := posterior.At(x); return mean }
			sdAt := func(x []float64) float64 { _, sd := posterior.At(x); return sd }
			checkGradient(t, "mean", dMean, meanAt, x, mixed.Categorical)
			checkGradient(t, "sd", dSD, sdAt, x, mixed.Categorical)
		})
	}
}

func TestExactSlopesAreReproducedUnderATrend(t *testing.T) {
	spec := twinSpec("rbf", numeric(3))
	spec.Mean.Trend = bend
	data := withSlopes(sample(numeric(3), 4, wave, seeded()), 4, []int{0, 1}, wave)
	theta := spec.Hyperparameters().Modes()
	theta[spec.Hyperparameters().index(TwinVariance)] = -25
	slopes := make([]float64, 3)
	must(spec.At(data, theta)).Gradient(data.Gradients.At[0], slopes, make([]float64, 3))
	if want := data.Gradients.Slopes[0]; !near(slopes[0], want[0]) || !near(slopes[1], want[1]) {
		t.Errorf("%v, want %v", slopes, want)
	}
}

func TestTheFitFindsTheSizeOfATwinsError(t *testing.T) {
	spec := twinSpec("rbf", numeric(3))
	for _, size := range []float64{0, 0.3, 30} {
		twin := func(x []float64) float64 { return wave(x) + size*math.Sin(2*x[0]-2*x[1]+2*x[2])/math.Sqrt2 }
		data := withSlopes(sample(numeric(3), 30, wave, seeded()), 30, []int{0, 1, 2}, twin)
		scale := math.Hypot(1.7, size) // about that of the twin's slopes
		data.Gradients.Scales = slices.Repeat([]float64{scale}, 30)
		fitted := must(spec.Fit(t.Context(), data, [][]float64{spec.Hyperparameters().ColdStart()}))
		if got := scale * math.Sqrt(fitted.Hyperparameter(TwinVariance)); got < size/3 || got > 3*size+0.003 {
			t.Errorf("an error of %v was put at %v", size, got)
		}
	}
}

func TestOnlySmoothKernelsTakeGradients(t *testing.T) {
	for name, want := range map[string]bool{
		"rbf": true, "matern52": true, "additive": true, "rbf + additive": true,
		"matern32": false, "rq": false, "rbf + linear": false, "rbf * rbf": false, "periodic": false,
	} {
		if Smooth(must(ParseKernel(name, mixed))) != want {
			t.Errorf("%s: want %v", name, want)
		}
	}
}
