package acq

// Distance is a model without uncertainty whose value is a weighted squared
// distance from Centre.
type Distance struct {
	Centre, Weights []float64
}

// Predict fills the distances.
func (d Distance) Predict(xs [][]float64, mean, sd []float64) {
	slope := make([]float64, len(d.Centre))
	for i, x := range xs {
		mean[i], sd[i] = d.Gradient(x, slope, nil)
	}
}

// Gradient returns the distance at x, and fills its gradient.
func (d Distance) Gradient(x, dMean, dSD []float64) (mean, sd float64) {
	clear(dSD)
	for c, v := range x {
		gap := v - d.Centre[c]
		mean += d.Weights[c] * gap * gap
		dMean[c] = 2 * d.Weights[c] * gap
	}
	return mean, 0
}
