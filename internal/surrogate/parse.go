package surrogate

import (
	"strings"

	"asktell/internal/fault"
)

const maxKernelTerms = 8

var errKernelSyntax = fault.Invalidf("", "cannot read the kernel").
	WithRemedy(`join names with + and *, as in "rbf + linear"`)

func kernelNames() (names []string) {
	for _, k := range kernels {
		names = append(names, k.name)
	}
	return names
}

// ParseKernel reads names joined by + and *, with brackets.
func ParseKernel(text string, layout Layout) (Kernel, error) {
	spaced := strings.NewReplacer("+", " + ", "*", " * ", "(", " ( ", ")", " ) ").Replace(text)
	p := &kernelParser{tokens: strings.Fields(spaced), layout: layout}
	terms := 1 + strings.Count(text, "+") + strings.Count(text, "*")
	if terms > maxKernelTerms || len(p.tokens) > 6*maxKernelTerms {
		return nil, fault.Invalidf("", "a kernel may have up to %d terms", maxKernelTerms).WithRemedy("use fewer")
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

type kernelParser struct {
	tokens []string
	layout Layout
}

func (p *kernelParser) sum() (Kernel, error) { return p.chain("+", Sum, p.product) }

func (p *kernelParser) product() (Kernel, error) { return p.chain("*", Product, p.factor) }

func (p *kernelParser) chain(sign string, join func(a, b Kernel) Kernel, next func() (Kernel, error)) (Kernel, error) {
	left, err := next()
	for err == nil && p.accept(sign) {
		var right Kernel
		if right, err = next(); err == nil {
			left = join(left, right)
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
	for _, k := range kernels {
		if p.accept(k.name) {
			return k.build(p.layout), nil
		}
	}
	return nil, fault.Unknown("", "kernel", p.tokens[0], kernelNames())
}

func (p *kernelParser) accept(token string) bool {
	if len(p.tokens) == 0 || p.tokens[0] != token {
		return false
	}
	p.tokens = p.tokens[1:]
	return true
}
