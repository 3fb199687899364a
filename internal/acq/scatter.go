package acq

import (
	"math"
	"math/rand/v2"

	"asktell/internal/space"
)

// scatter returns distinct admitted points from all over the region and from
// around the promising ones, within the trust region if there is one.
func (s *Search) scatter() (points []space.Point) {
	seen := space.Set{}
	fill := func(n int, propose func() space.Point) {
		for misses := 0; n > 0 && misses < maxMisses; n-- {
			p := propose()
			if !s.region.Settle(p, s.rng) || !s.TrustRegion.holds(s.region, p) {
				misses++
				continue
			}
			misses = 0
			if !seen.Has(p) {
				seen.Add(p)
				points = append(points, p)
			}
		}
	}
	fill(globalPoints, func() space.Point { return s.drawAnywhere(points) })
	if len(s.Promising) > 0 {
		fill(localPoints, s.drawNearby)
	}
	return points
}

func (s *Search) drawAnywhere(earlier []space.Point) space.Point {
	p := s.TrustRegion.squeeze(s.region, s.region.Draw(s.rng))
	// Settling puts a draw on the boundary; between two such lies the inside.
	if len(earlier) > 1 && s.rng.IntN(2) == 0 && !s.region.Meets(p) {
		a := earlier[s.rng.IntN(len(earlier))]
		b := earlier[s.rng.IntN(len(earlier))]
		return between(s.region, a, b, s.rng)
	}
	return p
}

// drawNearby favours the first of the promising points. If there is a gradient, three in four follow that.
func (s *Search) drawNearby() space.Point {
	if s.TrustRegion != nil && s.TrustRegion.Uphill != nil && s.rng.IntN(4) > 0 {
		return s.TrustRegion.inCone(s.region, s.rng)
	}
	rank := int(float64(len(s.Promising)) * math.Pow(s.rng.Float64(), 2))
	return s.TrustRegion.clip(s.region, s.perturb(s.Promising[rank]))
}

func between(region *space.Region, a, b space.Point, rng *rand.Rand) space.Point {
	p := a.Clone()
	t := rng.Float64()
	for i, d := range region.Dims {
		if d.Numeric() && a.Has(i) && b.Has(i) {
			p[i] += t * (b[i] - a[i])
		}
	}
	return p
}

// perturb moves some of p's parameters, by a share of the range or of the trust region.
func (s *Search) perturb(p space.Point) space.Point {
	size := maxPerturbation * math.Pow(perturbationRange, -math.Pow(s.rng.Float64(), 2))
	return s.region.Perturb(p, func(i int) float64 {
		low, high := s.TrustRegion.bounds(s.region.Dims[i], i)
		return (high - low) * size
	}, s.rng)
}
