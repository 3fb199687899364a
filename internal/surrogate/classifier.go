package surrogate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// blur is the standard deviation of the noise on the latent function. It is
	// small, because settings that fail once mostly fail again.
	blur = 0.02

	classifierFits = 3
	sweepsPerFit   = 8
)

// Classifier is the belief that an experiment works: it does where a latent GP,
// plus noise, is above 0. Its predictions are of that sum.
type Classifier struct{ gp *GP }

// FitClassifier uses expectation propagation, which replaces each label by a
// noisy result of the latent GP. Regression on those then does the rest: its
// leave-one-out predictions are the cavities, and its evidence has the right gradient.
func FitClassifier(ctx context.Context, kernel Kernel, points Points, works []bool) (Classifier, error) {
	sites := Data{Points: points, Y: make([]float64, len(works)), Noise: slices.Repeat([]float64{1}, len(works))}
	for i, label := range works {
		sites.Y[i] = sign(label)
	}
	fitted, err := At(kernel, sites, Modes(Priors(kernel)))
	for sweep := 1; sweep <= (classifierFits+1)*sweepsPerFit && err == nil; sweep++ {
		sites = updateSites(fitted.GP, sites, works)
		if sweep%sweepsPerFit == 0 && sweep <= classifierFits*sweepsPerFit {
			fitted, err = Fit(ctx, kernel, sites, [][]float64{fitted.Theta})
		} else {
			fitted, err = At(kernel, sites, fitted.Theta)
		}
	}
	if err != nil {
		return Classifier{}, err
	}
	return Classifier{fitted.GP}, nil
}

// updateSites moves every site half way to the one that matches the moments of
// its cavity times its label's likelihood.
func updateSites(gp *GP, sites Data, works []bool) Data {
	next := Data{Points: sites.Points, Y: make([]float64, len(works)), Noise: make([]float64, len(works))}
	means, variances := gp.LeaveOneOut()
	for i, label := range works {
		cavity := max(variances[i]-sites.Noise[i], 1e-12)
		total := cavity + blur*blur
		z := min(max(sign(label)*means[i]/math.Sqrt(total), -6), 4)
		ratio := distuv.UnitNormal.Prob(z) / distuv.UnitNormal.CDF(z)
		precision := 1 / (total/(ratio*(z+ratio)) - cavity)
		value := means[i] + sign(label)*math.Sqrt(total)/(z+ratio)
		sum := precision + 1/sites.Noise[i]
		next.Y[i], next.Noise[i] = (precision*value+sites.Y[i]/sites.Noise[i])/sum, 2/sum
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
func (c Classifier) Chance(x []float64) float64 {
	mean, sd := c.gp.At(x)
	return distuv.UnitNormal.CDF(mean / math.Hypot(sd, blur))
}

// Predict fills the mean and the standard deviation of the noisy latent function.
func (c Classifier) Predict(xs [][]float64, mean, sd []float64) {
	c.gp.Predict(xs, mean, sd)
	for i, latent := range sd {
		sd[i] = math.Hypot(latent, blur)
	}
}

// Gradient is Predict at one point, with gradients.
func (c Classifier) Gradient(x, dMean, dSD []float64) (mean, sd float64) {
	mean, latent := c.gp.Gradient(x, dMean, dSD)
	sd = math.Hypot(latent, blur)
	floats.Scale(latent/sd, dSD)
	return mean, sd
}
