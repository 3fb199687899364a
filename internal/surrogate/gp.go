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
//
// If there are gradients, their slopes are the first rows of y, K and alpha.
package surrogate

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
	"asktell/internal/numeric/parallel"
)

const (
	// minVariance keeps the standard deviation, and its gradient, defined at a measured point.
	minVariance = 1e-18
	// twinJitter is the least share of the variance that is added with gradients, whose K is far nearer singular.
	twinJitter = 1e-11
	// blockSize is how many points are predicted at a time.
	blockSize = 64
	// pairsPerTask is enough work to be worth waking another core for.
	pairsPerTask = 1 << 14
)

// ErrSingular means that the covariance could not be factored, even with added noise.
var ErrSingular = errors.New("the covariance matrix is singular")

// GP is a posterior. Conditioning returns a new one. It is safe for concurrent
// use, but for conditioning.
type GP struct {
	kernel   Kernel
	theta    []float64 // the kernel's
	cov      Covariance
	twin     *twin // nil without gradients
	slopes   int   // how many rows are the twin's
	mean     float64
	points   Points
	y, noise []float64
	factor   linalg.Factor
	alpha    []float64
}

// factorize sets L, after it has raised the noise by the share jitter of the variance.
func (gp *GP) factorize(jitter float64) bool {
	n := len(gp.points.rows)
	parallel.Chunks(n, 1+pairsPerTask/n, func(from, to int) {
		for i := from; i < to; i++ {
			gp.cov.Row(gp.factor.Row(gp.slopes+i), gp.points.rows[i])
		}
	})
	if gp.twin != nil {
		parallel.Chunks(len(gp.twin.At), 1+pairsPerTask/(len(gp.y)*len(gp.twin.Columns)), func(from, to int) {
			for i := from; i < to; i++ {
				gp.twin.fill(gp.factor.Matrix(), i, gp.points)
			}
		})
		jitter = max(jitter, twinJitter)
	}
	for i := range gp.y {
		diagonal := gp.factor.Row(i)
		gp.noise[i] += jitter * diagonal[0]
		diagonal[0] += gp.noise[i]
	}
	return gp.factor.Factorize()
}

// residuals returns y - m, in dst's memory.
func (gp *GP) residuals(dst []float64) []float64 {
	dst = append(dst[:0], gp.y...)
	floats.AddConst(-gp.mean, dst[gp.slopes:])
	return dst
}

func (gp *GP) solve() {
	gp.alpha = gp.residuals(gp.alpha)
	gp.factor.Solve(gp.alpha)
	gp.factor.SolveTransposed(gp.alpha)
}

// row sets dst to k.
func (gp *GP) row(dst, x []float64) {
	if gp.cov.Row(dst[gp.slopes:], x); gp.twin != nil {
		gp.twin.row(dst, x)
	}
}

// addInputGradient adds weights'·∂k/∂x to gradient.
func (gp *GP) addInputGradient(gradient, x, weights []float64) {
	if gp.cov.AddInputGradient(gradient, x, weights[gp.slopes:]); gp.twin != nil {
		gp.twin.addInputGradient(gradient, x, weights)
	}
}

// Kernel returns the family of the covariance function.
func (gp *GP) Kernel() Kernel { return gp.kernel }

// Condition returns the posterior after one more result. One that adds nothing
// but rounding error leaves the GP as it is.
func (gp *GP) Condition(x []float64, y, noise float64) *GP {
	next := gp.extend(x, noise)
	if next != gp {
		next.y[len(gp.y)] = y
		next.solve()
	}
	return next
}

// Believe returns the posterior after a result at x that equals the mean there:
// the mean stays, and the uncertainty around x goes.
func (gp *GP) Believe(x []float64) *GP { return gp.extend(x, 1e-10*gp.cov.Variance(x)) }

func (gp *GP) extend(x []float64, noise float64) *GP {
	v := make([]float64, len(gp.y))
	mean, _ := gp.whiten(v, x)
	factor, ok := gp.factor.Extend(v, gp.cov.Variance(x)+noise)
	if !ok {
		return gp
	}
	points := NewPoints(append(slices.Clip(gp.points.rows), x))
	return &GP{
		kernel: gp.kernel, theta: gp.theta, cov: gp.kernel.On(gp.theta, points), twin: gp.twin, slopes: gp.slopes,
		mean: gp.mean, factor: factor, points: points,
		y: append(slices.Clip(gp.y), mean), noise: append(slices.Clip(gp.noise), noise), alpha: append(slices.Clip(gp.alpha), 0),
	}
}

// Means returns the mean at each of the inputs.
func (gp *GP) Means() []float64 {
	means := make([]float64, len(gp.y))
	for i, y := range gp.y {
		means[i] = y - gp.noise[i]*gp.alpha[i]
	}
	return means[gp.slopes:]
}

// Misfit returns (y - m)'C⁻¹(y - m), which is near Rows if the hyperparameters suit the data.
func (gp *GP) Misfit() float64 { return linalg.Dot(gp.residuals(nil), gp.alpha) }

// Rows returns the number of results and slopes.
func (gp *GP) Rows() int { return len(gp.y) }

// LogLikelihood returns log p(y).
func (gp *GP) LogLikelihood() float64 {
	return -0.5 * (gp.Misfit() + gp.factor.LogDet() + float64(len(gp.y))*math.Log(2*math.Pi))
}

// LeaveOneOut returns what the other results predict for each one: the mean,
// and the variance with that result's noise included.
func (gp *GP) LeaveOneOut() (mean, variance []float64) {
	mean, variance = make([]float64, len(gp.y)), gp.factor.InverseDiagonal()
	for i, y := range gp.y {
		variance[i] = 1 / variance[i]
		mean[i] = y - gp.alpha[i]*variance[i]
	}
	return mean[gp.slopes:], variance[gp.slopes:]
}

// LeaveOneOutLikelihood is the log density of each result given the others, summed, up to a constant.
func (gp *GP) LeaveOneOutLikelihood() (sum float64) {
	means, variances := gp.LeaveOneOut()
	for i, y := range gp.y[gp.slopes:] {
		sum -= 0.5 * (math.Log(variances[i]) + (y-means[i])*(y-means[i])/variances[i])
	}
	return sum
}

// Lengthscales returns those of the kernel's first term, by column, or nil if that is not stationary.
func (gp *GP) Lengthscales() (lengthscales []float64) {
	first := gp.cov
	for both, ok := first.(*pairOn); ok; both, ok = first.(*pairOn) {
		first = both.left
	}
	if k, ok := first.(*stationaryOn); ok {
		for _, precision := range k.precisions {
			lengthscales = append(lengthscales, 1/math.Sqrt(precision))
		}
	}
	return lengthscales
}
