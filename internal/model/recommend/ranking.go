// Package recommend says which points a model takes to be best: the incumbents that a new
// experiment has to beat, and the predicted optimum. It goes by posterior means and not
// by results, so that a lucky measurement sets no standard.
package recommend

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/acq"
	"asktell/internal/model"
	"asktell/internal/numeric/pareto"
	"asktell/internal/space"
	"asktell/internal/study"
)

const (
	// maxPromising bounds the points that a search looks around, unless they are a front.
	maxPromising = 8
	// successPower is the power of the chance that an experiment works. A failure measures nothing, so
	// the promise of a failing region is never used up, and the plain chance would not keep a search
	// out. See "Several objectives, limits and failures" in docs/benchmarks.md.
	successPower = 10
)

// Ranking is the measured and pending points, with what the model expects of each.
type Ranking struct {
	*model.Fantasy
	// Objectives are those with results. They are the first of the model's outcomes.
	Objectives []acq.Objective
	// Incumbents are inside the space, and in no order.
	Incumbents []Incumbent
	// leads are the settings of cheap results, at the fidelity that counts. They may be good, but set no standard.
	leads []Incumbent
}

// Incumbent is a point with its posterior means, on the model's scale.
type Incumbent struct {
	Point     space.Point
	Utilities []float64 // by objective
	// Violation is how far the means are beyond the outcomes' limits; 0 if it is feasible.
	Violation float64
}

// NewRanking ranks the pending points, and the results of the trials after a given id.
// Those are moved to the region's context, since what they gave in another is not on offer.
func NewRanking(m *model.Model, region *space.Region, after int) *Ranking {
	r := &Ranking{Fantasy: m.Fantasy()}
	for j, o := range m.Outcomes {
		if o.Objective == nil {
			continue
		}
		objective := acq.Objective{Posterior: j, Targeted: o.Objective.Goal == study.Target}
		if objective.Targeted {
			objective.Target = o.ToModel(*o.Objective.Target)
		}
		r.Objectives = append(r.Objectives, objective)
	}
	measured, cheap := r.measured(region, after)
	r.Incumbents, r.leads = r.rank(measured), r.rank(cheap)
	for _, p := range r.Fantasized {
		r.rankPending(p)
	}
	return r
}

// Add takes one more point as pending.
func (r *Ranking) Add(p space.Point) {
	r.Fantasy.Add(p)
	r.rankPending(p)
}

func (r *Ranking) measured(region *space.Region, after int) (points, cheap []space.Point) {
	seen := map[int]bool{}
	for _, o := range r.Outcomes[:max(len(r.Objectives), 1)] {
		for _, e := range o.Entries() {
			if seen[e.ID] || !e.Inside || !e.Measured() || e.ID <= after {
				continue
			}
			seen[e.ID] = true
			switch p := inContext(region, region.AtTarget(e.Point)); {
			case p != nil && e.Cheap:
				cheap = append(cheap, p)
			case p != nil:
				points = append(points, p)
			}
		}
	}
	return points, cheap
}

// inContext returns p in the region's context, or nil if it breaks a constraint there.
func inContext(region *space.Region, p space.Point) space.Point {
	context := region.Context()
	if len(context) == 0 {
		return p
	}
	p = p.Clone()
	for _, i := range context {
		p[i] = math.NaN()
	}
	p = region.WithContext(p)
	if !region.Outer().Meets(p) {
		return nil
	}
	return p
}

func (r *Ranking) rankPending(p space.Point) {
	if _, inside := r.Campaign.Space.Miss(p); inside && !r.Campaign.Space.Cheap(p) && r.LikelyWorks(p) {
		r.Incumbents = append(r.Incumbents, r.rank([]space.Point{p})...)
	}
}

func (r *Ranking) rank(points []space.Point) []Incumbent {
	added := make([]Incumbent, len(points))
	for j, o := range r.Outcomes {
		for i, mean := range o.Means(points) {
			added[i].Point = points[i]
			if o.Objective != nil {
				added[i].Utilities = append(added[i].Utilities, r.Objectives[j].Utility(mean))
			}
			if o.Limit != nil {
				added[i].Violation += o.Violation(mean)
			}
		}
	}
	return added
}

// Front returns the points, and the utilities, of the feasible incumbents that no other dominates.
func (r *Ranking) Front() (points []space.Point, utilities [][]float64) {
	var feasible []space.Point
	var all [][]float64
	for _, incumbent := range r.Incumbents {
		if !(incumbent.Violation > 0) {
			feasible = append(feasible, incumbent.Point)
			all = append(all, incumbent.Utilities)
		}
	}
	for _, i := range pareto.Front(all) {
		points = append(points, feasible[i])
		utilities = append(utilities, all[i])
	}
	return points, utilities
}

// bestFirst puts the feasible before the others.
func bestFirst(a, b Incumbent) int {
	if a.Violation != b.Violation {
		return cmp.Compare(a.Violation, b.Violation)
	}
	return slices.Compare(b.Utilities, a.Utilities)
}

// Best returns the best incumbent, of which there must be one. Several objectives count in their order.
func (r *Ranking) Best() Incumbent { return slices.MinFunc(r.Incumbents, bestFirst) }

// Lead returns the best of the incumbents and of the settings that were measured cheaply.
func (r *Ranking) Lead() Incumbent {
	return slices.MinFunc(append(slices.Clip(r.leads), r.Best()), bestFirst)
}

// Ranked returns the incumbents and the settings that were measured cheaply, the best first.
func (r *Ranking) Ranked() []Incumbent {
	return slices.SortedFunc(slices.Values(slices.Concat(r.Incumbents, r.leads)), bestFirst)
}

// Promising returns the points to search around: the best first, or a front in random order.
func (r *Ranking) Promising(rng *rand.Rand) []space.Point {
	if front, _ := r.Front(); len(front) > 1 {
		rng.Shuffle(len(front), func(i, j int) { front[i], front[j] = front[j], front[i] })
		return front
	}
	sorted := r.Ranked()
	points := make([]space.Point, min(len(sorted), maxPromising))
	for i := range points {
		points[i] = sorted[i].Point
	}
	return points
}

// NewFunction returns a score without terms, whose first posteriors are the outcomes'.
func (r *Ranking) NewFunction() *acq.Function {
	f := &acq.Function{}
	for _, posterior := range r.Posteriors {
		f.AddPosterior(posterior)
	}
	return f
}

// WeighByFeasibility adds to such a score the log chances that each limit is met, and that the experiment works.
func (r *Ranking) WeighByFeasibility(f *acq.Function) {
	for j, o := range r.Outcomes {
		if o.Limit != nil {
			low, high := o.Limits()
			f.Add(acq.LogProbabilityWithin(j, low, high))
		}
	}
	if r.Classifier != nil {
		f.Add(acq.LogProbabilityOfSuccess(f.AddPosterior(r.Classifier), successPower))
	}
}
