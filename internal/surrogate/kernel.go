package surrogate

import (
	"strings"

	"asktell/internal/fault"
)

// Kernel is a family of covariance functions. It is immutable.
type Kernel interface {
	// Layout describes the inputs.
	Layout() Layout
	// Priors has an entry for each hyperparameter.
	Priors() []Prior
	// On returns the function at hyperparameters, given as logarithms, for a set of points.
	On(theta []float64, points Points) Covariance
}

// Covariance is a kernel between any x and the last points of its set: as many as
// dst or weights is long. Derivatives come as weighted sums, which is all that a
// GP needs and lets sums and products compose. It is immutable.
type Covariance interface {
	// Row sets dst[i] = k(x, points[i]).
	Row(dst, x []float64)
	// Variance returns k(x, x).
	Variance(x []float64) float64
	// AddHyperGradient adds Σ weights[i]·∂k(x, points[i])/∂theta to gradient.
	AddHyperGradient(gradient, x, weights []float64)
	// AddInputGradient adds Σ weights[i]·∂k(x, points[i])/∂x to gradient. The
	// entries of categorical columns mean nothing.
	AddInputGradient(gradient, x, weights []float64)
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

// ParseKernel reads names joined by + and *, with brackets.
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
	return k, nil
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
