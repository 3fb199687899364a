package study

import (
	"github.com/tidwall/btree"

	"asktell/internal/space"
)

// claim is a trial's hold on a point.
type claim struct {
	point  space.Key
	queued bool
	trial  int
}

// claims are ordered by point, and those of queued trials come last.
type claims struct{ *btree.BTreeG[claim] }

func newClaims() claims {
	return claims{btree.NewBTreeGOptions(func(a, b claim) bool {
		switch {
		case a.point != b.point:
			return a.point < b.point
		case a.queued != b.queued:
			return b.queued
		}
		return a.trial < b.trial
	}, treeOptions)}
}

// claimsOf returns none for a trial that has freed its point, and two for one
// that ran at other settings than were suggested.
func claimsOf(s *space.Space, e *Entry) []claim {
	if e.State.Freed() {
		return nil
	}
	held := []claim{{e.Point.Key(), e.State == Queued, e.ID}}
	if e.Suggested != nil {
		held = append(held, claim{s.Point(e.Suggested).Key(), e.State == Queued, e.ID})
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

func (c claims) first(p space.Point) (first claim, ok bool) {
	key := p.Key()
	c.Ascend(claim{point: key}, func(found claim) bool {
		first, ok = found, found.point == key
		return false
	})
	return first, ok
}

// Taken reports whether p is measured, pending or queued.
func (c *Campaign) Taken(p space.Point) bool {
	_, ok := c.claims.first(p)
	return ok
}

// started reports whether p is measured or pending.
func (c *Campaign) started(p space.Point) bool {
	first, ok := c.claims.first(p)
	return ok && !first.queued
}

// FirstFree looks through a finite region for a point that is neither taken nor
// among the others. If it finds none, exhausted says that the region has points
// and none is free.
func (c *Campaign) FirstFree(region *space.Region, others space.Set) (free space.Point, exhausted bool) {
	return region.FirstFree(func(p space.Point) bool { return c.Taken(p) || others.Has(p) }, c.claims.Len()+len(others))
}
