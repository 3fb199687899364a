package acq

import (
	"math"
	"slices"

	"asktell/internal/space"
)

// Confine keeps the next picks to a part of the search's region. The pool stays that of the whole,
// since the next part may be another.
func (s *Search) Confine(within *space.Region) { s.within = within }

// setAside takes the listed points that are outside the limits out of the pool, and brings back those inside.
func (s *Search) setAside() {
	if !s.within.Limited() && len(s.aside) == 0 {
		return
	}
	all := slices.Concat(s.pool, s.aside)
	s.pool, s.aside = s.pool[:0], s.aside[:0]
	for _, c := range all {
		if s.within.Admits(c.point) {
			s.pool = append(s.pool, c)
		} else {
			s.aside = append(s.aside, c)
		}
	}
}

// scoreWithin scores candidates of the pool. One that cannot be brought within the limits gets the worst score.
func (s *Search) scoreWithin(f *Function, candidates []candidate) {
	var outside []int
	for i := range candidates {
		if !s.listed && !s.bringWithin(&candidates[i]) {
			outside = append(outside, i)
		}
	}
	s.score(f, candidates)
	for _, i := range outside {
		candidates[i].score = math.Inf(-1)
	}
}

// bringWithin moves a candidate that is about to be scored inside the limits, if it can: to the nearest
// place, which is as far as it can go toward where it was drawn, or else to any.
func (s *Search) bringWithin(c *candidate) (ok bool) {
	if c.origin == nil {
		c.origin = c.point
	}
	c.point = c.origin
	if !s.within.Limited() || s.within.Admits(c.point) {
		return true
	}
	move := s.within.Settle
	if s.rng.IntN(2) == 0 {
		move = s.within.Adopt
	}
	p := c.origin.Clone()
	if ok = move(p, s.rng) && s.TrustRegion.holds(s.region, p); ok {
		c.point = p
	}
	return ok
}
