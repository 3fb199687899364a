package study

import (
	"asktell/internal/fault"
	"asktell/internal/space"
)

// Entry is a trial as today's definition sees it.
type Entry struct {
	*Trial
	Point space.Point
	// Inside is whether the point is in the space, or misses only by measuring error.
	Inside bool
}

// Counted reports whether the trial counts against max_trials.
func (e Entry) Counted() bool { return e.State != Queued && !e.State.Freed() }

// Measured reports whether the trial's values are to be trusted.
func (e Entry) Measured() bool { return e.State == Completed && !e.Excluded }

// Placed reports whether the optimizer is to reckon with the trial's point.
func (e Entry) Placed() bool { return e.Counted() && !e.Excluded }

// Gives reports whether the trial has a value for an outcome that is to be trusted.
func (e Entry) Gives(outcome string) bool {
	_, ok := e.Values[outcome]
	return ok && e.Measured()
}

// Campaign is a study with its trials. It is immutable.
type Campaign struct {
	*Study
	// Entries are in the order of their ids, which count from 1.
	Entries []Entry
}

// With returns the campaign with these trials added, or in place of their
// earlier versions. New ones come in the order of their ids.
func (c *Campaign) With(trials ...*Trial) *Campaign {
	if len(trials) == 0 {
		return c
	}
	next := &Campaign{Study: c.Study, Entries: append(make([]Entry, 0, len(c.Entries)+len(trials)), c.Entries...)}
	for _, t := range trials {
		next.put(t)
	}
	return next
}

func (c *Campaign) put(t *Trial) {
	e := Entry{Trial: t, Point: c.Space.Point(t.Parameters)}
	if _, e.Inside = c.Space.Miss(e.Point); t.ID <= len(c.Entries) {
		c.Entries[t.ID-1] = e
	} else {
		c.Entries = append(c.Entries, e)
	}
}

// Under returns the same trials under another definition.
func (c *Campaign) Under(s *Study) *Campaign {
	next := &Campaign{Study: s, Entries: make([]Entry, 0, len(c.Entries))}
	for _, e := range c.Entries {
		next.put(e.Trial)
	}
	return next
}

// Trial returns the trial with this id.
func (c *Campaign) Trial(id int) (*Trial, error) {
	if id < 1 || id > len(c.Entries) {
		return nil, fault.New(fault.NotFound, "study %q has no trial %d: it has %d trials, whose ids count from 1", c.Name, id, len(c.Entries))
	}
	return c.Entries[id-1].Trial, nil
}

// Counts returns the number of trials in each state.
func (c *Campaign) Counts() map[State]int {
	counts := map[State]int{}
	for _, state := range States {
		counts[state] = 0
	}
	for _, e := range c.Entries {
		counts[e.State]++
	}
	return counts
}

// Taken returns the points that are measured or pending, and the queued ones if
// withQueue is set. A trial that ran at other settings takes both points.
func (c *Campaign) Taken(withQueue bool) space.Set {
	taken := make(space.Set, len(c.Entries))
	for _, e := range c.Entries {
		if e.Counted() || withQueue && e.State == Queued {
			if taken.Add(e.Point); e.Suggested != nil {
				taken.Add(c.Space.Point(e.Suggested))
			}
		}
	}
	return taken
}

// Where returns the entries that keep accepts.
func (c *Campaign) Where(keep func(Entry) bool) (kept []Entry) {
	for _, e := range c.Entries {
		if keep(e) {
			kept = append(kept, e)
		}
	}
	return kept
}
