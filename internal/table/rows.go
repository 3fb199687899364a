package table

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/table/xlsx"
)

const maxRows = study.MaxTrials + maxHeaderRow

var errTooManyRows = fault.New(fault.TooLarge,
	"the file has more rows than the limit of %d trials in a study", study.MaxTrials).
	WithRemedy("import fewer")

var (
	// absent is how people and programs write that there is no value.
	absent = []string{"-", "--", "–", "—", "n/a", "na", "n.a.", "#n/a", "nan", "null", "none"}
	truths = map[string]bool{"true": true, "yes": true, "1": true, "false": false, "no": false, "0": false}
)

func (r *reader) readRows() error {
	if err := r.skipSubheader(); err != nil {
		return err
	}
	if len(r.rows) == 0 {
		return fault.Invalidf("", "the file has no rows below its header, row %d", r.header.number).
			WithRemedy("send one that has, with curl --data-binary, since -d drops line ends")
	}
	r.skipSummaries()
	if err := r.findIDColumn(); err != nil {
		return err
	}
	r.findMarks()

	read := r.readRow
	if r.fromOptuna() {
		read = r.readOptunaRow
	}
	r.Rows = make([]study.Row, len(r.rows))
	for i, next := range r.rows {
		if err := cmp.Or(r.checkWidth(next), r.checkQuotes(next)); err != nil {
			return err
		}
		if err := read(next, &r.Rows[i]); err != nil {
			return err
		}
	}

	r.noteFractions()
	r.warnOfZeros()
	r.warnOfUnreadCost()
	if len(r.kept) > 0 {
		headers := slices.Sorted(maps.Keys(r.kept))
		r.warn("these columns are not the study's, and are kept as metadata: %s", fault.List(headers))
	}
	return nil
}

// skipSubheader skips a row of units or types: one with text, but no value, in the study's columns.
func (r *reader) skipSubheader() error {
	if len(r.rows) < 2 {
		return nil
	}

	first := r.rows[0]
	texts := 0
	var otherUnit error
	for i, c := range r.columns {
		cell := first.cell(i)
		if c.field == nil || blank(cell) || slices.Contains(absent, fold(cell)) {
			continue
		}
		numeral := strings.IndexAny(trim(cell), "-+−.,0123456789<>≤≥~") == 0 && !strings.Contains(cell, "/")
		readable := c.kind < trialID && r.readCell(first, i, &study.Row{}) == nil
		if readable || c.numeric() && numeral || first.traitsAt(i).Type != xlsx.Text {
			return nil
		}
		otherUnit = cmp.Or(otherUnit, r.checkUnitCell(first, i))
		if c.numeric() {
			texts++
		}
	}
	if texts > 0 {
		r.note(first.number, "taken for a second header, and skipped")
		r.rows = r.rows[1:]
	}
	return otherUnit
}

// checkWidth looks for cells that have slipped sideways.
func (r *reader) checkWidth(next row) error {
	width := len(r.columns)
	cells := len(next.cells)
	switch {
	case next.broken != nil:
		return next.broken
	case r.separator == 0:
	case cells > width && !r.onlyPadded(next):
		return fault.Invalidf("", "row %d has %d cells, and the header %d", next.number, cells, width).
			WithRemedy("put a cell that holds %q, as a decimal comma may, in double quotes", r.separator)
	case cells < width && !allBlank(r.header.cells[cells:]):
		r.note(next.number, "shorter than the header, so the last columns were taken as empty")
	}
	return nil
}

// onlyPadded reports whether a row's cells past the header are empty, and the first and last rows have as many.
func (r *reader) onlyPadded(wide row) bool {
	first, last := r.rows[0], r.rows[len(r.rows)-1]
	cells := len(wide.cells)
	return allBlank(wide.cells[len(r.columns):]) && cells == len(first.cells) && cells == len(last.cells)
}

// readRow keeps a row that is struck out as an excluded trial, if it can be read at all.
func (r *reader) readRow(from row, to *study.Row) error {
	to.Number = from.number
	if from.hidden {
		r.note(from.number, "hidden in the workbook, and read all the same")
	}
	struck := r.struckOut(from)
	err := r.readCells(from, to, struck)
	switch {
	case !struck:
		return err
	case err != nil:
		*to = study.Row{Number: from.number}
		r.note(from.number, "struck out, and not read")
	default:
		to.Excluded = true
		r.note(from.number, "struck out, and so excluded from the model and the best")
	}
	return nil
}

