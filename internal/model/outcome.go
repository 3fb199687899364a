package model

import (
	"math"
	"slices"
	"sync"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// Outcome is one outcome's posterior, and the way between its scale and the user's units.
// On the model's scale, results are standardized, and an objective's larger ones are better.
type Outcome struct {
	study.Outcome
	// Posterior is the one to search by.
	Posterior surrogate.Fitted
	// Predictive returns the one to predict by, which is made when it is first needed.
	Predictive func() surrogate.Fitted

	// These are what the posteriors came from: data is the dataset, transformed.
	searching surrogate.Fitted
	pipeline  *Pipeline
	dataset   *dataset
	transform transform
	data      surrogate.Data
	// here is the transform in the context of the search, or else of the latest result.
	here transform
	// assumes is whether the search assumes anything that predictions do not.
	assumes bool
	// errors is the variance of a new result that is not fitted: that of a reading, and the typical stated one.
	errors, cheapErrors float64
	// grounded is whether enough results count to give the cheap ones a scale.
	grounded bool
	// fitsNoise is false if the results that count are all exact.
	fitsNoise bool
	// target is an input at the fidelity that counts.
	target []float64

	interval func() interval
	// withCheap is the fit to all the results, if this one has set the cheap ones aside.
	withCheap *Outcome
	// gradientEnhanced is the fit that took gradients, if there was one. It may be this one.
	gradientEnhanced *Outcome
}

func (p *Pipeline) newOutcome(d *dataset, t transform, theta []float64) (*Outcome, error) {
	data := d.transformed(t)
	posterior, err := p.builder(d, t, searching).At(data, theta)
	if err != nil {
		return nil, err
	}
	o := &Outcome{
		Outcome: d.Outcome, Posterior: posterior, searching: posterior,
		pipeline: p, dataset: d, transform: t, data: data, here: at(t, d.rows[len(d.rows)-1].x),
		assumes: d.campaign.Space.Coarse() || d.guarded || d.hasMinority(),
		errors:  d.unfittedVariance(t, false), cheapErrors: d.unfittedVariance(t, true),
	}
	o.target = o.encoding().Encode(d.campaign.Space.AtTarget(d.rows[0].entry.Point))
	counting := pick(data.Noise, d.atTarget())
	o.grounded = !d.hasCheap() || len(counting) >= minToCalibrate
	o.fitsNoise = len(counting) == 0 || slices.ContainsFunc(counting, math.IsNaN)
	o.Predictive = sync.OnceValue(o.newPredictive)
	o.interval = sync.OnceValue(o.newInterval)
	return o, nil
}

// unfittedVariance is that of a reading, and the typical stated one unless the study declares that.
func (d *dataset) unfittedVariance(t transform, cheap bool) float64 {
	var stated []float64
	for _, r := range d.rows {
		if r.entry.Cheap == cheap && (cheap || d.Std() == nil) {
			_, variance := r.transformed(t)
			stated = append(stated, variance)
		}
	}
	if stated == nil {
		return d.readingVariance(t, cheap)
	}
	return d.readingVariance(t, cheap) + median(stated)
}

// Entries returns the trials that the posterior is conditioned on, by id.
func (o *Outcome) Entries() []*study.Entry { return o.dataset.entries() }

// UsesGradients reports whether the posterior is conditioned on some.
func (o *Outcome) UsesGradients() bool { return o.dataset.gradients != nil }

// ToModel maps a value in the user's units to the model's scale. One that the transform cannot
// reach, as 0 under a logarithm, is put well beyond the results, so that a search still heads for it.
func (o *Outcome) ToModel(value float64) float64 {
	z := o.forward(value)
	if !math.IsInf(z, 0) {
		return z
	}
	least, most := o.Range()
	return min(max(z, least-beyondReach), most+beyondReach)
}

// forward is ±Inf for a value that is infinite or beyond the transform's domain.
func (o *Outcome) forward(value float64) float64 {
	if math.IsInf(value, 0) {
		return o.dataset.sign() * value
	}
	z := o.here.forward(bounded(value))
	if math.IsInf(z, 0) {
		return z
	}
	return min(max(z, -farthest), farthest)
}

// fromUser returns the transform of results at x, which begins with the calibration of its fidelity.
func (o *Outcome) fromUser(x []float64) transform {
	if !o.cheapAt(x) {
		return at(o.transform, x)
	}
	return chain{o.dataset.calibration.at(x), at(o.transform, x)}
}

// possibleAt returns the nearest value that a result at x can have. The outcome's bounds
// are those of real results, since a cheap method may have other units.
func (o *Outcome) possibleAt(x []float64, y float64) float64 {
	if o.cheapAt(x) {
		return y
	}
	return o.dataset.possible(y)
}

// toUser returns a value that a result at x can have, with room to subtract two of them.
func (o *Outcome) toUser(x []float64, t transform, z float64) float64 {
	return o.possibleAt(x, min(max(t.inverse(z), -math.MaxFloat64/4), math.MaxFloat64/4))
}

// stretch returns a transform's slope where it gives z, without its sign.
func stretch(t transform, z float64) float64 { return math.Abs(t.slope(t.inverse(z))) }

// Height returns how far a utility is above the worst result's, on a scale that no warp has bent.
func (o *Outcome) Height(utility float64) float64 {
	least, most := o.Range()
	if o.Objective.Goal == study.Target {
		target := o.ToModel(*o.Objective.Target)
		return utility + max(target-least, most-target)
	}
	links := o.here.(chain)
	last := links[len(links)-1]
	return last.inverse(utility) - last.inverse(least)
}

// Flat reports whether the results are all alike.
func (o *Outcome) Flat() bool { return o.dataset.flat() }

// Floored reports whether results lie at the worst value that the outcome can have.
func (o *Outcome) Floored() bool { return o.dataset.floored }

// Range returns the least and the greatest result, on the model's scale.
func (o *Outcome) Range() (least, most float64) { return slices.Min(o.data.Y), slices.Max(o.data.Y) }

// Limits returns the outcome's constraint, which it must have, on the model's scale.
// A limit that every value meets is infinite.
func (o *Outcome) Limits() (low, high float64) {
	lower, upper := o.Limit.Range()
	if o.dataset.sign() < 0 {
		lower, upper = upper, lower
	}
	low, high = o.forward(lower), o.forward(upper)
	if math.IsInf(low, 1) {
		low = o.ToModel(lower)
	}
	if math.IsInf(high, -1) {
		high = o.ToModel(upper)
	}
	return low, high
}

// Violation returns how far z is beyond the Limits, or 0.
func (o *Outcome) Violation(z float64) float64 {
	low, high := o.Limits()
	return max(low-z, z-high, 0)
}

// Noise returns the standard deviation of a new measurement near z, on the model's scale.
func (o *Outcome) Noise(z float64) float64 { return o.noise(o.Posterior, o.target, o.here, z) }

// noise is that at x's fidelity.
func (o *Outcome) noise(posterior surrogate.Fitted, x []float64, t transform, z float64) float64 {
	if o.cheapAt(x) {
		return math.Sqrt(o.cheapErrors + posterior.NoiseAt(x))
	}
	variance := o.errors
	if std := o.Std(); std != nil && *std > 0 {
		stated := min(*std*stretch(t, z), maxNoise)
		variance += stated * stated
	}
	if o.fitsNoise {
		variance += posterior.NoiseAt(x)
	}
	return math.Sqrt(variance)
}

// Means returns the posterior mean at each point. At the measured ones, it costs nothing.
func (o *Outcome) Means(points []space.Point) []float64 {
	known := map[space.Key]float64{}
	if len(points) > 1 {
		for i, mean := range o.Posterior.Means() {
			known[o.dataset.rows[i].entry.Point.Key()] = mean
		}
	}
	means := make([]float64, len(points))
	for i, p := range points {
		var ok bool
		if means[i], ok = known[p.Key()]; !ok {
			o.Posterior.Predict([][]float64{o.encoding().Encode(p)}, means[i:i+1], nil)
		}
	}
	return means
}

// Slopes returns the posterior mean at p, and its slope along each parameter in the unit cube.
func (o *Outcome) Slopes(p space.Point) (mean float64, slopes []float64) {
	mean, byColumn := meanGradient(o.Posterior, o.encoding().Encode(p))
	for _, column := range o.encoding().First {
		slopes = append(slopes, byColumn[column])
	}
	return mean, slopes
}

func meanGradient(posterior surrogate.Posterior, x []float64) (mean float64, gradient []float64) {
	gradient = make([]float64, len(x))
	mean, _ = posterior.Gradient(x, gradient, make([]float64, len(x)))
	return mean, gradient
}

func (o *Outcome) encoding() *space.Encoding { return o.dataset.campaign.Space.Encoding() }

func (o *Outcome) looLogDensities() []float64 {
	return looLogDensities(o.dataset, o.transform, o.data, o.Posterior)
}
