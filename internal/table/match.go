package table

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"

	"asktell/internal/table/units"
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
	// implied is by the layout of another program's table, or by the cost's long name.
	implied
	mapped
)

// maxHeaderLength bounds the headers that are searched for a unit.
const maxHeaderLength = 512

// unitSuffix splits "time (min)", "time [min]", "time / min" and "time, min".
var unitSuffix = regexp.MustCompile(`^(.+?) ?(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]|(?: / ?|, )(\S+))$`)

// markAfterUnit is a footnote's, as in "yield (%)ᵃ".
var markAfterUnit = regexp.MustCompile(`([)\]])(?:[\p{Lm}\p{No}*†‡]+|\^\S+|\[\w\]|[a-z])$`)

// spaced evens out a header's spacing and signs. It keeps the case and the powers, which a unit needs.
func spaced(header string) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(width.Fold.String(trim(header)), "_", " ")), " ")
}

// splitUnit returns a name's folded stem, and the unit after it if there is one.
func splitUnit(name string) (stem string, unit units.Unit) {
	parts := unitSuffix.FindStringSubmatch(markAfterUnit.ReplaceAllString(spaced(name), "$1"))
	if parts == nil {
		return fold(name), unit
	}
	return fold(parts[1]), units.Parse(cmp.Or(parts[2:]...))
}

// matcher finds the fields that a header could name.
type matcher struct {
	byName          map[string]*field
	byFold, byStem  map[string][]*field
	mapping, folded map[string]string
	// mappable has the fields by the names that a mapping may give.
	mappable map[string]*field
	cost     *field
	// implied is like a mapping, and differs from row to row.
	implied map[string]string
}

func (r *reader) newMatcher() matcher {
	m := matcher{
		byName: map[string]*field{}, byFold: map[string][]*field{}, byStem: map[string][]*field{},
		mapping: r.Mapping, folded: map[string]string{}, mappable: map[string]*field{},
	}
	for _, f := range r.fields {
		m.byName[f.name], m.mappable[f.name] = f, f
		if f.kind == cost {
			m.addCostNames(r.study, f)
		}
		m.byFold[fold(f.name)] = append(m.byFold[fold(f.name)], f)
		if stem, unit := splitUnit(f.name); !unit.None() && f.kind <= outcome {
			m.byStem[stem] = append(m.byStem[stem], f)
		}
	}
	for _, header := range slices.Sorted(maps.Keys(r.Mapping)) {
		m.folded[fold(header)] = r.Mapping[header]
	}
	return m
}

// mappedTo returns the name that the caller has given a header.
func (m matcher) mappedTo(header string) (name string, isMapped bool) {
	name, isMapped = m.mapping[header]
	if !isMapped {
		name, isMapped = m.folded[fold(unguard(header))]
	}
	return name, isMapped
}

func (m matcher) match(header string) (_ []*field, _ likeness, unit units.Unit) {
	name, isNamed := m.mappedTo(header)
	like := mapped
	if !isNamed {
		name, isNamed = m.implied[header]
		like = implied
	}

	alike := m.byFold[fold(unguard(header))]
	switch f := cmp.Or(m.byName[unguard(header)], m.byName[header], m.byName[trim(header)]); {
	case isNamed && name == "":
		return nil, unlike, unit
	case isNamed:
		return []*field{m.mappable[name]}, like, unit
	case fold(header) == m.cost.longName:
		return []*field{m.cost}, implied, unit
	case f != nil:
		return []*field{f}, exact, unit
	case alike != nil:
		return fitting(alike, folded, unit, func(f *field) bool { return !unitsDiffer(header, f.name) })
	case len(header) > maxHeaderLength:
		return nil, unlike, unit
	}
	return m.matchWithUnit(unguard(header))
}

// fitting returns the fields that pass a test of their unit or, if none does, all as otherUnit.
func fitting(fields []*field, like likeness, unit units.Unit, fits func(*field) bool) ([]*field, likeness, units.Unit) {
	if kept := slices.DeleteFunc(slices.Clone(fields), func(f *field) bool { return !fits(f) }); len(kept) > 0 {
		return kept, like, unit
	}
	return fields, otherUnit, unit
}

// unitsDiffer is for two names that are equal but for their case, as "power (MW)" and "power (mW)" are.
func unitsDiffer(a, b string) bool {
	_, first := splitUnit(a)
	_, second := splitUnit(b)
	if !first.None() {
		return first.Known && second.Known && !first.Same(second) && !first.InCapitals(second)
	}
	first, second = lastWord(a), lastWord(b)
	return first.Exact && second.Exact && !first.Same(second)
}

// lastWord is no unit if it is a single letter, which may as well be a label.
func lastWord(name string) (unit units.Unit) {
	if words := strings.Fields(spaced(name)); len(words) > 1 && utf8.RuneCountInString(words[len(words)-1]) > 1 {
		return units.Parse(words[len(words)-1])
	}
	return unit
}

func (m matcher) matchWithUnit(header string) (_ []*field, _ likeness, unit units.Unit) {
	stem, unit := splitUnit(header)
	fields := m.withStem(stem, unit)
	if len(fields) == 0 {
		fields, unit = m.withBareUnit(spaced(header))
	}
	if len(fields) > 0 {
		return fitting(fields, withUnit, unit, func(f *field) bool {
			return f.declared == "" && !f.unit.Known || f.unit.Same(unit) || unit.InCapitals(f.unit)
		})
	}
	if fields := m.byStem[fold(header)]; fields != nil {
		return fields, withoutUnit, units.Unit{}
	}
	return nil, unlike, units.Unit{}
}

// withStem returns the fields that a header with this stem and unit is about, whatever their own unit.
func (m matcher) withStem(stem string, unit units.Unit) []*field {
	takesNoUnit := func(f *field) bool { return f.kind > deviation && f.kind != cost }
	fields := slices.DeleteFunc(slices.Clone(m.byFold[stem]), takesNoUnit)
	for _, f := range m.byStem[stem] { // "yield (crude)" is another thing than "yield (isolated)", and not another unit
		if !unit.None() && (f.unit.Same(unit) || f.unit.Known && unit.Known) {
			fields = append(fields, f)
		}
	}
	return fields
}

// withBareUnit is for "time min" and "flow / mL min-1", which only count with a unit that is one.
func (m matcher) withBareUnit(header string) ([]*field, units.Unit) {
	const letters = "%cdfghklmsCDFGHKLMS" // "yield A" is more likely a label than a current
	for i := len(header) - 1; i > 0; i-- {
		if !strings.ContainsRune(" /,", rune(header[i])) {
			continue
		}
		stem := fold(header[:i])
		if m.byFold[stem] == nil && m.byStem[stem] == nil {
			continue
		}
		unit := units.Parse(strings.TrimLeft(header[i:], " /,"))
		fields := m.withStem(stem, unit)
		usual := unit.Known && (len(unit.Text) > 1 || strings.ContainsAny(unit.Text, letters))
		if usual || slices.ContainsFunc(fields, func(f *field) bool { return !unit.None() && f.unit.Same(unit) }) {
			return fields, unit
		}
	}
	return nil, units.Unit{}
}
