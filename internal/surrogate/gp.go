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
	"asktell/internal/parallel"
)

const (
	// minVariance keeps the standard deviation, and its gradient, defined at a measured point.
	minVariance = 1e-18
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
	mean     float64
	points   Points
	y, noise []float64
	factor   linalg.Factor
	alpha    []float64
}

// factorize sets L, after it has raised the noise by the share jitter of the variance.
func (gp *GP) factorize(jitter float64) bool {
	n := len(gp.y)
	parallel.Chunks(n, 1+pairsPerTask/n, func(from, to int) {
		for i := from; i < to; i++ {
			row := gp.factor.Row(i)
			gp.cov.Row(row, gp.points.rows[i])
			gp.noise[i] += jitter * row[0]
			row[0] += gp.noise[i]
		}
	})
	return gp.factor.Factorize()
}

func (gp *GP) solve() {
	gp.alpha = append(gp.alpha[:0], gp.y...)
	floats.AddConst(-gp.mean, gp.alpha)
	gp.factor.Solve(gp.alpha)
	gp.factor.SolveTransposed(gp.alpha)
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
		kernel: gp.kernel, theta: gp.theta, cov: gp.kernel.On(gp.theta, points), mean: gp.mean, factor: factor, points: points,
		y: append(slices.Clip(gp.y), mean), noise: append(slices.Clip(gp.noise), noise), alpha: append(slices.Clip(gp.alpha), 0),
	}
}

// At returns the mean at x and its standard deviation.
func (gp *GP) At(x []float64) (mean, sd float64) {
	s := borrow(len(gp.y))
	defer s.release()
	return gp.whiten(s.take(len(gp.y)), x)
}

// whiten is At that also sets v to L⁻¹k.
func (gp *GP) whiten(v, x []float64) (mean, sd float64) {
	gp.cov.Row(v, x)
	mean = gp.mean + linalg.Dot(v, gp.alpha)
	gp.factor.Solve(v)
	return mean, math.Sqrt(max(gp.cov.Variance(x)-linalg.Dot(v, v), minVariance))
}

// Gradient is At that also fills the gradients of the mean and of the standard deviation.
func (gp *GP) Gradient(x, dMean, dSD []float64) (mean, sd float64) {
	s := borrow(len(gp.y))
	defer s.release()
	v := s.take(len(gp.y))
	mean, sd = gp.whiten(v, x)
	clear(dMean)
	clear(dSD)
	gp.cov.AddInputGradient(dMean, x, gp.alpha)
	if sd*sd > 2*minVariance {
		gp.factor.SolveTransposed(v)
		floats.Scale(-1/sd, v)
		gp.cov.AddInputGradient(dSD, x, v)
		gp.cov.AddVarianceGradient(dSD, x, 0.5/sd)
	}
	return mean, sd
}

// Predict is At for many points. sd may be nil, which saves most of the work.
func (gp *GP) Predict(xs [][]float64, mean, sd []float64) {
	n := len(gp.y)
	if sd == nil || len(xs) < 8 {
		parallel.Chunks(len(xs), 1+pairsPerTask/n, func(from, to int) { gp.predictEach(xs, mean, sd, from, to) })
		return
	}
	parallel.Chunks(len(xs), blockSize*(1+pairsPerTask/(2*blockSize*n)), func(from, to int) {
		for ; from < to; from += blockSize {
			end := min(from+blockSize, to)
			gp.predictBlock(xs[from:end], mean[from:end], sd[from:end])
		}
	})
}

func (gp *GP) predictEach(xs [][]float64, mean, sd []float64, from, to int) {
	s := borrow(len(gp.y))
	defer s.release()
	k := s.take(len(gp.y))
	for j := from; j < to; j++ {
		if sd != nil {
			mean[j], sd[j] = gp.whiten(k, xs[j])
		} else {
			gp.cov.Row(k, xs[j])
			mean[j] = gp.mean + linalg.Dot(k, gp.alpha)
		}
	}
}

func (gp *GP) predictBlock(xs [][]float64, mean, sd []float64) {
	n, width := len(gp.y), len(xs)
	cross, crossScratch := borrowMatrix(n, width)
	defer crossScratch.release()
	s := borrow(n)
	defer s.release()
	k := s.take(n)
	for j, x := range xs {
		gp.cov.Row(k, x)
		mean[j], sd[j] = gp.mean+linalg.Dot(k, gp.alpha), gp.cov.Variance(x)
		for i, v := range k {
			cross.Data[i*cross.Stride+j] = v
		}
	}
	gp.factor.SolveMany(cross, width)
	for i := range n {
		for j, v := range cross.Row(i, 0, width) {
			sd[j] -= v * v
		}
	}
	for j, variance := range sd {
		sd[j] = math.Sqrt(max(variance, minVariance))
	}
}

// Means returns the mean at each of the inputs.
func (gp *GP) Means() []float64 {
	means := make([]float64, len(gp.y))
	for i, y := range gp.y {
		means[i] = y - gp.noise[i]*gp.alpha[i]
	}
	return means
}

// Misfit returns (y - m)'C⁻¹(y - m), which is near the number of results if the hyperparameters suit them.
func (gp *GP) Misfit() (sum float64) {
	for i, y := range gp.y {
		sum += (y - gp.mean) * gp.alpha[i]
	}
	return sum
}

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
