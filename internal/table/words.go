package table

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"asktell/internal/fault"
)

func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == 0 })
}

// fold removes what people vary without meaning to: case, spacing, and the forms of a letter.
func fold(text string) string {
	return strings.Join(strings.Fields(strings.ToLower(strings.ReplaceAll(norm.NFKC.String(trim(text)), "_", " "))), " ")
}

// formulaStart matches text that a spreadsheet would run, and text that looks as if it had been guarded.
var formulaStart = regexp.MustCompile(`^[\s\pZ]*[=+\-@'＝＋－＠]|^[\t\r\n]`)

// guard makes a spreadsheet take a user's text as text.
func guard(text string) string {
	if formulaStart.MatchString(text) {
		return "'" + text
	}
	return text
}

func unguard(cell string) string {
	if text, guarded := strings.CutPrefix(cell, "'"); guarded && formulaStart.MatchString(text) {
		return text
	}
	return cell
}

// units maps the usual spellings of the usual units, folded, to one of each.
var units = func() map[string]string {
	spellings := map[string]string{}
	for _, same := range []string{
		"c celsius", "k kelvin", "f fahrenheit", "ms", "s sec secs second seconds", "min mins minute minutes", "h hr hrs hour hours", "d day days",
		"% percent pct", "ul", "ml", "l", "ug", "mg", "g", "kg", "um", "mm", "m", "nm", "cm", "pa", "kpa", "mpa", "bar", "mbar", "psi", "atm",
	} {
		for _, spelling := range strings.Fields(same) {
			spellings[spelling] = strings.Fields(same)[0]
		}
	}
	return spellings
}()

var unitSigns = strings.NewReplacer(" ", "", "°", "", "degrees", "", "deg", "", "μ", "u", "(", "", ")", "", "[", "", "]", "")

func foldUnit(unit string) string {
	unit = unitSigns.Replace(fold(strings.ReplaceAll(unit, "º", "°")))
	if usual, ok := units[unit]; ok {
		return usual
	}
	return unit
}

// levels finds a category's values by their cells.
type levels struct {
	labels []string
	cells  map[any]string
	exact  map[string]any
	folded map[string][]any
}

func newLevels(values []any) *levels {
	l := &levels{cells: map[any]string{}, exact: map[string]any{}, folded: map[string][]any{}}
	for _, texts := range []bool{false, true} { // so that the text "1" gives way to the number
		for _, value := range values {
			if _, isText := value.(string); isText == texts {
				l.add(value)
			}
		}
	}
	return l
}

func (l *levels) add(value any) {
	cell := plain(value)
	for cell == "" || l.exact[cell] != nil {
		cell = "'" + cell
	}
	label := unguard(plain(value))
	l.labels, l.cells[value], l.exact[cell], l.folded[fold(label)] = append(l.labels, label), cell, value, append(l.folded[fold(label)], value)
}

// plain is a value as a cell.
func plain(value any) string {
	switch value := value.(type) {
	case string:
		return guard(value)
	case float64:
		return formatNumber(value)
	}
	return fmt.Sprint(value)
}

func (l *levels) find(cell string) (any, error) {
	for _, form := range []string{cell, trim(cell), guard(cell)} {
		if value, ok := l.exact[form]; ok {
			return value, nil
		}
	}
	alike := l.folded[fold(unguard(cell))]
	if number, err := strconv.ParseFloat(strings.Replace(trim(cell), ",", ".", 1), 64); alike == nil && err == nil && l.cells[number] != "" {
		return number, nil
	}
	if len(alike) != 1 {
		return nil, fault.Unknown("", "value", cell, l.labels)
	}
	return alike[0], nil
}
