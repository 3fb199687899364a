package design

import (
	"math/rand/v2"
	"slices"

	"asktell/internal/space"
)

// latin extends the points so far towards a Latin hypercube: along each
// parameter, it draws from a stratum that holds the fewest of them. Unlike a
// hypercube drawn at once, this makes room for results from outside.
type latin struct {
	region *space.Region
	counts [][]int // by parameter, then stratum
}

func newLatin(region *space.Region, size int) *latin {
	l := &latin{region: region}
	for _, d := range region.Dims {
		l.counts = append(l.counts, make([]int, int(min(float64(size), d.Levels()))))
		if !d.Numeric() {
			l.counts[len(l.counts)-1] = make([]int, len(d.Values))
		}
	}
	return l
}

func (l *latin) add(p space.Point) {
	for i, d := range l.region.Dims {
		if n := len(l.counts[i]); p.Has(i) && (d.Numeric() || p[i] >= 0) {
			l.counts[i][min(int(d.Rank(p[i])*float64(n)), n-1)]++
		}
	}
}

func (l *latin) propose(rng *rand.Rand) space.Point {
	return l.region.At(func(i int) float64 {
		counts := l.counts[i]
		fewest := slices.Min(counts)
		stratum := rng.IntN(len(counts))
		for counts[stratum] != fewest {
			stratum = rng.IntN(len(counts))
		}
		return (float64(stratum) + rng.Float64()) / float64(len(counts))
	})
}
