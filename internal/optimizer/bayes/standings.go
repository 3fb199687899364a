package bayes

import (
	"cmp"
	"math"
	"slices"

	"asktell/internal/numeric/pareto"
	"asktell/internal/space"
)

const maxPromising = 8

// standing is how good the models think that a point is.
type standing struct {
	point     space.Point
	utilities []float64 // by aim
	shortage  float64   // how far it is beyond the outcomes' limits; 0 if feasible
}

// incumbents returns the measured points that a new one has to beat. They are
// moved to today's context, since what they gave in another is not on offer.
func (g *guide) incumbents(region *space.Region) []space.Point {
	var points []space.Point
	seen, context := map[int]bool{}, region.Context()
	for _, aim := range g.aims {
		for _, e := range g.model.outcomes[aim.Model].entries {
			if seen[e.ID] || !e.Inside || !e.Measured() || e.ID <= g.since {
				continue
			}
			seen[e.ID] = true
			p := e.Point
			if len(context) > 0 {
				p = p.Clone()
				for _, i := range context {
					p[i] = math.NaN()
				}
				if p = region.WithContext(p); !region.Meets(p) {
					continue
				}
			}
			points = append(points, p)
		}
	}
	return points
}

// rank adds the points' standings.
func (g *guide) rank(points []space.Point) {
	added := make([]standing, len(points))
	for j, out := range g.model.outcomes {
		for i, mean := range out.means(points, g.model.encoding) {
			added[i].point = points[i]
			if out.Objective != nil {
				added[i].utilities = append(added[i].utilities, g.aims[j].Utility(mean))
			}
			if out.Limit != nil {
				low, high := out.limits()
				added[i].shortage += max(low-mean, mean-high, 0)
			}
		}
	}
	g.standings = append(g.standings, added...)
}

// front returns the feasible standings that no other dominates.
func (g *guide) front() []standing {
	feasible := slices.DeleteFunc(slices.Clone(g.standings), func(s standing) bool { return s.shortage > 0 })
	var front []standing
	for _, i := range pareto.Front(utilitiesOf(feasible)) {
		front = append(front, feasible[i])
	}
	return front
}

func utilitiesOf(standings []standing) [][]float64 {
	utilities := make([][]float64, len(standings))
	for i, s := range standings {
		utilities[i] = s.utilities
	}
	return utilities
}

// leaders returns the n best points, the feasible ones first.
func (g *guide) leaders(n int) []space.Point {
	return pointsOf(slices.SortedFunc(slices.Values(g.standings), ahead)[:min(len(g.standings), n)])
}

func ahead(a, b standing) int {
	if a.shortage != b.shortage {
		return cmp.Compare(a.shortage, b.shortage)
	}
	return slices.Compare(b.utilities, a.utilities)
}

// promising returns the points to search around, the best first.
func (g *guide) promising() []space.Point {
	front := g.front()
	if len(front) < 2 {
		return g.leaders(maxPromising)
	}
	g.rng.Shuffle(len(front), func(i, j int) { front[i], front[j] = front[j], front[i] })
	return pointsOf(front)
}

func pointsOf(standings []standing) []space.Point {
	points := make([]space.Point, len(standings))
	for i, s := range standings {
		points[i] = s.point
	}
	return points
}
