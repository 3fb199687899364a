package study

import "asktell/internal/space"

// Entry is a trial as today's definition sees it. It never changes.
type Entry struct {
	*Trial
	Point space.Point
	// Inside is whether the point is in the space, or misses only by measuring error.
	Inside bool
	// Utilities has the utility of each objective, and is nil unless the trial may be
	// best: it is measured in full, inside the space, and within every limit.
	Utilities []float64
}

func (s *Study) newEntry(t *Trial) *Entry {
	e := &Entry{Trial: t, Point: s.Space.Point(t.Parameters)}
	_, e.Inside = s.Space.Miss(e.Point)
	if e.Inside && s.MeasuredInFull(e) {
		e.Utilities = s.utilities(t.Values)
	}
	return e
}

func (s *Study) utilities(values map[string]float64) []float64 {
	utilities := make([]float64, 0, len(s.Objectives))
	for _, o := range s.Outcomes {
		value := values[o.Name]
		if o.Limit != nil {
			if low, high := o.Limit.Range(); value < low || value > high {
				return nil
			}
		}
		if o.Objective != nil {
			utilities = append(utilities, o.Objective.Utility(value))
		}
	}
	return utilities
}

// Counted reports whether the trial counts against max_trials.
func (e *Entry) Counted() bool { return e.State != Queued && !e.State.Freed() }

// Measured reports whether the trial's values are to be trusted.
func (e *Entry) Measured() bool { return e.State == Completed && !e.Excluded }

// Placed reports whether the optimizer is to reckon with the trial's point.
func (e *Entry) Placed() bool { return e.Counted() && !e.Excluded }

// Gives reports whether the trial has a value for an outcome that is to be trusted.
func (e *Entry) Gives(outcome string) bool {
	_, ok := e.Values[outcome]
	return ok && e.Measured()
}

// MeasuredInFull reports whether the trial gives every outcome.
func (s *Study) MeasuredInFull(e *Entry) bool {
	for _, o := range s.Outcomes {
		if !e.Gives(o.Name) {
			return false
		}
	}
	return true
}

// Conclusive reports whether the trial is measured in full, or shows that its point does not work.
func (s *Study) Conclusive(e *Entry) bool {
	return s.MeasuredInFull(e) || e.State == Infeasible && !e.Excluded
}
