// Package table reads trials from CSV, TSV and xlsx files as people save them, and
// writes them as CSV. What it cannot be sure of, it refuses or warns of.
package table

import (
	"bytes"
	"fmt"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/study"
	"asktell/internal/table/xlsx"
)

// compoundFile starts an .xls workbook, and an .xlsx one that is encrypted.
const compoundFile = "\xd0\xcf\x11\xe0"

// maxCells bounds the memory of a file, whatever it claims about its size.
const maxCells = 16 << 20

var errTooManyCells = fault.New(fault.TooLarge, "the file is over the limit of %d cells", maxCells).
	WithRemedy("split it, or delete the columns that are not needed")

// Options settle what a file leaves open. All may be empty.
type Options struct {
	// Mapping gives columns other names. The name "" keeps one as metadata.
	Mapping   map[string]string
	Encoding  string
	Decimal   Decimal
	SheetName string
	// IDHeader names the column of the lab's own ids.
	IDHeader string
}

// sheet is a file's cells, without the rows that are empty.
type sheet struct {
	rows []row
	// separator is 0 for a workbook.
	separator rune
}

type row struct {
	number int
	cells  []string
	// traits is nil for a row of text.
	traits []xlsx.Traits
	hidden bool
	// broken says why a row of text could not be split.
	broken error
}

func (r row) cell(i int) string { return at(r.cells, i) }

func (r row) traitsAt(i int) xlsx.Traits { return at(r.traits, i) }

// at returns the zero value past the end of a short row.
func at[T any](cells []T, i int) (cell T) {
	if i < len(cells) {
		return cells[i]
	}
	return cell
}

func blank(cell string) bool { return trim(cell) == "" }

func allBlank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(c string) bool { return !blank(c) })
}

// File is what has been read.
type File struct {
	study.Sheet
	// Columns says what each column was read as, by its header.
	Columns  map[string]string
	Warnings []string

	columns []column
}

// reader reads one file for one study.
type reader struct {
	File
	Options
	study  *study.Study
	fields []*field
	matcher
	sheet
	header row
	marks  marks
	// noted has the rows that each warning is about.
	noted map[string][]int
	notes []string
	// kept has the headers of the columns that have given metadata.
	kept map[string]bool
}

// Read returns a file's rows as observations of a study.
func Read(data []byte, s *study.Study, options Options) (*File, error) {
	r := &reader{Options: options, study: s, fields: fieldsOf(s), noted: map[string][]int{}, kept: map[string]bool{}}
	r.matcher = r.newMatcher()
	err := r.checkOptions()
	if err == nil {
		err = r.open(data)
	}
	if err == nil {
		err = r.readHeader()
	}
	if err == nil {
		err = r.readRows()
	}
	if err != nil {
		return nil, err
	}
	for _, note := range r.notes {
		r.warn("%s: %s", fault.Rows(r.noted[note]), note)
	}
	return new(r.File), nil
}

func (r *reader) open(data []byte) error {
	switch {
	case len(bytes.TrimSpace(data)) == 0:
		return fault.Invalidf("", "the file is empty").
			WithRemedy("send it as the body, as with curl --data-binary @results.csv, or as the form field file")
	case xlsx.Is(data):
		return r.openWorkbook(data)
	case bytes.HasPrefix(data, []byte(compoundFile)):
		return fault.New(fault.Unreadable, "the file is an old .xls workbook, or has a password").
			WithRemedy("save it as .xlsx without one, or as CSV")
	case r.SheetName != "":
		return fault.Invalidf("", "the file is text, and has no sheets").WithRemedy("leave sheet out")
	}
	text, err := r.decode(data)
	if err != nil {
		return err
	}
	return r.openText(text)
}

func (r *reader) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// note gathers the rows that a warning is about, so that it is given once.
func (r *reader) note(row int, warning string) {
	rows := r.noted[warning]
	if rows == nil {
		r.notes = append(r.notes, warning)
	}
	if rows == nil || rows[len(rows)-1] != row {
		r.noted[warning] = append(rows, row)
	}
}
