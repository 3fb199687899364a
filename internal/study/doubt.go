package study

import (
	"fmt"

	"asktell/internal/fault"
)

// doubt is a warning about a result that is stored all the same.
type doubt struct {
	kind doubtKind
	text string
}

type doubtKind int

const (
	outOfRange doubtKind = iota
	withoutLogarithm
	surprising
	doubtKinds
)

func (d *Draft) doubt(kind doubtKind, t *Trial, outcome, what string) {
	text := fmt.Sprintf("trial %d has %s for %s, %s", t.ID, t.result(outcome), fault.Quote(outcome), what)
	d.doubts = append(d.doubts, doubt{kind, text})
}

func (d *Draft) takeDoubts() (doubts []doubt) {
	doubts, d.doubts = d.doubts, nil
	return doubts
}

func (d *Draft) warnOfDoubts() {
	for _, doubt := range d.takeDoubts() {
		d.Warn("%s", doubt.text)
	}
}

// newlyGives reports whether a change has given the trial a value of an outcome that counts.
func (t *Trial) newlyGives(outcome string, before *Trial) bool {
	value, given := t.Values[outcome]
	old, had := before.Values[outcome]
	return given && t.State == Completed && (!had || old != value || before.State != Completed)
}

// doubtScale is about the new results that their outcome's declaration does not allow for.
func (d *Draft) doubtScale(before, t *Trial) {
	for _, o := range d.Outcomes {
		if !t.newlyGives(o.Name, before) {
			continue
		}
		value := t.Values[o.Name]
		if low, high := o.Bounds(); value < low {
			d.doubt(outOfRange, t, o.Name, fmt.Sprintf("and its range begins at %v: it is kept as measured", low))
		} else if value > high {
			d.doubt(outOfRange, t, o.Name, fmt.Sprintf("and its range ends at %v: it is kept as measured", high))
		}
		if o.logged() && value <= 0 {
			d.doubt(withoutLogarithm, t, o.Name,
				"which has no logarithm: it is kept, and the model takes it as below the least positive result")
		}
	}
}

// doubtedRows gathers the doubts of a file, so that each kind is one warning however many rows have it.
type doubtedRows [doubtKinds]struct {
	rows  []int
	first string
}

func (all *doubtedRows) add(row int, doubts []doubt) {
	for _, doubt := range doubts {
		of := &all[doubt.kind]
		if of.rows == nil {
			of.first = doubt.text
		}
		if of.rows == nil || of.rows[len(of.rows)-1] != row {
			of.rows = append(of.rows, row)
		}
	}
}

func (all *doubtedRows) warn(d *Draft) {
	for _, of := range all {
		if len(of.rows) > 1 {
			of.first = "of these, " + of.first
		}
		d.warnFirst(of.rows, of.first)
	}
}
