package space

import (
	"math"
	"slices"
)

// Point has one entry for each parameter: a number in the user's units, or the
// index of a category. NaN marks a parameter that is absent.
type Point []float64

// Has reports whether parameter i is present.
func (p Point) Has(i int) bool { return !math.IsNaN(p[i]) }

// Clone returns a copy.
func (p Point) Clone() Point { return slices.Clone(p) }

// Key identifies a point. Two points in 2^64 share one, which at worst hides a
// point from the search.
type Key uint64

// Key returns the point's identity.
func (p Point) Key() Key {
	var h uint64
	for _, v := range p {
		bits := math.Float64bits(v + 0)
		if math.IsNaN(v) {
			bits = math.MaxUint64
		}
		// The finalizer of SplitMix64.
		h = (h + 0x9e3779b97f4a7c15) ^ bits
		h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>27) * 0x94d049bb133111eb
		h ^= h >> 31
	}
	return Key(h)
}

// Set is a set of points.
type Set map[Key]struct{}

// Add puts p in the set.
func (s Set) Add(p Point) { s[p.Key()] = struct{}{} }

// Has reports whether p is in the set.
func (s Set) Has(p Point) bool {
	_, ok := s[p.Key()]
	return ok
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// SquaredDistance is measured in the unit cube. Two categories that differ, or
// a parameter that only one point has, count as a whole side. Mirror images are 0 apart.
func (s *Space) SquaredDistance(a, b Point) float64 {
	if s.Slots != nil {
		return s.distanceToMirrors(a, b)
	}
	return s.squaredDistance(a, b)
}

func (s *Space) squaredDistance(a, b Point) float64 {
	var sum float64
	for i, d := range s.Dims {
		switch {
		case same(a[i], b[i]):
		case d.Numeric() && a.Has(i) && b.Has(i):
			gap := d.ToUnit(a[i]) - d.ToUnit(b[i])
			sum += gap * gap
		default:
			sum++
		}
	}
	return sum
}
