package surrogate

import "math"

// Prior is a normal distribution on the logarithm of a hyperparameter, cut off
// at Low and High.
type Prior struct {
	Mean, SD, Low, High float64
	// Pooled hyperparameters learn from each other. They share a shift of their
	// means, and each strays from that by Student's t, so that a few can stray far.
	Pooled bool
}

const (
	poolSD      = 0.5 // of the shift
	poolFreedom = 4
)

// expectations are the centres of the priors.
type expectations struct {
	variance, additiveVariance float64
	lengthscale                float64 // over the square root of the number of groups
	noise, noiseSD             float64
	mean, meanSD               float64
}

var (
	fine = expectations{variance: 0.7, additiveVariance: 1, lengthscale: 0.27, noise: 1e-3, noiseSD: 3, mean: 0, meanSD: 1}
	// What happens between coarse inputs might as well be noise. Main effects are
	// large, and a hopeful mean gets each level tried.
	coarse = expectations{variance: 1.5, additiveVariance: 3, lengthscale: 0.45, noise: 0.02, noiseSD: 2, mean: 0.7, meanSD: 0.45}
)

func (l Layout) expects() expectations {
	if l.Coarse {
		return coarse
	}
	return fine
}

func (l Layout) variancePrior() Prior {
	return Prior{Mean: math.Log(l.expects().variance), SD: 1, Low: -12, High: 12}
}

func (l Layout) noisePrior() Prior {
	return Prior{Mean: math.Log(l.expects().noise), SD: l.expects().noiseSD, Low: math.Log(1e-9), High: math.Log(3)}
}

func (l Layout) lengthscalePriors() []Prior {
	priors := make([]Prior, l.lengthscales())
	// Points drift apart as √d, so lengthscales must grow alike for the model to stay as simple.
	typical := math.Log(l.expects().lengthscale * math.Sqrt(float64(l.Group[len(l.Group)-1]+1)))
	for c, categorical := range l.Categorical {
		p := Prior{Mean: typical, SD: 0.6, Low: math.Log(0.005), High: math.Log(1000), Pooled: true}
		if categorical && !l.Isotropic {
			p.Mean, p.SD, p.Pooled = typical+math.Log(1.3), 0.5, false
		}
		priors[l.lengthscale(c)] = p
	}
	return priors
}

// Modes returns the most likely hyperparameters.
func Modes(priors []Prior) []float64 {
	theta := make([]float64, len(priors))
	for i, p := range priors {
		theta[i] = min(max(p.Mean, p.Low), p.High)
	}
	return theta
}

// logPrior is up to a constant, and fills gradient unless that is nil. The shift
// is at its optimum, so its own change with theta adds nothing.
func logPrior(priors []Prior, theta, gradient []float64) float64 {
	shift := likeliestShift(priors, theta)
	value := -0.5 * shift * shift / (poolSD * poolSD)
	for i, p := range priors {
		z, weight := (theta[i]-p.Mean)/p.SD, 1.0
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
func likeliestShift(priors []Prior, theta []float64) (shift float64) {
	for round := range 50 {
		sum, total := 0.0, 1/(poolSD*poolSD)
		for i, p := range priors {
			if weight := 1 / (p.SD * p.SD); p.Pooled {
				if round > 0 {
					weight *= studentWeight((theta[i] - p.Mean - shift) / p.SD)
				}
				sum, total = sum+weight*(theta[i]-p.Mean), total+weight
			}
		}
		if last := shift; math.Abs(sum/total-last) < 1e-7 && round > 0 {
			break
		}
		shift = sum / total
	}
	return shift
}
