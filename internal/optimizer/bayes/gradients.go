package bayes

import (
	"math"
	"slices"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

const (
	// maxSlopes bounds the derivatives that a GP is conditioned on, and maxFitSlopes
	// those that its hyperparameters are fitted on. Both are whole gradients: from 3 to 40.
	maxSlopes, maxFitSlopes    = 400, 150
	minGradients, maxGradients = 3, 40
	// steepest is a slope, on the GP's scale, beyond which all are alike.
	steepest = 1e9
)

// gradients are the ones that an outcome's model uses, the nearest to the best
// trial first. They are turned like the results, and by the unit cube.
type gradients struct {
	columns []int
	rows    []int // of the outcome
	slopes  [][]float64
	size    float64 // the root mean square of the slopes
	// maxNoise is what the results alone suggest. Slopes outnumber them, and would
	// otherwise get a twin that is wrong believed, and the results put down to noise.
	maxNoise float64
}

// gatherGradients returns nil if the outcome has none to use.
func (o *outcome) gatherGradients(m *Model, centre space.Point) *gradients {
	s, g := m.campaign.Space, &gradients{maxNoise: o.gp.Noise()}
	var parameters []int
	for _, i := range nearest(s, o.entries, centre) {
		if e := o.entries[i]; e.Gradients[o.Name] != nil && e.Inside && !slices.Contains(o.absurd, e) {
			g.rows = append(g.rows, i)
		}
	}
	for i, d := range s.Dims {
		given := func(row int) bool { return !math.IsNaN(o.slope(o.entries[row], s, i)) }
		if d.Type == space.Float && slices.ContainsFunc(g.rows, given) {
			parameters, g.columns = append(parameters, i), append(g.columns, m.encoding.First[i])
		}
	}
	if len(parameters) == 0 {
		return nil
	}
	g.rows = g.rows[:g.fitting(maxSlopes)]
	var count float64
	for _, row := range g.rows {
		slopes := make([]float64, len(parameters))
		for k, i := range parameters {
			if slopes[k] = o.slope(o.entries[row], s, i); !math.IsNaN(slopes[k]) {
				g.size, count = math.Hypot(g.size, slopes[k]), count+1
			}
		}
		g.slopes = append(g.slopes, slopes)
	}
	g.size /= math.Sqrt(max(count, 1))
	return g
}

// slope returns NaN if the trial gives none for parameter i.
func (o *outcome) slope(e *study.Entry, s *space.Space, i int) float64 {
	if slope, ok := e.Gradients[o.Name][s.Dims[i].Name]; ok && e.Point.Has(i) {
		return surrogate.Bounded(o.sign * slope * s.Dims[i].Slope(e.Point[i]))
	}
	return math.NaN()
}

// fitting returns how many of the gradients make up about so many slopes.
func (g *gradients) fitting(slopes int) int {
	return min(len(g.rows), maxGradients, max(minGradients, slopes/len(g.columns)))
}

// warpedGradients returns up to so many of the slopes, as the GP sees them under a warp.
func (o *outcome) warpedGradients(warp surrogate.Warp, most int) *surrogate.Gradients {
	g := o.gradients
	warped := &surrogate.Gradients{Columns: g.columns}
	for k, row := range g.rows[:g.fitting(most)] {
		stretch, slopes := warp.Slope(o.y[row]), slices.Clone(g.slopes[k])
		for c := range slopes {
			slopes[c] = min(max(stretch*slopes[c], -steepest), steepest)
		}
		warped.At, warped.Slopes = append(warped.At, o.xs[row]), append(warped.Slopes, slopes)
		warped.Scales = append(warped.Scales, min(max(stretch*g.size, 1e-3), steepest))
	}
	return warped
}

// Gradient returns that of an outcome's predicted mean, by each float parameter that p has.
func (m *Model) Gradient(name string, p space.Point) map[string]float64 {
	out := m.outcome(name)
	mean, slopes := out.uphill(m.encoding, p)
	gradient, stretch := map[string]float64{}, out.warp.Slope(out.warp.Inverse(mean))
	for i, d := range m.campaign.Space.Dims {
		if d.Type == space.Float && p.Has(i) && d.Low < d.High {
			gradient[d.Name] = surrogate.Bounded(out.sign * slopes[i] / d.Slope(p[i]) / max(stretch, 1e-300))
		}
	}
	return gradient
}

// uphill returns the GP's mean at p, and its slope along each parameter in the unit cube.
func (o *outcome) uphill(encoding *space.Encoding, p space.Point) (mean float64, slopes []float64) {
	x := encoding.Encode(p)
	byColumn := make([]float64, len(x))
	mean, _ = o.gp.Gradient(x, byColumn, make([]float64, len(x)))
	for _, column := range encoding.First {
		slopes = append(slopes, byColumn[column])
	}
	return mean, slopes
}
