package surrogate

import "gonum.org/v1/gonum/floats"

// pair is the sum or the product of two kernels.
type pair struct {
	left, right Kernel
	split       int // how many of the hyperparameters are left's
	multiply    bool
}

// Sum returns the kernel of the sum of two independent functions.
func Sum(left, right Kernel) Kernel {
	return &pair{left: left, right: right, split: len(left.Hyperparameters())}
}

// Product returns the kernel under which points are alike only if they are under both.
func Product(left, right Kernel) Kernel {
	return &pair{left: left, right: right, split: len(left.Hyperparameters()), multiply: true}
}

func (k *pair) Hyperparameters() Hyperparameters {
	return append(k.left.Hyperparameters(), k.right.Hyperparameters()...)
}

func (k *pair) On(theta []float64, points Points) Covariance {
	return &pairOn{k.left.On(theta[:k.split], points), k.right.On(theta[k.split:], points), k.split, k.multiply}
}

type pairOn struct {
	left, right Covariance
	split       int
	multiply    bool
}

func (k *pairOn) lengthscales() []float64 { return lengthscalesOf(k.left) }

func (k *pairOn) Row(dst, x []float64) {
	s := borrow(len(dst))
	defer s.release()
	other := s.take(len(dst))
	k.left.Row(dst, x)
	k.right.Row(other, x)
	if k.multiply {
		floats.Mul(dst, other)
	} else {
		floats.Add(dst, other)
	}
}

func (k *pairOn) Variance(x []float64) float64 {
	if k.multiply {
		return k.left.Variance(x) * k.right.Variance(x)
	}
	return k.left.Variance(x) + k.right.Variance(x)
}

// weigh returns the weights that each side's derivative gets: in a product, they
// are multiplied by the other side.
func (k *pairOn) weigh(s *scratch, x, weights []float64) (left, right []float64) {
	if !k.multiply {
		return weights, weights
	}
	left, right = s.take(len(weights)), s.take(len(weights))
	k.right.Row(left, x)
	k.left.Row(right, x)
	floats.Mul(left, weights)
	floats.Mul(right, weights)
	return left, right
}

func (k *pairOn) AddHyperGradient(gradient, x, weights []float64) {
	s := borrow(2 * len(weights))
	defer s.release()
	left, right := k.weigh(s, x, weights)
	k.left.AddHyperGradient(gradient[:k.split], x, left)
	k.right.AddHyperGradient(gradient[k.split:], x, right)
}

func (k *pairOn) AddInputGradient(gradient, x, weights []float64) {
	s := borrow(2 * len(weights))
	defer s.release()
	left, right := k.weigh(s, x, weights)
	k.left.AddInputGradient(gradient, x, left)
	k.right.AddInputGradient(gradient, x, right)
}

func (k *pairOn) AddVarianceGradient(gradient, x []float64, weight float64) {
	left, right := weight, weight
	if k.multiply {
		left, right = weight*k.right.Variance(x), weight*k.left.Variance(x)
	}
	k.left.AddVarianceGradient(gradient, x, left)
	k.right.AddVarianceGradient(gradient, x, right)
}
