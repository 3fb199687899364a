package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"asktell/internal/acq"
)

const (
	// pull is what a squared distance of 1 from the best point costs, in log EI.
	pull = 6
	// Noise, on the GP's scale, at which the pull is halved, and above which a point can be mostly noise.
	pullNoise, muchNoise = 0.1, 0.05
)

// focus adds two corrections to the expected improvement of a single objective.
// EI spends too much of a small budget on far corners, where the model knows
// least, so distance from the best point costs something. Under noise it keeps
// measuring one spot, so that is discounted, and the pull fades. In a coarse
// space neither pays.
func (g *guide) focus(models []acq.Model, terms []acq.Term) ([]acq.Model, []acq.Term) {
	aim := g.aims[0]
	out := g.model.outcomes[aim.Model]
	if len(g.aims) > 1 || len(g.standings) == 0 || out.gp.Kernel().Layout().Coarse {
		return models, terms
	}
	noise := out.noise(0)
	if noise > muchNoise {
		terms = append(terms, acq.Informative(aim.Model, noise))
	}
	distance := acq.Distance{Centre: g.model.encoding.Encode(slices.MinFunc(g.standings, ahead).point), Weights: g.axisWeights(out)}
	return append(models, distance), append(terms, acq.Mean(len(models), -pull/(1+noise*noise/(pullNoise*pullNoise))))
}

// axisWeights counts only numeric parameters, and those less that matter less.
func (g *guide) axisWeights(out *outcome) []float64 {
	columns := g.model.encoding.Columns
	weights, lengthscales := make([]float64, len(columns)), out.gp.Lengthscales()
	typical := stat.GeometricMean(lengthscales, nil)
	for c, column := range columns {
		if !g.region.Dims[column.Parameter].Numeric() {
			continue
		}
		if weights[c] = 1; lengthscales != nil {
			weights[c] = math.Pow(typical/lengthscales[c], 1.5)
		}
	}
	return weights
}
