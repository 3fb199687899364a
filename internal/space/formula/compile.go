package formula

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"

	"asktell/internal/fault"
)

var (
	functionNames = []string{"abs", "sqrt", "exp", "log", "sin", "cos", "min", "max", "nonzero"}
	functions     = map[string]func(float64) float64{
		"abs": math.Abs, "sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log, "sin": math.Sin, "cos": math.Cos,
	}
	reductions = map[string]operator{"min": opMin, "max": opMax, "nonzero": opNonzero}
	arithmetic = map[string]operator{"+": opAdd, "-": opSubtract, "*": opMultiply, "/": opDivide, "^": opPower}
	negations  = map[string]string{"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}
)

// compiler checks the types of a syntax tree and turns it into a Number or a Condition.
type compiler struct {
	symbols []Symbol
	// indicators lets a condition stand for a number.
	indicators bool
	// overBatch is set outside the sums and counts of a batch constraint, which aggregates gathers.
	overBatch  bool
	aggregates []BatchRule
}

// condition compiles node, or its negation if want is false.
func (c *compiler) condition(node ast.Node, want bool) (*Condition, error) {
	switch n := node.(type) {
	case *ast.UnaryNode:
		if n.Operator == "!" {
			return c.condition(n.Node, !want)
		}
	case *ast.IdentifierNode:
		if i, ok := c.category(n); ok && allOfType[bool](c.symbols[i].Levels) {
			return c.comparison(&ast.BinaryNode{Operator: "==", Left: n, Right: &ast.BoolNode{Value: true}}, want)
		}
	case *ast.BinaryNode:
		if negations[n.Operator] != "" {
			return c.comparison(n, want)
		}
		if n.Operator == "&&" || n.Operator == "||" {
			left, err := c.condition(n.Left, want)
			if err != nil {
				return nil, err
			}
			right, err := c.condition(n.Right, want)
			return &Condition{Parts: []*Condition{left, right}, Any: (n.Operator == "||") == want}, err
		}
	}
	return nil, invalid("%s is not a condition", c.show(node)).
		WithRemedy("compare it with something, as in a + b <= 1")
}

func (c *compiler) comparison(n *ast.BinaryNode, want bool) (*Condition, error) {
	left, right, err := c.sides(n)
	if err != nil {
		return nil, err
	}
	leaf := func(a, b *Number, relation Relation) *Condition {
		return &Condition{Comparison: newComparison(a, b, relation)}
	}
	sign := n.Operator
	if !want {
		sign = negations[sign]
	}
	switch sign {
	case "<=":
		return leaf(left, right, AtMost), nil
	case ">=":
		return leaf(right, left, AtMost), nil
	case "<":
		return leaf(left, right, Below), nil
	case ">":
		return leaf(right, left, Below), nil
	case "==":
		return leaf(left, right, Equal), nil
	default:
		return &Condition{Any: true, Parts: []*Condition{leaf(left, right, Below), leaf(right, left, Below)}}, nil
	}
}

func (c *compiler) sides(n *ast.BinaryNode) (left, right *Number, err error) {
	if err := c.refuseBareParameter(n.Left, n.Right); err != nil {
		return nil, nil, err
	}
	if n.Operator == "==" || n.Operator == "!=" {
		for _, pair := range [][2]ast.Node{{n.Left, n.Right}, {n.Right, n.Left}} {
			if left, right, err = c.categorySides(pair[0], pair[1]); left != nil || err != nil {
				return left, right, err
			}
		}
	}
	if left, err = c.number(n.Left); err != nil {
		return nil, nil, err
	}
	right, err = c.number(n.Right)
	return left, right, err
}

// categorySides codes a category, and the value or category that it is compared
// with, as numbers that are equal when the values are. It returns nil for any
// other pair.
func (c *compiler) categorySides(a, b ast.Node) (left, right *Number, err error) {
	first, ok := c.category(a)
	if !ok {
		return nil, nil, nil
	}
	codes := map[any]float64{}
	encode := func(symbol int) *Number {
		lookup := &Number{op: opLookup, variable: symbol}
		for _, level := range c.symbols[symbol].Levels {
			if codes[level] == 0 {
				codes[level] = float64(len(codes) + 1)
			}
			lookup.table = append(lookup.table, codes[level])
		}
		return lookup
	}
	left = encode(first)
	if second, ok := c.category(b); ok {
		return left, encode(second), nil
	}
	value, ok := c.literal(b)
	if !ok {
		return nil, nil, nil
	}
	if codes[value] == 0 {
		symbol := c.symbols[first]
		return nil, nil, UnknownLevel(symbol.Name, value, symbol.Levels)
	}
	return left, constant(codes[value]), nil
}

// UnknownLevel refuses a value that is not among a category's levels.
func UnknownLevel(name string, value any, levels []any) error {
	known := make([]string, len(levels))
	for i, level := range levels {
		known[i] = fmt.Sprint(level)
	}
	if i := slices.Index(known, fmt.Sprint(value)); i >= 0 {
		return invalid("%s has the value %#v, not %#v", fault.Quote(name), levels[i], value).
			WithRemedy("a text needs quotes, and a number or a boolean has none")
	}
	return fault.Unknown("", "value of "+fault.Quote(name)+":", fmt.Sprint(value), known)
}

func (c *compiler) literal(node ast.Node) (any, bool) {
	switch n := node.(type) {
	case *ast.StringNode:
		return n.Value, true
	case *ast.BoolNode:
		return n.Value, true
	}
	if n, err := c.number(node); err == nil && n.op == opConstant {
		return n.constant, true
	}
	return nil, false
}

func (c *compiler) number(node ast.Node) (*Number, error) {
	if err := c.refuseBareParameter(node); err != nil {
		return nil, err
	}
	if c.indicators && c.isCondition(node) {
		condition, err := c.condition(node, true)
		return &Number{op: opIndicator, condition: condition}, err
	}
	switch n := node.(type) {
	case *ast.IntegerNode:
		return constant(float64(n.Value)), nil
	case *ast.FloatNode:
		return constant(n.Value), nil
	case *ast.IdentifierNode:
		return c.variable(n)
	case *ast.UnaryNode:
		if op, ok := arithmetic[n.Operator]; ok {
			return c.apply(node, &Number{op: op}, &ast.IntegerNode{}, n.Node)
		}
	case *ast.BinaryNode:
		if op, ok := arithmetic[n.Operator]; ok {
			return c.apply(node, &Number{op: op}, n.Left, n.Right)
		}
	case *ast.BuiltinNode:
		return c.call(node, n.Name, n.Arguments)
	case *ast.CallNode:
		return c.call(node, n.Callee.String(), n.Arguments)
	}
	return nil, invalid("%s is not a number", c.show(node)).
		WithRemedy("use numbers and numeric parameters here, and nonzero(a, b) to count")
}

func (c *compiler) isCondition(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.UnaryNode:
		return n.Operator == "!"
	case *ast.BinaryNode:
		return negations[n.Operator] != "" || n.Operator == "&&" || n.Operator == "||"
	}
	i, isCategory := c.category(node)
	return isCategory && allOfType[bool](c.symbols[i].Levels)
}

