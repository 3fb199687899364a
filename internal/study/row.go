package study

import (
	"maps"
	"math"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/space"
)

// The reasons in the history of a trial that a file has changed.
const (
	correctedInFile = "corrected in an imported file"
	excludedInFile  = "excluded in an imported file"
)

// Row is one line of a spreadsheet. Its State may be any, or "".
type Row struct {
	Number int
	Observation
	Excluded bool
	// Label is its cell in a column of trial ids, and Study the id of the study that those are from, if it says.
	Label, Study string
	// OwnID is the lab's own id for it, or "". It is among the Extras too.
	OwnID string
	// Extras is an object of its other columns.
	Extras jsontext.Value

	// stateImplied is set if the row is completed only by having a result.
	stateImplied bool
	// corrects is set if its trial was found by OwnID, so that a change is a correction.
	corrects  bool
	numbering int
}

// RowError is why a row cannot be imported.
type RowError struct {
	Row   int
	Cause error
}

func (e RowError) Error() string { return e.Cause.Error() }
func (e RowError) Unwrap() error { return e.Cause }

// open reports whether the row says that its trial has not been observed.
func (r Row) open() bool { return r.State == Queued || r.State == Pending || r.State == Expired }

// sameCell allows for a spreadsheet's rounding.
func sameCell(cell, stored any) bool {
	a, isNumber := cell.(float64)
	b, wasNumber := stored.(float64)
	return cell == stored || isNumber && wasNumber && isRounding(a, b)
}

// isRounding reports whether cell is stored, rounded to six digits or more.
func isRounding(cell, stored float64) bool {
	for digits := 6; digits <= workbookDigits && math.Abs(cell-stored) <= 1e-5*math.Abs(stored); digits++ {
		if space.Rounded(stored, digits) == cell {
			return true
		}
	}
	return false
}

// without returns the observation without the cells that a record has.
func (o Observation) without(r Record) Observation {
	others := func(cells, stored map[string]float64) map[string]float64 {
		cells = maps.Clone(cells)
		maps.DeleteFunc(cells, func(name string, cell float64) bool {
			old, ok := stored[name]
			return ok && sameCell(cell, old)
		})
		return cells
	}

	rest := o
	rest.Values = others(o.Values, r.Values)
	rest.Censored = nil
	for name, cell := range o.Values {
		if o.Censored[name] != r.Censored[name] { // the sign is part of the cell
			rest.Values[name] = cell
		}
		if _, kept := rest.Values[name]; kept && o.Censored[name] != "" {
			rest.Censored = withSide(rest.Censored, name, o.Censored[name])
		}
	}
	rest.Std = others(o.Std, r.Std)
	if o.Cost != nil && r.Cost != nil && sameCell(*o.Cost, *r.Cost) {
		rest.Cost = nil
	}
	rest.Parameters = nil
	for _, s := range o.Parameters {
		if stored, _ := r.Parameters.Get(s.Name); !sameCell(s.Value, stored) {
			rest.Parameters = append(rest.Parameters, s)
		}
	}
	rest.Gradients = nil
	for outcome, slopes := range o.Gradients {
		rest.Gradients = rest.Gradients.replace(outcome, others(slopes, r.Gradients[outcome]))
	}
	return rest
}

// record returns what tells one experiment from another.
func (o Observation) record() Record {
	return Record{State: o.State, Parameters: o.Parameters, Values: o.Values, Censored: o.Censored}
}

func (o Observation) cells() int {
	n := len(o.Parameters) + len(o.Values) + len(o.Std) + len(o.Gradients)
	if o.Cost != nil {
		n++
	}
	return n
}

// overruled returns the versions that something other than a file has replaced.
func (t *Trial) overruled() []Version {
	return slices.DeleteFunc(slices.Clone(t.History), func(v Version) bool {
		return v.Reason == correctedInFile || v.Reason == excludedInFile
	})
}

// news returns what the row says of a trial that the trial does not have. A correction
// outranks the file: stale is set if the row has cells that one has replaced, which are left out.
func (r Row) news(t *Trial) (o Observation, stale bool) {
	o = r.without(t.Record)
	fresh := o.cells()
	overruled := t.overruled()
	for _, v := range overruled {
		if !v.State.Freed() || r.State.Freed() || r.stateImplied {
			o = o.without(v.Record)
		}
	}
	stale = o.cells() < fresh
	if o.State == t.State || t.Unfinished() || t.State == Queued {
		return o, stale
	}

	rerun := len(o.Values) > 0 && len(o.Values) == len(r.Values) // it has no result that the trial ever had
	if !rerun && slices.ContainsFunc(overruled, func(v Version) bool { return v.State == o.State }) {
		o.State, stale = t.State, true
	} else if r.stateImplied && len(o.Values) == 0 {
		o.State = t.State
	}
	return o, stale
}

// excludes reports whether the row is to exclude its trial.
func (r Row) excludes(t *Trial) bool {
	return r.Excluded && !t.Excluded && !slices.ContainsFunc(t.overruled(), func(v Version) bool { return v.Excluded })
}
