// Package design chooses the points that come before any model: it samples a
// region, and spreads the samples out.
package design

import (
	"math/rand/v2"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/space/formula"
)

// The methods.
const (
	Auto      = "auto"
	Uniform   = "uniform"
	LHS       = "lhs"
	Rejection = "rejection"
	Dirichlet = "dirichlet"
	MCMC      = "mcmc"
)

const (
	defaultSize = 5
	maxSize     = 1_000_000
	// pilotDraws is how many points auto draws to see how much of the box the constraints leave.
	pilotDraws = 2000
	// pilotHits is the fewest admitted pilot draws for which auto trusts rejection.
	pilotHits = 10
	// A density is checked for its sign at so many points, and for being above 0 at the ends of so many chains.
	densityPoints, densityChains = 200, 10
)

// Options are the user's wishes; the zero value leaves everything open.
type Options struct {
	Method  string
	Size    *int
	Alpha   []float64 // one for all parts of the mixtures, or one for each
	Density string
}

// Plan is a design for one space. It is immutable.
type Plan struct {
	Method string // never Auto
	Size   int

	spread  bool      // start at the centre and keep the points apart, rather than draw independently
	inset   bool      // keep a small hypercube away from the bounds
	alpha   []float64 // by parameter
	density *formula.Number
}

// NewPlan checks the options against the space, and decides what they leave open.
func NewPlan(s *space.Space, o Options) (*Plan, error) {
	methods := []string{Auto, Uniform, LHS, Rejection, Dirichlet, MCMC}
	if o.Method != "" && !slices.Contains(methods, o.Method) {
		return nil, fault.Unknown("/method", "method", o.Method, methods)
	}
	p := &Plan{Method: o.Method, Size: defaultSize}
	if o.Size != nil {
		p.Size = *o.Size
		if p.Size < 1 || p.Size > maxSize {
			return nil, fault.Invalidf("/size", "the design's size must be from 1 to %d, not %d", maxSize, p.Size)
		}
	}
	switch {
	case o.Method != "" && o.Method != Auto:
	case o.Density != "":
		p.Method = MCMC
	case o.Alpha != nil:
		p.Method = Dirichlet
	default:
		p.Method = choose(s)
		p.spread = true
		p.inset = o.Size == nil
	}
	if err := p.checkMethod(s); err != nil {
		return nil, err
	}
	if err := p.setAlpha(s, o.Alpha); err != nil {
		return nil, fault.Under(err, "alpha")
	}
	return p, fault.Under(p.setDensity(s, o.Density), "density")
}

// Independent returns the plan for draws that take no notice of each other: by the
// method that was asked for, and else uniform.
func (p *Plan) Independent() *Plan {
	plain := *p
	plain.Size = 1
	plain.spread, plain.inset = false, false
	if p.Method == LHS {
		plain.Method = Rejection
	}
	return &plain
}

// Memory returns how many of the earlier points a Series makes use of.
func (p *Plan) Memory() int {
	if p.spread || p.Method == LHS {
		return max(p.Size, maxCompared)
	}
	return 16 // enough to notice that equalities leave only one point
}

// pilotRand is fixed, so that a definition always gets the same plan.
func pilotRand() *rand.Rand { return rand.New(rand.NewPCG(1, 1)) }

// choose is auto: the cheapest method that finds points of this space often enough.
func choose(s *space.Space) string {
	if s.HasCandidates() {
		return Uniform
	}
	if len(s.Constraints) == 0 {
		return LHS
	}
	method, propose := Rejection, proposal(s.Whole().Draw)
	if mixtures, separate := s.Mixtures(); len(mixtures) > 0 && separate {
		method, propose = Dirichlet, dirichletProposal(s.Whole(), nil)
	}
	rng := pilotRand()
	hits := 0
	for range pilotDraws {
		if p := propose(rng); p != nil && s.Whole().Admits(p) {
			hits++
			if hits == pilotHits {
				return method
			}
		}
	}
	return MCMC
}

func (p *Plan) checkMethod(s *space.Space) error {
	mixtures, separate := s.Mixtures()
	switch {
	case p.Method == Dirichlet && (len(mixtures) == 0 || !separate):
		return fault.Invalidf("/method",
			"dirichlet needs mixtures, such as a + b + c == 1, that share no part, and no other equality").
			WithRemedy("add one, or use mcmc or auto")
	case p.Method == Dirichlet || p.Method == MCMC || s.HasCandidates():
		return nil
	case s.HasFlatFloats() || p.Method == LHS && slices.ContainsFunc(s.Constraints, (*space.Constraint).Flat):
		return fault.Invalidf("/method", "%s draws each parameter on its own, so it cannot meet an equality", p.Method).
			WithRemedy("use dirichlet, mcmc or auto")
	}
	return nil
}

func (p *Plan) setAlpha(s *space.Space, alpha []float64) error {
	if alpha == nil {
		return nil
	}
	if p.Method != Dirichlet {
		return fault.Invalidf("", "alpha belongs to the method dirichlet, not to %s", p.Method).
			WithRemedy("remove it, or change the method")
	}
	var parts []int
	mixtures, _ := s.Mixtures()
	for _, m := range mixtures {
		parts = append(parts, m.Parts...)
	}
	slices.Sort(parts)
	if len(alpha) != 1 && len(alpha) != len(parts) {
		return fault.Invalidf("", "alpha has %d numbers", len(alpha)).
			WithRemedy("give one, or one for each of the %d parts of the mixtures", len(parts))
	}
	if slices.Min(alpha) < 0.01 || slices.Max(alpha) > 1e6 {
		return fault.Invalidf("", "alpha must be from 0.01 to 1000000; 1 is uniform")
	}
	p.alpha = make([]float64, len(s.Dims))
	for k, i := range parts {
		p.alpha[i] = alpha[k%len(alpha)]
	}
	return nil
}

func (p *Plan) setDensity(s *space.Space, text string) (err error) {
	if text == "" {
		return nil
	}
	if p.Method != MCMC {
		return fault.Invalidf("", "density belongs to the method mcmc, not to %s", p.Method).
			WithRemedy("remove it, or change the method")
	}
	if p.density, err = formula.ParseNumber(text, s.Symbols()); err != nil {
		return err
	}
	rng := pilotRand()
	for range densityPoints {
		point := s.Whole().Draw(rng)
		if s.Whole().Settle(point, rng) && p.density.Value(point) < -1e-9 {
			return fault.Invalidf("", "the density is negative at some allowed points").
				WithRemedy("give the density itself, not its logarithm")
		}
	}
	chain := newChain(s.Whole(), p.weight)
	for range densityChains {
		if point := chain.draw(rng); point == nil || p.weight(point) > 0 {
			return nil
		}
	}
	return fault.Invalidf("", "the density is 0 wherever it was tried").WithRemedy("make it wider")
}

// weight is the density, with 0 where that is undefined.
func (p *Plan) weight(point space.Point) float64 {
	if w := p.density.Value(point); w > 0 {
		return min(w, 1e300)
	}
	return 0
}
