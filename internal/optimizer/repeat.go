package optimizer

import "asktell/internal/space"

// Clearance is a distance in the unit cube within which a point is nearly a repeat of another.
type Clearance float64

const (
	// FromAny is the least between any two points. Those that an equality decides can
	// differ by rounding error, and are still the same experiment.
	FromAny Clearance = 1e-7
	// FromPending is what a model's point keeps from one that is running, whose result would tell as much.
	FromPending Clearance = 1e-3
	// FromInfeasible is what a model's point keeps from one that did not work.
	FromInfeasible Clearance = 0.02
)

// Repeats reports whether p is within the clearance of any of the others.
func (c Clearance) Repeats(s *space.Space, p space.Point, others ...space.Point) bool {
	for _, q := range others {
		if s.SquaredDistance(p, q) < float64(c*c) {
			return true
		}
	}
	return false
}
