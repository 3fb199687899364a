package plots

import (
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/web/chart"
)

// tolerance is by how much a point of a cut may miss a constraint, or a bound as a share of the range.
const tolerance = 1e-6

// cut varies some parameters of a point, and holds the rest, at the fidelity that counts. The other
// parts of a mixture keep their proportions and make up its total.
type cut struct {
	*space.Space
	through  space.Point
	varied   []int
	mixtures []space.Mixture
}

func newCut(s *space.Space, through space.Point, varied ...int) cut {
	mixtures, _ := s.Mixtures()
	return cut{s, s.AtTarget(through), varied, mixtures}
}

// has reports whether a point has all the parameters.
func has(p space.Point, parameters ...int) bool {
	return p != nil && !slices.ContainsFunc(parameters, func(i int) bool { return !p.Has(i) })
}

// anchor returns the best trial that has the parameters, or else the latest, or nil.
// It is cheap only if all are.
func anchor(c *study.Campaign, o study.Outcome, parameters ...int) (best *study.Entry) {
	j := slices.Index(c.OutcomeNames(), o.Name)
	if o.Objective == nil {
		j = 0
	}
	for _, e := range giving(c, o.Name) {
		if !has(e.Point, parameters...) || e.Cheap && best != nil && !best.Cheap {
			continue
		}
		if best == nil || best.Utilities == nil || e.Utilities != nil && e.Utilities[j] > best.Utilities[j] {
			best = e
		}
	}
	return best
}

// anchorName says which of the two anchor has found.
func anchorName(e *study.Entry) string {
	if e.Utilities == nil {
		return "latest"
	}
	return "best"
}

// at returns the point with these values, and whether the constraints allow it.
func (c cut) at(values ...float64) (_ space.Point, allowed bool) {
	p := c.through.Clone()
	for k, i := range c.varied {
		p[i] = values[k]
	}
	if slices.ContainsFunc(c.varied, func(i int) bool { return c.Dims[i].IsParent() }) {
		c.Whole().Complete(p, rand.New(rand.NewPCG(1, 1)))
	}
	for _, m := range c.mixtures {
		c.rebalance(p, m)
	}

	allowed = has(p, c.varied...) && c.MeetsWithin(p, tolerance)
	for _, m := range c.mixtures {
		for _, i := range m.Parts {
			d := c.Dims[i]
			slack := tolerance*(d.High-d.Low) + 1e-12
			allowed = allowed && !(p[i] < d.Low-slack || p[i] > d.High+slack)
		}
	}
	return p, allowed
}

// rebalance scales the parts that are not varied so that they make up the total. If all are 0, they share it equally.
func (c cut) rebalance(p space.Point, m space.Mixture) {
	left := m.Total
	var held, others float64 // the sum of those parts, and their number
	for k, i := range m.Parts {
		if slices.Contains(c.varied, i) {
			left -= m.Weights[k] * p[i]
		} else if p.Has(i) {
			held += m.Weights[k] * p[i]
			others++
		}
	}

	for k, i := range m.Parts {
		switch {
		case slices.Contains(c.varied, i) || !p.Has(i):
		case held > 0:
			p[i] *= left / held
		default:
			p[i] = left / others / m.Weights[k]
		}
	}
}

// distance is how far a point is from the cut: 0 on it, and about 1 for a random one.
func (c cut) distance(p space.Point) float64 {
	values := make([]float64, len(c.varied))
	for k, i := range c.varied {
		values[k] = p[i]
	}
	nearest, _ := c.at(values...)
	// Two uniform values between 0 and 1 have a mean squared distance of 1/6.
	return math.Sqrt(6 * c.SquaredDistance(p, nearest) / float64(max(len(p)-len(values), 1)))
}

// axisOf spans a parameter's reach; for a category, with a band for each value.
func axisOf(d *space.Dim) chart.Axis {
	axis := chart.Axis{Label: Titled(d.Name, d.Unit), Min: d.Low, Max: d.High, Log: d.Log, Whole: d.Type == space.Int}
	if !d.Numeric() {
		axis.Min, axis.Max = -0.5, float64(len(d.Values))-0.5
		for _, value := range d.Values {
			axis.Names = append(axis.Names, Setting(value))
		}
	} else if d.Low == d.High {
		axis = chart.Span(axis.Label, d.Low)
	}
	return axis
}

// valueAt returns the parameter's value at a share of its axis.
func valueAt(axis chart.Axis, share float64) float64 {
	if axis.Names != nil {
		return min(max(math.Round(axis.Value(share)), 0), float64(len(axis.Names)-1))
	}
	return axis.Value(share)
}

// relative turns logarithmic scores into shares of the highest among the allowed.
func relative(scores []float64, allowed []bool) []float64 {
	top := math.Inf(-1)
	for i, score := range scores {
		if allowed[i] {
			top = max(top, score)
		}
	}

	shares := make([]float64, len(scores))
	for i, score := range scores {
		if !math.IsInf(top, 0) {
			shares[i] = math.Exp(min(score-top, 0))
		}
	}
	return shares
}
