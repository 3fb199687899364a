package space

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/space/formula"
)

// maxChosenLevels bounds the levels of a number that are each tried against a requirement.
const maxChosenLevels = 256

// Limits narrow a region for one point of a batch, as the points before it require. The zero value is none.
type Limits struct {
	// bounds has the ends of some numbers, which are on their steps, and choices the only values of some parameters.
	bounds  map[int]interval
	choices map[int][]float64
	// constraints apply even where their parameters are absent.
	constraints []*Constraint
}

type interval struct{ low, high float64 }

// Empty reports whether there are none.
func (l Limits) Empty() bool { return l.bounds == nil && l.choices == nil && l.constraints == nil }

// Equal reports whether two are plainly the same.
func (l Limits) Equal(other Limits) bool {
	return l.constraints == nil && other.constraints == nil && maps.Equal(l.bounds, other.bounds) &&
		maps.EqualFunc(l.choices, other.choices, slices.Equal)
}

// Contradict reports whether they plainly leave no value to a parameter that every point has.
func (l Limits) Contradict(s *Space) bool {
	for i, d := range s.Dims {
		values, chosen := l.choices[i]
		b, bounded := l.bounds[i]
		allowed := func(v float64) bool { return l.allows(i, v) }
		if !d.Conditional() && (bounded && b.low > b.high || chosen && !slices.ContainsFunc(values, allowed)) {
			return true
		}
	}
	return false
}

// Clone returns limits that can be added to.
func (l Limits) Clone() Limits {
	return Limits{maps.Clone(l.bounds), maps.Clone(l.choices), slices.Clip(l.constraints)}
}

// Bound keeps numeric parameter i from low to high, wherever it is present.
func (l *Limits) Bound(s *Space, i int, low, high float64) {
	d := s.Dims[i]
	if earlier, ok := l.bounds[i]; ok {
		low, high = max(low, earlier.low), min(high, earlier.high)
	}
	if low <= d.Low && high >= d.High {
		return
	}
	low, high = max(low, d.Low), min(high, d.High)
	if low <= high && !d.Continuous() {
		low, high = d.level(d.ceilIndex(low)), d.level(d.floorIndex(high))
	}
	if l.bounds == nil {
		l.bounds = map[int]interval{}
	}
	l.bounds[i] = interval{low, high}
}

// Choose keeps parameter i to some values, wherever it is present.
func (l *Limits) Choose(i int, values []float64) {
	values = slices.Sorted(slices.Values(values))
	if l.choices == nil {
		l.choices = map[int][]float64{}
	}
	l.choices[i] = slices.DeleteFunc(values, func(v float64) bool { return !l.allows(i, v) })
}

// Require keeps an expression from low to high. One that reads a single parameter becomes
// a bound or a choice if it can, since those are searched and sampled much faster.
func (l *Limits) Require(s *Space, n *formula.Number, low, high float64) {
	conditions := formula.Between(n, low, high)
	read := n.Variables()
	if len(conditions) == 0 || len(read) == 0 {
		return
	}
	d := s.Dims[read[0]]
	single := len(read) == 1 && !d.Conditional()
	switch linear := n.Linear(); {
	case single && linear != nil && len(linear.Variables) == 1:
		a, b := (low-linear.Constant)/linear.Coefficients[0], (high-linear.Constant)/linear.Coefficients[0]
		l.Bound(s, read[0], min(a, b), max(a, b))
	case single && (!d.Numeric() || d.Levels() <= maxChosenLevels):
		l.chooseWhere(s, read[0], func(p Point) bool { value := n.Value(p); return value >= low && value <= high })
	default:
		for _, condition := range conditions {
			l.constraints = append(l.constraints, &Constraint{Condition: condition, variables: read, always: true})
		}
	}
}

// chooseWhere keeps parameter i to the levels that meet a condition.
// Those of a number that lie together become a bound.
func (l *Limits) chooseWhere(s *Space, i int, meets func(Point) bool) {
	d, p := s.Dims[i], s.absent()
	var values []float64
	var first, last int
	for k := range int(d.Levels()) {
		if p[i] = d.Nth(float64(k), d.Levels()); meets(p) {
			if values == nil {
				first = k
			}
			values, last = append(values, p[i]), k
		}
	}
	if d.Numeric() && len(values) == last-first+1 {
		l.Bound(s, i, values[0], values[len(values)-1])
	} else {
		l.Choose(i, values)
	}
}

