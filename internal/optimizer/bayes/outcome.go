package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"asktell/internal/acq"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// maxNoise is a standard deviation, on the GP's scale, at which a result says nothing.
const maxNoise = 1e4

// outcome is the model of one outcome. Its results are turned by sign, so that
// larger is better, and then warped.
type outcome struct {
	study.Outcome
	sign      float64
	total     int // of the results, of which entries are the modelled ones
	entries   []*study.Entry
	xs        [][]float64
	y, stds   []float64      // turned results, and their standard errors or NaN
	absurd    []*study.Entry // left out of entries, or tamed
	gradients *gradients     // nil unless the GP uses some
	// twinned is the outcome as fitted with gradients, whether or not they are used.
	twinned *outcome
	warp    surrogate.Warp
	data    surrogate.Data
	gp      *surrogate.Fitted
	saved   savedFit

	sdQuantile, noiseQuantile float64
}

// newOutcome gathers an outcome's results, at least one of a total.
func (m *Model) newOutcome(declared study.Outcome, entries []*study.Entry, total int) *outcome {
	out := &outcome{Outcome: declared, sign: 1, total: total, entries: entries}
	if declared.Objective != nil && declared.Objective.Goal == study.Minimize {
		out.sign = -1
	}
	out.tame(m.campaign.Space)
	out.xs = m.inputs(out.entries)
	out.setQuantiles()
	return out
}

// models reports whether the trial is among the entries.
func (o *outcome) models(e *study.Entry) bool {
	_, found := slices.BinarySearchFunc(o.entries, e.ID, func(other *study.Entry, id int) int { return other.ID - id })
	return found
}

func (o *outcome) turned(e *study.Entry) float64 { return surrogate.Bounded(o.sign * e.Values[o.Name]) }

// tame fills y and stds, and sets absurd results aside. An absurdly good one may
// be the first hit, so until others near it say otherwise it stays, as merely the best.
func (o *outcome) tame(s *space.Space) {
	all := o.entries
	y := make([]float64, len(all))
	for i, e := range all {
		y[i] = o.turned(e)
	}
	least, most := surrogate.SaneRange(y)
	o.entries = nil
	for i, e := range all {
		if y[i] < least || y[i] > most {
			if o.absurd = append(o.absurd, e); y[i] < least || neighbours(s, e, all) >= 2 {
				continue
			}
			y[i] = most + (most - least)
		}
		o.entries, o.y, o.stds = append(o.entries, e), append(o.y, y[i]), append(o.stds, o.knownStd(e))
	}
}

// neighbours counts the other entries that are within an eighth of the range of e, on average.
func neighbours(s *space.Space, e *study.Entry, entries []*study.Entry) (n int) {
	for _, other := range entries {
		if other.ID != e.ID && s.SquaredDistance(e.Point, other.Point) < float64(len(s.Dims))/64 {
			n++
		}
	}
	return n
}

// knownStd returns the standard error of a result, or NaN if it is to be fitted.
func (o *outcome) knownStd(e *study.Entry) float64 {
	if std, ok := e.Std[o.Name]; ok {
		return std
	}
	if o.Objective != nil && o.Objective.Std != nil {
		return *o.Objective.Std
	}
	return math.NaN()
}

// warped returns up to so many of the results and slopes, as the GP sees them under a warp.
func (o *outcome) warped(warp surrogate.Warp, rows, slopes int) surrogate.Data {
	y, noise := thin(o.y, rows), thin(o.stds, rows)
	for i, std := range noise {
		noise[i] = math.Pow(min(std*warp.Slope(y[i]), maxNoise), 2)
	}
	data := surrogate.Data{Points: surrogate.NewPoints(thin(o.xs, rows)), Y: warp.All(y), Noise: noise}
	if o.gradients != nil {
		data.Gradients, data.MaxNoise = o.warpedGradients(warp, slopes), o.gradients.maxNoise
	}
	return data
}

// means returns the GP's mean at each point. At the measured ones, it costs nothing.
func (o *outcome) means(points []space.Point, encoding *space.Encoding) []float64 {
	means, known := make([]float64, len(points)), map[space.Key]float64{}
	if len(points) > 1 {
		for i, mean := range o.gp.Means() {
			known[o.entries[i].Point.Key()] = mean
		}
	}
	for i, p := range points {
		var ok bool
		if means[i], ok = known[p.Key()]; !ok {
			o.gp.Predict([][]float64{encoding.Encode(p)}, means[i:i+1], nil)
		}
	}
	return means
}

// toModel maps a value in the user's units to the GP's scale.
func (o *outcome) toModel(value float64) float64 {
	const far = 1e6 // standard deviations; further out, every chance has long been 0 or 1
	if math.IsInf(value, 0) {
		return o.sign * value
	}
	return min(max(o.warp.Forward(surrogate.Bounded(o.sign*value)), -far), far)
}

func (o *outcome) toUser(z float64) float64 {
	return min(max(o.sign*o.warp.Inverse(z), -math.MaxFloat64/4), math.MaxFloat64/4)
}

// limits returns the outcome's constraint on the GP's scale.
func (o *outcome) limits() (low, high float64) {
	low, high = o.Limit.Range()
	low, high = o.toModel(low), o.toModel(high)
	return min(low, high), max(low, high)
}

func (o *outcome) aim(model int) acq.Aim {
	if o.Objective.Goal == study.Target {
		return acq.Aim{Model: model, Targeted: true, Target: o.toModel(*o.Objective.Target)}
	}
	return acq.Aim{Model: model}
}

// noise returns the standard deviation of a new measurement near z, on the GP's scale.
func (o *outcome) noise(z float64) float64 {
	if o.Objective != nil && o.Objective.Std != nil {
		return min(*o.Objective.Std*o.warp.Slope(o.warp.Inverse(z)), maxNoise)
	}
	if slices.ContainsFunc(o.data.Noise, math.IsNaN) {
		return math.Sqrt(o.gp.Noise())
	}
	return math.Sqrt(stat.Mean(o.data.Noise, nil))
}

// setQuantiles uses Student's t, to make room for the hyperparameters being
// estimated: the noise from all results, but the function's own variation only
// from as many as each lengthscale has to itself.
func (o *outcome) setQuantiles() {
	quantile := func(freedom float64) float64 { return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) }
	n := float64(len(o.y))
	o.sdQuantile, o.noiseQuantile = quantile(max(n/float64(len(o.xs[0])+2), 4)), quantile(max(n-1, 2))
}

// reach is half the width of a 95% interval.
func (o *outcome) reach(sd, noise float64) float64 {
	return math.Hypot(sd*o.sdQuantile, noise*o.noiseQuantile)
}

func (o *outcome) prediction(mean, sd float64) study.Prediction {
	half := o.reach(sd, o.noise(mean))
	low, high := o.toUser(mean-half), o.toUser(mean+half)
	return study.Prediction{
		Mean: o.toUser(mean), Std: math.Abs(o.toUser(mean+sd)-o.toUser(mean-sd)) / 2,
		Low: min(low, high), High: max(low, high),
	}
}
