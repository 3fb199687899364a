package surrogate

import "math/rand/v2"

// Path is one function drawn from a posterior. It has no uncertainty left.
type Path struct{ gp *GP }

// Sample draws the posterior jointly at the anchors, and joins the values by
// the mean given them. That is exact at the anchors, smooth between them, and
// works for every kernel.
func (gp *GP) Sample(anchors [][]float64, rng *rand.Rand) Path {
	for _, x := range anchors {
		mean, sd := gp.At(x)
		if jitter := exactJitter * gp.cov.Variance(x); sd*sd > 10*jitter {
			gp = gp.condition(x, mean+sd*rng.NormFloat64(), jitter)
		}
	}
	return Path{gp}
}

// Predict fills the path's values, and zeros for their standard deviations.
func (p Path) Predict(xs [][]float64, mean, sd []float64) {
	p.gp.Predict(xs, mean, nil)
	clear(sd)
}

// Gradient returns the path's value at x and fills its gradient.
func (p Path) Gradient(x, dMean, dSD []float64) (mean, sd float64) {
	mean, _ = p.gp.Gradient(x, dMean, dSD)
	clear(dSD)
	return mean, 0
}
