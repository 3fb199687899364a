package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// Outcome is one outcome's posterior, and the way between its scale and the user's units.
// On the model's scale, results are standardized, and an objective's larger ones are better.
type Outcome struct {
	study.Outcome
	Posterior surrogate.Fitted

	// These are what the posterior came from: data is the dataset, transformed.
	dataset   *dataset
	transform transform
	data      surrogate.Data
	builder   surrogate.Builder

	interval interval
	// gradientEnhanced is the fit that took gradients, if there was one. It may be this one.
	gradientEnhanced *Outcome
}

func newOutcome(d *dataset, t transform, builder surrogate.Builder, theta []float64) (*Outcome, error) {
	data := d.transformed(t)
	posterior, err := builder.At(data, theta)
	if err != nil {
		return nil, err
	}
	return &Outcome{
		Outcome: d.Outcome, Posterior: posterior,
		dataset: d, transform: t, data: data, builder: builder,
		interval: newInterval(len(d.rows), len(d.rows[0].x)),
	}, nil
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
	z := o.transform.forward(bounded(value))
	if math.IsInf(z, 0) {
		return z
	}
	return min(max(z, -farthest), farthest)
}

// toUser leaves room to subtract two of its values.
func (o *Outcome) toUser(z float64) float64 {
	return min(max(o.transform.inverse(z), -math.MaxFloat64/4), math.MaxFloat64/4)
}

// stretch returns the transform's slope where it gives z, without its sign.
func (o *Outcome) stretch(z float64) float64 {
	return math.Abs(o.transform.slope(o.transform.inverse(z)))
}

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
func (o *Outcome) Noise(z float64) float64 {
	if o.Objective != nil && o.Objective.Std != nil {
		return min(*o.Objective.Std*o.stretch(z), maxNoise)
	}
	if slices.ContainsFunc(o.data.Noise, math.IsNaN) {
		return math.Sqrt(o.Posterior.Hyperparameter(surrogate.NoiseVariance))
	}
	return math.Sqrt(stat.Mean(o.data.Noise, nil))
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
	mean, byColumn := o.meanGradient(o.encoding().Encode(p))
	for _, column := range o.encoding().First {
		slopes = append(slopes, byColumn[column])
	}
	return mean, slopes
}

func (o *Outcome) meanGradient(x []float64) (mean float64, gradient []float64) {
	gradient = make([]float64, len(x))
	mean, _ = o.Posterior.Gradient(x, gradient, make([]float64, len(x)))
	return mean, gradient
}

func (o *Outcome) encoding() *space.Encoding { return o.dataset.campaign.Space.Encoding() }

func (o *Outcome) looLogDensities() []float64 {
	return looLogDensities(o.dataset, o.transform, o.data, o.Posterior)
}
