package surrogate

import "math"

// noiseShare says how the fitted noise at an input comes from theta. Its logarithm is that of the
// NoiseVariance, moved by a share of the way to the one at another place: that of a FidelityNoise.
type noiseShare struct {
	place int
	share float64
}

func (gp *GP) noiseShare(x []float64) noiseShare {
	if gp.ladder == nil {
		return noiseShare{place: gp.places.noise}
	}
	r := gp.ladder.rung(x)
	return noiseShare{place: gp.places.noise + 1 + r.set, share: min(r.distance, 1)}
}

// NoiseAt returns the fitted noise variance of a result at x.
func (gp *GP) NoiseAt(x []float64) float64 {
	s := gp.noiseShare(x)
	return math.Exp((1-s.share)*gp.theta[gp.places.noise] + s.share*gp.theta[s.place])
}

// addNoiseGradient adds weight times the derivatives of NoiseAt by theta.
func (gp *GP) addNoiseGradient(gradient, x []float64, weight float64) {
	s := gp.noiseShare(x)
	weight *= gp.NoiseAt(x)
	gradient[gp.places.noise] += (1 - s.share) * weight
	gradient[s.place] += s.share * weight
}
