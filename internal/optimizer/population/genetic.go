package population

import (
	"cmp"
	"math"
	"slices"

	"asktell/internal/numeric/pareto"
	"asktell/internal/optimizer/stepwise"
)

const (
	// generationSize is the default population.
	generationSize = 40
	// The distribution indices, η. The larger they are, the nearer a child is to its parents.
	crossoverIndex, mutationIndex = 15, 20
)

// genetic is NSGA-II (Deb and others, 2002): tournaments, simulated binary crossover and
// polynomial mutation, after which the best of parents and children survive. With one
// objective, its fronts are simply the ranks.
//
// Ours has one child of each pair, clips it to the cube, takes categories, and ranks
// members that repeat another's costs behind all the fronts. A run never converges.
type genetic struct {
	Members []vector
}

func beginGenetic(lab *lab, _ vector, size int) *genetic {
	return &genetic{founders(lab, cmp.Or(size, generationSize))}
}

func (m *genetic) Step(lab *lab) bool {
	parents := stepwise.Pick(m.Members, fittestFirst(lab.Outcomes(m.Members...)))
	size := len(parents)
	// The parents are in order, so the earlier of two wins.
	tournament := func() vector { return parents[min(lab.Rand.IntN(size), lab.Rand.IntN(size))] }
	everyone := slices.Clone(parents)
	for range size {
		everyone = append(everyone, mutate(lab, cross(lab, tournament(), tournament())))
	}
	m.Members = stepwise.Pick(everyone, fittestFirst(lab.Outcomes(everyone...))[:size])
	return false
}

// cross takes each gene from either parent, and half the time blends a number with the other's.
func cross(lab *lab, mother, father vector) vector {
	return lab.Fill(func(axis int) float64 {
		a, b := mother[axis], father[axis]
		if lab.Rand.IntN(2) == 0 {
			a, b = b, a
		}
		if lab.Category(axis) || lab.Rand.IntN(2) == 0 {
			return a
		}
		u := lab.Rand.Float64()
		spread := math.Pow(max(min(2*u, 1), tiny)/min(2-2*u, 1), 1.0/(crossoverIndex+1))
		return (a + b + spread*(a-b)) / 2
	})
}

// mutate changes one gene on average, and by at least a step.
func mutate(lab *lab, x vector) vector {
	return lab.Fill(func(axis int) float64 {
		switch {
		case lab.Rand.Float64() > 1/float64(max(lab.N, 2)):
			return x[axis]
		case lab.Category(axis):
			return lab.Rand.Float64()
		}
		change := max(1-math.Pow(lab.Rand.Float64(), 1.0/(mutationIndex+1)), lab.Grain(axis))
		return x[axis] + math.Copysign(change, lab.Rand.Float64()-0.5)
	}).Clipped()
}

// fittestFirst orders by how far limits are broken, then by non-dominated front,
// and within a front those first that have the most room around them.
func fittestFirst(costs [][]float64, violations []float64) (order []int) {
	var left, broken []int
	for _, i := range stepwise.Order(violations) {
		if violations[i] > 0 {
			broken = append(broken, i)
		} else {
			left = append(left, i)
		}
	}
	// In this order, only an earlier one can dominate.
	slices.SortStableFunc(left, func(a, b int) int { return slices.Compare(costs[a], costs[b]) })
	var copies []int
	for len(left) > 0 {
		var front, rest []int
		for k, i := range left {
			switch {
			case k > 0 && slices.Equal(costs[i], costs[left[k-1]]): // they would soon fill the population
				copies = append(copies, i)
			case slices.ContainsFunc(front, func(j int) bool { return pareto.Covers(costs[i], costs[j]) }):
				rest = append(rest, i)
			default:
				front = append(front, i)
			}
		}
		roomiestFirst := stepwise.Order(crowding(stepwise.Pick(costs, front)))
		order = append(order, stepwise.Pick(front, roomiestFirst)...)
		left = rest
	}
	return slices.Concat(order, copies, broken)
}

// crowding is minus the sum of the gaps between each point's neighbours, and -Inf at a front's ends.
func crowding(front [][]float64) []float64 {
	crowded, values := make([]float64, len(front)), make([]float64, len(front))
	for j := range front[0] {
		for i, costs := range front {
			values[i] = costs[j]
		}
		order := stepwise.Order(values)
		first, last := order[0], order[len(order)-1]
		span := max(values[last]-values[first], tiny)
		for k := 1; k < len(order)-1; k++ {
			crowded[order[k]] -= (values[order[k+1]] - values[order[k-1]]) / span
		}
		crowded[first], crowded[last] = math.Inf(-1), math.Inf(-1)
	}
	return crowded
}
