// Package surrogate is Gaussian-process regression and classification on arrays.
//
// Symbols:
//
//	x, y   inputs, and results on a standardized scale
//	K      the kernel between all pairs of inputs; k between one point and the inputs
//	C      K plus the noise variances on the diagonal
//	L      the Cholesky factor of C
//	m      the prior mean, a constant
//	alpha  C⁻¹(y - m)
//	theta  the logarithms of the hyperparameters
package surrogate

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/linalg"
)

const (
	// minVariance keeps the standard deviation, and its gradient, defined at a measured point.
	minVariance = 1e-18
	blockSize   = 64
)

// ErrSingular means that the covariance could not be factored, even with added noise.
var ErrSingular = errors.New("the covariance matrix is singular")

// GP is a posterior. Conditioning returns a new one. It shares its kernel's
// scratch space, so it is not safe for concurrent use.
type GP struct {
	kernel   Kernel
	mean     float64
	points   *Points
	y, noise []float64
	factor   linalg.Lower
	alpha    []float64
	scratch  buffer
}

// factorize sets L, with each diagonal entry raised by the share jitter.
func (gp *GP) factorize(jitter float64) bool {
	for i, x := range gp.points.rows {
		row := gp.factor.Row(i)
		gp.kernel.Row(row, x, gp.points)
		row[i] += gp.noise[i] + jitter*row[i]
	}
	return gp.factor.Cholesky()
}

func (gp *GP) solve() {
	gp.alpha = append(gp.alpha[:0], gp.y...)
	floats.AddConst(-gp.mean, gp.alpha)
	gp.factor.Solve(gp.alpha)
	gp.factor.SolveTransposed(gp.alpha)
}

// Kernel returns the covariance function.
func (gp *GP) Kernel() Kernel { return gp.kernel }

// Condition returns the posterior after one more result. One that adds nothing
// but rounding error leaves the GP as it is.
func (gp *GP) Condition(x []float64, y, noise float64) *GP {
	n := len(gp.y)
	row := make([]float64, n+1)
	gp.kernel.Row(row[:n], x, gp.points)
	row[n] = gp.kernel.Variance(x) + noise
	factor, ok := gp.factor.Extend(row)
	if !ok {
		return gp
	}
	next := &GP{
		kernel: gp.kernel, mean: gp.mean, factor: factor, points: NewPoints(append(slices.Clip(gp.points.rows), x)),
		y: append(slices.Clip(gp.y), y), noise: append(slices.Clip(gp.noise), noise),
	}
	next.solve()
	return next
}

// Believe returns the posterior after a result at x that equals the mean there:
// the mean stays, and the uncertainty around x goes.
func (gp *GP) Believe(x []float64) *GP {
	mean, _ := gp.At(x)
	return gp.Condition(x, mean, 1e-10*gp.kernel.Variance(x))
}

// At returns the mean at x and its standard deviation.
func (gp *GP) At(x []float64) (mean, sd float64) {
	mean, sd, _ = gp.whiten(x)
	return mean, sd
}

// whiten also returns L⁻¹k, in scratch space.
func (gp *GP) whiten(x []float64) (mean, sd float64, v []float64) {
	v = gp.scratch.take(len(gp.y))
	gp.kernel.Row(v, x, gp.points)
	mean = gp.mean + linalg.Dot(v, gp.alpha)
	gp.factor.Solve(v)
	return mean, math.Sqrt(max(gp.kernel.Variance(x)-linalg.Dot(v, v), minVariance)), v
}

// Gradient is At that also fills the gradients of the mean and of the standard deviation.
func (gp *GP) Gradient(x, dMean, dSD []float64) (mean, sd float64) {
	mean, sd, v := gp.whiten(x)
	clear(dMean)
	clear(dSD)
	gp.kernel.AddInputGradient(dMean, x, gp.points, gp.alpha)
	if sd*sd > 2*minVariance {
		gp.factor.SolveTransposed(v)
		floats.Scale(-1/sd, v)
		gp.kernel.AddInputGradient(dSD, x, gp.points, v)
		gp.kernel.AddVarianceGradient(dSD, x, 0.5/sd)
	}
	return mean, sd
}

// Predict is At for many points. sd may be nil, which saves most of the work.
func (gp *GP) Predict(xs [][]float64, mean, sd []float64) {
	for start := 0; start < len(xs); start += blockSize {
		end := min(start+blockSize, len(xs))
		cross := gp.predictMeans(xs[start:end], mean[start:end])
		if sd != nil {
			gp.predictSDs(xs[start:end], cross, sd[start:end])
		}
	}
}

// predictMeans returns the covariances, with a row for each input, in scratch space.
func (gp *GP) predictMeans(xs [][]float64, mean []float64) (cross []float64) {
	width, block := len(xs), NewPoints(xs)
	cross = gp.scratch.take(width * len(gp.y))
	for i, x := range gp.points.rows {
		gp.kernel.Row(cross[i*width:][:width], x, block)
	}
	for j := range mean {
		mean[j] = gp.mean
	}
	linalg.AddRows(mean, 1, gp.alpha, cross, width)
	return cross
}

func (gp *GP) predictSDs(xs [][]float64, cross, sd []float64) {
	gp.factor.SolveMany(cross, len(xs))
	for j, x := range xs {
		sd[j] = gp.kernel.Variance(x)
	}
	for row := range slices.Chunk(cross, len(xs)) {
		for j, v := range row {
			sd[j] -= v * v
		}
	}
	for j, variance := range sd {
		sd[j] = math.Sqrt(max(variance, minVariance))
	}
}

// LogLikelihood returns log p(y).
func (gp *GP) LogLikelihood() float64 {
	var fit float64
	for i, y := range gp.y {
		fit += (y - gp.mean) * gp.alpha[i]
	}
	return -0.5 * (fit + gp.factor.LogDet() + float64(len(gp.y))*math.Log(2*math.Pi))
}

// LeaveOneOut returns what the other results predict for each one: the mean,
// and the variance with that result's noise included.
func (gp *GP) LeaveOneOut() (mean, variance []float64) {
	n := len(gp.y)
	inverse := linalg.NewLower(n)
	gp.factor.InverseTo(inverse)
	mean, variance = make([]float64, n), make([]float64, n)
	for i, y := range gp.y {
		variance[i] = 1 / inverse.Row(i)[i]
		mean[i] = y - gp.alpha[i]*variance[i]
	}
	return mean, variance
}

// LeaveOneOutLikelihood is the log density of each result given the others, summed, up to a constant.
func (gp *GP) LeaveOneOutLikelihood() (sum float64) {
	means, variances := gp.LeaveOneOut()
	for i, y := range gp.y {
		sum -= 0.5 * (math.Log(variances[i]) + (y-means[i])*(y-means[i])/variances[i])
	}
	return sum
}

// Lengthscales returns those of the kernel's first term, by column, or nil if that is not stationary.
func (gp *GP) Lengthscales() (lengthscales []float64) {
	first := gp.kernel
	for both, ok := first.(*pair); ok; both, ok = first.(*pair) {
		first = both.left
	}
	if k, ok := first.(*stationary); ok {
		for _, precision := range k.precisions {
			lengthscales = append(lengthscales, 1/math.Sqrt(precision))
		}
	}
	return lengthscales
}
