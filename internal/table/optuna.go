package table

import (
	"fmt"
	"slices"
	"strings"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/study"
)

// optunaStates are those of Optuna's trials.
// A pruned trial's value is its last so far, and one that is not over has none.
var optunaStates = map[string]study.State{
	"complete": study.Completed, "pruned": study.Stopped, "fail": study.Failed, "running": "", "waiting": "",
}

// optunaMapping names the columns of what Optuna's trials_dataframe() gives. It is nil for any other header.
func (r *reader) optunaMapping(header []string) map[string]string {
	mapping := map[string]string{}
	link := func(cell, prefix string, k kind) {
		if name, ok := strings.CutPrefix(cell, prefix); ok && r.byName[cell] == nil {
			if fields, like, _ := r.match(name); like >= folded && len(fields) == 1 && fields[0].kind == k {
				mapping[cell] = fields[0].name
			}
		}
	}
	for _, cell := range header {
		link(cell, "params_", parameter)
	}
	if len(mapping) == 0 {
		return nil
	}

	for _, own := range []string{"number", "value", "duration", "datetime_start", "datetime_complete"} {
		mapping[own] = ""
	}
	mapping["state"] = r.fields[slices.IndexFunc(r.fields, func(f *field) bool { return f.kind == state })].name
	objectives := r.study.ObjectiveNames()
	if len(objectives) == 1 {
		mapping["value"] = objectives[0]
	}
	hasValue := func(j int) bool { return slices.Contains(header, fmt.Sprint("values_", j)) }
	if hasValue(len(objectives)-1) && !hasValue(len(objectives)) {
		for j, name := range objectives {
			mapping[fmt.Sprint("values_", j)] = name
		}
	}

	for _, cell := range header {
		for _, prefix := range []string{"value_", "values_"} { // after set_metric_names
			link(cell, prefix, outcome)
		}
		if !slices.Contains(objectives, strings.TrimPrefix(cell, "user_attrs_")) {
			link(cell, "user_attrs_", outcome)
		}
	}
	return mapping
}

func (r *reader) fromOptuna() bool { return r.implied != nil }

func (r *reader) warnOfOptunasOrder() {
	if r.fromOptuna() && r.Columns["values_1"] != "" {
		r.warn("Optuna's values_0, values_1 and so on were read as %s, in that order: for another, send a mapping",
			fault.List(r.study.ObjectiveNames()))
	}
}

func (r *reader) conditional(name string) bool {
	return slices.ContainsFunc(r.study.Space.Dims, func(d *space.Dim) bool { return d.Name == name && d.Conditional() })
}

// readOptunaRow is readRow for the trials that Optuna keeps and a study cannot.
func (r *reader) readOptunaRow(from row, to *study.Row) error {
	diverged := false
	for i, c := range r.columns {
		if c.is(outcome) && strings.TrimPrefix(from.cell(i), "-") == "inf" {
			from.cells[i] = ""
			diverged = true
		}
	}
	for i, c := range r.columns[:min(len(r.columns), len(from.cells))] { // pandas writes the choice None as nothing
		mayBeNone := c.field != nil && c.levels != nil && len(c.levels.folded["none"]) == 1
		if mayBeNone && blank(from.cells[i]) && !r.conditional(c.name) {
			from.cells[i] = "none"
		}
	}
	if err := r.readRow(from, to); err != nil {
		return err
	}

	if diverged && to.State == study.Completed {
		to.State = study.Infeasible
		r.note(from.number, "an infinite value was read as infeasible")
	}
	incomplete := slices.ContainsFunc(r.study.Space.Dims, func(d *space.Dim) bool {
		_, given := to.Parameters.Get(d.Name)
		return !given && !d.Conditional()
	})
	if to.State == "" && r.has(state) { // it is not over, whatever it has so far
		*to = study.Row{Number: to.Number}
	} else if incomplete && (to.State == study.Failed || to.State == study.Stopped) {
		*to = study.Row{Number: to.Number}
		r.note(from.number, "ended before it had all its parameters")
	}
	return nil
}
