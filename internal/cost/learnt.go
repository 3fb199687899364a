package cost

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/space"
	"asktell/internal/surrogate"
)

// MaxExamples bounds the costs that are learnt from.
const MaxExamples = 128

const (
	// Beyond a plane, the logarithm of a cost is expected to vary by bumpVariance,
	// over bumpLengthscale times the root of the number of parameters.
	bumpVariance, bumpLengthscale = 0.3, 0.5
	// reserveQuantile is how many standard deviations above its estimate a cost is reserved: 95% are less.
	reserveQuantile = 1.645
	// An estimate stays within a factor of overhang of the costs so far, each taken to the same fidelity.
	overhang = 3
)

// noises are the variances of a cost's logarithm among which the likeliest is taken.
var noises = []float64{1e-6, 1e-3, 0.01, 0.1, 0.5}

// learnt is a GP on the logarithm of the cost, over the Assumed one. Its kernel is mostly linear, which
// extrapolates better from a few costs (Lee et al., 2020). Only its noise is chosen, so it needs no fit.
type learnt struct {
	encoding  *space.Encoding
	assumed   Model
	posterior surrogate.Fitted
	// level is the mean of the logarithms, and low and high bound them around it.
	level, low, high, noise float64
	dearest                 float64
}

// Learn takes what the experiments at some points cost, each above 0. It needs at least one.
func Learn(s *space.Space, points []space.Point, costs []float64) Model {
	m := &learnt{encoding: s.Encoding(), assumed: Assumed(s)}
	xs, y := make([][]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		xs[i], y[i] = m.encoding.Encode(p), math.Log(costs[i]/m.assumed.Expected(p))
	}
	m.level = stat.Mean(y, nil)
	floats.AddConst(-m.level, y)
	m.low, m.high = slices.Min(y), slices.Max(y)
	m.dearest = max(slices.Max(costs), math.Exp(m.level+m.high)) * overhang

	spec := newSpec(m.encoding)
	data := surrogate.Data{Points: surrogate.NewPoints(xs), Y: y}
	for _, noise := range noises {
		data.Noise = slices.Repeat([]float64{noise}, len(y))
		posterior, err := spec.At(data, spec.Hyperparameters().Modes())
		if err == nil && (m.posterior == nil || posterior.LogLikelihood() > m.posterior.LogLikelihood()) {
			m.posterior, m.noise = posterior, noise
		}
	}
	return m
}

func newSpec(encoding *space.Encoding) surrogate.Spec {
	var layout surrogate.Layout
	for _, column := range encoding.Columns {
		layout.Categorical = append(layout.Categorical, column.Categorical)
		layout.Group = append(layout.Group, column.Group)
	}
	kernel, _ := surrogate.ParseKernel("linear + matern52", layout) // both exist
	values := map[surrogate.Name]float64{
		surrogate.Variance:      bumpVariance,
		surrogate.Lengthscale:   bumpLengthscale * math.Sqrt(float64(layout.Groups())),
		surrogate.NoiseVariance: 1, // it is unused, since each result states its own
	}
	spec := surrogate.Spec{Kernel: kernel, Mean: surrogate.Mean{LevelSD: 1}}
	return spec.WithPriors(func(hs surrogate.Hyperparameters) {
		for name, value := range values {
			for h := range hs.Named(name) {
				h.Prior = surrogate.Prior{Mean: math.Log(value), SD: 1, Low: math.Inf(-1), High: math.Inf(1)}
			}
		}
	})
}

func (m *learnt) Expected(p space.Point) float64 {
	mean := []float64{0}
	if m.posterior != nil {
		m.posterior.Predict([][]float64{m.encoding.Encode(p)}, mean, nil)
	}
	return m.toCost(p, mean[0])
}

// Reserved adds no more for its doubt than the dearest cost so far calls for.
func (m *learnt) Reserved(p space.Point) float64 {
	if m.posterior == nil {
		return m.toCost(p, m.high)
	}
	mean, sd := m.posterior.At(m.encoding.Encode(p))
	upper := mean + reserveQuantile*math.Sqrt(sd*sd+m.noise)
	return m.toCost(p, max(mean, min(upper, m.high)))
}

func (m *learnt) toCost(p space.Point, y float64) float64 {
	y = min(max(y, m.low-math.Log(overhang)), m.high+math.Log(overhang))
	return min(max(m.assumed.Expected(p)*math.Exp(m.level+y), math.SmallestNonzeroFloat64), Max)
}

func (m *learnt) Dearest() float64 { return m.dearest }

func (*learnt) DependsOn(int) bool { return true }
