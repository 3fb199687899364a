package surrogate

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"
)

// Symmetry says that a function stays the same when some slots of its inputs change places.
type Symmetry struct {
	// slots has the columns of each, in corresponding order.
	slots [][]int
	// orders has all those of the slots, or is nil if they are too many.
	orders [][]int
}

// NewSymmetry takes the columns of at least two slots.
func NewSymmetry(slots [][]int) *Symmetry {
	s := &Symmetry{slots: slots}
	if len(slots) <= maxAveragedSlots {
		s.orders = combin.Permutations(len(slots), len(slots))
	}
	return s
}

// ordersAt returns those over which a function is averaged at x: all, or else the one that sorts its slots.
func (s *Symmetry) ordersAt(x []float64) [][]int {
	if s.orders != nil {
		return s.orders
	}
	order := make([]int, len(s.slots))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return slices.CompareFunc(s.slots[a], s.slots[b], func(i, j int) int { return cmp.Compare(x[i], x[j]) })
	})
	return [][]int{order}
}

// mirror sets dst to x with its slots in an order, and returns it.
func (s *Symmetry) mirror(dst, x []float64, order []int) []float64 {
	copy(dst, x)
	for k, slot := range s.slots {
		for place, c := range slot {
			dst[c] = x[s.slots[order[k]][place]]
		}
	}
	return dst
}

// mirrors returns x in each of its orders.
func (s *Symmetry) mirrors(x []float64) (mirrors [][]float64) {
	for _, order := range s.ordersAt(x) {
		mirrors = append(mirrors, s.mirror(make([]float64, len(x)), x, order))
	}
	return mirrors
}

// addMeanGradient adds to gradient that of a function's mean over the mirrors of x.
// addAt adds the function's own gradient at one of them.
func (s *Symmetry) addMeanGradient(gradient, x []float64, addAt func(gradient, mirror []float64)) {
	room := borrow(3 * len(x))
	defer room.release()
	mirror, own, back := room.take(len(x)), room.take(len(x)), room.take(len(x))
	orders := s.ordersAt(x)
	for _, order := range orders {
		clear(own)
		addAt(own, s.mirror(mirror, x, order))
		copy(back, own)
		for k, slot := range s.slots {
			for place, c := range slot {
				back[s.slots[order[k]][place]] = own[c]
			}
		}
		floats.AddScaled(gradient, 1/float64(len(orders)), back)
	}
}

// Functions returns the mean of some functions over the mirrors of their inputs.
func (s *Symmetry) Functions(f Functions) Functions { return symmetricFunctions{s, f} }

type symmetricFunctions struct {
	symmetry *Symmetry
	base     Functions
}

func (f symmetricFunctions) At(x []float64) (means []float64) {
	mirrors := f.symmetry.mirrors(x)
	for _, mirror := range mirrors {
		values := f.base.At(mirror)
		if means == nil {
			means = make([]float64, len(values))
		}
		floats.AddScaled(means, 1/float64(len(mirrors)), values)
	}
	return means
}

func (f symmetricFunctions) AddGradient(gradient, x, weights []float64) {
	f.symmetry.addMeanGradient(gradient, x, func(own, mirror []float64) { f.base.AddGradient(own, mirror, weights) })
}
