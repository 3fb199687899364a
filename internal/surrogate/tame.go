package surrogate

import "slices"

const (
	// absurd is how many ranges of the other results away one must be to count as absurd.
	absurd = 300
	// largest leaves room to subtract and square results.
	largest = 1e150
)

// Tame returns the results with the absurd ones moved in to just beyond the
// rest, in the same order. One of them would otherwise flatten all the others.
func Tame(y []float64) []float64 {
	tamed := make([]float64, len(y))
	for i, v := range y {
		tamed[i] = min(max(v, -largest), largest)
	}
	sorted := slices.Sorted(slices.Values(tamed))
	low, high := sane(sorted)
	least, most := sorted[low], sorted[high]
	for i, v := range tamed {
		rank, _ := slices.BinarySearch(sorted, v)
		if v < least {
			tamed[i] = least - (most-least)*0.5*float64(low-rank)/float64(low)
		} else if v > most {
			tamed[i] = most + (most-least)*0.5*float64(rank-high)/float64(len(y)-1-high)
		}
	}
	return tamed
}

// sane returns the first and last of the sorted results that are not absurd. At
// most a fifth at either end can be.
func sane(sorted []float64) (low, high int) {
	n := len(sorted)
	few := n / 5
	low, high = few, n-1-few
	for low > 0 || high < n-1 {
		reach := absurd * (sorted[high] - sorted[low])
		down, up := low > 0 && (reach == 0 || sorted[low]-sorted[low-1] <= reach),
			high < n-1 && (reach == 0 || sorted[high+1]-sorted[high] <= reach)
		switch {
		case down && (!up || sorted[low]-sorted[low-1] < sorted[high+1]-sorted[high]):
			low--
		case up:
			high++
		default:
			return low, high
		}
	}
	return low, high
}
