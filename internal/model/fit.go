package model

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/parallel"
	"asktell/internal/surrogate"
)

// fitOutcome fits without gradients and, if the scope has some, with them too. It keeps
// them unless they clearly make it harder to predict each result from the others.
func (p *Pipeline) fitOutcome(
	ctx context.Context, d *dataset, scope Scope, last outcomeFits,
) (*Outcome, outcomeFits, error) {
	plain, saved, err := p.fit(ctx, d, last.Plain)
	fits := outcomeFits{Plain: saved, WithGradients: last.WithGradients}
	if err == nil && plain.cheapMisleads() {
		var alone *Outcome
		if alone, fits.AtTarget, err = p.fit(ctx, d.withoutCheap(), last.AtTarget); err == nil {
			alone.withCheap = plain
		}
		return alone, fits, err
	}
	if err != nil || !scope.Gradients || !p.TakesGradients() || !d.campaign.HasGradients() {
		return plain, fits, err
	}
	d = d.withGradients(scope.Centre, plain.Posterior.Hyperparameter(surrogate.NoiseVariance))
	if d == nil {
		return plain, fits, nil
	}
	enhanced, saved, err := p.fit(ctx, d, last.WithGradients)
	if err != nil {
		return plain, fits, ctx.Err() // gradients that cannot be fitted are of no use
	}
	fits.WithGradients = saved
	chosen := enhanced
	if gradientsMislead(plain, enhanced) {
		chosen = plain
	}
	chosen.gradientEnhanced = enhanced
	return chosen, fits, nil
}

// fitter finds the transform and the hyperparameters for one dataset.
type fitter struct {
	*Pipeline
	dataset *dataset
	recipes []recipe
	saved   savedFit
	// total counts the results, and added those since the saved fit.
	total, added int
}

// fit keeps the last hyperparameters if the results are the same, or if the new ones
// are few and no surprise.
func (p *Pipeline) fit(ctx context.Context, d *dataset, last savedFit) (*Outcome, savedFit, error) {
	f := &fitter{Pipeline: p, dataset: d, recipes: recipes(d), total: d.total()}
	f.saved = last.usable(p.kernelName, p.builder(d, chain{}, searching).Hyperparameters(), len(f.recipes))
	f.added = f.total - f.saved.Results
	atSaved := func() (*Outcome, error) {
		return p.newOutcome(d, f.recipes[f.saved.Chosen].fit(d), f.saved.Thetas[f.saved.Chosen])
	}

	if d.flat() && d.gradients == nil {
		// Results that are all alike say nothing of the hyperparameters. A fit would vouch for the whole space.
		t := f.recipes[0].fit(d)
		o, err := p.newOutcome(d, t, p.builder(d, t, searching).Hyperparameters().Modes())
		return o, savedFit{}, err
	}
	digest := d.digest(len(f.recipes))
	if f.saved.Results > 0 && f.saved.Chosen < len(f.recipes) {
		if f.saved.Digest == digest {
			o, err := atSaved()
			return o, f.saved, err
		}
		if f.added > 0 && f.added < f.interval() {
			if o, err := atSaved(); err == nil && f.stillSuits(o) {
				return o, f.saved, nil
			}
		}
	}

	if err := f.chooseRecipe(ctx); err != nil {
		return nil, last, err
	}
	o, err := atSaved()
	if err != nil {
		return nil, last, err
	}
	f.saved.Results = f.total
	f.saved.Digest = digest
	f.saved.Misfit = o.Posterior.Misfit()
	return o, f.saved, nil
}

// interval is how many new results a fit lasts for.
func (f *fitter) interval() int { return max(1, min(f.total, maxRows)/fitLasts) }

// stillSuits compares the misfit with the saved one. Each is a chi-square over its degrees
// of freedom, n, so that its logarithm has a standard deviation of about √(2/n).
func (f *fitter) stillSuits(o *Outcome) bool {
	change := math.Abs(math.Log(o.Posterior.Misfit() / f.saved.Misfit))
	return change < misfitSurprise*math.Sqrt(2/float64(len(f.dataset.rows)))
}

// chooseRecipe fits under each recipe of transforms, and keeps the one with the highest
// leave-one-out log density, in the user's units. While results come one by one, it
// fits only the last winner and one rival, in turn.
func (f *fitter) chooseRecipe(ctx context.Context) error {
	n := len(f.recipes)
	gradual := f.added > 0 && f.added <= f.interval()
	turn := f.total / f.interval()
	afresh := !gradual || turn%coldEvery == 0
	thin := f.dataset.thinned(maxFitRows, maxFitSlopes)

	scores := slices.Repeat([]float64{math.Inf(-1)}, n)
	failures := make([]error, n)
	parallel.Each(n, func(k int) {
		last := f.saved.Thetas[k]
		if gradual && last != nil && k != f.saved.Chosen && (turn+k)%n != 0 {
			return
		}
		t := f.recipes[k].fit(f.dataset)
		data := thin.transformed(t)
		builder := f.builder(thin, t, searching)
		posterior, err := builder.Fit(ctx, data, f.starts(builder.Hyperparameters(), last, afresh))
		if err != nil {
			failures[k] = err
			return
		}
		f.saved.Thetas[k] = posterior.Theta()
		if n > 1 {
			scores[k] = floats.Sum(looLogDensities(thin, t, data, posterior)) - f.recipes[k].cost()
		}
	})
	f.saved.Chosen = floats.MaxIdx(scores)
	return cmp.Or(failures...)
}

func (f *fitter) starts(hs surrogate.Hyperparameters, last []float64, afresh bool) (starts [][]float64) {
	if last != nil {
		starts = append(starts, last)
	}
	if last == nil || afresh {
		starts = append(starts, hs.ColdStart())
		if len(f.dataset.rows) <= maxAmbiguousRows && f.dataset.gradients == nil {
			starts = append(starts, noisyStart(hs))
		}
	}
	if n := len(f.dataset.rows); f.dataset.hasCheap() && n <= maxAmbiguousRows {
		starts = append(starts, uselessStart(hs))
	}
	if hs.Multimodal() {
		n := len(f.dataset.rows)
		rng := rand.New(rand.NewPCG(uint64(n), 1))
		for range min(maxRandomStarts, 1+randomStartRows/n) {
			starts = append(starts, hs.Draw(rng))
		}
	}
	return starts
}

// noisyStart is a cold one with much noise. From little, an ascent finds the peak at which noise is taken for signal.
func noisyStart(hs surrogate.Hyperparameters) []float64 {
	theta := hs.ColdStart()
	for i, h := range hs {
		if h.Name == surrogate.NoiseVariance {
			theta[i] = math.Log(muchNoise)
		}
	}
	return theta
}

// looLogDensities returns the log density of each result given the others, up to a constant.
// It is in the user's units, so that models with different transforms can be compared.
func looLogDensities(d *dataset, t transform, data surrogate.Data, posterior surrogate.Fitted) []float64 {
	means, variances := posterior.LeaveOneOut()
	densities := make([]float64, len(d.rows))
	for i, r := range d.rows {
		if r.censored != 0 {
			densities[i] = surrogate.LogChanceBeyond(data.Y[i], r.censored*d.sign(), means[i], variances[i])
			continue
		}
		miss := data.Y[i] - means[i]
		densities[i] = logJacobian(at(t, r.x), r.y) - 0.5*(math.Log(variances[i])+miss*miss/variances[i])
	}
	return densities
}
