package study

import (
	"iter"

	"github.com/tidwall/btree"

	"asktell/internal/space"
)

// maxAttempts is how often a point may fail or be cancelled before it is given up.
const maxAttempts = 3

// hold is how firmly a trial holds its point.
type hold int8

const (
	started hold = iota // it is measured or pending
	queued
	freed
)

// claim ties a trial to a point.
type claim struct {
	point space.Key
	hold  hold
	trial int
}

// claims are ordered by point, and the firmest first.
type claims struct{ *btree.BTreeG[claim] }

func newClaims() claims {
	return claims{btree.NewBTreeGOptions(func(a, b claim) bool {
		switch {
		case a.point != b.point:
			return a.point < b.point
		case a.hold != b.hold:
			return a.hold < b.hold
		}
		return a.trial < b.trial
	}, treeOptions)}
}

// claimsOf returns two for a trial that ran at other settings than were suggested.
func claimsOf(s *space.Space, e *Entry) []claim {
	firmness := started
	if e.State.Freed() {
		firmness = freed
	} else if e.State == Queued {
		firmness = queued
	}
	held := []claim{{s.Identity(e.Point), firmness, e.ID}}
	if e.Suggested != nil {
		held = append(held, claim{s.Identity(s.Point(e.Suggested)), firmness, e.ID})
	}
	return held
}

func (c claims) stake(s *space.Space, e *Entry) {
	for _, held := range claimsOf(s, e) {
		c.Set(held)
	}
}

func (c claims) release(s *space.Space, e *Entry) {
	for _, held := range claimsOf(s, e) {
		c.Delete(held)
	}
}

func (c claims) on(key space.Key) iter.Seq[claim] {
	return func(yield func(claim) bool) {
		c.Ascend(claim{point: key}, func(found claim) bool { return found.point == key && yield(found) })
	}
}

func (c claims) firmest(key space.Key) hold {
	for found := range c.on(key) {
		return found.hold
	}
	return freed
}

// Taken reports whether p, or a mirror image of it, is measured, pending or queued.
func (c *Campaign) Taken(p space.Point) bool { return c.claims.firmest(c.Space.Identity(p)) != freed }

// started reports whether p is measured or pending.
func (c *Campaign) started(p space.Point) bool {
	return c.claims.firmest(c.Space.Identity(p)) == started
}

// TrialsAt yields the trials that ran at p or were meant to, in any state.
func (c *Campaign) TrialsAt(p space.Point) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		for found := range c.claims.on(c.Space.Identity(p)) {
			if !yield(c.Entries.At(found.trial - 1)) {
				return
			}
		}
	}
}

// GivenUp reports whether p has failed or been cancelled so often that an
// algorithm which needs just that point is to do without it.
func (c *Campaign) GivenUp(p space.Point) bool {
	var lost []*Entry
	for e := range c.TrialsAt(p) {
		if e.State == Failed || e.State == Cancelled {
			lost = append(lost, e)
		}
	}
	return attempts(lost) >= maxAttempts
}

// attempts counts replicates that were suggested together as one, since one mishap takes them all.
func attempts(entries []*Entry) int {
	originals := map[int]bool{}
	for _, e := range entries {
		originals[e.original()] = true
	}
	return len(originals)
}

// Stuck returns up to so many of the trials that have failed since the last result, if they are
// enough to suggest that their settings are to blame. An outage thus leaves no lasting mark.
func (c *Campaign) Stuck(most int) (failed []*Entry) {
	for e := range c.Arrived.Backward() {
		if !e.State.Freed() || len(failed) == most {
			break
		} else if e.State == Failed {
			failed = append(failed, e)
		}
	}
	if len(failed) < maxAttempts || len(failed) < most && attempts(failed) < maxAttempts {
		return nil
	}
	return failed
}

// FirstFree looks through a finite region for a point that is neither taken nor
// among the others, which are canonical. If it finds none, exhausted says that the region has points
// and none is free.
func (c *Campaign) FirstFree(region *space.Region, others space.Set) (free space.Point, exhausted bool) {
	taken := func(p space.Point) bool { return c.Taken(p) || others.Has(c.Space.Canonical(p)) }
	return region.FirstFree(taken, c.claims.Len()+len(others))
}
