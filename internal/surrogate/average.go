package surrogate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/parallel"
)

// Member is one model of an average.
type Member struct {
	Builder Builder
	// Weight is its prior probability, up to a common factor.
	Weight float64
}

// Average returns the Builder of a Bayesian model average, or of the only member.
// Each is fitted alone, and counts by its weight times its marginal likelihood.
// That is taken at the fitted hyperparameters, which are not integrated out.
func Average(members ...Member) Builder {
	if len(members) == 1 {
		return members[0].Builder
	}
	return average(members)
}

// average has a theta that is its members', one after another.
type average []Member

func (a average) Hyperparameters() (hs Hyperparameters) {
	for _, m := range a {
		hs = append(hs, m.Builder.Hyperparameters()...)
	}
	return hs
}

// part returns member k's share of theta.
func (a average) part(theta []float64, k int) []float64 {
	return theta[len(a[:k].Hyperparameters()):len(a[:k+1].Hyperparameters())]
}

func (a average) Fit(ctx context.Context, data Data, starts [][]float64) (Fitted, error) {
	return a.mix(data, func(k int) (Fitted, error) {
		own := make([][]float64, len(starts))
		for i, start := range starts {
			own[i] = a.part(start, k)
		}
		return a[k].Builder.Fit(ctx, data, own)
	})
}

func (a average) At(data Data, theta []float64) (Fitted, error) {
	return a.mix(data, func(k int) (Fitted, error) { return a[k].Builder.At(data, a.part(theta, k)) })
}

func (a average) mix(data Data, build func(k int) (Fitted, error)) (Fitted, error) {
	fits := make([]Fitted, len(a))
	failures := make([]error, len(a))
	parallel.Each(len(a), func(k int) { fits[k], failures[k] = build(k) })
	if err := cmp.Or(failures...); err != nil {
		return nil, err
	}

	var logWeights []float64
	var totalWeight float64
	for k, fit := range fits {
		logWeights = append(logWeights, math.Log(a[k].Weight)+fit.LogLikelihood())
		totalWeight += a[k].Weight
	}
	floats.AddConst(-math.Log(totalWeight), logWeights)
	return Mix(data, fits, logWeights), nil
}

// Mix returns the average of fits to the same data. Each one's log weight is its
// log likelihood plus the logarithm of its prior probability.
func Mix(data Data, fits []Fitted, logWeights []float64) Fitted {
	members := make([]Posterior, len(fits))
	for k, fit := range fits {
		members[k] = fit
	}
	return &fittedAverage{
		mixture:    mixture{members, normalized(logWeights)},
		fits:       fits,
		likeliest:  fits[floats.MaxIdx(logWeights)],
		logWeights: logWeights,
		y:          data.Y,
	}
}

// fittedAverage answers what cannot be averaged from its likeliest member.
type fittedAverage struct {
	mixture
	fits       []Fitted
	likeliest  Fitted
	logWeights []float64
	y          []float64
}

func (f *fittedAverage) Theta() (theta []float64) {
	for _, fit := range f.fits {
		theta = append(theta, fit.Theta()...)
	}
	return theta
}

func (f *fittedAverage) Hyperparameter(name Name) float64 { return f.likeliest.Hyperparameter(name) }

func (f *fittedAverage) NoiseAt(x []float64) float64 { return f.likeliest.NoiseAt(x) }

func (f *fittedAverage) AgreementAt(x []float64) float64 { return f.likeliest.AgreementAt(x) }

func (f *fittedAverage) Lengthscales() []float64 { return f.likeliest.Lengthscales() }

func (f *fittedAverage) Misfit() float64 { return f.likeliest.Misfit() }

func (f *fittedAverage) LogLikelihood() float64 { return floats.LogSumExp(f.logWeights) }

// BasisWeights counts a member without a basis as one whose weights are 0.
func (f *fittedAverage) BasisWeights() (weights []float64) {
	for k, fit := range f.fits {
		if own := fit.BasisWeights(); own != nil {
			weights = append(weights, make([]float64, len(own)-len(weights))...)
			floats.AddScaled(weights, f.weights[k], own)
		}
	}
	return weights
}

func (f *fittedAverage) Means() []float64 {
	means := make([]float64, len(f.y))
	for k, fit := range f.fits {
		floats.AddScaled(means, f.weights[k], fit.Means())
	}
	return means
}

// LeaveOneOut also takes each result out of the weights, by p(y without i) = p(y) / p(y[i] | the others).
func (f *fittedAverage) LeaveOneOut() (mean, variance []float64) {
	memberMeans := make([][]float64, len(f.fits))
	memberVariances := make([][]float64, len(f.fits))
	for k, fit := range f.fits {
		memberMeans[k], memberVariances[k] = fit.LeaveOneOut()
	}
	mean, variance = make([]float64, len(f.y)), make([]float64, len(f.y))
	means, sds := make([]float64, len(f.fits)), make([]float64, len(f.fits))
	for i, y := range f.y {
		logWeights := slices.Clone(f.logWeights)
		for k := range f.fits {
			means[k] = memberMeans[k][i]
			sds[k] = math.Sqrt(memberVariances[k][i])
			logWeights[k] -= logNormal(y, means[k], sds[k])
		}
		var sd float64
		mean[i], sd = matchMoments(normalized(logWeights), means, sds)
		variance[i] = sd * sd
	}
	return mean, variance
}
