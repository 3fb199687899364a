package surrogate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Censored is the Builder of a GP with a Tobit likelihood: of some results, only a bound is known.
// It uses expectation propagation, as FitClassifier does, with a site for each of those.
type Censored struct {
	Builder
	// Sides has, for each result, 1 if the truth is above it, -1 if below, and 0 if it was measured.
	Sides []float64
}

// Fit alternates once: the sites at the first start, the hyperparameters on those, and the sites again.
func (c Censored) Fit(ctx context.Context, data Data, starts [][]float64) (Fitted, error) {
	sites, _, err := c.propagate(data, starts[0])
	if err != nil {
		return nil, err
	}
	fitted, err := c.Builder.Fit(ctx, sites, starts)
	if err != nil {
		return nil, err
	}
	return c.At(data, fitted.Theta())
}

// At begins with each bound taken for a result.
func (c Censored) At(data Data, theta []float64) (Fitted, error) {
	sites, fitted, err := c.propagate(data, theta)
	if err != nil {
		return nil, err
	}
	return censoredFit{Fitted: fitted, sides: c.Sides, data: data, sites: sites}, nil
}

func (c Censored) propagate(data Data, theta []float64) (sites Data, fitted Fitted, err error) {
	sites = data
	sites.Y, sites.Noise = slices.Clone(data.Y), slices.Clone(data.Noise)
	for i, side := range c.Sides {
		if side != 0 {
			sites.Noise[i] = firstSiteNoise
		}
	}
	fitted, err = c.Builder.At(sites, theta)
	sweeps := max(minCensoredSweeps, min(maxCensoredSweeps, censoredSweepRows/len(data.Y)))
	for sweep := 0; sweep < sweeps && err == nil; sweep++ {
		means, variances := fitted.LeaveOneOut()
		for i, side := range c.Sides {
			if side != 0 {
				s := site{sites.Y[i], sites.Noise[i]}
				s = s.updated(means[i], variances[i], data.Y[i], side, data.noiseAt(i, fitted))
				sites.Y[i], sites.Noise[i] = s.value, s.noise
			}
		}
		fitted, err = c.Builder.At(sites, theta)
	}
	return sites, fitted, err
}

// noiseAt returns the variance of result i under a fit.
func (d Data) noiseAt(i int, fitted Fitted) float64 {
	if math.IsNaN(d.Noise[i]) {
		return fitted.NoiseAt(d.Points.rows[i]) + d.floor(i)
	}
	return d.Noise[i]
}

// censoredFit is a fit to the sites, which answers for the results.
type censoredFit struct {
	Fitted
	sides       []float64
	data, sites Data
}

func (f censoredFit) LeaveOneOut() (mean, variance []float64) {
	mean, variance = f.Fitted.LeaveOneOut()
	for i, side := range f.sides {
		if side != 0 {
			variance[i] = max(variance[i]-f.sites.Noise[i], minCavity) + f.data.noiseAt(i, f.Fitted)
		}
	}
	return mean, variance
}

// LogLikelihood trades each site's density under its cavity for the chance of its bound.
func (f censoredFit) LogLikelihood() float64 {
	sum := f.Fitted.LogLikelihood()
	means, withSites := f.Fitted.LeaveOneOut()
	for i, side := range f.sides {
		if side != 0 {
			variance := max(withSites[i]-f.sites.Noise[i], minCavity) + f.data.noiseAt(i, f.Fitted)
			sum += LogChanceBeyond(f.data.Y[i], side, means[i], variance)
			sum -= logNormal(f.sites.Y[i], means[i], math.Sqrt(withSites[i]))
		}
	}
	return sum
}

// LogChanceBeyond is the log probability that a normal variable lies on one side of a bound.
func LogChanceBeyond(bound, side, mean, variance float64) float64 {
	z := side * (mean - bound) / math.Sqrt(variance)
	return math.Log(max(distuv.UnitNormal.CDF(z), 1e-300))
}

// site is a noisy result that stands in for knowing on which side of a bound a value lies.
type site struct{ value, noise float64 }

// updated returns the site half way to the one that matches the moments of its cavity times its
// likelihood. mean and variance are its leave-one-out prediction, and noise that of a measurement.
func (s site) updated(mean, variance, bound, side, noise float64) site {
	cavity := max(variance-s.noise, minCavity)
	total := cavity + noise
	z := min(max(side*(mean-bound)/math.Sqrt(total), -6), 4) // beyond, a site would be all or nothing
	ratio := distuv.UnitNormal.Prob(z) / distuv.UnitNormal.CDF(z)
	precision := 1 / (total/(ratio*(z+ratio)) - cavity)
	value := mean + side*math.Sqrt(total)/(z+ratio)
	sum := precision + 1/s.noise
	return site{value: (precision*value + s.value/s.noise) / sum, noise: 2 / sum}
}
