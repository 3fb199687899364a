package bayes

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/acq"
)

// frontSizes bounds, by the number of objectives, the points of the front that
// the hypervolume is measured against. More objectives than it lists are scalarized.
var frontSizes = map[int]int{2: 100, 3: 50, 4: 25}

const (
	pathAnchors = 128
	// caution is the power of the chance that an experiment works. A failure
	// measures nothing, so the promise of the failing region is never used up.
	caution = 10
)

// acquisition returns the worth of an experiment: its gain in the objectives,
// times its chance to be feasible. While no point is feasible, that chance is all.
func (g *guide) acquisition(ctx context.Context) *acq.Function {
	models, chances := g.feasibility()
	front := utilitiesOf(g.front())
	if len(front) == 0 && slices.ContainsFunc(g.model.outcomes, func(o *outcome) bool { return o.Limit != nil }) {
		return acq.NewFunction(models, chances...)
	}
	reference := g.reference(front)
	if size, ok := frontSizes[len(g.aims)]; ok && g.model.options.Acquisition == expectedImprovement {
		slices.SortStableFunc(front, slices.Compare)
		front = thin(front, size)
		for i, p := range front {
			front[i] = g.withMargin(p)
		}
		return acq.NewFunction(models, append(chances, acq.HypervolumeImprovement(g.aims, front, reference))...)
	}
	corner, units := g.scalarize(front, reference)
	corner[0] = min(corner[0], g.ceiling)
	var gain acq.Term
	switch g.model.options.Acquisition {
	case expectedImprovement:
		gain = acq.ExpectedImprovement(g.aims, g.withMargin(corner))
		models, chances = g.focus(models, chances)
	case chanceOfImprovement:
		gain = acq.ProbabilityOfImprovement(g.aims, g.withMargin(corner))
	case upperBound:
		gain = acq.UpperBound(g.aims, corner, units, *g.model.options.Beta)
	case thompson:
		hopeful := acq.NewFunction(slices.Clone(models), acq.UpperBound(g.aims, corner, units, 9))
		models, gain = g.samplePaths(ctx, hopeful, models), acq.UpperBound(g.pathAims(len(models)), corner, units, 0)
	}
	return acq.NewFunction(models, append(chances, gain)...)
}

// feasibility returns the models, and a term for each chance to be feasible.
func (g *guide) feasibility() (models []acq.Model, chances []acq.Term) {
	for j, out := range g.model.outcomes {
		if models = append(models, g.beliefs[j]); out.Limit != nil {
			low, high := out.limits()
			chances = append(chances, acq.Within(j, low, high))
		}
	}
	if g.model.works != nil {
		chances = append(chances, slices.Repeat([]acq.Term{acq.Within(len(models), 0, math.Inf(1))}, caution)...)
		models = append(models, g.model.works)
	}
	return models, chances
}

// withMargin raises levels by xi. Near a target there is only so much to gain,
// so there the margin is at most half of that.
func (g *guide) withMargin(levels []float64) []float64 {
	raised := slices.Clone(levels)
	for j, aim := range g.aims {
		if raised[j] += *g.model.options.Xi; aim.Targeted {
			raised[j] = min(raised[j], levels[j]/2)
		}
	}
	return raised
}

// reference returns the worst worth of interest for each aim: the user's, or
// half way from just beyond the front to the worst result. A nearer one would
// leave the ends of the front unexplored.
func (g *guide) reference(front [][]float64) []float64 {
	reference := make([]float64, len(g.aims))
	for j, aim := range g.aims {
		out := g.model.outcomes[aim.Model]
		reference[j] = min(aim.Utility(slices.Min(out.data.Y)), aim.Utility(slices.Max(out.data.Y)))
		if out.Objective.Reference != nil && len(g.aims) > 1 {
			reference[j] = aim.Utility(out.toModel(*out.Objective.Reference))
		} else if len(front) > 0 {
			worst, best := math.Inf(1), math.Inf(-1)
			for _, p := range front {
				worst, best = min(worst, p[j]), max(best, p[j])
			}
			// A front of few points says little of the true one's extent.
			beyond := worst - max(0.3*(best-worst), 1/float64(len(front)))
			reference[j] = min(beyond, (beyond+reference[j])/2)
		}
	}
	return reference
}

// scalarize returns the corner at which a ray from the reference, in a random
// direction, leaves the region that the front dominates, and that direction.
// With one aim, the corner is the best worth so far.
func (g *guide) scalarize(front [][]float64, reference []float64) (corner, direction []float64) {
	direction = []float64{1}
	if len(g.aims) > 1 {
		direction = make([]float64, len(g.aims))
		for j := range direction {
			extent := 0.1
			for _, p := range front {
				extent = max(extent, p[j]-reference[j])
			}
			direction[j] = extent * (math.Abs(g.rng.NormFloat64()) + 0.01)
		}
		floats.Scale(1/floats.Max(direction), direction)
	}
	var length float64
	for _, p := range front {
		reached := math.Inf(1)
		for j := range p {
			reached = min(reached, (p[j]-reference[j])/direction[j])
		}
		length = max(length, reached)
	}
	return floats.AddScaledTo(make([]float64, len(reference)), reference, length, direction), direction
}

// samplePaths appends a draw from each objective's posterior to the models. The
// draws are exact at the candidates that hopeful thinks could be the best.
func (g *guide) samplePaths(ctx context.Context, hopeful *acq.Function, models []acq.Model) []acq.Model {
	anchors := thin(g.search.Leaders(ctx, hopeful, 2*pathAnchors), pathAnchors)
	for _, aim := range g.aims {
		models = append(models, g.beliefs[aim.Model].Sample(anchors, g.rng))
	}
	return models
}

// pathAims are the aims, on the paths that start at position first.
func (g *guide) pathAims(first int) []acq.Aim {
	aims := slices.Clone(g.aims)
	for j := range aims {
		aims[j].Model = first + j
	}
	return aims
}
