package space

import (
	"math"
	"math/rand/v2"
)

const (
	// Least looks at up to maxScanned points of a list. Without one it draws leastDraws, and improves the best
	// in up to leastRounds, each of which ends with leastPolish small moves.
	maxScanned, leastDraws, leastRounds, leastPolish = 4096, 48, 6, 24
)

// Least searches for the admitted point at which a cheap function is least, and returns nil if it finds none
// at which that is below +Inf. It finds the ends of a monotone function exactly, and always gives the same answer.
func (r *Region) Least(f func(Point) float64) (best Point, least float64) {
	least = math.Inf(1)
	consider := func(p Point) {
		if value := f(p); value < least {
			best, least = p, value
		}
	}
	if list, listed := r.List(); listed {
		n := min(len(list), maxScanned)
		for k := range n {
			consider(list[k*len(list)/n])
		}
		return best, least
	}

	rng := rand.New(rand.NewPCG(1, 1))
	settle := func(region *Region, p Point) {
		if region.Settle(p, rng) {
			consider(p)
		}
	}
	for range leastDraws {
		settle(r, r.Draw(rng))
	}
	for round, before := 0, math.Inf(1); round < leastRounds && least < before; round++ {
		before = least
		corner, moved := r.downhillCorner(best, f)
		settle(r.Hold(corner, moved), corner.Clone())
		for _, i := range moved {
			p := best.Clone()
			p[i] = corner[i]
			settle(r.Hold(p, []int{i}), p)
		}
		settle(r, corner)
		for _, p := range r.Neighbors(best, rng) {
			consider(p)
		}
		for range leastPolish {
			size := 0.3 * math.Pow(0.01, rng.Float64())
			settle(r, r.Perturb(best, func(int) float64 { return size }, rng))
		}
	}
	return best, least
}

// downhillCorner moves each number that matters to the end at which f is lower, and returns which those are.
func (r *Region) downhillCorner(p Point, f func(Point) float64) (corner Point, moved []int) {
	corner = p.Clone()
	probe := p.Clone()
	for i, d := range r.Dims {
		if !d.Numeric() || !p.Has(i) || r.held[i] || d.isParent {
			continue
		}
		low, high := r.Bounds(i)
		probe[i] = low
		atLow := f(probe)
		probe[i] = high
		atHigh := f(probe)
		probe[i] = p[i]
		if atLow < atHigh {
			corner[i], moved = low, append(moved, i)
		} else if atHigh < atLow {
			corner[i], moved = high, append(moved, i)
		}
	}
	return corner, moved
}
