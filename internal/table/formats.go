package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"asktell/internal/fault"
	"asktell/internal/table/units"
	"asktell/internal/table/xlsx"
)

// quantity is a workbook's number, as its format has it understood.
type quantity struct {
	// stored is in the cell, and value is what it stands for: 100 times that for a percentage.
	stored, value float64
	percent       bool
	// label is the unit or the words that the format adds.
	label string
}

var (
	// A format's text changes the number if it adds digits to it, a power of ten, or a sign of comparison.
	changesBefore = regexp.MustCompile(`[\d.]$|[<>≤≥]`)
	changesAfter  = regexp.MustCompile(`^(\d|[.,]\d| ?[x×*·] ?10| ?[eE][-+]?\d)|[<>≤≥]`)
	// wordAfterPercent is as in "%ee".
	wordAfterPercent = regexp.MustCompile(`%(\pL)`)
)

// quantityOf takes a cell of the type Number.
func quantityOf(digits string, format *xlsx.Format) (q quantity, err error) {
	q.stored, _ = strconv.ParseFloat(digits, 64) // the type vouches for it
	q.value = q.stored
	if format == nil {
		return q, nil
	}

	meaning := format.Of(q.stored)
	if showsAnother(meaning, q.stored) {
		return q, fault.Invalidf("", "the cell holds %s, but its number format %s shows something else",
			digits, fault.Quote(format.Code)).
			WithRemedy("give it a plain format, and type the number that is meant")
	}
	q.percent = meaning.Percent
	if q.percent {
		q.value = asStored(100 * q.stored)
	}
	if math.IsInf(q.value, 0) {
		return q, fault.Invalidf("", "%s is too large a number", fault.Quote(digits)).WithRemedy("correct it")
	}
	q.label = labelOf(meaning)
	return q, nil
}

// showsAnother reports whether a person would read something other than the stored number, or its percentage.
func showsAnother(m xlsx.Meaning, stored float64) bool {
	text := m.Before + m.After
	hasWords := strings.ContainsFunc(text, unicode.IsLetter)
	switch {
	case m.Replaced && (stored != 0 || hasWords): // a zero may be shown as a dash, or not at all
		return true
	case stored > 0 && !hasWords && strings.ContainsAny(text, "-−"):
		return true
	}
	return m.Unclear || changesBefore.MatchString(m.Before) || changesAfter.MatchString(m.After)
}

// labelOf takes what stands before a number for its unit only if it is one, as $ is, and "T =" is not.
func labelOf(m xlsx.Meaning) string {
	label := m.After
	if !strings.ContainsFunc(label, isOfUnit) && !strings.ContainsAny(m.Before, "=:") {
		label = m.Before
		if !strings.ContainsFunc(label, isOfUnit) || !units.Parse(label).Known {
			return ""
		}
	}
	if !strings.ContainsFunc(label, isOfUnit) {
		return ""
	}
	return strings.Trim(label, " ()-*\u00a0")
}

// isOfUnit reports whether a unit can start with the character.
func isOfUnit(r rune) bool {
	return unicode.In(r, unicode.Lu, unicode.Ll, unicode.Lo, unicode.Sc) || strings.ContainsRune("%‰°℃℉˚％/", r) ||
		0x3380 <= r && r <= 0x33df // the units that East Asian scripts have as one character
}

// labelFits reports whether a format's label is the unit, or that with mere words after it, as in "% ee".
func labelFits(label string, unit units.Unit) bool {
	if whole := units.Parse(label); whole.Same(units.Parse(whole.Currency)) {
		return unit.Currency == "" || unit.Currency == whole.Currency // a price may be of a gram
	}
	words := strings.Fields(wordAfterPercent.ReplaceAllString(label, "% $1"))
	for k := len(words); k > 0; k-- {
		lead := units.Parse(strings.Join(words[:k], " "))
		rest := units.Parse(strings.Join(words[k:], " "))
		if (lead.Same(unit) || lead.Text == "%" && unit.Percent) && !rest.Known {
			return true
		}
	}
	return false
}

// checkLabel holds the label of a cell's format to the column's unit or, without one, to the column's other labels.
func (c *column) checkLabel(label string) error {
	if label == "" || label == c.label {
		return nil
	}
	if !c.unit.None() && !labelFits(label, c.unit) {
		return fault.Invalidf("", "its number format adds %s, and the column is in %s",
			fault.Quote(label), c.unit.Text).
			WithRemedy("convert the cell, or give it a plain format")
	}
	this, earlier := units.Parse(label), units.Parse(c.label)
	if c.unit.None() && this.Known && earlier.Known && !this.Same(earlier) {
		return fault.Invalidf("", "its number format adds %s, and that of an earlier cell %s",
			fault.Quote(label), fault.Quote(c.label)).
			WithRemedy("convert the column to one unit")
	}
	c.label = label
	return nil
}

// typedNumber reads a workbook's cell that is not text, in a column of numbers.
func (r *reader) typedNumber(from row, i int) (float64, error) {
	c := &r.columns[i]
	if err := checkType(from, i); err != nil {
		return 0, err
	}
	q, err := quantityOf(from.cell(i), from.traitsAt(i).Format)
	switch {
	case err != nil:
		return 0, err
	case q.percent && !c.unit.Percent:
		return 0, errOtherUnit(formatNumber(q.value) + "%")
	case q.percent:
		c.hasPercentages = true
	case c.unit.Percent && q.label == "" && q.value != 0 && math.Abs(q.value) <= 1:
		c.fractions = append(c.fractions, from.number)
	}
	return q.value, c.checkLabel(q.label)
}

// checkType refuses what is neither text nor a number.
func checkType(from row, i int) error {
	switch cell := from.cell(i); from.traitsAt(i).Type {
	case xlsx.Date:
		return fault.Invalidf("", "the workbook holds the date or time %s", fault.Quote(cell)).
			WithRemedy("format the cell as a number or as text, and type it again")
	case xlsx.Boolean, xlsx.Error:
		return errNoNumber(cell)
	}
	return nil
}

// noteFractions is about the cells that may have lost the format which their neighbours have.
func (r *reader) noteFractions() {
	for _, c := range r.columns {
		for _, number := range c.fractions {
			if c.hasPercentages {
				r.note(number, "a plain number of at most 1 was read as it stands, though other cells of "+
					fault.Quote(c.header)+" are percentages: if 0.5 means 50%, format it as one")
			}
		}
	}
}
