package plate

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"asktell/internal/space"
	"asktell/internal/space/formula"
)

// distinct bounds how many values a parameter takes in a batch. Being absent is no value.
type distinct struct {
	parameter int
	dim       *space.Dim
	// fewest and most are whole numbers or infinite, and available is how many values there are.
	fewest, most, available float64
	// room, unless it is nil, counts the points that were to be had at each value. roomiest has those, the most first.
	room     map[float64]int
	roomiest []float64

	// values are those so far, and filled counts the points at them.
	values []float64
	filled int
}

func newDistinct(r formula.BatchRule, s *survey) distinct {
	i := r.Distinct
	rule := distinct{parameter: i, dim: s.Region.Dims[i], fewest: math.Ceil(r.Low), most: math.Floor(r.High)}
	if r.Strict {
		rule.fewest, rule.most = math.Floor(r.Low)+1, math.Ceil(r.High)-1
	}
	rule.available = rule.dim.Levels()
	if s.Region.Held(i) || slices.Contains(s.Shared, i) {
		rule.available = 1
	}
	if s.free != nil && !rule.dim.Conditional() {
		rule.room = map[float64]int{}
		for _, p := range s.free {
			rule.room[p[i]]++
		}
		rule.roomiest = slices.SortedFunc(maps.Keys(rule.room), func(a, b float64) int {
			return cmp.Or(cmp.Compare(rule.room[b], rule.room[a]), cmp.Compare(a, b))
		})
	}
	return rule
}

func (r distinct) count() float64 { return float64(len(r.values)) }

func (r distinct) isNew(p space.Point) bool {
	return p.Has(r.parameter) && !slices.Contains(r.values, p[r.parameter])
}

func (r distinct) limit(l *space.Limits, s size, paced bool) {
	switch {
	case r.count() >= r.most:
		l.Choose(r.parameter, r.values)
	case paced && r.room != nil && r.most < float64(len(r.room)):
		l.Choose(r.parameter, r.roomyValues(s))
	}
}

// roomyValues returns the values so far, and the new ones that leave enough points for the whole batch, or the most.
func (r distinct) roomyValues(s size) []float64 {
	needed := s.points() + r.filled
	for _, value := range r.values {
		needed -= r.room[value]
	}
	unused := slices.DeleteFunc(slices.Clone(r.roomiest), func(v float64) bool { return slices.Contains(r.values, v) })
	later := int(r.most-r.count()) - 1
	for _, value := range unused[:later] {
		needed -= r.room[value]
	}
	needed = min(needed, r.room[unused[later]])
	return append(slices.DeleteFunc(unused, func(v float64) bool { return r.room[v] < needed }), r.values...)
}

// urgency is the highest, since only its first few values are paced, and they bind the whole batch.
func (r distinct) urgency(size) float64 { return 1 }

func (r distinct) allows(p space.Point, s size) bool {
	count := r.count()
	if r.isNew(p) {
		count++
	}
	return count <= r.most && count+float64(s.points()-1) >= r.fewest
}

func (r distinct) with(p space.Point, _ int) rule {
	if r.isNew(p) {
		r.values = append(slices.Clip(r.values), p[r.parameter])
	}
	r.filled++
	return r
}

func (r distinct) obstacle(s size) string {
	switch most := min(r.available, float64(s.points())); {
	case r.fewest > r.most:
		return "a count is a whole number"
	case r.fewest > most:
		return fmt.Sprintf("this batch can have at most %v of its values", most)
	case r.most < 0 || r.most == 0 && !r.dim.Conditional():
		return "every trial has a value"
	}
	return ""
}

func (r distinct) holds() bool { return r.count() >= r.fewest && r.count() <= r.most }
