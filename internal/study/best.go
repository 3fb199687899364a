package study

import (
	"fmt"
	"slices"
	"strings"

	"asktell/internal/fault"
	"asktell/internal/numeric/pareto"
	"asktell/internal/space"
)

// Pareto returns the feasible trials that no other beats, in the order of their
// ids. With one objective that is the best one. Of equals it keeps the first to arrive.
func (c *Campaign) Pareto() (front []*Entry) {
	for e := range c.Ranked.Forward() { // only an earlier one can beat it
		if !coveredBy(front, e) {
			front = append(front, e)
		}
		if len(c.Objectives) == 1 {
			break
		}
	}
	slices.SortFunc(front, byID)
	return front
}

func coveredBy(front []*Entry, e *Entry) bool {
	for _, other := range slices.Backward(front) { // with two objectives, the last decides
		if pareto.Covers(other.Utilities, e.Utilities) {
			return true
		}
	}
	return false
}

// OnFront reports whether e is among the trials that Pareto returns.
func (c *Campaign) OnFront(e *Entry) bool {
	if e.Utilities == nil {
		return false
	}
	for other := range c.Ranked.Forward() {
		if pareto.Covers(other.Utilities, e.Utilities) {
			return other.ID == e.ID
		}
	}
	return false
}

// WhyNoBest explains an empty Pareto front. It returns "" if there is one, or if there are no results yet.
func (c *Campaign) WhyNoBest() string {
	const none = "no completed trial is inside the space, has every outcome, and meets every limit"
	switch {
	case c.OnlyExplores():
		return "the study has only the goal explore, so no trial is best: " +
			"see predict and diagnostics for what it has learnt"
	case c.Ranked.Len() > 0 || !c.Entries.Any((*Entry).Measured):
		return ""
	case !c.Entries.Any(func(e *Entry) bool { return e.Measured() && !e.Cheap }):
		f := c.Space.Fidelity
		return fmt.Sprintf("only a result with %s at %s can be best, and there is none yet",
			fault.Quote(f.Name), space.Show(f.Fidelity))
	case c.Entries.Any(func(e *Entry) bool { return e.Measured() && e.Censored != nil }):
		return none + "; a censored value counts only where the truth cannot be worse"
	}
	return none
}

// UnmetReference returns a warning if, after an initial design of this size, there are feasible
// results and none is as good as every objective's reference. Otherwise it returns "".
func (c *Campaign) UnmetReference(designSize int) string {
	if len(c.Objectives) < 2 || c.Ranked.Len() == 0 || c.Ranked.Any(c.meetsReferences) {
		return ""
	}
	if c.Giving[0].Len() < designSize || c.DistinctPlaced(designSize) < designSize {
		return ""
	}
	var references []string
	for _, o := range c.Objectives {
		if o.Reference != nil {
			references = append(references, fmt.Sprint(fault.Quote(o.Name), " ", *o.Reference))
		}
	}
	return fmt.Sprintf("no result is as good as every reference (%s), so none counts as a trade-off yet. "+
		"A reference is the worst value of interest, and not an aim: loosen or remove it with PATCH /studies/%s",
		strings.Join(references, ", "), c.Name)
}

func (s *Study) meetsReferences(e *Entry) bool {
	for j, o := range s.Objectives {
		if o.Reference != nil && e.Utilities[j] < o.Utility(*o.Reference) {
			return false
		}
	}
	return true
}
