package formula

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"asktell/internal/fault"
)

// MaxLength is the most characters that an expression may have.
const MaxLength = 4096

// Symbol is a name that an expression may use.
type Symbol struct {
	Name   string
	Levels []any // a category's values (string, float64 or bool); nil for a number
}

// ParseCondition reads an expression that is true or false.
func ParseCondition(text string, symbols []Symbol) (*Condition, error) {
	c := &compiler{symbols: symbols}
	tree, err := c.parse(text)
	if err != nil {
		return nil, err
	}
	return c.condition(tree, true)
}

// ParseNumber reads an expression that has a numeric value. A condition in it counts as 1 or 0.
func ParseNumber(text string, symbols []Symbol) (*Number, error) {
	c := &compiler{symbols: symbols, indicators: true}
	tree, err := c.parse(text)
	if err != nil {
		return nil, err
	}
	if c.isCondition(tree) { // alone, it is more likely a mistake than a step
		return nil, invalid("this is a condition, where a number is needed").
			WithRemedy("to count it as 1 or 0, make it part of a formula, as in 1 + 9 * (x > 5)")
	}
	return c.number(tree)
}

// token matches, in order: a quoted text, a name in backticks, a number, a word
// with the bracket that makes it a call, an operator of two signs, any sign.
var token = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|` + "`[^`]*`" +
	`|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[\pL_][\pL\pN_]*(?:\s*\()?|[<>=!]=|&&|\|\||//|/\*|\*\*|\S`)

var word = regexp.MustCompile(`^[\pL_]`)

// hints are the remedies for signs and words that other languages have.
var hints = map[string]string{
	"=": "==", "&": "&&", "|": "||", "and": "&&", "or": "||", "not": "!", "**": "^",
	"≤": "<=", "≥": ">=", "≠": "!=", "×": "*", "−": "-", "//": "/", "/*": "/ or *", "ln": "log",
}

func (c *compiler) parse(text string) (ast.Node, error) {
	if length := utf8.RuneCountInString(text); length > MaxLength {
		return nil, invalid("the expression has %d characters and the limit is %d", length, MaxLength).
			WithRemedy("split it into several")
	}
	tokens := token.FindAllString(text, -1)
	if len(tokens) == 0 {
		return nil, invalid("the expression is empty").WithRemedy("write one such as a + b <= 1, or remove it")
	}
	for i, t := range tokens {
		var err error
		if tokens[i], err = c.substitute(t); err != nil {
			return nil, err
		}
	}
	tree, err := parser.Parse(strings.Join(tokens, " "))
	if err != nil {
		if located, ok := errors.AsType[*file.Error](err); ok {
			err = errors.New(c.restoreNames(located.Message))
		}
		return nil, invalid("cannot read the expression (%v)", err).
			WithRemedy("check its brackets and operators, and write products with *")
	}
	return tree.Node, nil
}

// substitute replaces a parameter's name by a placeholder, because the parser
// reads backticks as text and reserves words that are fair names. It refuses
// whatever the parser knows and this language does not.
func (c *compiler) substitute(t string) (string, error) {
	name, isCall := strings.CutSuffix(t, "(")
	name = strings.TrimSpace(name)
	quoted := len(t) > 1 && t[0] == '`'
	if quoted {
		name = t[1 : len(t)-1]
	}
	isName := quoted || word.MatchString(t)
	if i := slices.Index(c.names(), name); i >= 0 && isName && !isCall {
		return placeholder(i), nil
	}
	switch {
	case hints[name] != "" && !quoted:
		return "", invalid("%s is not part of the expression language", fault.Quote(name)).
			WithRemedy("write %s", hints[name])
	case isName && isCall && !slices.Contains(c.functionNames(), name):
		return "", fault.Unknown("", "function", name, c.functionNames())
	case isName && !isCall && t != "true" && t != "false":
		return "", c.unknownParameter(name)
	case !isName && utf8.RuneCountInString(t) == 1 && !strings.ContainsAny(t, "+-*/^<>!(),0123456789"):
		return "", invalid("unexpected %s", fault.Quote(t)).
			WithRemedy("the operators are + - * / ^ < <= == != >= > && || !, and quotes and backticks come in pairs")
	}
	return t, nil
}

// unknownParameter adds to the nearest name the other likely remedies, since a stray word may be no misspelling.
func (c *compiler) unknownParameter(name string) error {
	err := fault.Unknown("", "parameter", name, c.names())
	if unknown, ok := errors.AsType[*fault.Error](err); ok {
		return unknown.WithRemedy("%s. Put backticks around a name with spaces or signs, and quotes around a category",
			unknown.Remedy)
	}
	return err
}

func placeholder(symbol int) string { return fmt.Sprintf("_%d_", symbol) }

func (c *compiler) restoreNames(text string) string {
	var pairs []string
	for i, symbol := range c.symbols {
		pairs = append(pairs, placeholder(i), symbol.Name)
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

func (c *compiler) names() []string {
	names := make([]string, len(c.symbols))
	for i, symbol := range c.symbols {
		names[i] = symbol.Name
	}
	return names
}

func invalid(format string, args ...any) *fault.Error { return fault.Invalidf("", format, args...) }
