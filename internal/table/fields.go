package table

import (
	"fmt"
	"slices"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/table/units"
)

// kind is what a column holds.
type kind int

const (
	parameter kind = iota
	outcome
	deviation
	derivative
	cost
	trialID
	state
	excluded
	metadata
	studyID
	trialUID
	// remark is written for people, and not read back.
	remark
)

// field is what a column can be, when it is read and when it is written.
type field struct {
	kind
	// name heads the column. of is the outcome that it is about, and by the parameter.
	name, of, by string
	// longName is the cost's other name, which is none of the study's.
	longName string
	// declared is the unit that the definition gives, and unit is that or else the one in the name.
	declared string
	unit     units.Unit
	// values are a category's. It is nil for a number.
	values []any
	levels *levels
}

func (f *field) numeric() bool { return f.kind <= trialID && f.values == nil }

// studysNames are those of the parameters and the outcomes.
func studysNames(s *study.Study) []string { return slices.Concat(s.Space.Names(), s.OutcomeNames()) }

// fieldsOf returns them in the order in which they are written.
func fieldsOf(s *study.Study) []*field {
	taken := map[string]bool{}
	for _, name := range studysNames(s) {
		taken[fold(name)] = true
	}
	// own names a column that is not the user's, so that it is none of theirs.
	own := func(k kind, name, of, by string) *field {
		for taken[fold(name)] {
			name = "asktell " + name
		}
		return &field{kind: k, name: name, of: of, by: by}
	}

	fields := []*field{own(trialID, "trial", "", "")}
	for _, d := range s.Space.Dims {
		f := &field{kind: parameter, name: d.Name, declared: d.Unit}
		if !d.Numeric() {
			f.values = d.Values
			f.levels = newLevels(d.Values)
		}
		fields = append(fields, f)
	}
	for _, o := range s.Outcomes {
		fields = append(fields, &field{kind: outcome, name: o.Name, of: o.Name, declared: o.Unit()})
	}
	fields = append(fields, own(state, "state", "", ""), costField(s, own(cost, longCostName, "", "").name))
	for _, o := range s.Outcomes {
		fields = append(fields, own(deviation, o.Name+" std", o.Name, ""))
		fields[len(fields)-1].declared = o.Unit()
		for _, d := range s.Space.Dims {
			if d.Type == space.Float {
				fields = append(fields, own(derivative, fmt.Sprintf("d(%s)/d(%s)", o.Name, d.Name), o.Name, d.Name))
			}
		}
	}

	for _, f := range fields {
		f.unit = units.Parse(f.declared)
		if f.unit.None() && f.kind <= outcome {
			_, f.unit = splitUnit(f.name)
		}
	}

	return append(fields,
		own(excluded, "excluded", "", ""),
		own(metadata, "metadata", "", ""),
		own(remark, "source", "source", ""),
		own(remark, "worker", "worker", ""),
		own(remark, "observed_at", "observed_at", ""),
		own(studyID, "study_id", "", ""),
		own(trialUID, "trial_uid", "", ""),
	)
}
