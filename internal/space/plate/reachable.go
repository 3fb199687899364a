package plate

import (
	"math"
	"slices"

	"asktell/internal/space"
	"asktell/internal/space/formula"
)

// The sums of the last maxLookahead points are listed, for a term with up to maxTermValues, up to maxSums.
const maxLookahead, maxTermValues, maxSums = 12, 32, 4096

// reachable has the sums that the last few points of a batch can come to. Uneven values, such
// as 1, 2, 5 and 10, leave gaps between them, into which an equality must not be led.
type reachable struct {
	// sums[k] has those of k points, ascending.
	sums [][]float64
}

// newReachable returns nil if the term's values are many, or cannot be listed.
func newReachable(term *formula.Number, s *survey) *reachable {
	var values []float64
	if read := term.Variables(); s.listed {
		for _, p := range s.all {
			values = append(values, term.Value(p))
		}
	} else if len(read) == 1 && s.Region.Dims[read[0]].Levels() <= maxTermValues {
		d := s.Region.Dims[read[0]]
		p := make(space.Point, len(s.Region.Dims))
		for k := range int(d.Levels()) {
			p[read[0]] = d.Nth(float64(k), d.Levels())
			values = append(values, term.Value(p))
		}
		if d.Conditional() {
			p[read[0]] = math.NaN()
			values = append(values, term.Value(p))
		}
	}
	if values = distinctValues(values); len(values) == 0 || len(values) > maxTermValues {
		return nil
	}

	r := &reachable{sums: [][]float64{{0}}}
	for last := r.sums[0]; len(r.sums) <= maxLookahead && len(last) <= maxSums; {
		var next []float64
		for _, sum := range last {
			for _, value := range values {
				next = append(next, sum+value)
			}
		}
		last = distinctValues(next)
		r.sums = append(r.sums, last)
	}
	return r
}

// distinctValues sorts them, and drops those that differ only by rounding error.
func distinctValues(values []float64) []float64 {
	values = slices.DeleteFunc(values, math.IsNaN)
	slices.Sort(values)
	return slices.CompactFunc(values, func(a, b float64) bool { return math.Abs(a-b) <= 1e-15*math.Abs(a) })
}

// has reports whether the points after the next can add up to a sum. Where it cannot tell, they can.
func (r *reachable) has(sum float64, s size, tolerance float64) bool {
	points := s.points() - 1
	if r == nil || points >= len(r.sums) || s.left%s.replicates != 0 {
		return true
	}
	sum /= float64(s.replicates)
	k, _ := slices.BinarySearch(r.sums[points], sum-tolerance)
	return k < len(r.sums[points]) && r.sums[points][k] <= sum+tolerance
}