func (l Limits) allows(i int, v float64) bool {
	if b, bounded := l.bounds[i]; bounded && (v < b.low || v > b.high) {
		return false
	}
	values, chosen := l.choices[i]
	_, found := slices.BinarySearch(values, v)
	return found || !chosen
}

// Within returns the part of r that keeps to the limits.
func (r *Region) Within(l Limits) *Region {
	if l.Empty() {
		return r
	}
	outer := r.Outer()
	narrow := *outer.Space
	narrow.Constraints = slices.Concat(narrow.Constraints, l.constraints)
	within := &Region{Space: &narrow, held: r.held, at: r.at, outer: outer, limits: l.Clone()}
	for i, values := range l.choices { // a bound may have come after the choice
		outside := func(v float64) bool { return !l.allows(i, v) }
		within.limits.choices[i] = slices.DeleteFunc(slices.Clone(values), outside)
	}
	within.prepareList()
	return within
}

// Outer returns the region without its limits. That stays the same from one point of a batch to the next.
func (r *Region) Outer() *Region {
	if r.outer == nil {
		return r
	}
	return r.outer
}

// Limited reports whether the region has limits.
func (r *Region) Limited() bool { return r.outer != nil }

// Bounds returns the ends of numeric parameter i within the limits.
func (r *Region) Bounds(i int) (low, high float64) {
	if b, bounded := r.limits.bounds[i]; bounded {
		return b.low, b.high
	}
	return r.Dims[i].Low, r.Dims[i].High
}

// Narrowed returns the region with further bounds on numeric parameter i.
func (r *Region) Narrowed(i int, low, high float64) *Region {
	l := r.limits.Clone()
	l.Bound(r.Space, i, low, high)
	return r.Within(l)
}

func (r *Region) keepsLimits(p Point) bool {
	if !r.Limited() {
		return true
	}
	for i, v := range p {
		if p.Has(i) && !r.limits.allows(i, v) {
			return false
		}
	}
	return true
}

// clampToLimits moves each parameter that is not held to the nearest value that they allow, if there is one.
func (r *Region) clampToLimits(p Point, rng *rand.Rand) (moved bool) {
	for i, v := range p {
		if !p.Has(i) || r.held[i] || r.limits.allows(i, v) {
			continue
		}
		switch values, chosen := r.limits.choices[i]; {
		case !chosen:
			low, high := r.Bounds(i)
			p[i] = min(max(v, low), high)
		case len(values) == 0:
			continue
		case r.Dims[i].Numeric():
			p[i] = nearest(values, v)
		default:
			p[i] = values[rng.IntN(len(values))]
		}
		moved = moved || r.limits.allows(i, p[i])
	}
	return moved
}

func nearest(sorted []float64, v float64) float64 {
	k, _ := slices.BinarySearch(sorted, v)
	if k == len(sorted) || k > 0 && v-sorted[k-1] < sorted[k]-v {
		k--
	}
	return sorted[k]
}

// Adopt turns a draw from the Outer region into one from this, and reports whether it could.
// Unlike Settle, it spreads the draws over the limits, and does not pile them up at their ends.
func (r *Region) Adopt(p Point, rng *rand.Rand) bool {
	for i, d := range r.Dims {
		if !p.Has(i) || r.held[i] || r.limits.allows(i, p[i]) {
			continue
		}
		if values := r.limits.choices[i]; len(values) > 0 {
			p[i] = values[rng.IntN(len(values))]
		} else if low, high := r.Bounds(i); low <= high {
			from, to := d.Rank(low), d.Rank(high)
			half := 0.5 / math.Max(d.Levels(), 1) // a level's rank is the middle of its share
			p[i] = d.Quantile(min(max(from-half+rng.Float64()*(to-from+2*half), 0), 1))
		}
	}
	return r.Settle(p, rng)
}
