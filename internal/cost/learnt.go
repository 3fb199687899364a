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
	// Beyond a plane, the logarithm of a cost is expected to vary by a share of that plane's slope variance,
	// over bumpLengthscale times the root of the number of parameters.
	bumpShare, bumpLengthscale = 0.1, 0.5
	// reserveQuantile is how many standard deviations above its estimate a cost is reserved: 95% are less.
	reserveQuantile = 1.645
	// negligibleDoubt is the share of a cost below which nothing more is reserved.
	negligibleDoubt = 0.05
	// An estimate goes beyond the costs so far by at most a factor of overhang, or the square of their own span.
	overhang = 3
)

// The likeliest is taken of these variances of a cost's logarithm: of its noise, and of its slope along a parameter.
var (
	noises         = []float64{1e-6, 1e-3, 0.01, 0.1, 0.5}
	slopeVariances = []float64{1e-4, 0.03, 1, 6, 40}
)

// learnt is a GP on the logarithm of the cost, over the Assumed one. Its kernel is mostly linear, which
// extrapolates better from a few costs (Lee et al., 2020). Two sizes are chosen from a grid, so it needs no fit.
type learnt struct {
	encoding  *space.Encoding
	assumed   Model
	posterior surrogate.Fitted
	// level is the mean of the logarithms, and low and high bound an estimate around it.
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
	beyond := max(math.Log(overhang), 2*(slices.Max(y)-slices.Min(y)))
	m.low, m.high = slices.Min(y)-beyond, slices.Max(y)+beyond
	m.dearest = max(slices.Max(costs), min(math.Exp(m.level+m.high), Max))

	data := surrogate.Data{Points: surrogate.NewPoints(xs), Y: y}
	for _, slopeVariance := range slopeVariances {
		spec := newSpec(m.encoding, slopeVariance)
		for _, noise := range noises {
			data.Noise = slices.Repeat([]float64{noise}, len(y))
			posterior, err := spec.At(data, spec.Hyperparameters().Modes())
			if err == nil && (m.posterior == nil || posterior.LogLikelihood() > m.posterior.LogLikelihood()) {
				m.posterior, m.noise = posterior, noise
			}
		}
	}
	return m
}

func newSpec(encoding *space.Encoding, slopeVariance float64) surrogate.Spec {
	var layout surrogate.Layout
	for _, column := range encoding.Columns {
		layout.Categorical = append(layout.Categorical, column.Categorical)
		layout.Group = append(layout.Group, column.Group)
	}
	kernel, _ := surrogate.ParseKernel("linear + matern52", layout) // both exist
	values := map[surrogate.Name]float64{
		surrogate.SlopeVariance: slopeVariance,
		surrogate.Variance:      bumpShare * slopeVariance,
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

func (m *learnt) Reserved(p space.Point) float64 {
	if m.posterior == nil {
		return m.toCost(p, m.high)
	}
	mean, sd := m.posterior.At(m.encoding.Encode(p))
	doubt := reserveQuantile * math.Sqrt(sd*sd+m.noise)
	if doubt < negligibleDoubt { // so that ten trials which each cost 10 fit into 100
		doubt = 0
	}
	return m.toCost(p, mean+doubt)
}

func (m *learnt) toCost(p space.Point, y float64) float64 {
	y = min(max(y, m.low), m.high)
	return min(max(m.assumed.Expected(p)*math.Exp(m.level+y), math.SmallestNonzeroFloat64), Max)
}

func (m *learnt) Dearest() float64 { return m.dearest }

func (*learnt) DependsOn(int) bool { return true }
