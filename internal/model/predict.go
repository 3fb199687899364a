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
type interval struct{ sdQuantile, noiseQuantile float64 }

func newInterval(results, columns int) interval {
	quantile := func(freedom float64) float64 { return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) }
	n := float64(results)
	return interval{
		sdQuantile:    quantile(max(n/float64(columns+2), 4)),
		noiseQuantile: quantile(max(n-1, 2)),
	}
}

func (i interval) halfWidth(sd, noise float64) float64 {
	return math.Hypot(sd*i.sdQuantile, noise*i.noiseQuantile)
}

// prediction takes a mean and a standard deviation to the user's units. Under a warp,
// the mean becomes a median, and the interval is lopsided.
func (o *Outcome) prediction(mean, sd float64) study.Prediction {
	half := o.interval.halfWidth(sd, o.Noise(mean))
	low, high := o.toUser(mean-half), o.toUser(mean+half)
	return study.Prediction{
		Mean: o.toUser(mean),
		Std:  math.Abs(o.toUser(mean+sd)-o.toUser(mean-sd)) / 2,
		Low:  min(low, high),
		High: max(low, high),
	}
}

// Predict returns a prediction for each outcome that has results.
func (m *Model) Predict(p space.Point) map[string]study.Prediction {
	x := m.Encode(p)
	predictions := map[string]study.Prediction{}
	for _, o := range m.Outcomes {
		predictions[o.Name] = o.prediction(o.Posterior.At(x))
	}
	return predictions
}

// PredictMany is Predict for one outcome at many points. It returns nil if the outcome has no results.
func (m *Model) PredictMany(name string, points []space.Point) []study.Prediction {
	const pointsPerTask = 256
	o := m.outcome(name)
	if o == nil {
		return nil
	}
	xs := m.EncodeAll(points)
	predictions := make([]study.Prediction, len(points))
	parallel.Chunks(len(xs), pointsPerTask, func(from, to int) {
		mean, sd := make([]float64, to-from), make([]float64, to-from)
		o.Posterior.Predict(xs[from:to], mean, sd)
		for i := range mean {
			predictions[from+i] = o.prediction(mean[i], sd[i])
		}
	})
	return predictions
}

// Gradient returns that of an outcome's predicted mean, by each float parameter that p has.
// The outcome must have results.
func (m *Model) Gradient(name string, p space.Point) map[string]float64 {
	o := m.outcome(name)
	mean, slopes := o.Slopes(p)
	stretch := max(o.stretch(mean), 1e-300)
	gradient := map[string]float64{}
	for i, d := range m.Campaign.Space.Dims {
		if d.Type == space.Float && p.Has(i) && d.Low < d.High {
			gradient[d.Name] = bounded(o.dataset.sign() * slopes[i] / d.Slope(p[i]) / stretch)
		}
	}
	return gradient
}
