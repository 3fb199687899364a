package formula

import (
	"math"
	"slices"

	"github.com/expr-lang/expr/ast"
)

// The functions that a batch constraint has beside the others.
const sumName, distinctName = "sum", "distinct"

// BatchRule bounds one quantity of a batch: the sum of a term over its points, or how many
// values a symbol takes. An end that is open is infinite.
type BatchRule struct {
	// Term is nil if the rule counts the values of the symbol Distinct.
	Term      *Number
	Distinct  int
	Low, High float64
	// Strict says that the quantity may not equal its bound.
	Strict bool
}

// ParseBatchRules reads comparisons that are joined by "and". Each is linear
// in calls of sum, or compares one call of distinct with a number.
func ParseBatchRules(text string, symbols []Symbol) ([]BatchRule, error) {
	c := &compiler{symbols: symbols, overBatch: true}
	tree, err := c.parse(text)
	if err != nil {
		return nil, err
	}
	condition, err := c.condition(tree, true)
	if err != nil {
		return nil, err
	}
	var rules []BatchRule
	for _, part := range condition.Conjuncts() {
		if part.Comparison == nil {
			return nil, invalid("a batch constraint cannot have || or !=").
				WithRemedy("choose one alternative, or put it inside a sum, as in sum(a != 0) <= 8")
		}
		rule, err := c.batchRule(part.Comparison)
		if err != nil {
			return nil, err
		}
		rules = append(rules, rule)
	}
	return rules, nil
}

// batchRule takes a comparison whose variables are positions among the aggregates.
func (c *compiler) batchRule(leaf *Comparison) (BatchRule, error) {
	linear := leaf.Linear
	switch {
	case linear == nil:
		return BatchRule{}, invalid("sums and counts can only be added, and multiplied by numbers").
			WithRemedy("for a ratio, write sum(a) <= 2 * sum(b)")
	case len(linear.Variables) == 0:
		return BatchRule{}, invalid("a batch constraint needs a sum or a distinct").
			WithRemedy("write one such as sum(a) <= 40")
	}

	// The first aggregate gets the factor 1, so that the bound is the one that the user wrote.
	factor := linear.Coefficients[0]
	rule := c.aggregates[linear.Variables[0]]
	for k, i := range linear.Variables[1:] {
		other := c.aggregates[i].Term
		if rule.Term == nil || other == nil {
			return BatchRule{}, invalid("distinct can only be compared with a number").
				WithRemedy("give it a constraint of its own, as in distinct(a) <= 3")
		}
		scaled := &Number{op: opMultiply, args: []*Number{constant(linear.Coefficients[k+1] / factor), other}}
		rule.Term = &Number{op: opAdd, args: []*Number{rule.Term, scaled}}
	}

	bound := -linear.Constant/factor + 0 // adding 0 turns -0 into 0
	rule.Low, rule.High, rule.Strict = bound, bound, leaf.Relation == Below
	if leaf.Relation != Equal && factor > 0 {
		rule.Low = math.Inf(-1)
	} else if leaf.Relation != Equal {
		rule.High = math.Inf(1)
	}
	return rule, nil
}

// aggregate compiles a call of sum or distinct to a variable that stands for it.
func (c *compiler) aggregate(node ast.Node, name string, args []ast.Node) (*Number, error) {
	if !c.overBatch || len(args) != 1 {
		return nil, invalid("cannot call %s", c.show(node)).
			WithRemedy("sum and distinct take exactly one argument, and cannot stand inside each other")
	}
	var rule BatchRule
	if name == sumName {
		var err error
		if rule.Term, err = (&compiler{symbols: c.symbols, indicators: true}).number(args[0]); err != nil {
			return nil, err
		}
	} else if _, isName := args[0].(*ast.IdentifierNode); isName {
		rule.Distinct, _ = c.category(args[0])
	} else {
		return nil, invalid("cannot call %s", c.show(node)).WithRemedy("distinct takes the name of a parameter")
	}
	c.aggregates = append(c.aggregates, rule)
	return &Number{op: opVariable, variable: len(c.aggregates) - 1}, nil
}

// refuseBareParameter is for the part of a batch constraint that is outside sum and distinct.
func (c *compiler) refuseBareParameter(nodes ...ast.Node) error {
	for _, node := range nodes {
		if _, isName := node.(*ast.IdentifierNode); isName && c.overBatch {
			return invalid("%s has a value for each trial, and not one for the batch", c.show(node)).
				WithRemedy("put it inside sum or distinct; what must hold for each trial goes in fixed or constraints")
		}
	}
	return nil
}

func (c *compiler) functionNames() []string {
	if c.overBatch {
		return slices.Concat([]string{sumName, distinctName}, functionNames)
	}
	return functionNames
}

// Between returns the conditions that keep a number within bounds, of which either may be infinite.
func Between(n *Number, low, high float64) (conditions []*Condition) {
	if low == high {
		return []*Condition{{Comparison: newComparison(n, constant(low), Equal)}}
	}
	if !math.IsInf(low, -1) {
		conditions = append(conditions, &Condition{Comparison: newComparison(constant(low), n, AtMost)})
	}
	if !math.IsInf(high, 1) {
		conditions = append(conditions, &Condition{Comparison: newComparison(n, constant(high), AtMost)})
	}
	return conditions
}
