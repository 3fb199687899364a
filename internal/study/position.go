package study

import (
	"cmp"
	"math"
	"slices"
	"time"

	"asktell/internal/fault"
	"asktell/internal/space"
)

// startedAt is when a trial was handed out or, if it never was, when it was made or its result came.
func (t *Trial) startedAt() time.Time {
	if t.SuggestedAt.IsZero() && t.Source == FromQueue {
		return t.ObservedAt
	}
	return cmp.Or(t.SuggestedAt, t.CreatedAt)
}

func byStart(a, b *Entry) int { return cmp.Or(a.startedAt().Compare(b.startedAt()), byID(a, b)) }

// position returns where the latest trials have left each parameter that has a max_move, or nil if none has.
// One that no trial has set yet is absent. A trial that was cancelled never ran, and has moved nothing.
func (c *Campaign) position() space.Point {
	if !c.Space.HasMaxMove() {
		return nil
	}
	position := space.Point(slices.Repeat([]float64{math.NaN()}, len(c.Space.Dims)))
	for e := range c.path.Backward() {
		position = movedTo(e.Point, position)
		complete := true
		for i, d := range c.Space.Dims {
			complete = complete && (d.MaxMove == nil || position.Has(i))
		}
		if complete {
			break
		}
	}
	return position
}

// movedTo returns a position after a trial at p. A parameter that p lacks stays where it was.
func movedTo(position, p space.Point) space.Point {
	if position == nil {
		return nil
	}
	position = position.Clone()
	for i := range p {
		if p.Has(i) {
			position[i] = p[i]
		}
	}
	return position
}

// startTime is the present, unless the path needs a later time to have the trial at its end. So
// neither servers whose clocks differ, nor a queued trial with an early id, can put it out of order.
func (d *Draft) startTime(t *Trial) time.Time {
	last := d.path.At(d.path.Len() - 1)
	switch {
	case last == nil || last.startedAt().Before(d.stamp.At):
		return d.stamp.At
	case last.ID < t.ID:
		return last.startedAt()
	}
	return last.startedAt().Add(time.Microsecond)
}

// outOfReach says why no point of a region is within each max_move of a position, or returns "".
func outOfReach(region *space.Region, position space.Point) string {
	for i, d := range region.Dims {
		if d.MaxMove == nil || !position.Has(i) {
			continue
		}
		nearest := region.At(func(int) float64 { return 0.5 })
		if !region.Held(i) {
			nearest[i] = d.Snap(position[i])
		}
		if low, high := d.Reach(position[i]); nearest[i] < low || nearest[i] > high {
			return describeMove(d, position[i], nearest[i])
		}
	}
	return ""
}

func describeMove(d *space.Dim, from, to float64) string {
	return fault.Quote(d.Name) + " is at " + space.Show(from) + ", and " + space.Show(to) +
		" is beyond its max_move of " + space.Show(*d.MaxMove)
}

// MoveWarnings are about a definition in which a path can shut itself in.
func (s *Study) MoveWarnings() []string {
	if !s.Space.HasMaxMove() || !s.Space.Finite() || s.AllowRepeats {
		return nil
	}
	return []string{"the study has a max_move and only so many points, so its path may end among those that " +
		"are measured: set allow_repeats to let it cross them"}
}
