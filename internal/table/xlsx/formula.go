package xlsx

import (
	"encoding/xml"
	"regexp"
	"strings"
)

// Formulas are never evaluated. What they refer to tells one that sums other rows
// up, and one that was filled down into rows that have nothing in them yet.

// maxReferences bounds the work on one formula.
const maxReferences = 32

var (
	// reference also matches what could be taken for one: a text, a function such as LOG10, or a cell of another sheet.
	reference = regexp.MustCompile(`"[^"]*"|[\w.]+\(|!?\$?\b[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?\b\(?`)
	// tableTotal is the formula in a table's own row of totals.
	tableTotal = regexp.MustCompile(`^SUBTOTAL\(10\d, ?[\w.]*\[`)
	// tolerant are the functions that pass over an empty cell, or test for one.
	tolerant = regexp.MustCompile(`(?i)\b(IF\w*|IS\w+|SUM|AVERAGE|MEDIAN|MIN|MAX|COUNT\w*|STDEV[\w.]*)\(`)
)

// formula is what is known of one. Cells that are filled down from it share it.
type formula struct {
	column    int
	aggregate bool
	// inputs are the stretches of its own row that it reads. elsewhere is set if it reads other cells too.
	inputs    []area
	elsewhere bool
	tolerant  bool
}

func parseFormula(text string, at place) formula {
	f := formula{column: at.column, tolerant: tolerant.MatchString(text)}
	ownColumn, cells := true, 0
	for _, found := range reference.FindAllString(text, maxReferences) {
		if found[0] == '"' || strings.HasSuffix(found, "(") {
			continue
		}
		a, err := parseArea(found)
		if err == nil && a.first.row == at.row && a.last.row == at.row {
			f.inputs = append(f.inputs, a)
		} else {
			f.elsewhere = true
		}
		ownColumn = ownColumn && err == nil && a.first.column == at.column && a.last.column == at.column
		cells += a.last.row - a.first.row + 1
	}
	_, err := parsePlace(text)
	isCopy := err == nil
	f.aggregate = ownColumn && (cells > 1 || isCopy) || tableTotal.MatchString(text)
	return f
}

func (r *sheetReader) readFormula(element xml.StartElement) (marks Marks, err error) {
	text, err := content(r.decoder)
	if err != nil {
		return 0, err
	}

	kind := attribute(element, "t")
	id := attribute(element, "si")
	f := r.shared[id]
	if kind != "shared" || text != "" {
		f = parseFormula(text, r.last)
	}
	if kind == "shared" && text != "" {
		r.shared[id] = f
	}
	if f.column == r.last.column && f.inputs != nil { // one that is filled across reads other columns
		r.formulas = append(r.formulas, f)
	}

	marks = Formula
	if f.aggregate {
		marks |= Aggregate
	}
	if r.recalculate || r.manual {
		marks |= Stale
	}
	if filled, err := parseArea(attribute(element, "ref")); kind == "array" && err == nil {
		r.arrays = append(r.arrays, filled)
	}
	return marks, nil
}

// markInputs marks the row's formulas whose inputs are empty, or are such formulas to their left.
func (r *sheetReader) markInputs(row Row) error {
	for _, f := range r.formulas {
		var all, empty int
		missing := false
		for _, a := range f.inputs {
			for column := a.first.column; column <= a.last.column; column++ {
				c := row.at(column)
				if c.Text == "" || c.Has(NoInput) {
					empty++
					missing = missing || a.first == a.last // a function of a range passes over its gaps
				}
				missing = missing || c.Has(MissingInput)
				all++
			}
		}
		switch {
		case row.at(f.column).Text == "":
		case empty == all && (!f.elsewhere || !f.tolerant):
			row.Traits[f.column].Marks |= NoInput
		case missing && !f.tolerant:
			row.Traits[f.column].Marks |= MissingInput
		}
		if err := r.spend(all); err != nil {
			return err
		}
	}
	r.formulas = r.formulas[:0]
	return nil
}
