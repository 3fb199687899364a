package surrogate

import "math"

// Prior is a normal distribution on the logarithm of a hyperparameter, cut off
// at Low and High. All four numbers are on that logarithmic scale.
type Prior struct {
	Mean, SD, Low, High float64
	// Pooled hyperparameters learn from each other, as in a hierarchical model. They share
	// a shift of their means, and each strays from that by Student's t, so that a few can stray far.
	Pooled bool
}

func (p Prior) clip(logValue float64) float64 { return min(max(logValue, p.Low), p.High) }

// LogPrior returns the log density of theta, up to a constant.
func (hs Hyperparameters) LogPrior(theta []float64) float64 { return hs.logPrior(theta, nil) }

// logPrior is up to a constant, and fills gradient unless that is nil. The pool's
// shift is at its optimum, so its own change with theta adds nothing.
func (hs Hyperparameters) logPrior(theta, gradient []float64) float64 {
	shift := hs.likeliestShift(theta)
	value := -0.5 * shift * shift / (poolSD * poolSD)
	for i := range hs {
		p := hs[i].Prior
		z := (theta[i] - p.Mean) / p.SD
		weight := 1.0
		if p.Pooled {
			z -= shift / p.SD
			weight = studentWeight(z)
			value -= 0.5 * (poolFreedom + 1) * math.Log1p(z*z/poolFreedom)
		} else {
			value -= 0.5 * z * z
		}
		if gradient != nil {
			gradient[i] = -weight * z / p.SD
		}
	}
	return value
}

func studentWeight(z float64) float64 { return (poolFreedom + 1) / (poolFreedom + z*z) }

// likeliestShift is by iteratively reweighted least squares.
func (hs Hyperparameters) likeliestShift(theta []float64) (shift float64) {
	const maxRounds, tolerance = 50, 1e-7
	for round := range maxRounds {
		var sum float64
		total := 1 / (poolSD * poolSD)
		for i := range hs {
			p := &hs[i].Prior
			if !p.Pooled {
				continue
			}
			weight := 1 / (p.SD * p.SD)
			if round > 0 {
				weight *= studentWeight((theta[i] - p.Mean - shift) / p.SD)
			}
			sum += weight * (theta[i] - p.Mean)
			total += weight
		}
		if round > 0 && math.Abs(sum/total-shift) < tolerance {
			break
		}
		shift = sum / total
	}
	return shift
}
