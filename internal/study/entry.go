package study

import "asktell/internal/space"

// Entry is a trial as today's definition sees it. It never changes.
type Entry struct {
	*Trial
	Point space.Point
	// Inside is whether the point is in the space, or misses only by measuring error.
	Inside bool
	// Cheap is whether it ran at another fidelity than the one that counts.
	Cheap bool
	// Feasible is whether the trial is measured in full, inside the space, and shown to be within every limit.
	Feasible bool
	// Utilities has the utility of each objective, and is nil unless the trial may be best: it
	// is feasible and not cheap, the study has something to optimize, and no objective is censored on its bad side.
	Utilities []float64
}

func (s *Study) newEntry(t *Trial) *Entry {
	e := &Entry{Trial: t, Point: s.Space.Point(t.Parameters)}
	_, e.Inside = s.Space.Miss(e.Point)
	e.Feasible = e.Inside && s.MeasuredInFull(e) && s.meetsLimits(t.Record)
	e.Cheap = s.Space.Cheap(e.Point)
	if e.Feasible && !e.Cheap {
		e.Utilities = s.utilities(t.Record)
	}
	return e
}

func (s *Study) meetsLimits(r Record) bool {
	for _, o := range s.Outcomes {
		if o.Limit != nil && !o.Meets(r.Values[o.Name], r.Censored[o.Name]) {
			return false
		}
	}
	return true
}

// utilities returns nil if there are no objectives, or if the truth may be worse than a value.
func (s *Study) utilities(r Record) (utilities []float64) {
	for _, o := range s.Objectives {
		if !o.vouchedFor(r.Censored[o.Name]) {
			return nil
		}
		utilities = append(utilities, o.Utility(r.Values[o.Name]))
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

// MeasuredInFull reports whether the trial gives every outcome, but for those that are only
// explored beside an objective.
func (s *Study) MeasuredInFull(e *Entry) bool {
	for _, o := range s.Outcomes {
		if !s.optional(o) && !e.Gives(o.Name) {
			return false
		}
	}
	return true
}

// Conclusive reports whether the trial is measured in full, or shows that its point does not work.
func (s *Study) Conclusive(e *Entry) bool {
	return s.MeasuredInFull(e) || e.State == Infeasible && !e.Excluded
}
