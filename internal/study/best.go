package study

import "asktell/internal/pareto"

// Worths returns the worth of each objective, or nil unless the trial may be
// best: it is measured in full, inside the space, and within every limit.
func (c *Campaign) Worths(e Entry) []float64 {
	if !e.Measured() || !e.Inside {
		return nil
	}
	worths := make([]float64, 0, len(c.Objectives))
	for _, o := range c.Outcomes {
		value, ok := e.Values[o.Name]
		if !ok {
			return nil
		}
		if o.Limit != nil {
			if low, high := o.Limit.Range(); value < low || value > high {
				return nil
			}
		}
		if o.Objective != nil {
			worths = append(worths, o.Objective.Worth(value))
		}
	}
	return worths
}

// Pareto returns the feasible trials that no other beats, in the order of their
// ids. With one objective that is the best one. Of equals it keeps the first.
func (c *Campaign) Pareto() []Entry { return c.front(c.Entries) }

func (c *Campaign) front(entries []Entry) []Entry {
	var feasible, front []Entry
	var worths [][]float64
	for _, e := range entries {
		if w := c.Worths(e); w != nil {
			feasible, worths = append(feasible, e), append(worths, w)
		}
	}
	for _, i := range pareto.Front(worths) {
		front = append(front, feasible[i])
	}
	return front
}
