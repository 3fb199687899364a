package population

import (
	"cmp"

	"asktell/internal/optimizer/stepwise"
)

const crossover = 0.7

// evolution is differential evolution: each member is challenged by one of the
// best plus a scaled difference of two others, crossed with itself.
type evolution struct {
	Members []vector
}

func beginEvolution(lab *lab, _ vector, size int) *evolution {
	return &evolution{founders(lab, cmp.Or(size, min(10+4*lab.N, 200)))}
}

func (m *evolution) Step(lab *lab) bool {
	size, costs := len(m.Members), lab.Costs(m.Members...)
	elite, scale := stepwise.Order(costs)[:1+size/10], 0.4+0.5*lab.Rand.Float64()
	challengers := make([]vector, size)
	for i, member := range m.Members {
		a := lab.Rand.IntN(size)
		b := (a + 1 + lab.Rand.IntN(size-1)) % size
		mutant := m.Members[elite[lab.Rand.IntN(len(elite))]].Plus(scale, m.Members[a].Minus(m.Members[b]))
		certain := lab.Rand.IntN(lab.N)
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
