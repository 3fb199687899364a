package stepwise

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Vector is a point of the unit cube, or a move in it. No method changes one.
type Vector []float64

// Plus returns x + t·v.
func (x Vector) Plus(t float64, v Vector) Vector {
	return floats.AddScaledTo(make(Vector, len(x)), x, t, v)
}

// Minus returns x - v.
func (x Vector) Minus(v Vector) Vector { return x.Plus(-1, v) }

// Times returns t·x.
func (x Vector) Times(t float64) Vector { return floats.ScaleTo(make(Vector, len(x)), t, x) }

// Dot returns the inner product.
func (x Vector) Dot(v Vector) float64 { return floats.Dot(x, v) }

// Norm returns the length.
func (x Vector) Norm() float64 { return floats.Norm(x, 2) }

// Distance returns the length of x - v.
func (x Vector) Distance(v Vector) float64 { return floats.Distance(x, v, 2) }

// Clipped returns the nearest point of the unit cube.
func (x Vector) Clipped() Vector {
	clipped := make(Vector, len(x))
	for i, v := range x {
		clipped[i] = min(max(v, 0), 1)
	}
	return clipped
}

// Along returns x moved by t along one axis.
func (x Vector) Along(axis int, t float64) Vector {
	moved := slices.Clone(x)
	moved[axis] += t
	return moved
}

// Inwards is Along by t, or by -t if that is the only way to stay in the cube.
func (x Vector) Inwards(axis int, t float64) Vector {
	if to := x[axis] + t; to < 0 || to > 1 {
		t = -t
	}
	return x.Along(axis, t)
}

// Order returns the positions of the costs, from the lowest to the highest.
func Order(costs []float64) []int {
	order := make([]int, len(costs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	return order
}

// Pick returns the items at the positions.
func Pick[T any](items []T, positions []int) []T {
	picked := make([]T, len(positions))
	for k, i := range positions {
		picked[k] = items[i]
	}
	return picked
}
