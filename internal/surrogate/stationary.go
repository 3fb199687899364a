package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// stationary is variance·profile(r²). Each group of columns has a lengthscale (automatic
// relevance determination), and two categories that differ are 1 apart.
type stationary struct {
	layout  Layout
	profile profile
	caps    []float64
}

// stationaryKernel returns the constructor of the kernel that has a profile.
func stationaryKernel(p profile) func(Layout) Kernel {
	return func(layout Layout) Kernel { return &stationary{layout: layout, profile: p, caps: layout.caps()} }
}

func (k *stationary) Hyperparameters() Hyperparameters {
	hs := append(Hyperparameters{{Name: Variance}}, k.layout.perLengthscale(Hyperparameter{Name: Lengthscale})...)
	if shaped, ok := k.profile.(shapedProfile); ok {
		hs = append(hs, shaped.shape())
	}
	return hs
}

// The places of the hyperparameters in theta.
func (k *stationary) varianceAt() int              { return 0 }
func (k *stationary) lengthscaleAt(column int) int { return 1 + k.layout.lengthscale(column) }
func (k *stationary) shapeAt() int                 { return 1 + k.layout.lengthscales() }

func (k *stationary) On(theta []float64, points Points) Covariance {
	on := &stationaryOn{
		stationary: *k,
		points:     points,
		variance:   math.Exp(theta[k.varianceAt()]),
		precisions: make([]float64, len(k.caps)),
	}
	for c := range on.precisions {
		on.precisions[c] = math.Exp(-2 * theta[k.lengthscaleAt(c)])
	}
	if shaped, ok := k.profile.(shapedProfile); ok {
		on.profile = shaped.withShape(math.Exp(theta[k.shapeAt()]))
	}
	return on
}

type stationaryOn struct {
	stationary
	points     Points
	variance   float64
	precisions []float64 // 1/l² by column
}

func (k *stationaryOn) lengthscales() []float64 {
	lengthscales := make([]float64, len(k.precisions))
	for c, precision := range k.precisions {
		lengthscales[c] = 1 / math.Sqrt(precision)
	}
	return lengthscales
}

// distances sets r2 to the squared distances from x to the last points.
func (k *stationaryOn) distances(r2, x []float64) {
	linalg.GapSums(r2, x, k.precisions, k.caps, k.points.last(len(r2)), k.points.stride)
}

func (k *stationaryOn) Row(dst, x []float64) {
	s := borrow(len(dst))
	defer s.release()
	r2 := s.take(len(dst))
	k.distances(r2, x)
	k.profile.evaluate(dst, r2)
	floats.Scale(k.variance, dst)
}

func (k *stationaryOn) Variance([]float64) float64 { return k.variance }

// slopes returns the profile's values, and its slopes times the weights.
func (k *stationaryOn) slopes(s *scratch, x, weights []float64) (values, slopes []float64) {
	values, slopes = s.take(len(weights)), s.take(len(weights))
	k.distances(slopes, x)
	k.profile.evaluate(values, slopes)
	linalg.Mul(slopes, weights)
	return values, slopes
}

func (k *stationaryOn) AddHyperGradient(gradient, x, weights []float64) {
	s := borrow(2*len(weights) + len(x))
	defer s.release()
	values, slopes := k.slopes(s, x, weights)
	gradient[k.varianceAt()] += k.variance * linalg.Dot(weights, values)

	moments := s.take(len(x))
	linalg.GapMoments(moments, x, slopes, k.caps, k.points.last(len(weights)), k.points.stride)
	for c, moment := range moments {
		gradient[k.lengthscaleAt(c)] += k.variance * k.precisions[c] * moment
	}

	if shaped, ok := k.profile.(shapedProfile); ok {
		r2 := slopes // which have been used
		k.distances(r2, x)
		for i, value := range values {
			gradient[k.shapeAt()] += k.variance * weights[i] * shaped.byLogShape(r2[i], value)
		}
	}
}

func (k *stationaryOn) AddInputGradient(gradient, x, weights []float64) {
	s := borrow(2*len(weights) + len(x))
	defer s.release()
	_, slopes := k.slopes(s, x, weights)
	total := floats.Sum(slopes)
	moments := s.take(len(x))
	clear(moments)
	linalg.AddDots(moments, 1, slopes, k.points.last(len(weights)), k.points.stride)
	for c, at := range x {
		gradient[c] -= k.variance * k.precisions[c] * (at*total - moments[c])
	}
}

func (k *stationaryOn) AddVarianceGradient(_, _ []float64, _ float64) {}
