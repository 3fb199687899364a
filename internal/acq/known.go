package acq

// Known is a function of the inputs that has no uncertainty. It returns its value, and adds
// its derivatives to gradient, which comes as zeros. It is safe for concurrent use.
type Known func(x, gradient []float64) float64

// Predict fills the values, and zeros for their standard deviations.
func (k Known) Predict(xs [][]float64, mean, sd []float64) {
	if len(xs) == 0 {
		return
	}
	unused := make([]float64, len(xs[0]))
	for i, x := range xs {
		mean[i], sd[i] = k.Gradient(x, unused, nil)
	}
}

// Gradient returns the value at x, and fills its gradient.
func (k Known) Gradient(x, dMean, dSD []float64) (mean, sd float64) {
	clear(dMean)
	clear(dSD)
	return k(x, dMean), 0
}

// SquaredDistance returns the weighted squared distance from a centre.
func SquaredDistance(centre, weights []float64) Known {
	return func(x, gradient []float64) (sum float64) {
		for c, v := range x {
			gap := v - centre[c]
			sum += weights[c] * gap * gap
			gradient[c] += 2 * weights[c] * gap
		}
		return sum
	}
}
