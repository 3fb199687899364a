package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"asktell/internal/fault"
	"asktell/internal/table/units"
	"asktell/internal/table/xlsx"
)

// Decimal names the decimal mark of a file.
type Decimal string

// The marks. "" leaves it to the file.
const (
	Point Decimal = "point"
	Comma Decimal = "comma"
)

// Check refuses any other.
func (d Decimal) Check() error {
	if d != "" && d != Point && d != Comma {
		return fault.Unknown("", "decimal mark", string(d), []string{string(Point), string(Comma)})
	}
	return nil
}

// marks is a set of decimal marks.
type marks int

const (
	point marks = 1 << iota
	comma
	either = point | comma
)

var (
	numberAndUnit = regexp.MustCompile(`^([-+]?[\d.,]+(?:[ ']\d{3}[\d.,]*)*(?:[eE][-+]?\d+)?) ?(.*)$`)
	withPoint     = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}([, ']\d{3})+(\.\d*)?|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)$`)

	// signs evens out the kinds of minus, apostrophe and space.
	signs = strings.NewReplacer(
		"−", "-", "–", "-", "’", "'",
		"\u00a0", " ", "\u2007", " ", "\u2009", " ", "\u202f", " ",
	)
	swapMarks    = strings.NewReplacer(".", ",", ",", ".")
	dropGrouping = strings.NewReplacer(",", "", " ", "", "'", "")
)

// readings are what a cell is under each decimal mark.
type readings struct {
	byPoint, byComma float64
	valid            marks
	unit             string
}

func readNumber(cell string) (r readings) {
	if n, err := strconv.Atoi(cell); err == nil {
		return readings{float64(n), float64(n), either, ""}
	}

	// Most cells are plain decimals. Only with three digits after it can a point group thousands.
	_, decimals, hasPoint := strings.Cut(cell, ".")
	if hasPoint && len(decimals) != 3 && strings.TrimLeft(cell, "-.0123456789") == "" {
		if n, err := strconv.ParseFloat(cell, 64); err == nil {
			return readings{byPoint: n, valid: point}
		}
	}

	// Only widths are evened out. Unicode's own normal form would turn 8¹, with its footnote, into 81.
	parts := numberAndUnit.FindStringSubmatch(signs.Replace(width.Fold.String(trim(cell))))
	if parts == nil {
		return r
	}
	parse := func(text string, mark marks) float64 {
		number, err := strconv.ParseFloat(dropGrouping.Replace(text), 64)
		if err == nil && withPoint.MatchString(text) {
			r.valid |= mark
		}
		return number
	}
	r.unit = parts[2]
	r.byPoint = parse(parts[1], point)
	r.byComma = parse(swapMarks.Replace(parts[1]), comma)
	return r
}

// findMarks notes the decimal marks that the cells of numbers give away.
func (r *reader) findMarks() {
	if r.Decimal != "" {
		r.marks = map[Decimal]marks{Point: point, Comma: comma}[r.Decimal]
		return
	}
	for _, next := range r.rows {
		for i, c := range r.columns {
			cell := next.cell(i)
			if c.field == nil || !c.numeric() || next.traitsAt(i).Type != xlsx.Text ||
				r.marks&point != 0 && !strings.Contains(cell, ",") && strings.Count(cell, ".") < 2 {
				continue
			}
			number, _ := c.cutSign(cell)
			if valid := readNumber(number).valid; valid != either {
				r.marks |= valid
			}
		}
	}
}

// isUnit reports whether the text after a number is just this unit.
func isUnit(text string, unit units.Unit) bool {
	text = strings.TrimLeft(text, " ([")
	if unit.None() {
		return false
	}
	startsAsUnit := strings.IndexFunc(strings.Replace(text, "ᵒ", "°", 1), isOfUnit) == 0
	return startsAsUnit && units.Parse(text).Same(unit)
}

func (r *reader) number(from row, i int) (float64, error) {
	c := &r.columns[i]
	cell := from.cell(i)
	traits := from.traitsAt(i)
	if traits.Type != xlsx.Text {
		return r.typedNumber(from, i)
	}
	if err := c.checkLabel(labelOf(traits.Format.OfText())); err != nil {
		return 0, err
	}

	digits, _ := c.cutSign(cell)
	n := readNumber(digits)
	switch {
	case n.valid == 0:
		return 0, errNoNumber(cell)
	case traits.Has(xlsx.Subscript) || footnote.MatchString(n.unit) && !isUnit(n.unit, c.unit):
		return 0, fault.Invalidf("", "%s has raised or lowered text, which may be a footnote or a power",
			fault.Quote(cell)).
			WithRemedy("write the number alone")
	case n.unit != "" && !isUnit(n.unit, c.unit):
		return 0, errOtherUnit(cell)
	case n.valid == either && n.byPoint == n.byComma:
		return n.byPoint, nil
	}

	mark := n.valid
	if mark == either || r.Decimal != "" {
		mark &= r.marks
	}
	if r.marks == 0 && n.valid == either && r.separator != ';' && strings.Contains(cell, ".") {
		mark = point
	}
	number := n.byPoint
	switch mark {
	case comma:
		number = n.byComma
	case point:
	default:
		if n.valid != either {
			return 0, fault.Invalidf("", "%s is not a number with a decimal %s", fault.Quote(cell), r.Decimal).
				WithRemedy("correct it, or leave decimal out")
		}
		return 0, fault.Invalidf("", "%s could be %v or %v", fault.Quote(cell), n.byPoint, n.byComma).
			WithRemedy("say which with decimal=point or decimal=comma")
	}
	if n.valid == either && math.Abs(number) >= 1000 && r.Decimal == "" {
		r.note(from.number, "a mark before three digits was read as grouping thousands, "+
			"going by the file's other numbers")
	}
	return number, nil
}

func errOtherUnit(cell string) error {
	return fault.Invalidf("", "%s is not a plain number, nor one with the column's unit", fault.Quote(cell)).
		WithRemedy("write the number alone, or give the unit in the header or the study")
}

func errNoNumber(cell string) error {
	return fault.Invalidf("", "%s is not a number", fault.Quote(cell)).
		WithRemedy("correct it, or, for an experiment without a result, " +
			"leave it empty and write infeasible or failed in a column state")
}

// formatNumber has all the digits that it takes to read the same number back.
func formatNumber(number float64) string {
	if size := math.Abs(number); size != 0 && (size < 1e-6 || size >= 1e15) {
		return strconv.FormatFloat(number, 'E', -1, 64)
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}
