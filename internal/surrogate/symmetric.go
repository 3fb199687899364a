package surrogate

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// Kernel returns base, averaged over the mirrors of one input. That is a kernel because corresponding
// columns share their hyperparameters (Ginsbourger et al., 2012). The average varies most where the slots
// are alike, which would draw a search there, so it is scaled back to base's variance. Many slots are sorted instead.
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
	for _, x := range points.rows {
		on.rescalings = append(on.rescalings, on.rescaling(x))
	}
	on.logSlopes = sync.OnceValue(func() (slopes [][]float64) {
		for _, r := range on.rescalings {
			slopes = append(slopes, make([]float64, len(on.theta)))
			r.addHyperGradient(slopes[len(slopes)-1], 1)
		}
		return slopes
	})
	return on
}

type symmetricOn struct {
	*symmetric
	theta      []float64 // base's
	covariance Covariance
	// rescalings has that of each point, and logSlopes the derivatives of its logarithm by theta.
	rescalings []rescaling
	logSlopes  func() [][]float64
}

// rescaling is the factor at an input that gives the average base's standard deviation.
type rescaling struct {
	factor float64
	x      []float64
	// The factor's logarithm changes as the kernel between x and its mirrors does, with these weights.
	mirrors Covariance
	weights []float64
}

func (k *symmetricOn) rescaling(x []float64) rescaling {
	if k.orders == nil {
		return rescaling{factor: 1}
	}
	r := rescaling{x: x, mirrors: k.base.On(k.theta, NewPoints(k.mirrors(x))), weights: make([]float64, len(k.orders))}
	r.mirrors.Row(r.weights, x)
	own := r.weights[0] // the first order is that of x itself
	sum := max(floats.Sum(r.weights), leastMirrorShare*own)
	r.factor = math.Sqrt(own * float64(len(k.orders)) / sum)
	for i := range r.weights {
		r.weights[i] = -0.5 / sum
	}
	r.weights[0] += 0.5 / own
	return r
}

func (r rescaling) weighed(multiple float64) []float64 {
	return floats.ScaleTo(make([]float64, len(r.weights)), multiple, r.weights)
}

// addHyperGradient adds a multiple of the derivatives of the factor's logarithm by base's theta.
func (r rescaling) addHyperGradient(gradient []float64, multiple float64) {
	if r.mirrors != nil {
		r.mirrors.AddHyperGradient(gradient, r.x, r.weighed(multiple))
	}
}

// addInputGradient is the same by x. The mirrors move with it, which over all orders adds as much again.
func (r rescaling) addInputGradient(gradient []float64, multiple float64) {
	if r.mirrors != nil {
		r.mirrors.AddInputGradient(gradient, r.x, r.weighed(2*multiple))
	}
}

func (k *symmetricOn) lengthscales() []float64 { return lengthscalesOf(k.covariance) }

// average sets dst to base's rows, averaged over the mirrors of x.
func (k *symmetricOn) average(dst, x []float64) {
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

// rescale multiplies a value for each of the last points by its factor, and by another.
func (k *symmetricOn) rescale(values []float64, own float64) {
	rescalings := k.rescalings[len(k.rescalings)-len(values):]
	for i := range values {
		values[i] *= own * rescalings[i].factor
	}
}

func (k *symmetricOn) Row(dst, x []float64) {
	k.average(dst, x)
	k.rescale(dst, k.rescaling(x).factor)
}

// sorted returns x itself, unless the slots are sorted.
func (k *symmetricOn) sorted(x []float64) []float64 {
	if k.orders == nil {
		return k.mirrors(x)[0]
	}
	return x
}

func (k *symmetricOn) Variance(x []float64) float64 { return k.covariance.Variance(k.sorted(x)) }

// weigh returns the weights that the average's derivatives get, and the kernel's values times their own.
func (k *symmetricOn) weigh(s *scratch, x, weights []float64, own rescaling) (weighed, terms []float64) {
	weighed, terms = s.take(len(weights)), s.take(len(weights))
	copy(weighed, weights)
	k.rescale(weighed, own.factor)
	k.average(terms, x)
	floats.Mul(terms, weighed)
	return weighed, terms
}

func (k *symmetricOn) AddHyperGradient(gradient, x, weights []float64) {
	s := borrow(2*len(weights) + len(k.places) + len(x))
	defer s.release()
	own := k.rescaling(x)
	weighed, terms := k.weigh(s, x, weights, own)
	untied, mirror := s.take(len(k.places)), s.take(len(x))
	clear(untied)
	orders := k.ordersAt(x)
	for _, order := range orders {
		k.covariance.AddHyperGradient(untied, k.mirror(mirror, x, order), weighed)
	}
	floats.Scale(1/float64(len(orders)), untied)

	own.addHyperGradient(untied, floats.Sum(terms))
	for i, slopes := range k.logSlopes()[len(k.rescalings)-len(terms):] {
		floats.AddScaled(untied, terms[i], slopes)
	}
	for i, place := range k.places {
		gradient[place] += untied[i]
	}
}

func (k *symmetricOn) AddInputGradient(gradient, x, weights []float64) {
	s := borrow(2 * len(weights))
	defer s.release()
	own := k.rescaling(x)
	weighed, terms := k.weigh(s, x, weights, own)
	k.addMeanGradient(gradient, x, func(at, mirror []float64) { k.covariance.AddInputGradient(at, mirror, weighed) })
	own.addInputGradient(gradient, floats.Sum(terms))
}

func (k *symmetricOn) AddVarianceGradient(gradient, x []float64, weight float64) {
	k.addMeanGradient(gradient, x, func(at, mirror []float64) { k.covariance.AddVarianceGradient(at, mirror, weight) })
}
