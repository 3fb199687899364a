// Package cost says what an experiment costs: by the user's formula, or by what earlier ones did.
package cost

import (
	"math"
	"slices"
	"strings"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/space/formula"
)

// Max bounds a cost, so that a million of them add up to a finite number.
const Max = 1e100

// cheapShare is what the furthest fidelity is taken to cost, as a share of the target's, until that is known.
const cheapShare = 0.1

// Model gives the cost of any point, which is above 0. It is safe for concurrent use.
type Model interface {
	// Expected is the best estimate.
	Expected(p space.Point) float64
	// Reserved is what a budget sets aside for it, which is more where the cost is not sure.
	Reserved(p space.Point) float64
	// Dearest is about the most that is reserved for any point.
	Dearest() float64
	// DependsOn is false if parameter i makes no difference.
	DependsOn(i int) bool
}

// stated is the user's formula.
type stated struct {
	formula *formula.Number
	// variables are the parameters that it reads.
	variables []int
	// least and most are its ends within the space.
	least, most float64
}

// Parse refuses a formula that is not above 0 somewhere in the space.
func Parse(text string, s *space.Space) (Model, error) {
	parsed, err := formula.ParseNumber(text, s.Symbols())
	if err != nil {
		return nil, err
	}
	m := stated{formula: parsed, variables: parsed.Variables(), least: Max}
	signed := func(sign float64) func(space.Point) float64 {
		return func(p space.Point) float64 {
			if value := parsed.Value(p); valid(value) {
				return sign * value
			}
			return math.Inf(-1) // so that the search ends here
		}
	}
	for _, region := range s.Whole().AtEachRung() {
		for _, sign := range []float64{1, -1} {
			switch p, value := region.Least(signed(sign)); {
			case math.IsInf(value, -1):
				return nil, fault.Invalidf("", "a cost must be above 0 and at most %g, but this is %v at %s",
					Max, parsed.Value(p), describe(s, p, m.variables)).
					WithRemedy("add what every experiment costs, as in 1 + 0.5 * mass")
			case p != nil:
				m.least, m.most = min(m.least, sign*value), max(m.most, sign*value)
			}
		}
	}
	if m.most == 0 { // no point was found
		m.least, m.most = 1, 1
	}
	return m, nil
}

func valid(cost float64) bool { return cost > 0 && cost <= Max }

func describe(s *space.Space, p space.Point, parameters []int) string {
	var parts []string
	for _, i := range parameters {
		if value, present := s.Settings(p).Get(s.Dims[i].Name); present {
			parts = append(parts, fault.Quote(s.Dims[i].Name)+" = "+space.Show(value))
		}
	}
	if parts == nil {
		return "an allowed point"
	}
	return strings.Join(parts, ", ")
}

// Expected keeps to the formula's ends where that gives no cost, as it may for a trial outside the space.
func (m stated) Expected(p space.Point) float64 {
	switch value := m.formula.Value(p); {
	case valid(value):
		return value
	case value <= 0:
		return m.least
	}
	return m.most
}

func (m stated) Reserved(p space.Point) float64 { return m.Expected(p) }

func (m stated) Dearest() float64 { return m.most }

func (m stated) DependsOn(i int) bool { return slices.Contains(m.variables, i) }

// Assumed returns the costs that a fidelity is taken to have while none are known. The target costs 1.
func Assumed(s *space.Space) Model { return assumed{s.Fidelity} }

type assumed struct{ fidelity *space.Fidelity }

// Expected is in proportion to a number that counts up to its target, such as epochs.
// Any other falls to cheapShare at the furthest value.
func (m assumed) Expected(p space.Point) float64 {
	f := m.fidelity
	if f == nil || p[f.Index] == f.Target || !p.Has(f.Index) {
		return 1
	}
	v := p[f.Index]
	switch {
	case !f.Numeric():
		return cheapShare
	case f.Log && f.Target == f.High && v > 0:
		return min(max(v/f.Target, 1/Max), Max)
	}
	at := f.ToUnit(f.Target)
	return math.Pow(cheapShare, min(math.Abs(f.ToUnit(v)-at)/max(at, 1-at), 1))
}

func (m assumed) Reserved(p space.Point) float64 { return m.Expected(p) }

func (assumed) Dearest() float64 { return 1 }

func (m assumed) DependsOn(i int) bool { return m.fidelity != nil && i == m.fidelity.Index }
