package xlsx

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var errEnough = errors.New("as many rows as were asked for have been read")

// Limits bound what is read of a sheet.
type Limits struct {
	// Rows ends the reading early, so that merged cells are not filled in.
	Rows int
	// Cells, the empty ones within a row included, makes it fail with ErrTooLarge.
	Cells int
}

// Cells are a sheet's.
type Cells struct {
	// Rows leaves out those that are empty.
	Rows []Row
	// Conditional is set if rules, which are not evaluated, may strike cells out or change their number format.
	Conditional bool
}

// sheetReader reads one sheet.
type sheetReader struct {
	*Workbook
	Cells
	decoder *xml.Decoder
	limits  Limits
	// last is the place of the latest cell, which one without a place of its own follows.
	last place
	// shared has the formulas that several cells have, by their ids, and formulas those of the row that is being read.
	shared   map[string]formula
	formulas []formula
	merges   []area
	// arrays are filled by one formula each, which only their first cell has.
	arrays []area
}

// Read returns the cells of a sheet. An error says in which row it arose.
func (w *Workbook) Read(s Sheet, limits Limits) (Cells, error) {
	r := &sheetReader{Workbook: w, limits: limits, shared: map[string]formula{}}
	err := w.read(s.part, func(decoder *xml.Decoder) error {
		r.decoder = decoder
		return topChildren(decoder, r.readPart)
	})
	if errors.Is(err, errEnough) {
		return r.Cells, nil
	} else if err != nil {
		return Cells{}, fmt.Errorf("the sheet %q breaks off in row %d: %w", s.Name, max(r.last.row, 1), err)
	}
	if err := r.markArrays(); err != nil {
		return Cells{}, err
	}
	return r.Cells, r.fillMerges()
}

func (r *sheetReader) readPart(element xml.StartElement) error {
	switch element.Name.Local {
	case "sheetData", "mergeCells", "conditionalFormatting":
		return children(r.decoder, r.readPart)
	case "row":
		return r.readRow(element)
	case "mergeCell":
		merged, err := parseArea(attribute(element, "ref"))
		if err != nil {
			return err
		}
		r.merges = append(r.merges, merged)
	case "cfRule":
		meaningful, _ := item(r.styles.meaningful, attribute(element, "dxfId"), "style") // a colour scale has none
		r.Conditional = r.Conditional || meaningful
	}
	return r.decoder.Skip()
}

func (r *sheetReader) readRow(element xml.StartElement) error {
	row := Row{Number: r.last.row + 1, Hidden: isTrue(attribute(element, "hidden"))}
	if given := attribute(element, "r"); given != "" {
		row.Number, _ = strconv.Atoi(given) // what is no number is out of order
	}
	if row.Number <= r.last.row {
		return errors.New("the next row is out of order")
	}
	r.last = place{row.Number, -1}
	err := children(r.decoder, func(element xml.StartElement) error {
		if element.Name.Local != "c" {
			return r.decoder.Skip()
		}
		c, err := r.readCell(element)
		if err != nil || c.Text == "" && c.Marks == 0 {
			return err
		}
		if row.at(r.last.column).Text != "" {
			return fmt.Errorf("column %s has two values", ColumnName(r.last.column))
		}
		row.set(r.last.column, c)
		return nil
	})
	if err = cmp.Or(err, r.spend(len(row.Texts)), r.markInputs(row)); err != nil {
		return err
	}
	if slices.ContainsFunc(row.Texts, func(text string) bool { return strings.TrimSpace(text) != "" }) {
		r.Rows = append(r.Rows, row)
	}
	if len(r.Rows) >= r.limits.Rows {
		return errEnough
	}
	return nil
}

func (r *sheetReader) spend(cells int) error {
	r.limits.Cells -= cells
	if r.limits.Cells < 0 {
		return ErrTooLarge
	}
	return nil
}

// stored is a cell's element.
type stored struct {
	kind, value          string
	hasValue, hasFormula bool
	inline               text
	marks                Marks
}

func (r *sheetReader) readCell(element xml.StartElement) (Cell, error) {
	r.last.column++
	if reference := attribute(element, "r"); reference != "" {
		at, err := parsePlace(reference)
		if err != nil || at.row != r.last.row {
			return Cell{}, fmt.Errorf("the cell %.20q is not of that row", reference)
		}
		r.last = at
	}
	style, err := r.styles.of(attribute(element, "s"))
	if err != nil {
		return Cell{}, err
	}

	s := stored{kind: attribute(element, "t")}
	err = children(r.decoder, func(element xml.StartElement) (err error) {
		switch element.Name.Local {
		case "v":
			s.hasValue = true
			s.value, err = content(r.decoder)
		case "is":
			s.hasValue = true
			s.inline, err = readText(r.decoder)
		case "f":
			s.hasFormula = true
			s.marks, err = r.readFormula(element)
		default:
			err = r.decoder.Skip()
		}
		return err
	})
	if err != nil {
		return Cell{}, err
	}

	if s.hasFormula && r.uncalculated(s) {
		return Cell{uncalculated.Text, Traits{Type: Uncalculated, Marks: s.marks}}, nil
	}
	c, err := r.value(s, style)
	if c.Text != "" {
		c.Format = style.format
		c.Marks |= s.marks
	}
	return c, err
}

var uncalculated = Cell{"=?", Traits{Type: Uncalculated}}

// uncalculated goes by what libraries leave for a formula: no value, or 0 and a request to calculate it on opening.
func (r *sheetReader) uncalculated(s stored) bool {
	isText := s.kind == "str" || s.inline != nil
	return !s.hasValue || s.value == "" && !isText || r.recalculate && s.value == "0"
}

func (r *sheetReader) value(s stored, style style) (c Cell, err error) {
	if s.kind == "s" && s.value != "" {
		if s.inline, err = item(r.strings, strings.TrimSpace(s.value), "shared text"); err != nil {
			return c, err
		}
		return s.inline.cell(style.font), nil
	} else if s.inline != nil {
		return s.inline.cell(style.font), nil
	}
	c = text{{Text: unescape(s.value)}}.cell(style.font)
	switch trimmed := strings.TrimSpace(s.value); {
	case trimmed == "":
	case s.kind == "b":
		c.Type = Boolean
		c.Text = strings.ToUpper(strconv.FormatBool(isTrue(strings.ToLower(trimmed))))
	case s.kind == "e":
		c.Type = Error
	case s.kind == "d":
		c.Type = Date
	case (s.kind == "" || s.kind == "n") && decimal.MatchString(trimmed):
		c.Type, c.Text = r.number(trimmed, style.format)
	}
	return c, nil
}

var decimal = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

func (r *sheetReader) number(digits string, format *Format) (Type, string) {
	number, _ := strconv.ParseFloat(digits, 64) // its only error is for infinity
	switch meaning := format.Of(number); {
	case math.IsInf(number, 0):
		return Error, "#NUM!"
	case meaning.Duration:
		return Date, durationText(number)
	case meaning.Date:
		return Date, r.dateText(number)
	}
	return Number, digits
}
