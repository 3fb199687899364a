package table

import (
	"slices"

	"asktell/internal/fault"
	"asktell/internal/study"
)

// A lab's sheet may have a column "cost" that is no experiment's cost: an objective, or the price of a
// reagent. So that header counts only in a study that declares costs, and has no such name of its own.
// The long name counts in every study, and outranks it.
const plainCostName, longCostName = "cost", "asktell cost"

// namesCost reports whether a name is the plain one, with or without a unit.
func namesCost(name string) bool {
	stem, _ := splitUnit(name)
	return stem == plainCostName
}

// costField takes the long name, as it is in this study.
func costField(s *study.Study, long string) *field {
	f := &field{kind: cost, name: long, longName: long}
	if s.DeclaresCosts() && !slices.ContainsFunc(studysNames(s), namesCost) {
		f.name = plainCostName
	}
	return f
}

// addCostNames lets a mapping use either name, unless the plain one is the study's.
func (m *matcher) addCostNames(s *study.Study, f *field) {
	m.cost = f
	m.mappable[f.longName] = f
	if !slices.ContainsFunc(studysNames(s), namesCost) {
		m.mappable[plainCostName] = f
	}
}

// warnOfUnreadCost is about a column that looks like the experiments' costs, and has been kept as metadata.
func (r *reader) warnOfUnreadCost() {
	for i, c := range r.columns {
		_, isMapped := r.mappedTo(r.header.cell(i))
		if r.kept[c.header] && !isMapped && !r.has(cost) && namesCost(c.header) {
			r.warn("the column %s is only metadata: if it is what each experiment cost, map it to %s",
				fault.Quote(c.header), fault.Quote(r.cost.longName))
		}
	}
}
