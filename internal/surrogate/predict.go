package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
	"asktell/internal/numeric/parallel"
)

// row sets dst to k.
func (gp *GP) row(dst, x []float64) {
	gp.cov.Row(dst[gp.slopes:], x)
	if gp.twin != nil {
		gp.twin.row(dst, x)
	}
}

// addInputGradient adds weights'·∂k/∂x to gradient.
func (gp *GP) addInputGradient(gradient, x, weights []float64) {
	gp.cov.AddInputGradient(gradient, x, weights[gp.slopes:])
	if gp.twin != nil {
		gp.twin.addInputGradient(gradient, x, weights)
	}
}

// whiten sets v to L⁻¹k. It returns the mean at x, without the trend, and its standard deviation.
func (gp *GP) whiten(v, x []float64) (mean, sd float64) {
	gp.row(v, x)
	mean = gp.level + linalg.Dot(v, gp.alpha)
	gp.factor.Solve(v)
	return mean, math.Sqrt(max(gp.cov.Variance(x)-linalg.Dot(v, v), minVariance))
}

// At returns m + k'·alpha, and the root of k(x, x) - k'C⁻¹k.
func (gp *GP) At(x []float64) (mean, sd float64) {
	s := borrow(len(gp.y))
	defer s.release()
	mean, sd = gp.whiten(s.take(len(gp.y)), x)
	return mean + gp.mean.trend(x, nil), sd
}

// Gradient gives the standard deviation none where that is at its floor.
func (gp *GP) Gradient(x, dMean, dSD []float64) (mean, sd float64) {
	s := borrow(len(gp.y))
	defer s.release()
	v := s.take(len(gp.y))
	mean, sd = gp.whiten(v, x)
	clear(dMean)
	clear(dSD)
	mean += gp.mean.trend(x, dMean)
	gp.addInputGradient(dMean, x, gp.alpha)
	if sd*sd > 2*minVariance {
		gp.factor.SolveTransposed(v)
		floats.Scale(-1/sd, v)
		gp.addInputGradient(dSD, x, v)
		gp.cov.AddVarianceGradient(dSD, x, 0.5/sd)
	}
	return mean, sd
}

// Predict solves for a block of points at a time.
func (gp *GP) Predict(xs [][]float64, mean, sd []float64) {
	n := len(gp.y)
	if sd == nil || len(xs) < minBlock {
		parallel.Chunks(len(xs), 1+pairsPerTask/n, func(from, to int) { gp.predictEach(xs, mean, sd, from, to) })
	} else {
		parallel.Chunks(len(xs), blockSize*(1+pairsPerTask/(2*blockSize*n)), func(from, to int) {
			for ; from < to; from += blockSize {
				end := min(from+blockSize, to)
				gp.predictBlock(xs[from:end], mean[from:end], sd[from:end])
			}
		})
	}
	for j, x := range xs {
		mean[j] += gp.mean.trend(x, nil)
	}
}

func (gp *GP) predictEach(xs [][]float64, mean, sd []float64, from, to int) {
	s := borrow(len(gp.y))
	defer s.release()
	k := s.take(len(gp.y))
	for j := from; j < to; j++ {
		if sd != nil {
			mean[j], sd[j] = gp.whiten(k, xs[j])
		} else {
			gp.row(k, xs[j])
			mean[j] = gp.level + linalg.Dot(k, gp.alpha)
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
		gp.row(k, x)
		mean[j] = gp.level + linalg.Dot(k, gp.alpha)
		sd[j] = gp.cov.Variance(x) // it holds the variance until the end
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
