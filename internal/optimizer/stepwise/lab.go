package stepwise

import (
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/space"
	"asktell/internal/study"
)

// Lab is what a method sees of a study: a cost to minimize over the unit cube.
// Asking for a cost that is not known yet ends the step.
type Lab struct {
	*cube
	// Rand gives the same numbers each time that a step is run.
	Rand *rand.Rand
	// Run counts the restarts.
	Run int

	campaign *study.Campaign
	// wanted has the points that the step waits for and that are not running.
	wanted []space.Point
	// partial has the trials that it waits for although they are completed.
	partial []int
}

// interrupted is the panic that ends a step, so that a method needs no code for waiting.
type interrupted struct{}

// Cost returns the cost at x: lower is better. It is +Inf where an experiment
// does not work, and breaking an outcome's limit costs more than any result.
func (l *Lab) Cost(x Vector) float64 { return l.Costs(x)[0] }

// Costs is Cost for points that may be run in parallel.
func (l *Lab) Costs(xs ...Vector) []float64 {
	costs := make([]float64, len(xs))
	for i, e := range l.results(xs) {
		costs[i] = Cost(l.campaign.Study, e)
	}
	return costs
}

// Outcomes is Costs for several objectives: a cost for each, and how far the limits are broken.
func (l *Lab) Outcomes(xs ...Vector) (costs [][]float64, violations []float64) {
	for _, e := range l.results(xs) {
		each, violation := outcome(l.campaign.Study, e)
		costs = append(costs, each)
		violations = append(violations, violation)
	}
	return costs, violations
}

// First returns the position of the first point whose cost is known and accepted,
// or -1 if none is. The rest need not have been run, though all may be, in parallel.
func (l *Lab) First(xs []Vector, accept func(i int, cost float64) bool) int {
	complete := true
	for i, x := range xs {
		e, known := l.result(x)
		complete = complete && known
		if known && accept(i, Cost(l.campaign.Study, e)) {
			l.wanted, l.partial = nil, nil
			return i
		}
	}
	if !complete {
		panic(interrupted{})
	}
	return -1
}

// results looks up all the points before it ends the step, so that those missing are suggested together.
func (l *Lab) results(xs []Vector) []*study.Entry {
	entries := make([]*study.Entry, len(xs))
	complete := true
	for i, x := range xs {
		var known bool
		entries[i], known = l.result(x)
		complete = complete && known
	}
	if !complete {
		panic(interrupted{})
	}
	return entries
}

// result returns the trial that measured x, or nil if none ever will.
func (l *Lab) result(x Vector) (_ *study.Entry, known bool) {
	p := l.point(x)
	if p == nil {
		return nil, true
	}
	var due, closed bool // a result is still to come; a trial has ended for good without one
	for e := range l.campaign.TrialsAt(p) {
		switch {
		case l.campaign.MeasuredInFull(e):
			return e, true
		case e.State.Freed():
		case e.Excluded || e.State == study.Infeasible || e.State == study.Stopped:
			closed = true
		case e.State == study.Completed:
			due = true
			l.partial = append(l.partial, e.ID)
		default:
			due = true
		}
	}
	if !due && !closed && !l.campaign.GivenUp(p) {
		l.wanted = append(l.wanted, p)
		return nil, false
	}
	return nil, !due
}

// Leaders returns up to n of the best measured points, the best first. A restart
// gets none, so that it does not return to where the last run ended.
func (l *Lab) Leaders(n int) []Vector {
	if l.Run > 0 {
		return nil
	}
	return l.leaders(n)
}

func (l *Lab) leaders(n int) (leaders []Vector) {
	entries := l.campaign.Ranked.Forward()
	if len(l.campaign.Objectives) > 1 {
		entries = slices.Values(l.campaign.Pareto())
	}
	for e := range entries {
		leaders = append(leaders, l.vector(e.Point))
		if len(leaders) == n {
			break
		}
	}
	return leaders
}

// Draw returns a uniform point.
func (l *Lab) Draw() Vector { return l.Fill(func(int) float64 { return l.Rand.Float64() }) }

// Noise returns the standard deviation of a result, or 0 if the study gives none.
func (l *Lab) Noise() float64 {
	if std := l.campaign.Objectives[0].Std; std != nil {
		return *std
	}
	return 0
}

const (
	// maxCost leaves room to subtract and square costs.
	maxCost = 1e100
	// brokenLimit is the cost of breaking an outcome's limit by 1.
	brokenLimit = 1e200
	// leastViolation keeps the cost of the slightest breach above maxCost.
	leastViolation = 1e-90
)

// Cost returns a trial's cost for the first objective. The trial is measured in full, or nil.
func Cost(s *study.Study, e *study.Entry) float64 {
	costs, violation := outcome(s, e)
	if violation > 0 {
		return brokenLimit * max(violation, leastViolation)
	}
	return costs[0]
}

// outcome returns a cost for each objective, and the sum of the amounts by which limits are broken.
func outcome(s *study.Study, e *study.Entry) (costs []float64, violation float64) {
	if e == nil {
		return make([]float64, len(s.Objectives)), math.Inf(1)
	}
	for _, o := range s.Outcomes {
		value := e.Values[o.Name]
		if o.Objective != nil {
			costs = append(costs, min(max(-o.Objective.Utility(value), -maxCost), maxCost))
		}
		if o.Limit != nil {
			low, high := o.Limit.Range()
			violation += min(max(low-value, value-high, 0), maxCost)
		}
	}
	return costs, violation
}
