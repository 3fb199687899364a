package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// The size of a sheet.
const maxRow, maxColumn = 1 << 20, 1 << 14

// Type is what a cell holds.
type Type uint8

// The types.
const (
	Text Type = iota
	Number
	// Date is also a time of day or a duration.
	Date
	Boolean
	// Error is such as #DIV/0!.
	Error
	// Uncalculated is a formula whose value nothing has worked out.
	Uncalculated
)

// Marks are what else bears on a cell's meaning.
type Marks uint16

// The marks.
const (
	Struck Marks = 1 << iota
	PartlyStruck
	// Subscript is set if some of the text is lowered, which its letters do not show.
	Subscript
	// Formula is set for any, and the next four only for one.
	Formula
	// Stale is set if its value may be out of date.
	Stale
	// Aggregate is set if it is only of other cells in its own column, as their mean is, or a copy of one.
	Aggregate
	// NoInput is set if all the cells that it reads in its own row are empty, and MissingInput if it takes some for 0.
	NoInput
	MissingInput
	// MergedDown is set for a cell that repeats the one above, and MergedAcross for all of a range wider than one.
	MergedDown
	MergedAcross
)

// Traits are all of a cell but its text. The zero value is plain text.
type Traits struct {
	// Format is nil for the general one.
	Format *Format
	Type   Type
	Marks  Marks
}

// Has reports whether the cell has any of the marks.
func (t Traits) Has(marks Marks) bool { return t.Marks&marks != 0 }

// Cell is a value with its traits.
type Cell struct {
	// Text has all of a number's digits, with a decimal point. A date is as in ISO 8601, a
	// boolean is TRUE or FALSE, and raised text is in Unicode's superscripts or after a caret.
	Text string
	Traits
}

// Row is one that has something in it. Its two lists are equally long.
type Row struct {
	Number int
	Hidden bool
	Texts  []string
	Traits []Traits
}

func (r *Row) at(column int) Cell {
	if column >= len(r.Texts) {
		return Cell{}
	}
	return Cell{r.Texts[column], r.Traits[column]}
}

func (r *Row) set(column int, c Cell) {
	for len(r.Texts) <= column {
		r.Texts = append(r.Texts, "")
		r.Traits = append(r.Traits, Traits{})
	}
	r.Texts[column], r.Traits[column] = c.Text, c.Traits
}

// ColumnName returns "A" for 0.
func ColumnName(column int) string {
	if column < 26 {
		return string(rune('A' + column))
	}
	return ColumnName(column/26-1) + ColumnName(column%26)
}

// place is a cell's. Rows count from 1, and columns from 0.
type place struct{ row, column int }

func parsePlace(reference string) (place, error) {
	rest := strings.ReplaceAll(reference, "$", "")
	column := 0
	for rest != "" && 'A' <= rest[0] && rest[0] <= 'Z' && column <= maxColumn {
		column = 26*column + int(rest[0]-'A') + 1
		rest = rest[1:]
	}
	row, err := strconv.Atoi(rest)
	if err != nil || row < 1 || row > maxRow || column < 1 || column > maxColumn {
		return place{}, fmt.Errorf("there is no cell %.20q", reference)
	}
	return place{row, column - 1}, nil
}

// area is a range of cells, with both its corners.
type area struct{ first, last place }

func parseArea(reference string) (a area, err error) {
	from, to, isRange := strings.Cut(reference, ":")
	if !isRange {
		to = from
	}
	if a.first, err = parsePlace(from); err == nil {
		a.last, err = parsePlace(to)
	}
	return a, err
}

// dateText spells a count of days. Below one day it is only a time.
func (w *Workbook) dateText(days float64) string {
	const (
		secondsPerDay = 86400
		lastDay       = 2958465 // 31 December 9999
	)
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 61 { // Excel counts a 29 February 1900
		epoch = epoch.AddDate(0, 0, 1)
	}
	moment := time.Unix(epoch.Unix()+int64(math.Round(days*secondsPerDay)), 0).UTC()
	switch {
	case days < 0 || days > lastDay:
		return fmt.Sprint(days, " days")
	case days < 1:
		return moment.Format(time.TimeOnly)
	case days == math.Trunc(days):
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.DateTime)
}

// durationText spells a count of days in hours, minutes and seconds.
func durationText(days float64) string {
	return time.Duration(days * 24 * float64(time.Hour)).Round(time.Millisecond).String()
}
