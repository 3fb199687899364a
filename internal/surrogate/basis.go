package surrogate

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/numeric/linalg"
)

// Functions are some known functions of the inputs. They are safe for concurrent use.
type Functions interface {
	// At returns the value of each. The caller must not change them.
	At(x []float64) []float64
	// AddGradient adds that of their weighted sum to gradient.
	AddGradient(gradient, x, weights []float64)
}

// Basis is a sum of known functions, whose weights are normal and independent. They are
// integrated out, as in section 2.7 of Rasmussen and Williams, so that the GP stays exact.
type Basis struct {
	Functions Functions
	// Centre is subtracted from the functions' values.
	Centre []float64
	// Mean and Variance are those of the weights.
	Mean, Variance []float64
}

// WithBasis returns the spec with a basis added to its functions. It may have no trend or twin.
func (s Spec) WithBasis(b Basis) Spec {
	s.Kernel = Sum(s.Kernel, basisKernel{b})
	s.Mean.Trend = b.trend
	return s
}

func (b Basis) trend(x, gradient []float64) float64 {
	if gradient != nil {
		b.Functions.AddGradient(gradient, x, b.Mean)
	}
	return linalg.Dot(b.Mean, b.Functions.At(x)) - linalg.Dot(b.Mean, b.Centre)
}

// centred sets dst to the functions' values less the centre, and returns it.
func (b Basis) centred(dst, x []float64) []float64 {
	return floats.SubTo(dst, b.Functions.At(x), b.Centre)
}

// basisKernel is Σ variance·φ(x)·φ(x'), over the centred functions φ.
type basisKernel struct{ Basis }

func (k basisKernel) Hyperparameters() Hyperparameters { return nil }

func (k basisKernel) On(_ []float64, points Points) Covariance {
	scaled := make([][]float64, len(points.rows))
	for i, x := range points.rows {
		scaled[i] = k.centred(make([]float64, len(k.Centre)), x)
		floats.Mul(scaled[i], k.Variance)
	}
	return &basisOn{basis: k.Basis, scaled: NewPoints(scaled)}
}

type basisOn struct {
	basis Basis
	// scaled has variance·φ at each point.
	scaled Points
}

func (k *basisOn) Row(dst, x []float64) {
	s := borrow(len(k.basis.Centre))
	defer s.release()
	clear(dst)
	values := k.basis.centred(s.take(len(k.basis.Centre)), x)
	linalg.AddRows(dst, 1, values, k.scaled.last(len(dst)), k.scaled.stride)
}

func (k *basisOn) Variance(x []float64) (sum float64) {
	for j, value := range k.basis.Functions.At(x) {
		value -= k.basis.Centre[j]
		sum += k.basis.Variance[j] * value * value
	}
	return sum
}

func (k *basisOn) AddHyperGradient(_, _, _ []float64) {}

func (k *basisOn) AddInputGradient(gradient, x, weights []float64) {
	s := borrow(len(k.basis.Centre))
	defer s.release()
	combined := s.take(len(k.basis.Centre))
	clear(combined)
	k.addCombined(combined, weights)
	k.basis.Functions.AddGradient(gradient, x, combined)
}

// addCombined adds Σ weights[i]·variance·φ(points[i]) to dst.
func (k *basisOn) addCombined(dst, weights []float64) {
	linalg.AddDots(dst, 1, weights, k.scaled.last(len(weights)), k.scaled.stride)
}

func (k *basisOn) AddVarianceGradient(gradient, x []float64, weight float64) {
	s := borrow(len(k.basis.Centre))
	defer s.release()
	weights := k.basis.centred(s.take(len(k.basis.Centre)), x)
	floats.Mul(weights, k.basis.Variance)
	floats.Scale(2*weight, weights)
	k.basis.Functions.AddGradient(gradient, x, weights)
}

// BasisWeights is their prior mean plus variance·Φ'·alpha.
func (gp *GP) BasisWeights() []float64 {
	if sum, ok := gp.cov.(*pairOn); ok {
		if on, ok := sum.right.(*basisOn); ok {
			weights := slices.Clone(on.basis.Mean)
			on.addCombined(weights, gp.alpha)
			return weights
		}
	}
	return nil
}
