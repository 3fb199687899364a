package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
	"asktell/internal/numeric/parallel"
)

// At returns the mean at x and its standard deviation.
func (gp *GP) At(x []float64) (mean, sd float64) {
	s := borrow(len(gp.y))
	defer s.release()
	return gp.whiten(s.take(len(gp.y)), x)
}

// whiten is At that also sets v to L⁻¹k.
func (gp *GP) whiten(v, x []float64) (mean, sd float64) {
	gp.row(v, x)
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
	gp.addInputGradient(dMean, x, gp.alpha)
	if sd*sd > 2*minVariance {
		gp.factor.SolveTransposed(v)
		floats.Scale(-1/sd, v)
		gp.addInputGradient(dSD, x, v)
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
			gp.row(k, xs[j])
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
		gp.row(k, x)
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
