package population

import (
	"cmp"

	"asktell/internal/optimizer/stepwise"
)

const (
	// By default there are baseMembers and so many more for each axis, up to maxMembers.
	baseMembers, membersPerAxis, maxMembers = 10, 4, 200
	// One member in so many is among the best, on which mutants are built.
	eliteOdds = 10
	// The scale of the differences, F, is drawn for each generation from a range that starts here and is so wide.
	leastScale, scaleRange = 0.4, 0.5
	// crossover, CR, is the chance that a challenger takes an axis from the mutant.
	crossover = 0.7
)

// evolution is the differential evolution of Storn and Price (1997): each member is
// challenged by a mutant that is crossed with itself. Their mutant is any member plus a
// scaled difference of two others. Ours is built on one of the best, which converges in
// fewer experiments, and its scale varies, so that none needs tuning.
type evolution struct {
	Members []vector
}

func beginEvolution(lab *lab, _ vector, size int) *evolution {
	return &evolution{founders(lab, cmp.Or(size, min(baseMembers+membersPerAxis*lab.N, maxMembers)))}
}

func (m *evolution) Step(lab *lab) bool {
	size := len(m.Members)
	costs := lab.Costs(m.Members...)
	elite := stepwise.Order(costs)[:1+size/eliteOdds]
	scale := leastScale + scaleRange*lab.Rand.Float64()

	challengers := make([]vector, size)
	for i, member := range m.Members {
		a := lab.Rand.IntN(size)
		b := (a + 1 + lab.Rand.IntN(size-1)) % size // any but a
		mutant := m.Members[elite[lab.Rand.IntN(len(elite))]].Plus(scale, m.Members[a].Minus(m.Members[b]))
		certain := lab.Rand.IntN(lab.N) // one axis is always the mutant's
		challengers[i] = lab.Fill(func(axis int) float64 {
			if axis != certain && lab.Rand.Float64() > crossover {
				return member[axis]
			}
			return min(max(mutant[axis], member[axis]/2), (1+member[axis])/2) // at most half way to a bound
		})
	}

	for i, cost := range lab.Costs(challengers...) {
		if cost <= costs[i] {
			m.Members[i] = challengers[i]
		}
	}
	return gathered(m.Members)
}
