package plate

import (
	"fmt"
	"math"
	"slices"

	"asktell/internal/space"
	"asktell/internal/space/formula"
)

var inf = math.Inf(1)

const (
	// roundOff is the share of its size by which a sum may be off, so that it holds as it does on paper.
	roundOff = 1e-12
	// The first points may run ahead of the pace by one point's range, or else by earlyShare of what
	// is to spare, and never by more than mostEarlyShare of that.
	earlyShare, mostEarlyShare = 0.25, 0.5
	// shownDigits is how many significant digits of a sum a message has.
	shownDigits = 10
)

// sum bounds the total of a term over a batch's trials.
type sum struct {
	formula.BatchRule
	space *space.Space
	// least and most are the ends of the term at one point.
	least, most float64
	// drift is the most that the term can change from one point to the next.
	drift float64
	// terms, unless it is nil, has its least and its greatest values at the points that are still to be had, ascending.
	terms []float64
	// reachable is nil unless the rule is an equality on a few values.
	reachable *reachable
	// sticky is whether an early point binds the later ones' terms, and unstepped whether any value can be had.
	sticky, unstepped bool

	// total is that so far, and magnitude the size of its terms.
	total, magnitude float64
}

func newSum(r formula.BatchRule, s *survey) sum {
	read := r.Term.Variables()
	rule := sum{
		BatchRule: r, space: s.Region.Space, drift: drift(r.Term, s.Region.Space),
		sticky:    slices.ContainsFunc(read, func(i int) bool { return s.sticky[i] }),
		unstepped: !s.listed && r.Term.Varies(s.Region.Unstepped),
	}
	signed := func(sign float64) func(space.Point) float64 {
		return func(p space.Point) float64 {
			if term := rule.term(p); !math.IsNaN(term) {
				return sign * term
			}
			return inf
		}
	}
	rule.least, rule.most = s.least(signed(1)), -s.least(signed(-1))
	for _, p := range s.free {
		if term := rule.term(p); !math.IsNaN(term) {
			rule.terms = append(rule.terms, term)
		}
	}
	slices.Sort(rule.terms)
	if kept := 2 * s.Trials; len(rule.terms) > 2*kept { // a batch gets to no others
		rule.terms = slices.Delete(rule.terms, kept, len(rule.terms)-kept)
	}
	if r.Low == r.High && !rule.unstepped {
		rule.reachable = newReachable(r.Term, s)
	}
	return rule
}

// term is NaN where it has no finite value.
func (r sum) term(p space.Point) float64 {
	if value := r.Term.Value(p); !math.IsInf(value, 0) {
		return value
	}
	return math.NaN()
}

// ends returns the bounds on the total, and the rounding error by which they may be missed.
func (r sum) ends() (low, high, tolerance float64) {
	bound := min(math.Abs(r.Low), math.Abs(r.High))
	tolerance = roundOff * max(bound, r.magnitude, min(math.Abs(r.least), math.Abs(r.most)))
	if r.Strict {
		margin := max(10*tolerance, roundOff*(r.most-r.least), math.SmallestNonzeroFloat64)
		return r.Low + margin, r.High - margin, tolerance
	}
	return r.Low, r.High, tolerance
}

// room returns the terms that the next point can have, if the rest are as small or as large as can be.
func (r sum) room(s size) (low, high, tolerance float64) {
	low, high, tolerance = r.ends()
	least, most := r.least*float64(s.rest()), r.most*float64(s.rest())
	if len(r.terms) >= s.points() { // points are not repeated, so there are only so many at each end
		least, most = 0, 0
		for k, rest := 0, s.rest(); rest > 0; k, rest = k+1, rest-s.replicates {
			trials := float64(min(rest, s.replicates))
			least, most = least+trials*r.terms[k], most+trials*r.terms[len(r.terms)-1-k]
		}
	}
	trials := float64(s.next())
	from, to := (low-r.total-most)/trials, (high-r.total-least)/trials
	if !math.IsInf(r.drift, 1) {
		from = max(from, -r.highestStart(s, -r.most, -r.least, r.total-low))
		to = min(to, r.highestStart(s, r.least, r.most, high-r.total))
	}
	return from, to, tolerance / trials
}

