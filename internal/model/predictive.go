package model

import (
	"math"
	"slices"

	"asktell/internal/numeric/parallel"
	"asktell/internal/surrogate"
)

// doubt is another way to explain the results: the fitted hyperparameters, with some of them scaled.
type doubt map[surrogate.Name]float64

// doubts are the directions in which a fit to few results is most often wrong, and which matter to an
// interval. Above all, it takes noise for signal, and a rough function for a smooth one.
var doubts = []doubt{
	{},
	{surrogate.NoiseVariance: 6},
	{surrogate.NoiseVariance: 40},
	{surrogate.NoiseVariance: 300, surrogate.Lengthscale: 1.3},
	{surrogate.Lengthscale: 0.6},
	{surrogate.Variance: 3},
	{surrogate.Variance: 2, surrogate.TermVariance: 0.2},
}

// newPredictive returns the posterior that predictions come from. It has none of the search's assumptions,
// and averages over the doubts. Each counts by a root of its posterior density, since the other
// hyperparameters do not adapt to it. With many results the fit leaves no doubt, and stands alone.
func (o *Outcome) newPredictive() surrogate.Fitted {
	builder := o.pipeline.builder(o.dataset, o.transform, predicting)
	hs := builder.Hyperparameters()
	data := o.dataset.withMinorityNoise(o.data)
	considered := doubts
	if len(o.data.Y) > maxDoubtedRows || o.UsesGradients() {
		if !o.assumes {
			return o.Posterior
		}
		considered = doubts[:1]
	}

	fits := make([]surrogate.Fitted, len(considered))
	logWeights := make([]float64, len(considered))
	parallel.Each(len(considered), func(k int) {
		theta := considered[k].applied(hs, o.Posterior.Theta())
		logWeights[k] = math.Inf(-1)
		if fit, err := builder.At(data, theta); err == nil {
			fits[k] = fit
			logWeights[k] = doubtPower * (fit.LogLikelihood() + hs.LogPrior(theta))
		}
	})
	highest := slices.Max(logWeights)
	for k := len(fits) - 1; k >= 0; k-- {
		if !(logWeights[k] > highest-negligibleDoubt) {
			fits, logWeights = slices.Delete(fits, k, k+1), slices.Delete(logWeights, k, k+1)
		}
	}
	switch len(fits) {
	case 0:
		return o.Posterior
	case 1:
		return fits[0]
	}
	return surrogate.Mix(data, fits, logWeights)
}

func (d doubt) applied(hs surrogate.Hyperparameters, theta []float64) []float64 {
	theta = slices.Clone(theta)
	for i, h := range hs {
		if factor, ok := d[h.Name]; ok {
			theta[i] = min(max(theta[i]+math.Log(factor), h.Prior.Low), h.Prior.High)
		}
	}
	return theta
}
