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
	counts [][]int   // by parameter, then stratum
	spans  []float64 // the share of each parameter's range, about its middle, that the strata cover
}

// newLatin has size strata along each parameter. Inset, a few points stay near
// the middle, where each speaks for more of the space than it would on the rim.
func newLatin(region *space.Region, size int, inset bool) *latin {
	l := &latin{region: region}
	for _, d := range region.Dims {
		strata := size
		span := 1.0
		if !d.Numeric() || d.Levels() <= float64(size) {
			strata = int(d.Levels())
		} else if inset {
			span = float64(size) / float64(size+4)
		}
		l.counts = append(l.counts, make([]int, strata))
		l.spans = append(l.spans, span)
	}
	return l
}

func (l *latin) add(p space.Point) {
	for i, d := range l.region.Dims {
		if n := len(l.counts[i]); p.Has(i) && (d.Numeric() || p[i] >= 0) {
			u := 0.5 + (d.Rank(p[i])-0.5)/l.spans[i]
			l.counts[i][min(max(int(u*float64(n)), 0), n-1)]++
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
		return 0.5 + l.spans[i]*((float64(stratum)+rng.Float64())/float64(len(counts))-0.5)
	})
}
