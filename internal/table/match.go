package table

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// likeness is how well a header names a field.
type likeness int

const (
	unlike likeness = iota
	otherUnit
	withoutUnit
	withUnit
	folded
	exact
	mapped
)

// unitSuffix splits "time (min)", "time [min]", "time / min" and "time, min".
var unitSuffix = regexp.MustCompile(`^(.+?) ?(?:\(([^()]*)\)|\[([^\[\]]*)\]|(?: / ?|, )(\S+))$`)

func splitUnit(folded string) (stem, unit string) {
	parts := unitSuffix.FindStringSubmatch(folded)
	if parts == nil {
		return folded, ""
	}
	return parts[1], foldUnit(cmp.Or(parts[2:]...))
}

// matcher finds the fields that a header could name.
type matcher struct {
	byName          map[string]*field
	byFold, byStem  map[string][]*field
	mapping, folded map[string]string
}

func (r *reader) newMatcher() matcher {
	m := matcher{map[string]*field{}, map[string][]*field{}, map[string][]*field{}, r.Mapping, map[string]string{}}
	for _, f := range r.fields {
		m.byName[f.name], m.byFold[fold(f.name)] = f, append(m.byFold[fold(f.name)], f)
		if stem, unit := splitUnit(fold(f.name)); unit != "" && f.kind <= outcome {
			m.byStem[stem] = append(m.byStem[stem], f)
		}
	}
	for _, header := range slices.Sorted(maps.Keys(r.Mapping)) {
		m.folded[fold(header)] = r.Mapping[header]
	}
	return m
}

func (m matcher) match(header string) (_ []*field, _ likeness, unit string) {
	text := fold(unguard(header))
	name, isMapped := m.mapping[header]
	if !isMapped {
		name, isMapped = m.folded[text]
	}
	switch f := cmp.Or(m.byName[unguard(header)], m.byName[header], m.byName[trim(header)]); {
	case isMapped && name == "":
		return nil, unlike, ""
	case isMapped:
		return []*field{m.byName[name]}, mapped, ""
	case f != nil:
		return []*field{f}, exact, ""
	case m.byFold[text] != nil:
		return m.byFold[text], folded, ""
	}
	return m.matchWithUnit(text)
}

func (m matcher) matchWithUnit(text string) (_ []*field, _ likeness, unit string) {
	stem, unit := splitUnit(text)
	if space := strings.LastIndexAny(text, " /"); unit == "" && space > 0 { // "time min" only counts with a unit that is one
		bare := foldUnit(text[space+1:])
		if units[bare] != "" || slices.ContainsFunc(m.byFold[text[:space]], func(f *field) bool { return f.unit != "" && foldUnit(f.unit) == bare }) {
			stem, unit = text[:space], bare
		}
	}
	fields := slices.DeleteFunc(slices.Clone(m.byFold[stem]), func(f *field) bool { return f.kind > deviation })
	fitting := slices.DeleteFunc(slices.Clone(fields), func(f *field) bool { return f.unit != "" && foldUnit(f.unit) != unit })
	switch {
	case len(fitting) > 0:
		return fitting, withUnit, unit
	case len(fields) > 0:
		return fields, otherUnit, unit
	case m.byStem[text] != nil:
		return m.byStem[text], withoutUnit, ""
	}
	return nil, unlike, ""
}
