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
// around the promising ones, within the box if there is one.
func (s *Search) scatter() (points []space.Point) {
	region, promising, rng, seen := s.region, s.Promising, s.rng, space.Set{}
	fill := func(n int, propose func() space.Point) {
		for misses := 0; n > 0 && misses < maxMisses; n-- {
			p := propose()
			if misses++; !region.Settle(p, rng) || !s.Box.holds(region, p) {
				continue
			}
			if misses = 0; !seen.Has(p) {
				seen.Add(p)
				points = append(points, p)
			}
		}
	}
	fill(globalPoints, func() space.Point {
		p := s.Box.squeeze(region, region.Draw(rng))
		// Settling puts a draw on the boundary; between two such lies the inside.
		if len(points) > 1 && rng.IntN(2) == 0 && !region.Meets(p) {
			return between(region, points[rng.IntN(len(points))], points[rng.IntN(len(points))], rng)
		}
		return p
	})
	if len(promising) > 0 {
		fill(localPoints, func() space.Point {
			if s.Box != nil && s.Box.Uphill != nil && rng.IntN(4) > 0 {
				return s.Box.inCone(region, rng)
			}
			rank := int(float64(len(promising)) * math.Pow(rng.Float64(), 2))
			return s.Box.clip(region, s.perturb(promising[rank]))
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
// thousandth to a half of the range, or of the box.
func (s *Search) perturb(p space.Point) space.Point {
	size := 0.5 * math.Pow(500, -math.Pow(s.rng.Float64(), 2))
	return s.region.Perturb(p, func(i int) float64 {
		low, high := s.Box.bounds(s.region.Dims[i], i)
		return (high - low) * size
	}, s.rng)
}
