package acq

import (
	"math"
	"math/rand/v2"

	"asktell/internal/space"
)

const (
	globalPoints = 128
	localPoints  = 128
	// maxMisses ends the draws in a region where they keep failing.
	maxMisses = 30
)

// scatter returns distinct admitted points from all over the region and from
// around the promising ones.
func scatter(region *space.Region, promising []space.Point, rng *rand.Rand) []space.Point {
	var points []space.Point
	seen := space.Set{}
	fill := func(n int, propose func() space.Point) {
		for misses := 0; n > 0 && misses < maxMisses; n-- {
			p := propose()
			if misses++; !region.Settle(p, rng) {
				continue
			}
			if misses = 0; !seen.Has(p) {
				seen.Add(p)
				points = append(points, p)
			}
		}
	}
	fill(globalPoints, func() space.Point {
		p := region.Draw(rng)
		// Settling puts a draw on the boundary; between two such lies the inside.
		if len(points) > 1 && rng.IntN(2) == 0 && !region.Meets(p) {
			return between(region, points[rng.IntN(len(points))], points[rng.IntN(len(points))], rng)
		}
		return p
	})
	if len(promising) > 0 {
		fill(localPoints, func() space.Point {
			rank := int(float64(len(promising)) * math.Pow(rng.Float64(), 2))
			return perturb(region, promising[rank], rng)
		})
	}
	return points
}

func between(region *space.Region, a, b space.Point, rng *rand.Rand) space.Point {
	p, t := a.Clone(), rng.Float64()
	for i, d := range region.Dims {
		if d.Numeric() && a.Has(i) && b.Has(i) {
			p[i] += t * (b[i] - a[i])
		}
	}
	return p
}

// perturb moves some of p's parameters, by a distance of anything from a
// thousandth to a half of the range.
func perturb(region *space.Region, p space.Point, rng *rand.Rand) space.Point {
	p = p.Clone()
	size := 0.5 * math.Pow(500, -math.Pow(rng.Float64(), 2))
	share := max(rng.Float64(), 1.5/float64(len(p)))
	for i, d := range region.Dims {
		switch {
		case !p.Has(i):
		case d.Numeric() && rng.Float64() < share:
			p[i] = d.FromUnit(d.ToUnit(p[i]) + size*rng.NormFloat64())
		case !d.Numeric() && (p[i] < 0 || rng.Float64() < size):
			p[i] = d.Quantile(rng.Float64())
		}
	}
	return p
}
