package population

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// swarmSize is the default population.
	swarmSize = 25
	// The share of its speed that a particle keeps, and the strength of each pull. The pair is Trelea's (2003).
	inertia, attraction = 0.6, 1.7
	// maxSpeed bounds a particle's move along each axis.
	maxSpeed = 0.2
	// A leap's standard deviation is log-uniform, from longestLeap down by a factor of leapRange.
	longestLeap, leapRange = 0.2, 10
)

// swarm is the particle swarm optimization of Kennedy and Eberhart (1995), with an inertia
// weight: each particle keeps some of its speed, and is drawn to the best point that it has
// seen, and to the best that any has. In ours, a particle loses the speed that would take it
// out of the cube, and the worst one leaps to beside the best.
type swarm struct {
	Positions, Velocities, Bests []vector
}

func beginSwarm(lab *lab, _ vector, size int) *swarm {
	m := &swarm{Positions: founders(lab, cmp.Or(size, swarmSize))}
	for range m.Positions {
		m.Velocities = append(m.Velocities, lab.Draw().Minus(lab.Draw()).Times(maxSpeed))
	}
	m.Bests = slices.Clone(m.Positions)
	return m
}

func (m *swarm) Step(lab *lab) bool {
	costs, records := lab.Costs(m.Positions...), lab.Costs(m.Bests...)
	for i, cost := range costs {
		if cost <= records[i] {
			m.Bests[i], records[i] = m.Positions[i], cost
		}
	}

	leader := m.Bests[floats.MinIdx(records)]
	for i, x := range m.Positions {
		velocity := lab.Fill(func(axis int) float64 {
			pull := lab.Rand.Float64()*(m.Bests[i][axis]-x[axis]) + lab.Rand.Float64()*(leader[axis]-x[axis])
			return min(max(inertia*m.Velocities[i][axis]+attraction*pull, -maxSpeed), maxSpeed)
		})
		m.Positions[i] = x.Plus(1, velocity).Clipped()
		m.Velocities[i] = m.Positions[i].Minus(x)
	}

	// The worst particle leaps to beside the leader, which keeps the swarm from settling too soon.
	leap := longestLeap * lab.Rand.NormFloat64() * math.Pow(leapRange, -lab.Rand.Float64())
	m.Positions[floats.MaxIdx(records)] = leader.Inwards(lab.Rand.IntN(lab.N), leap).Clipped()
	return gathered(m.Bests)
}
