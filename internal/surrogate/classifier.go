package surrogate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Classifier is the posterior of whether an experiment works: it does where a latent
// GP, plus noise, is above 0. That is a probit likelihood. Its predictions are of that sum.
type Classifier struct{ latent Posterior }

// FitClassifier uses expectation propagation (Minka, 2001), which replaces each label by a site:
// a noisy result of the latent GP. Regression on those then does the rest: its leave-one-out
// predictions are the cavities, and its evidence has the right gradient. All sites move at once,
// for a fixed number of sweeps.
func FitClassifier(ctx context.Context, builder Builder, points Points, works []bool) (*Classifier, error) {
	sites := Data{Points: points, Y: make([]float64, len(works)), Noise: slices.Repeat([]float64{1}, len(works))}
	for i, label := range works {
		sites.Y[i] = sign(label)
	}
	latent, err := builder.At(sites, builder.Hyperparameters().Modes())
	for sweep := 1; sweep <= (classifierFits+1)*sweepsPerFit && err == nil; sweep++ {
		sites = updateSites(latent, sites, works)
		if sweep%sweepsPerFit == 0 && sweep <= classifierFits*sweepsPerFit {
			latent, err = builder.Fit(ctx, sites, [][]float64{latent.Theta()})
		} else {
			latent, err = builder.At(sites, latent.Theta())
		}
	}
	if err != nil {
		return nil, err
	}
	return &Classifier{latent}, nil
}

func updateSites(latent Fitted, sites Data, works []bool) Data {
	next := Data{Points: sites.Points, Y: make([]float64, len(works)), Noise: make([]float64, len(works))}
	means, variances := latent.LeaveOneOut()
	for i, label := range works {
		s := site{sites.Y[i], sites.Noise[i]}.updated(means[i], variances[i], 0, sign(label), latentNoise*latentNoise)
		next.Y[i], next.Noise[i] = s.value, s.noise
	}
	return next
}

func sign(positive bool) float64 {
	if positive {
		return 1
	}
	return -1
}

// Chance returns the probability that an experiment at x works.
func (c *Classifier) Chance(x []float64) float64 {
	mean, sd := c.latent.At(x)
	return distuv.UnitNormal.CDF(mean / math.Hypot(sd, latentNoise))
}

// Predict fills the mean and the standard deviation of the noisy latent function.
func (c *Classifier) Predict(xs [][]float64, mean, sd []float64) {
	c.latent.Predict(xs, mean, sd)
	for i, latent := range sd {
		sd[i] = math.Hypot(latent, latentNoise)
	}
}

// Gradient is Predict at one point, with gradients.
func (c *Classifier) Gradient(x, dMean, dSD []float64) (mean, sd float64) {
	mean, latent := c.latent.Gradient(x, dMean, dSD)
	sd = math.Hypot(latent, latentNoise)
	floats.Scale(latent/sd, dSD)
	return mean, sd
}
