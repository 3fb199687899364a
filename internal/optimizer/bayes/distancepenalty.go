package bayes

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/acq"
	"asktell/internal/space"
)

// penalizeDistance makes distance from the incumbent cost something, like a trust region
// without walls. EI spends too much of a small budget on far corners, where the model knows
// least. Under noise the incumbent is less certain, so the cost fades.
func penalizeDistance(s scoring, f *acq.Function) {
	if !s.plainEI() {
		return
	}
	noise := s.Outcomes[0].Noise(0)
	cost := distanceCost / (1 + noise*noise/(halvingNoise*halvingNoise))
	f.AddKnown(-cost, acq.SquaredDistance(s.Encode(s.Lead().Point), s.relevances()))
}

// relevances has a weight for each column: 0 for a category, and less for a number that matters less.
func (s scoring) relevances() []float64 {
	columns := s.region.Encoding().Columns
	lengthscales := s.Outcomes[0].Posterior.Lengthscales()
	var chosen []float64
	for c, lengthscale := range lengthscales {
		if optimized(s.region.Dims[columns[c].Parameter]) {
			chosen = append(chosen, lengthscale)
		}
	}
	typical := stat.GeometricMean(chosen, nil)
	weights := make([]float64, len(columns))
	for c, column := range columns {
		switch {
		case !s.region.Dims[column.Parameter].Numeric() || !optimized(s.region.Dims[column.Parameter]):
			weights[c] = 0
		case lengthscales == nil:
			weights[c] = 1
		default:
			weights[c] = math.Pow(typical/lengthscales[c], relevancePower)
		}
	}
	return weights
}

func optimized(d *space.Dim) bool { return !d.Context && d.Fidelity == nil }