func (r *reader) readCells(from row, to *study.Row, struck bool) (err error) {
	extras := map[string]any{}
	for i, c := range r.columns {
		if c.isID || c.field != nil && c.kind != remark {
			err = r.checkMarks(from, i, struck)
		}
		switch {
		case err != nil:
		case blank(from.cell(i)) && (c.field == nil || c.levels == nil || c.levels.exact[from.cell(i)] == nil):
		case c.isResult() && from.traitsAt(i).Has(xlsx.NoInput):
			r.note(from.number, fmt.Sprintf("the formula in %s reads only empty cells of its row, so it is no result",
				fault.Quote(c.header)))
		case c.field == nil:
			r.readExtra(from, i, to, extras)
		default:
			err = r.readCell(from, i, to)
		}
		if err != nil {
			return r.locate(err, from.number, c.header)
		}
	}
	if len(extras) > 0 {
		to.Extras, err = json.Marshal(extras, jsontext.AllowInvalidUTF8(true))
	}
	return err
}

func (r *reader) readCell(from row, i int, to *study.Row) error {
	cell := from.cell(i)
	switch r.columns[i].kind {
	case trialID:
		to.Label = trim(cell)
	case studyID:
		to.Study = fold(cell)
	case trialUID:
		to.UID = fold(cell)
	case state:
		if known, ok := optunaStates[strings.TrimPrefix(fold(cell), "trialstate.")]; ok && r.fromOptuna() {
			to.State = known
			break
		}
		to.State = study.State(strings.Replace(fold(cell), "canceled", "cancelled", 1))
		if err := to.State.Check("", study.States); err != nil {
			return fault.Invalidf("", `%v. To keep the column as metadata, map it to ""`, err)
		}
	case excluded:
		var known bool
		to.Excluded, known = truths[fold(cell)]
		if !known {
			return fault.Invalidf("", "%s is neither true nor false", fault.Quote(cell)).
				WithRemedy("write one of them, or nothing")
		}
	case metadata:
		to.Metadata = jsontext.Value(unguard(cell))
		if !to.Metadata.IsValid() {
			to.Metadata, _ = jsontext.AppendQuote(nil, to.Metadata) // it replaces what is not UTF-8
		}
	case remark:
	default:
		return r.readValue(from, i, to)
	}
	return nil
}

func (r *reader) readValue(from row, i int, to *study.Row) (err error) {
	c := r.columns[i]
	var number float64
	var value any
	if c.levels == nil {
		number, err = r.number(from, i)
		value = number
	} else {
		value, err = r.level(from, i)
	}
	if err != nil {
		if !slices.Contains(absent, fold(from.cell(i))) {
			return err
		}
		r.note(from.number, fmt.Sprintf("%s was taken as an empty cell", fault.Quote(fold(from.cell(i)))))
		return nil
	}

	switch c.kind {
	case parameter:
		to.Parameters = append(to.Parameters, space.Setting{Name: c.name, Value: value})
	case outcome:
		to.Values = put(to.Values, c.of, number)
		if _, side := c.cutSign(from.cell(i)); side != "" {
			to.Censored = put(to.Censored, c.of, side)
		}
	case deviation:
		to.Std = put(to.Std, c.of, number)
	case cost:
		to.Cost = &number
	default:
		to.Gradients = put(to.Gradients, c.of, put(to.Gradients[c.of], c.by, number))
	}
	return nil
}

func put[T any](m map[string]T, key string, value T) map[string]T {
	if m == nil {
		m = map[string]T{}
	}
	m[key] = value
	return m
}

func (f *File) locate(err error, row int, header string) error {
	return withoutPointer(err).In("row %d, column %s", row, fault.Quote(header))
}

// withoutPointer makes an error one about the whole request, since a JSON pointer means nothing in a file.
func withoutPointer(err error) *fault.Error {
	if e, ok := errors.AsType[*fault.Error](err); ok {
		return &fault.Error{Kind: e.Kind, Cause: e.Cause, Remedy: e.Remedy}
	}
	return &fault.Error{Cause: err.Error()}
}

// Locate words an error of study.Draft.Import by the file's row and column.
func (f *File) Locate(err error) error {
	failed, ok := errors.AsType[study.RowError](err)
	cause, known := errors.AsType[*fault.Error](err)
	if !ok || !known {
		return err
	}
	for _, c := range f.columns {
		if c.field != nil && c.pointer() == cause.Pointer {
			return f.locate(cause, failed.Row, c.header)
		}
	}
	return withoutPointer(cause).In("row %d", failed.Row)
}

// pointer is where the field is in an observation.
func (f *field) pointer() string {
	paths := map[kind][]any{
		parameter:  {"parameters", f.name},
		outcome:    {"values", f.of},
		deviation:  {"std", f.of},
		derivative: {"gradients", f.of, f.by},
		cost:       {"cost"},
		trialID:    {"trial"},
		state:      {"state"},
		excluded:   {"excluded"},
		metadata:   {"metadata"},
		studyID:    {"study"},
		trialUID:   {"uid"},
		remark:     {f.of},
	}
	return fault.Pointer(paths[f.kind]...)
}