// highestStart returns the largest next term from which a path can come down fast enough for
// its terms to stay within a total, or +Inf if any can. least and most are the term's ends.
func (r sum) highestStart(s size, least, most, total float64) float64 {
	fits := func(term float64) bool {
		var sum float64
		for left := s.left; left > 0; left -= s.replicates {
			sum += float64(min(left, s.replicates)) * max(term, least)
			term -= r.drift
		}
		return sum <= total+roundOff*math.Abs(total)
	}
	if fits(most) {
		return inf
	}
	low, high := least, most
	for range 60 {
		if middle := (low + high) / 2; fits(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// drift returns the most that a term can change from one point to the next, or +Inf if max_move does not bound that.
func drift(term *formula.Number, s *space.Space) (most float64) {
	linear := term.Linear()
	if linear == nil {
		return inf
	}
	for k, i := range linear.Variables {
		d := s.Dims[i]
		if d.MaxMove == nil || d.Conditional() {
			return inf
		}
		most += math.Abs(linear.Coefficients[k]) * d.LongestMove()
	}
	return most
}

// pace is a token bucket. It returns the terms that keep the total near its share of the bounds so far.
func (r sum) pace(s size) (low, high float64) {
	all, done := float64(s.done+s.left), float64(s.done+s.next())
	lead := func(spare float64) float64 {
		if r.sticky || math.IsInf(spare, 1) {
			return 0
		}
		onePoint := float64(s.replicates) * (r.most - r.least)
		return min(max(onePoint, earlyShare*spare), mostEarlyShare*spare) * (1 - done/all)
	}
	low = r.Low*done/all - lead(all*r.most-r.Low)
	high = r.High*done/all + lead(r.High-all*r.least)
	trials := float64(s.next())
	return min((low-r.total)/trials, r.most), max((high-r.total)/trials, r.least)
}

// urgency is the share of the term's range that the mean of the trials to come must keep out of.
func (r sum) urgency(s size) float64 {
	if !(r.most > r.least) {
		return 0
	}
	low, high := (r.Low-r.total)/float64(s.left), (r.High-r.total)/float64(s.left)
	return max(low-r.least, r.most-high, 0) / (r.most - r.least)
}

func (r sum) limit(l *space.Limits, s size, paced bool) {
	low, high, tolerance := r.room(s)
	if paced {
		from, to := r.pace(s)
		low, high = max(low, min(from, high)), min(high, max(to, low))
	}
	switch {
	case !r.unstepped:
		low, high = low-tolerance/2, high+tolerance/2
	case high-low < 4*tolerance:
		low = min(max((low+high)/2, r.least), r.most)
		high = low
	default: // just inside, so that a caller's own arithmetic finds the rule met
		low, high = min(low+tolerance, r.most), max(high-tolerance, r.least)
	}
	if low <= r.least && low < high {
		low = -inf
	}
	if high >= r.most && low < high {
		high = inf
	}
	l.Require(r.space, r.Term, low, high)
}

func (r sum) allows(p space.Point, s size) bool {
	term := r.term(p)
	low, high, tolerance := r.room(s)
	missing := r.High - r.total - float64(s.next())*term
	return term >= low-tolerance && term <= high+tolerance && r.reachable.has(missing, s, tolerance)
}

func (r sum) with(p space.Point, trials int) rule {
	term := r.term(p)
	r.total += float64(trials) * term
	r.magnitude += float64(trials) * math.Abs(term)
	if k, found := slices.BinarySearch(r.terms, term); found {
		r.terms = slices.Concat(r.terms[:k], r.terms[k+1:])
	}
	return r
}

func (r sum) obstacle(s size) string {
	low, high, tolerance := r.ends()
	least, most := r.least*float64(s.left), r.most*float64(s.left)
	switch {
	case r.least > r.most: // no point was found, of which the search will tell
		return ""
	case least > high+tolerance:
		return fmt.Sprintf("the least that %d trials come to is %v", s.left, space.Rounded(least, shownDigits))
	case most < low-tolerance:
		return fmt.Sprintf("the most that %d trials come to is %v", s.left, space.Rounded(most, shownDigits))
	}
	return ""
}

func (r sum) holds() bool {
	low, high, tolerance := r.ends()
	return r.total >= low-2*tolerance && r.total <= high+2*tolerance
}
