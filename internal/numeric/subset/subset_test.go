package subset

import (
	"slices"
	"testing"
)

var ten = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}

func TestEvenKeepsBothEnds(t *testing.T) {
	for n, want := range map[int][]int{0: {}, 1: {0}, 2: {0, 9}, 4: {0, 3, 6, 9}, 11: ten} {
		if got := Even(ten, n); !slices.Equal(got, want) {
			t.Errorf("%d of ten: %v, want %v", n, got, want)
		}
	}
}

func TestRecentKeepsTheLatestHalf(t *testing.T) {
	for n, want := range map[int][]int{4: {0, 7, 8, 9}, 5: {0, 3, 7, 8, 9}, 10: ten} {
		if got := Recent(ten, n); !slices.Equal(got, want) {
			t.Errorf("%d of ten: %v, want %v", n, got, want)
		}
	}
}

func TestStablePositionsChangeByAtMostOneAsTheListGrows(t *testing.T) {
	const count = 16
	before := StablePositions(count, count)
	for n := count + 1; n < 1000; n++ {
		now := StablePositions(n, count)
		distinct := slices.Compact(slices.Sorted(slices.Values(now)))
		added := slices.DeleteFunc(slices.Clone(now), func(i int) bool { return slices.Contains(before, i) })
		if len(distinct) != count || slices.Max(now) >= n || slices.Max(now) < n*3/4 || len(added) > 1 {
			t.Fatalf("below %d: %v, after %v", n, now, before)
		}
		before = now
	}
}
