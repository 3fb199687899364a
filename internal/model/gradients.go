package model

import (
	"math"
	"slices"

	"asktell/internal/space"
	"asktell/internal/surrogate"
)

// gradients are the reported ones that a model takes, the nearest to a centre first.
// Their slopes are in the user's units for the outcome, and by the unit cube.
type gradients struct {
	columns []int
	rows    []row
	slopes  [][]float64 // by row, then column; NaN where none was given
	size    float64     // the root mean square of the slopes
	// maxNoise is the noise variance that the results alone suggest. Slopes outnumber them, and
	// would otherwise get a twin that is wrong trusted, and the results put down to noise.
	maxNoise float64
}

// withGradients returns the dataset with those that are nearest to a centre, or nil if it has none.
func (d *dataset) withGradients(centre space.Point, maxNoise float64) *dataset {
	s := d.campaign.Space
	g := &gradients{maxNoise: maxNoise}
	for _, i := range nearestFirst(s, d.entries(), centre) {
		e := d.rows[i].entry
		if e.Gradients[d.Name] != nil && e.Inside && d.rows[i].censored == 0 {
			g.rows = append(g.rows, d.rows[i])
		}
	}
	var parameters []int
	for i, dim := range s.Dims {
		given := func(r row) bool { return !math.IsNaN(d.reportedSlope(r, i)) }
		if dim.Type == space.Float && slices.ContainsFunc(g.rows, given) {
			parameters = append(parameters, i)
			g.columns = append(g.columns, s.Encoding().First[i])
		}
	}
	if len(parameters) == 0 {
		return nil
	}

	g.rows = g.rows[:g.countFor(maxSlopes)]
	for _, r := range g.rows {
		slopes := make([]float64, len(parameters))
		for k, i := range parameters {
			slopes[k] = d.reportedSlope(r, i)
		}
		g.slopes = append(g.slopes, slopes)
	}
	g.size = rootMeanSquare(slices.Concat(g.slopes...))

	with := *d
	with.gradients = g
	return &with
}

// reportedSlope returns NaN if the trial gives none for parameter i.
func (d *dataset) reportedSlope(r row, i int) float64 {
	dim := d.campaign.Space.Dims[i]
	if slope, ok := r.entry.Gradients[d.Name][dim.Name]; ok && r.entry.Point.Has(i) {
		return bounded(slope * dim.Slope(r.entry.Point[i]))
	}
	return math.NaN()
}

// rootMeanSquare skips NaNs, and does not overflow.
func rootMeanSquare(values []float64) float64 {
	var norm, count float64
	for _, v := range values {
		if !math.IsNaN(v) {
			norm = math.Hypot(norm, v)
			count++
		}
	}
	return norm / math.Sqrt(max(count, 1))
}

// countFor returns how many of the gradients make up about so many slopes.
func (g *gradients) countFor(slopes int) int {
	return min(len(g.rows), maxGradients, max(minGradients, slopes/len(g.columns)))
}

// nearest returns the first gradients, with about so many slopes.
func (g *gradients) nearest(slopes int) *gradients {
	n := g.countFor(slopes)
	fewer := *g
	fewer.rows, fewer.slopes = g.rows[:n], g.slopes[:n]
	return &fewer
}

// transformed returns them on the model's scale, by the chain rule.
func (g *gradients) transformed(t transform) *surrogate.Gradients {
	const minScale = 1e-3 // lets a twin that reports no slope at all be wrong
	out := &surrogate.Gradients{Columns: g.columns}
	for k, r := range g.rows {
		stretch := at(t, r.x).slope(r.y)
		slopes := make([]float64, len(g.columns))
		for c, slope := range g.slopes[k] {
			slopes[c] = min(max(stretch*slope, -steepest), steepest)
		}
		out.At = append(out.At, r.x)
		out.Slopes = append(out.Slopes, slopes)
		out.Scales = append(out.Scales, min(max(math.Abs(stretch)*g.size, minScale), steepest))
	}
	return out
}

// assumeGradients takes reported gradients for those of a twin, whose error is fitted too.
func assumeGradients(b *blueprint) {
	if b.dataset.gradients == nil {
		return
	}
	b.revise(func(spec surrogate.Spec) surrogate.Spec {
		spec.Twin = true
		return spec.WithPriors(b.twinPriors)
	})
}

func (p *Pipeline) twinPriors(hs surrogate.Hyperparameters) {
	// A smooth kernel begins with a variance. Near its optimum, a function varies far less than that says.
	hs[0].Prior.SD = 2
	for h := range hs.Named(surrogate.NoiseVariance) {
		h.Prior.Mean = math.Log(computedNoise)
	}
	for h := range hs.Named(surrogate.TwinVariance) {
		h.Prior = surrogate.Prior{Mean: math.Log(twinVariance), SD: 6, Low: math.Log(1e-14), High: math.Log(1e12)}
		// A twin that is trusted at first can pass the results off as noise, so a cold fit takes it to be all error.
		h.Start = new(0.0)
	}
	diagonal := math.Sqrt(float64(len(p.layout.Group)))
	for h := range hs.Named(surrogate.TwinLengthscale) {
		h.Prior = surrogate.Prior{
			Mean: math.Log(twinLengthscale * diagonal), SD: 1.5, Low: math.Log(1e-4), High: math.Log(diagonal),
		}
	}
}
