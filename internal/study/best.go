package study

import (
	"slices"

	"asktell/internal/numeric/pareto"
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
