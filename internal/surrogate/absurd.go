package surrogate

import (
	"math"
	"slices"
)

const (
	// A result is absurd when it is so many ranges of the others away from them.
	// A good one gets more credit, since it may be what the campaign is for.
	absurdlyPoor, absurdlyGood = 300, 1e4

	maxAbsurd = 3 // more poor ones than this are a feature, which a warp handles
	minSane   = 4
)

// SaneRange returns the least and the greatest result that is not absurd. A
// single absurd one would flatten all the others.
func SaneRange(y []float64) (least, most float64) {
	sorted := slices.Sorted(slices.Values(y))
	beyond := func(gap, times float64, rest []float64) bool {
		spread := rest[len(rest)-1] - rest[0]
		return len(rest) >= minSane && spread > 0 && gap > times*spread
	}
	if n := len(sorted); n > 1 && beyond(sorted[n-1]-sorted[n-2], absurdlyGood, sorted[:n-1]) {
		sorted = sorted[:n-1]
	}
	for k := min(maxAbsurd, len(sorted)/4); k > 0; k-- {
		if beyond(sorted[k]-sorted[k-1], absurdlyPoor, sorted[k:]) {
			return sorted[k], sorted[len(sorted)-1]
		}
	}
	return sorted[0], sorted[len(sorted)-1]
}

// largest leaves room to subtract and square results.
const largest = 1e150

// Bounded returns y within the range that the arithmetic can hold.
func Bounded(y float64) float64 { return math.Copysign(min(math.Abs(y), largest), y) }
