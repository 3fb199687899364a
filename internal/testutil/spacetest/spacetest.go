// Package spacetest builds spaces for tests.
package spacetest

import (
	"math/rand/v2"
	"strings"
	"testing"

	"asktell/internal/space"
)

// Float returns an unstepped float parameter.
func Float(name string, low, high float64) space.Parameter {
	return space.Parameter{Name: name, Type: space.Float, Min: &low, Max: &high}
}

// Stepped returns a float parameter with a step.
func Stepped(name string, low, high, step float64) space.Parameter {
	return space.Parameter{Name: name, Type: space.Float, Min: &low, Max: &high, Step: &step}
}

// Int returns an int parameter.
func Int(name string, low, high float64) space.Parameter {
	return space.Parameter{Name: name, Type: space.Int, Min: &low, Max: &high}
}

// Category returns a categorical parameter.
func Category(name string, values ...any) space.Parameter {
	return space.Parameter{Name: name, Type: space.Categorical, Values: values}
}

// Log puts a parameter on a log scale.
func Log(p space.Parameter) space.Parameter {
	p.Log = true
	return p
}

// When makes a parameter conditional.
func When(p space.Parameter, parent string, values ...any) space.Parameter {
	p.When = map[string][]any{parent: values}
	return p
}

// Each returns a copy of p for each of the names, which spaces separate.
func Each(names string, p space.Parameter) []space.Parameter {
	var parameters []space.Parameter
	for p.Name = range strings.FieldsSeq(names) {
		parameters = append(parameters, p)
	}
	return parameters
}

// Unit returns a float from 0 to 1 for each of the names.
func Unit(names string) []space.Parameter { return Each(names, Float("", 0, 1)) }

// New returns a space that must be valid.
func New(tb testing.TB, parameters []space.Parameter, constraints ...string) *space.Space {
	tb.Helper()
	s, err := space.New(parameters, constraints, nil)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// Rand returns a seeded random source.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 7)) }
