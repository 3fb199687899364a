// Package formula reads and evaluates the expression language of constraints,
// densities, estimates and costs.
//
// A point is one float64 for each symbol: a number, or the index of a category.
// NaN marks a parameter that is absent; it counts as 0 and equals no category.
package formula

import (
	"maps"
	"math"
	"slices"
)

type operator uint8

const (
	opConstant operator = iota
	opVariable
	opLookup // a table indexed by a category
	opAdd
	opSubtract
	opMultiply
	opDivide
	opPower
	opMin
	opMax
	opNonzero
	opFunction
	opIndicator // 1 where a condition holds, and 0 elsewhere
)

// Number is an expression with a numeric value.
type Number struct {
	op        operator
	args      []*Number
	constant  float64
	variable  int
	table     []float64
	function  func(float64) float64
	condition *Condition
}

// Value evaluates the expression at a point.
func (n *Number) Value(point []float64) float64 {
	value, _ := n.evaluate(point)
	return value
}

// Constant reports whether it reads no symbol.
func (n *Number) Constant() bool { return len(n.Variables()) == 0 }

// Variables returns the symbols that it reads.
func (n *Number) Variables() (read []int) {
	n.variables(&read, &read)
	return read
}

// Varies reports whether it changes gradually with one of some symbols, and not only by counting.
func (n *Number) Varies(with func(symbol int) bool) bool {
	if n.op == opVariable {
		return with(n.variable)
	}
	return n.op != opNonzero && slices.ContainsFunc(n.args, func(arg *Number) bool { return arg.Varies(with) })
}

// Curved reports whether it Varies, and is not linear.
func (n *Number) Curved(with func(symbol int) bool) bool { return n.Varies(with) && n.Linear() == nil }

// Linear returns it as a linear form, or nil if it is not one.
func (n *Number) Linear() *Linear {
	coefficients := map[int]float64{}
	linear := &Linear{}
	if !n.addLinear(1, coefficients, &linear.Constant) {
		return nil
	}
	for _, variable := range slices.Sorted(maps.Keys(coefficients)) {
		if coefficient := coefficients[variable]; coefficient != 0 {
			linear.Variables = append(linear.Variables, variable)
			linear.Coefficients = append(linear.Coefficients, coefficient)
		}
	}
	return linear
}

// evaluate also returns the size of the terms that were summed, which sets the
// scale of the value's rounding error.
func (n *Number) evaluate(point []float64) (value, size float64) {
	switch n.op {
	case opAdd, opSubtract, opMultiply, opDivide:
		return n.arithmetic(point)
	case opConstant:
		value = n.constant
	case opVariable:
		if v := point[n.variable]; !math.IsNaN(v) {
			value = v
		}
	case opLookup:
		if level := point[n.variable]; level >= 0 && level < float64(len(n.table)) {
			value = n.table[int(level)]
		}
	case opPower:
		value = math.Pow(n.args[0].Value(point), n.args[1].Value(point))
	case opFunction:
		var inner float64
		inner, size = n.args[0].evaluate(point)
		value = n.function(inner)
		if math.Abs(value) == math.Abs(inner) {
			return value, size // abs passes its argument's error on
		}
	case opMin, opMax, opNonzero:
		value = n.reduce(point)
	case opIndicator:
		if n.condition.Holds(point) {
			value = 1
		}
	}
	return value, math.Abs(value)
}

func (n *Number) arithmetic(point []float64) (value, size float64) {
	a, sizeA := n.args[0].evaluate(point)
	b, sizeB := n.args[1].evaluate(point)
	switch n.op {
	case opAdd:
		return a + b, sizeA + sizeB
	case opSubtract:
		return a - b, sizeA + sizeB
	case opMultiply:
		return a * b, max(sizeA*math.Abs(b), sizeB*math.Abs(a))
	default:
		return a / b, sizeA / math.Abs(b)
	}
}

func (n *Number) reduce(point []float64) float64 {
	least, most := math.Inf(1), math.Inf(-1)
	var nonzero float64
	for _, arg := range n.args {
		v := arg.Value(point)
		least, most = min(least, v), max(most, v)
		if v != 0 {
			nonzero++
		}
	}
	switch n.op {
	case opMin:
		return least
	case opMax:
		return most
	default:
		return nonzero
	}
}

// variables appends the symbols that n reads: to counted those under a call of
// nonzero, and to plain the rest.
func (n *Number) variables(plain, counted *[]int) {
	if n.op == opNonzero {
		plain = counted
	}
	if (n.op == opVariable || n.op == opLookup) && !slices.Contains(*plain, n.variable) {
		*plain = append(*plain, n.variable)
	}
	for _, arg := range n.args {
		arg.variables(plain, counted)
	}
	if n.op == opIndicator {
		for _, leaf := range n.condition.Comparisons() {
			leaf.gap.variables(plain, counted)
		}
	}
}

// addLinear adds weight times n to a linear form, and reports whether n is linear.
func (n *Number) addLinear(weight float64, coefficients map[int]float64, constant *float64) bool {
	add := func(arg int, factor float64) bool {
		return n.args[arg].addLinear(weight*factor, coefficients, constant)
	}
	switch {
	case n.op == opConstant:
		*constant += weight * n.constant
		return true
	case n.op == opVariable:
		coefficients[n.variable] += weight
		return true
	case n.op == opAdd:
		return add(0, 1) && add(1, 1)
	case n.op == opSubtract:
		return add(0, 1) && add(1, -1)
	case n.op == opMultiply && n.args[0].op == opConstant:
		return add(1, n.args[0].constant)
	case n.op == opMultiply && n.args[1].op == opConstant:
		return add(0, n.args[1].constant)
	case n.op == opDivide && n.args[1].op == opConstant:
		return add(0, 1/n.args[1].constant)
	case n.op == opPower && n.args[1].op == opConstant && n.args[1].constant == 1:
		return add(0, 1)
	}
	return false
}
