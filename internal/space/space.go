// Package space knows which experiments can be run: the parameters, their
// scales and steps, and the constraints between them.
//
// A Space is immutable and safe for concurrent use. A Region is the part of it
// that is left when some parameters are held; searches work on regions.
package space

import (
	"cmp"
	"math"
	"sync"

	"asktell/internal/fault"
	"asktell/internal/space/formula"
)

// Space is a validated set of parameters, constraints and candidates.
type Space struct {
	Dims        []*Dim
	Constraints []*Constraint
	// Fidelity is nil unless a parameter has one.
	Fidelity *Fidelity
	// Slots are lists of parameters whose order does not matter, or nil.
	Slots [][]int

	slotOrders [][]int
	indexOf    map[string]int
	order      []int // parents before the parameters that depend on them
	candidates []Point
	whole      *Region
	encoding   func() *Encoding
}

// New validates the parts of a study's definition that make up its space.
// Candidates that today's parameters do not allow are kept but never offered.
func New(parameters []Parameter, constraints []string, candidates []Settings, slots ...[]string) (*Space, error) {
	s := &Space{indexOf: map[string]int{}}
	if err := s.addParameters(parameters); err != nil {
		return nil, fault.Under(err, "parameters")
	}
	if err := s.addConstraints(constraints); err != nil {
		return nil, fault.Under(err, "constraints")
	}
	if err := s.addSlots(slots); err != nil {
		return nil, fault.Under(err, "interchangeable")
	}
	if err := s.addFidelity(); err != nil {
		return nil, fault.Under(err, "parameters")
	}
	if len(candidates) > MaxCandidates {
		return nil, fault.Invalidf("/candidates",
			"there are %d candidates and the limit is %d", len(candidates), MaxCandidates).
			WithRemedy("send fewer")
	}
	for _, candidate := range candidates {
		s.candidates = append(s.candidates, s.AtTarget(s.Point(candidate)))
	}
	s.whole = newRegion(s, make([]bool, len(s.Dims)), s.absent())
	s.encoding = sync.OnceValue(s.newEncoding)
	return s, nil
}

func (s *Space) addParameters(parameters []Parameter) error {
	if len(parameters) == 0 || len(parameters) > MaxParameters {
		return fault.Invalidf("", "there are %d parameters", len(parameters)).
			WithRemedy("declare from 1 to the limit of %d", MaxParameters)
	}
	chosen := false
	for i, p := range parameters {
		if err := p.validate(); err != nil {
			return fault.Under(err, i)
		}
		if _, ok := s.indexOf[p.Name]; ok {
			return fault.Under(p.invalid("name", "is declared twice").WithRemedy("rename one"), i)
		}
		d := newDim(p)
		if err := cmp.Or(d.validateGuess(), d.validateMaxMove()); err != nil {
			return fault.Under(err, i)
		}
		s.indexOf[p.Name] = i
		s.Dims = append(s.Dims, d)
		chosen = chosen || !p.Context
	}
	if !chosen {
		return fault.Invalidf("", "every parameter is context, so there is nothing to choose").
			WithRemedy("remove context from one")
	}
	return s.linkConditions()
}

// Names returns the parameters' names, as declared.
func (s *Space) Names() []string {
	names := make([]string, len(s.Dims))
	for i, d := range s.Dims {
		names[i] = d.Name
	}
	return names
}

// Index returns the position of the named parameter.
func (s *Space) Index(name string) (int, error) {
	i, ok := s.indexOf[name]
	if !ok {
		return 0, fault.Unknown("", "parameter", name, s.Names())
	}
	return i, nil
}

// Symbols returns the parameters as an expression sees them.
func (s *Space) Symbols() []formula.Symbol {
	symbols := make([]formula.Symbol, len(s.Dims))
	for i, d := range s.Dims {
		symbols[i].Name = d.Name
		if !d.Numeric() {
			symbols[i].Levels = d.Values
		}
	}
	return symbols
}

// Whole returns the region in which nothing is held.
func (s *Space) Whole() *Region { return s.whole }

// HasCandidates reports whether suggestions must come from the user's list.
func (s *Space) HasCandidates() bool { return len(s.candidates) > 0 }

// Context returns the indices of the parameters that are measured, not chosen.
func (s *Space) Context() []int {
	var context []int
	for i, d := range s.Dims {
		if d.Context {
			context = append(context, i)
		}
	}
	return context
}

func (s *Space) absent() Point {
	p := make(Point, len(s.Dims))
	for i := range p {
		p[i] = math.NaN()
	}
	return p
}
