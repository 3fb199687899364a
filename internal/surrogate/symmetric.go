package surrogate

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Kernel returns base, averaged over the mirrors of one input. That is a kernel because corresponding
// columns share their hyperparameters (Ginsbourger et al., 2012). Many slots are sorted instead.
func (s *Symmetry) Kernel(base Kernel) Kernel {
	k := &symmetric{Symmetry: s, base: base}
	type subject struct {
		name   Name
		column int
	}
	// A kernel with several terms has several hyperparameters of one name about a column.
	shared, seen := map[subject][]int{}, map[subject]int{}
	for _, h := range base.Hyperparameters() {
		place := len(k.own)
		if h.Columns != nil {
			actual, common := subject{h.Name, h.Columns[0]}, subject{h.Name, s.inFirstSlot(h.Columns[0])}
			if seen[actual] == len(shared[common]) {
				shared[common] = append(shared[common], place)
			}
			place = shared[common][seen[actual]]
			seen[actual]++
		}
		if place == len(k.own) {
			k.own = append(k.own, h)
		}
		k.places = append(k.places, place)
	}
	return k
}

// inFirstSlot returns the column there that corresponds to one of a slot, and any other as it is.
func (s *Symmetry) inFirstSlot(column int) int {
	for _, slot := range s.slots {
		if place := slices.Index(slot, column); place >= 0 {
			return s.slots[0][place]
		}
	}
	return column
}

type symmetric struct {
	*Symmetry
	base Kernel
	own  Hyperparameters
	// places has that in theta of each of base's hyperparameters.
	places []int
}

func (k *symmetric) Hyperparameters() Hyperparameters { return slices.Clone(k.own) }

func (k *symmetric) On(theta []float64, points Points) Covariance {
	on := &symmetricOn{symmetric: k, theta: make([]float64, len(k.places))}
	for i, place := range k.places {
		on.theta[i] = theta[place]
	}
	if k.orders == nil {
		sorted := make([][]float64, len(points.rows))
		for i, x := range points.rows {
			sorted[i] = k.mirrors(x)[0]
		}
		points = NewPoints(sorted)
	}
	on.covariance = k.base.On(on.theta, points)
	return on
}

type symmetricOn struct {
	*symmetric
	theta      []float64 // base's
	covariance Covariance
}

func (k *symmetricOn) lengthscales() []float64 { return lengthscalesOf(k.covariance) }

func (k *symmetricOn) Row(dst, x []float64) {
	s := borrow(len(dst) + len(x))
	defer s.release()
	row, mirror := s.take(len(dst)), s.take(len(x))
	clear(dst)
	orders := k.ordersAt(x)
	for _, order := range orders {
		k.covariance.Row(row, k.mirror(mirror, x, order))
		floats.AddScaled(dst, 1/float64(len(orders)), row)
	}
}

func (k *symmetricOn) Variance(x []float64) float64 {
	mirrors := k.mirrors(x)
	if k.orders == nil {
		return k.covariance.Variance(mirrors[0])
	}
	row := make([]float64, len(mirrors))
	k.base.On(k.theta, NewPoints(mirrors)).Row(row, x)
	return floats.Sum(row) / float64(len(row))
}

func (k *symmetricOn) AddHyperGradient(gradient, x, weights []float64) {
	s := borrow(len(k.places) + len(x))
	defer s.release()
	untied, mirror := s.take(len(k.places)), s.take(len(x))
	clear(untied)
	orders := k.ordersAt(x)
	for _, order := range orders {
		k.covariance.AddHyperGradient(untied, k.mirror(mirror, x, order), weights)
	}
	for i, place := range k.places {
		gradient[place] += untied[i] / float64(len(orders))
	}
}

func (k *symmetricOn) AddInputGradient(gradient, x, weights []float64) {
	k.addMeanGradient(gradient, x, func(own, mirror []float64) { k.covariance.AddInputGradient(own, mirror, weights) })
}

func (k *symmetricOn) AddVarianceGradient(gradient, x []float64, weight float64) {
	if k.orders == nil {
		k.addMeanGradient(gradient, x, func(own, sorted []float64) {
			k.covariance.AddVarianceGradient(own, sorted, weight)
		})
		return
	}
	// The mirrors move with x, and over all orders that adds as much again.
	mirrors := k.mirrors(x)
	weights := slices.Repeat([]float64{2 * weight / float64(len(mirrors))}, len(mirrors))
	k.base.On(k.theta, NewPoints(mirrors)).AddInputGradient(gradient, x, weights)
}
