package surrogate

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/fault"
)

// Kernel is a covariance function at given hyperparameters. Its methods work on
// one point x against the leading points of a set, and give derivatives as
// weighted sums, which is all that a GP needs and lets sums and products compose.
// A Kernel has scratch space, so it is not safe for concurrent use.
type Kernel interface {
	// Layout describes the inputs.
	Layout() Layout
	// Priors has an entry for each hyperparameter.
	Priors() []Prior
	// With returns the same kernel at other hyperparameters, given as logarithms.
	With(theta []float64) Kernel
	// Row sets dst[i] = k(x, points[i]).
	Row(dst, x []float64, points *Points)
	// Variance returns k(x, x).
	Variance(x []float64) float64
	// AddHyperGradient adds Σ weights[i]·∂k(x, points[i])/∂theta to gradient.
	AddHyperGradient(gradient, x []float64, points *Points, weights []float64)
	// AddInputGradient adds Σ weights[i]·∂k(x, points[i])/∂x to gradient. The
	// entries of categorical columns mean nothing.
	AddInputGradient(gradient, x []float64, points *Points, weights []float64)
	// AddVarianceGradient adds weight·dk(x, x)/dx to gradient.
	AddVarianceGradient(gradient, x []float64, weight float64)
}

const maxKernelTerms = 8

// kernelNames lists the keys of kernels in the order of the documentation.
var (
	kernelNames = []string{"matern52", "matern32", "matern12", "rbf", "rq", "periodic", "linear", "additive"}
	kernels     = map[string]func(Layout) Kernel{
		"matern52": func(l Layout) Kernel { return newStationary(l, matern52{}) },
		"matern32": func(l Layout) Kernel { return newStationary(l, matern32{}) },
		"matern12": func(l Layout) Kernel { return newStationary(l, matern12{}) },
		"rbf":      func(l Layout) Kernel { return newStationary(l, squaredExponential{}) },
		"rq":       func(l Layout) Kernel { return newStationary(l, rationalQuadratic{}) },
		"periodic": func(l Layout) Kernel { return &periodic{layout: l} },
		"additive": func(l Layout) Kernel { return newAdditive(l) },
		"linear":   func(l Layout) Kernel { return &linear{layout: l} },
	}
)

// ParseKernel reads names joined by + and *, with brackets. The kernel has its
// priors' modes as hyperparameters.
func ParseKernel(text string, layout Layout) (Kernel, error) {
	spaced := strings.NewReplacer("+", " + ", "*", " * ", "(", " ( ", ")", " ) ").Replace(text)
	p := &kernelParser{tokens: strings.Fields(spaced), layout: layout}
	if len(p.tokens) > 6*maxKernelTerms || strings.Count(text, "+")+strings.Count(text, "*") >= maxKernelTerms {
		return nil, fault.Invalidf("", "a kernel may have up to %d terms: use fewer", maxKernelTerms)
	}
	k, err := p.sum()
	if err != nil {
		return nil, err
	}
	if len(p.tokens) > 0 {
		return nil, errKernelSyntax
	}
	return k.With(Modes(k.Priors())), nil
}

var errKernelSyntax = fault.Invalidf("", `cannot read the kernel: join names with + and *, as in "rbf + linear"`)

type kernelParser struct {
	tokens []string
	layout Layout
}

func (p *kernelParser) sum() (Kernel, error) { return p.chain("+", p.product) }

func (p *kernelParser) product() (Kernel, error) { return p.chain("*", p.factor) }

func (p *kernelParser) chain(sign string, operand func() (Kernel, error)) (Kernel, error) {
	left, err := operand()
	for err == nil && p.accept(sign) {
		var right Kernel
		if right, err = operand(); err == nil {
			left = &pair{left: left, right: right, split: len(left.Priors()), multiply: sign == "*"}
		}
	}
	return left, err
}

func (p *kernelParser) factor() (Kernel, error) {
	if p.accept("(") {
		k, err := p.sum()
		if err == nil && !p.accept(")") {
			err = errKernelSyntax
		}
		return k, err
	}
	if len(p.tokens) == 0 || strings.ContainsAny(p.tokens[0], "+*)") {
		return nil, errKernelSyntax
	}
	name := p.tokens[0]
	if p.tokens = p.tokens[1:]; kernels[name] == nil {
		return nil, fault.Unknown("", "kernel", name, kernelNames)
	}
	return kernels[name](p.layout), nil
}

func (p *kernelParser) accept(token string) bool {
	if len(p.tokens) == 0 || p.tokens[0] != token {
		return false
	}
	p.tokens = p.tokens[1:]
	return true
}

// pair is the sum or the product of two kernels.
type pair struct {
	left, right Kernel
	split       int // how many of the hyperparameters are left's
	multiply    bool
	scratch     buffer
}

func (k *pair) Layout() Layout { return k.left.Layout() }

func (k *pair) Priors() []Prior { return slices.Concat(k.left.Priors(), k.right.Priors()) }

func (k *pair) With(theta []float64) Kernel {
	return &pair{left: k.left.With(theta[:k.split]), right: k.right.With(theta[k.split:]), split: k.split, multiply: k.multiply}
}

func (k *pair) Row(dst, x []float64, points *Points) {
	other := k.scratch.take(len(dst))
	k.left.Row(dst, x, points)
	if k.right.Row(other, x, points); k.multiply {
		floats.Mul(dst, other)
	} else {
		floats.Add(dst, other)
	}
}

func (k *pair) Variance(x []float64) float64 {
	if k.multiply {
		return k.left.Variance(x) * k.right.Variance(x)
	}
	return k.left.Variance(x) + k.right.Variance(x)
}

// through returns the weights that one side's derivative gets: in a product,
// they are multiplied by the other side.
func (k *pair) through(other Kernel, x []float64, points *Points, weights []float64) []float64 {
	if !k.multiply {
		return weights
	}
	scaled := k.scratch.take(len(weights))
	other.Row(scaled, x, points)
	floats.Mul(scaled, weights)
	return scaled
}

func (k *pair) AddHyperGradient(gradient, x []float64, points *Points, weights []float64) {
	k.left.AddHyperGradient(gradient[:k.split], x, points, k.through(k.right, x, points, weights))
	k.right.AddHyperGradient(gradient[k.split:], x, points, k.through(k.left, x, points, weights))
}

func (k *pair) AddInputGradient(gradient, x []float64, points *Points, weights []float64) {
	k.left.AddInputGradient(gradient, x, points, k.through(k.right, x, points, weights))
	k.right.AddInputGradient(gradient, x, points, k.through(k.left, x, points, weights))
}

func (k *pair) AddVarianceGradient(gradient, x []float64, weight float64) {
	left, right := weight, weight
	if k.multiply {
		left, right = weight*k.right.Variance(x), weight*k.left.Variance(x)
	}
	k.left.AddVarianceGradient(gradient, x, left)
	k.right.AddVarianceGradient(gradient, x, right)
}
