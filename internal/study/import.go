package study

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
	"asktell/internal/space"
)

// Row is one line of a spreadsheet. Its State may be any, or "".
type Row struct {
	Number int
	Observation
	Excluded bool
	// Label is its cell in a column of trial ids, and Study the id of the study that those are from, if it says.
	Label, Study string
	// Extras is an object of its other columns.
	Extras jsontext.Value
}

// RowError is why a row cannot be imported.
type RowError struct {
	Row   int
	Cause error
}

func (e RowError) Error() string { return e.Cause.Error() }
func (e RowError) Unwrap() error { return e.Cause }

// Import records rows, and returns the trials that they added or changed. A row that
// is stored already changes nothing, unless duplicates are to be kept. id is the study's.
func (d *Draft) Import(rows []Row, id string, keepDuplicates bool) (trials []*Trial, err error) {
	rows = slices.Clone(rows)
	for i := range rows {
		if r := &rows[i]; len(r.Values) > 0 && (r.State == "" || r.open()) {
			r.State = Completed
		}
	}
	if err := d.linkByLabel(rows, id); err != nil {
		return nil, err
	}
	known := d.linkByContent(rows, keepDuplicates)
	d.warnOfNearMisses(rows, known)
	var empty, repeated, unchanged []int
	for i, r := range rows {
		if r.State == "" {
			empty = append(empty, r.Number)
		} else if known[i] {
			repeated = append(repeated, r.Number)
		} else if t, err := d.importRow(r); err != nil {
			return nil, RowError{r.Number, err}
		} else if t == nil {
			unchanged = append(unchanged, r.Number)
		} else {
			trials = append(trials, t)
		}
	}
	d.warnFirst(empty, "skipped, having no result and no state")
	d.warnFirst(unchanged, "skipped, having nothing new for those trials")
	d.warnFirst(repeated, "skipped as stored already; for replicates with the very same results, add duplicates=keep")
	return trials, nil
}

// open reports whether the row says that its trial has not been observed.
func (r Row) open() bool { return r.State == Queued || r.State == Pending || r.State == Expired }

// warnFirst goes before the warnings about single trials, which may be too many to show.
func (d *Draft) warnFirst(rows []int, warning string) {
	if len(rows) > 0 {
		d.warnings = slices.Insert(d.warnings, 0, fault.Rows(rows)+": "+warning)
	}
}

// against returns the row's observation of a trial, without what differs from it only by a spreadsheet's rounding.
func (r Row) against(t *Trial) Observation {
	same := func(cell, stored any) bool {
		a, isNumber := cell.(float64)
		b, wasNumber := stored.(float64)
		return cell == stored || isNumber && wasNumber && isRounding(a, b)
	}
	news := func(cells, stored map[string]float64) map[string]float64 {
		cells = maps.Clone(cells)
		maps.DeleteFunc(cells, func(name string, cell float64) bool { old, ok := stored[name]; return ok && same(cell, old) })
		return cells
	}
	o := r.Observation
	o.Parameters, o.Values, o.Std, o.Gradients = nil, news(o.Values, t.Values), news(o.Std, t.Std), nil
	for _, s := range r.Parameters {
		if stored, _ := t.Parameters.Get(s.Name); !same(s.Value, stored) {
			o.Parameters = append(o.Parameters, s)
		}
	}
	for outcome, slopes := range r.Gradients {
		o.Gradients = o.Gradients.replace(outcome, news(slopes, t.Gradients[outcome]))
	}
	return o
}

// isRounding reports whether cell is stored, rounded to six digits or more.
func isRounding(cell, stored float64) bool {
	for digits := 6; digits <= 15 && math.Abs(cell-stored) <= 1e-5*math.Abs(stored); digits++ {
		if space.Rounded(stored, digits) == cell {
			return true
		}
	}
	return false
}

// importRow returns nil if the row changes nothing.
func (d *Draft) importRow(r Row) (t *Trial, err error) {
	if r.Metadata, err = mergeMetadata(r.Metadata, r.Extras); err != nil {
		return nil, err
	}
	o, before := r.Observation, (*Trial)(nil)
	if r.Trial != nil {
		if before, err = d.subject(o); err != nil {
			return nil, err
		}
		if o = r.against(before); r.open() {
			return nil, nil
		}
	} else if r.Parameters == nil {
		o.Parameters = space.Settings{} // so that the error names the first that is missing
	}
	if r.open() {
		t, err = d.importOpen(r)
	} else {
		t, err = d.Observe(o)
	}
	if cause, ok := errors.AsType[*fault.Error](err); ok && cause.Kind == fault.Conflict && before != nil {
		stored, _, _ := strings.Cut(cause.Detail, ": to correct it")
		return nil, fault.At(cause.Kind, cause.Pointer, "%s: put the cell back, and correct the trial in the dashboard or with PATCH; for a replicate, leave the row's trial empty", stored)
	}
	if err == nil && r.Excluded && !t.Excluded {
		earlier := t
		if t = t.edit(d.stamp); before != nil {
			t.remember(earlier, d.stamp, "excluded in an imported file")
		}
		t.Excluded = true
		d.save(t)
	}
	if t == before {
		return nil, err
	}
	return t, err
}

// importOpen adds a trial that has not been observed.
func (d *Draft) importOpen(r Row) (*Trial, error) {
	if r.State == Queued {
		return d.enqueue(Wish{r.Parameters, r.Metadata})
	}
	t, err := d.newTrial(r.State, FromOutside, nil)
	if err == nil {
		err = d.applyParameters(t, r.Parameters)
	}
	if err == nil {
		t.Metadata, err = mergeMetadata(nil, r.Metadata)
	}
	if err != nil {
		return nil, err
	}
	return d.save(t), nil
}