func (c *compiler) variable(n *ast.IdentifierNode) (*Number, error) {
	i, isCategory := c.category(n)
	if !isCategory {
		return &Number{op: opVariable, variable: i}, nil
	}
	if !allOfType[float64](c.symbols[i].Levels) {
		return nil, invalid("%s is a category, not a number", c.show(n)).
			WithRemedy("compare it with one of its values, using == or !=")
	}
	lookup := &Number{op: opLookup, variable: i}
	for _, level := range c.symbols[i].Levels {
		lookup.table = append(lookup.table, level.(float64))
	}
	return lookup, nil
}

func (c *compiler) call(node ast.Node, name string, args []ast.Node) (*Number, error) {
	if name == sumName || name == distinctName {
		return c.aggregate(node, name, args)
	}
	if op, ok := reductions[name]; ok && len(args) > 0 {
		return c.apply(node, &Number{op: op}, args...)
	}
	if function, ok := functions[name]; ok && len(args) == 1 {
		return c.apply(node, &Number{op: opFunction, function: function}, args...)
	}
	return nil, invalid("cannot call %s", c.show(node)).
		WithRemedy("min, max and nonzero take one argument or more, the other functions exactly one")
}

// apply gives n its arguments, and folds it if they are all constant.
func (c *compiler) apply(node ast.Node, n *Number, args ...ast.Node) (*Number, error) {
	isConstant := true
	for _, arg := range args {
		compiled, err := c.number(arg)
		if err != nil {
			return nil, err
		}
		n.args = append(n.args, compiled)
		isConstant = isConstant && compiled.op == opConstant
	}
	if n.op == opDivide && n.args[1].op == opConstant && n.args[1].constant == 0 {
		return nil, invalid("%s divides by zero", c.show(node)).WithRemedy("change the divisor")
	}
	if !isConstant {
		return n, nil
	}
	value := n.Value(nil)
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil, invalid("%s has no finite value", c.show(node)).WithRemedy("change its numbers")
	}
	return constant(value), nil
}

// category returns the symbol that node names, and whether it is a category.
func (c *compiler) category(node ast.Node) (int, bool) {
	identifier, ok := node.(*ast.IdentifierNode)
	if !ok {
		return 0, false
	}
	i, _ := strconv.Atoi(strings.Trim(identifier.Value, "_")) // substitute lets only placeholders through
	return i, c.symbols[i].Levels != nil
}

func (c *compiler) show(node ast.Node) string { return fault.Quote(c.restoreNames(node.String())) }

func constant(value float64) *Number { return &Number{op: opConstant, constant: value} }

func allOfType[T any](values []any) bool {
	return !slices.ContainsFunc(values, func(v any) bool { _, ok := v.(T); return !ok })
}
