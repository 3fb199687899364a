package acq

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// Ray turns several objectives into one: how far a point gets along a direction.
type Ray struct {
	// Corner is where the ray leaves the region that the front dominates.
	// With one objective, it is the incumbent's utility.
	Corner []float64
	// Direction is above 0 in every objective, and 1 in the largest.
	Direction []float64
}

// RandomRay draws a ray from the reference point, as in the random hypervolume scalarizations
// of Golovin and Zhang (2020). Here the directions are stretched to the extent of the front.
// With one objective it draws nothing.
func RandomRay(front [][]float64, reference []float64, rng *rand.Rand) Ray {
	direction := []float64{1}
	if len(reference) > 1 {
		direction = make([]float64, len(reference))
		for j := range direction {
			extent := minFrontExtent
			for _, p := range front {
				extent = max(extent, p[j]-reference[j])
			}
			direction[j] = extent * (math.Abs(rng.NormFloat64()) + minRayShare)
		}
		floats.Scale(1/floats.Max(direction), direction)
	}
	var length float64
	for _, p := range front {
		reached := math.Inf(1)
		for j := range p {
			reached = min(reached, (p[j]-reference[j])/direction[j])
		}
		length = max(length, reached)
	}
	corner := floats.AddScaledTo(make([]float64, len(reference)), reference, length, direction)
	return Ray{Corner: corner, Direction: direction}
}

// ReferenceLevel returns the reference point's entry for objective j: a little beyond the front, and
// further if the worst result is. The usual choice, a tenth of the front's extent beyond it,
// would leave the ends of the front unexplored, and a far one would make them count for too much.
func ReferenceLevel(front [][]float64, j int, worstResult float64) float64 {
	if len(front) == 0 {
		return worstResult
	}
	worst, best := math.Inf(1), math.Inf(-1)
	for _, p := range front {
		worst, best = min(worst, p[j]), max(best, p[j])
	}
	// A front of few points says little of the true one's extent.
	beyond := worst - max(referenceMargin*(best-worst), 1/float64(len(front)))
	return min(beyond, max((beyond+worstResult)/2, beyond-referenceReach*(best-worst)))
}
