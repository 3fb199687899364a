// Package units says whether two spellings are the same unit. It converts nothing.
package units

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Unit is a parsed spelling. The zero value is no unit.
type Unit struct {
	// Text is as it was written.
	Text string
	// meaning is the same for all spellings of one unit.
	meaning string
	// Known is set if every factor is a usual unit, and Exact if each is a symbol in its proper case too.
	Known, Exact bool
	// Percent is set for such as % and mol%.
	Percent bool
	// Currency is the sign of the one that it has, or "".
	Currency string
}

// Same reports whether both mean one unit, or both are none.
func (u Unit) Same(other Unit) bool { return u.meaning == other.meaning }

// InCapitals reports whether u is the other in capitals, and shows that it has lost its case, as
// "ML/MIN" does by its MIN. "MW" does not: it is a unit as it stands.
func (u Unit) InCapitals(other Unit) bool { return !u.Exact && u.Text == strings.ToUpper(other.Text) }

// None reports whether there is no unit, as in "" or "-".
func (u Unit) None() bool { return u.meaning == "" }

const (
	// basePattern captures a symbol or a number.
	basePattern = `([\pL°]+|[%‰\p{Sc}]|\d+(?:\.\d+)?)`
	// powerPattern captures a power, if there is one, in one of three groups: as in "m^2", "m2" and "min -1".
	powerPattern = `(?: ?\^ ?\(?([-+]?\d+(?:\.\d+)?)\)?|([-+]?\d+)| (-\d)\b)?`
)

var (
	superscript = regexp.MustCompile(`[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+`)
	degrees     = regexp.MustCompile(`(?i)(?:°|\bdeg(?:rees?)?\.?) ?(celsius|centigrade|fahrenheit|kelvin|[cfk])\b`)
	// abbreviation is such as "a.u.", whose stops are no products.
	abbreviation = regexp.MustCompile(`(?:\pL\.){2,}`)
	signs        = strings.NewReplacer("−", "-", "–", "-", "μ", "u", "**", "^", "∕", "/", "⁄", "/", "{", "", "}", "")
	// factor is a slash, or a symbol or a number with its power.
	factor = regexp.MustCompile(`/|` + basePattern + powerPattern + `|[<>≤≥]`)
)

// Parse reads a product of factors, such as "mL min-1", "kJ/(mol K)" or "g/m³". All that follows a slash divides.
func Parse(text string) Unit {
	u := Unit{Text: strings.TrimSpace(text), Known: true, Exact: true}
	total := product{above: map[string]float64{}, below: map[string]float64{}}
	sign := 1.0
	for _, parts := range factor.FindAllStringSubmatch(tidy(text), -1) {
		word, power := parts[1], 1.0
		if written := parts[2] + parts[3] + parts[4]; written != "" {
			power, _ = strconv.ParseFloat(written, 64) // the pattern is of numbers
		}
		switch {
		case parts[0] == "/" || strings.EqualFold(word, "per"):
			sign = -1
		case word == "":
			total.multiply(symbol{bases: map[string]float64{parts[0]: 1}}, 1)
			u.Known = false
		case word != "1":
			symbols, known := resolve(word)
			_, exact := bySymbol[word]
			u.Known, u.Exact = u.Known && known, u.Exact && exact
			for i, s := range symbols { // in "mLmin-1" the power is the last one's
				if i == len(symbols)-1 {
					total.multiply(s, sign*power)
				} else {
					total.multiply(s, sign)
				}
			}
		}
	}

	u.meaning = total.String()
	u.Percent = total.above["%"] == 1
	for _, currency := range currencies {
		if total.above[currency] > 0 {
			u.Currency = currency
		}
	}
	u.Known = u.Known && !u.None()
	u.Exact = u.Exact && u.Known
	return u
}

func tidy(text string) string {
	text = strings.NewReplacer("º", "°", "˚", "°", "ᵒ", "°", "_", " ").Replace(text)
	text = signs.Replace(norm.NFKC.String(superscript.ReplaceAllString(text, "^$0")))
	withoutStops := func(found string) string { return strings.ReplaceAll(found, ".", "") }
	text = abbreviation.ReplaceAllStringFunc(text, withoutStops)
	return degrees.ReplaceAllString(text, " $1")
}

// product keeps what multiplies and what divides apart, because g/g is not mol/mol.
type product struct {
	above, below map[string]float64
	// decade is the power of ten of the prefixes.
	decade float64
}

func (p *product) multiply(s symbol, power float64) {
	p.decade += s.decade * power
	for base, own := range s.bases {
		if own*power > 0 {
			p.above[base] += own * power
		} else {
			p.below[base] += own * power
		}
	}
}

func (p product) String() string {
	var text strings.Builder
	for _, side := range []map[string]float64{p.above, p.below} {
		for _, base := range slices.Sorted(maps.Keys(side)) {
			fmt.Fprintf(&text, "%s^%v ", base, side[base])
		}
	}
	if p.decade != 0 {
		fmt.Fprint(&text, "1e", p.decade)
	}
	return text.String()
}
