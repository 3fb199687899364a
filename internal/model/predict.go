package model

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"asktell/internal/numeric/parallel"
	"asktell/internal/space"
	"asktell/internal/study"
)

// interval sizes 95% prediction intervals. It uses Student's t, to make room for the
// hyperparameters being estimated: the noise from all results, but the function's own
// variation only from as many as each lengthscale has to itself.
type interval struct {
	sdQuantile, noiseQuantile float64
	// uncalibrated widens one at the fidelity that counts, while few results there say how cheap ones translate.
	uncalibrated float64
}

func (o *Outcome) newInterval() interval {
	quantile := func(freedom float64) float64 { return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) }
	n := float64(len(o.dataset.rows))
	columns := len(o.dataset.rows[0].x)
	widening := o.widening() * o.dataset.understatement()
	uncalibrated := 1.0
	if o.dataset.hasCheap() {
		uncalibrated = wideningForFew(len(o.dataset.atTarget()), calibratedFreedom)
	}
	return interval{
		uncalibrated:  uncalibrated,
		sdQuantile:    widening * quantile(max(n/float64(columns+2), 4)),
		noiseQuantile: widening * quantile(max(n-1, 2)),
	}
}

// wideningForFew is a factor that falls to 1 as results come in. It is 2 at so many beyond the first.
func wideningForFew(results int, freedom float64) float64 {
	return 1 + math.Pow(freedom/float64(max(results-1, 1)), 2)
}

// widening is adaptive conformal inference (Gibbs and Candès, 2021) on the study's own record:
// each result outside the interval that it was suggested with widens the later ones, and each inside
// narrows them a little, so that one in twenty misses. Here they never get narrower than the model's.
func (o *Outcome) widening() float64 {
	const missRate = 0.05
	var logFactor float64
	for _, r := range o.dataset.rows[max(0, len(o.dataset.rows)-conformalRows):] {
		p, predicted := r.entry.Predicted[o.Name]
		if !predicted || !r.entry.Measured() || r.entry.Suggested != nil || r.entry.Censored[o.Name] != "" {
			continue
		}
		logFactor -= conformalStep * missRate
		y := r.entry.Values[o.Name]
		if !r.entry.Cheap {
			y = o.dataset.possible(y)
		}
		if y < p.Low || y > p.High {
			logFactor += conformalStep
		}
		logFactor = min(max(logFactor, 0), math.Log(maxWidening))
	}
	return math.Exp(logFactor)
}

func (i interval) halfWidth(sd, noise float64) float64 {
	return math.Hypot(sd*i.sdQuantile, noise*i.noiseQuantile)
}

// prediction takes a mean and a standard deviation at x to the user's units. Under a
// transform that bends, the mean becomes a median, and the interval is lopsided.
func (o *Outcome) prediction(x []float64, mean, sd float64) study.Prediction {
	t := o.fromUser(x)
	toUser := func(z float64) float64 { return o.toUser(x, t, z) }
	half := o.interval().halfWidth(sd, o.noise(o.Predictive(), x, t, mean))
	if !o.cheapAt(x) {
		half *= o.interval().uncalibrated
	}
	low, high := toUser(mean-half), toUser(mean+half)
	return study.Prediction{
		Mean: toUser(mean),
		Std:  math.Abs(toUser(mean+sd)-toUser(mean-sd)) / 2,
		Low:  min(low, high),
		High: max(low, high),
	}
}

// Predict returns a prediction for each outcome that has results. At the
// fidelity that counts, that takes a few which are not cheap.
func (m *Model) Predict(p space.Point) map[string]study.Prediction {
	x := m.Encode(p)
	predictions := map[string]study.Prediction{}
	for _, o := range m.Outcomes {
		if o := o.predictorAt(x); o.grounded || o.cheapAt(x) {
			mean, sd := o.Predictive().At(x)
			predictions[o.Name] = o.prediction(x, mean, sd)
		}
	}
	return predictions
}

// PredictMany is Predict for one outcome at many points. It returns nil if it has too few results.
func (m *Model) PredictMany(name string, points []space.Point) []study.Prediction {
	const pointsPerTask = 256
	o := m.outcome(name)
	if o == nil || !o.grounded {
		return nil
	}
	xs := m.EncodeAll(points)
	predictions := make([]study.Prediction, len(points))
	parallel.Chunks(len(xs), pointsPerTask, func(from, to int) {
		mean, sd := make([]float64, to-from), make([]float64, to-from)
		o.Predictive().Predict(xs[from:to], mean, sd)
		for i := range mean {
			predictions[from+i] = o.prediction(xs[from+i], mean[i], sd[i])
		}
	})
	return predictions
}

// Gradient returns that of an outcome's predicted mean, by each float parameter that p has, but for a
// fidelity. The outcome must have results.
func (m *Model) Gradient(name string, p space.Point) map[string]float64 {
	x := m.Encode(p)
	o := m.outcome(name).predictorAt(x)
	t := o.fromUser(x)
	mean, slopes := meanGradient(o.Predictive(), x)
	if y := t.inverse(mean); y != o.possibleAt(x, y) { // the prediction is held at a bound
		clear(slopes)
	}
	factor := o.dataset.sign() / max(stretch(t, mean), 1e-300)
	gradient := map[string]float64{}
	for i, d := range m.Campaign.Space.Dims {
		if d.Type == space.Float && p.Has(i) && d.Low < d.High && d.Fidelity == nil {
			gradient[d.Name] = bounded(factor * slopes[o.encoding().First[i]] / d.Slope(p[i]))
		}
	}
	return gradient
}
