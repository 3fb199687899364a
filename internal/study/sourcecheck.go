package study

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"asktell/internal/fault"
	"asktell/internal/space"
)

// CheckSource refuses a link that does not suit its source, and warns of what may not be meant.
func (s *Study) CheckSource(link Link, source *Study) (warnings []string, err error) {
	if err := s.checkNames(link, source); err != nil {
		return nil, err
	}
	p := s.Pair(link, source)
	const remedy = `pair them with {"study": %q, "names": {THEIRS: OURS}}, or leave it out`
	switch {
	case len(p.Parameters) == 0:
		return nil, fault.Invalidf("", "study %q shares no parameter with this one: its own are %s",
			source.Name, fault.List(source.Space.Names())).WithRemedy(remedy, source.Name)
	case len(p.Outcomes) == 0:
		return nil, fault.Invalidf("", "study %q shares no outcome with this one: its own are %s",
			source.Name, fault.List(source.OutcomeNames())).WithRemedy(remedy, source.Name)
	}
	for _, pair := range p.Parameters {
		name := s.Space.Dims[pair.Ours].Name
		if _, fixed := link.Fixed.Get(name); fixed {
			return nil, fault.Invalidf(fault.Pointer("fixed", name),
				"study %q has its own values of %s", source.Name, fault.Quote(name)).
				WithRemedy("remove it from fixed")
		}
	}
	return slices.Concat(s.unitWarnings(p, source), s.caseWarnings(p, source)), nil
}

// unitWarnings leaves out outcomes of which only the shape is used.
func (s *Study) unitWarnings(p Pairing, source *Study) (warnings []string) {
	compare := func(name, ours, theirs string) {
		if ours != "" && theirs != "" && ours != theirs {
			const warning = "study %q has %s in %s, and this one in %s: its numbers are taken as they are"
			warnings = append(warnings,
				fmt.Sprintf(warning, source.Name, fault.Quote(name), fault.Quote(theirs), fault.Quote(ours)))
		}
	}
	for _, pair := range p.Parameters {
		ours := s.Space.Dims[pair.Ours]
		compare(ours.Name, ours.Unit, source.Space.Dims[pair.Theirs].Unit)
	}
	for _, ours := range s.Outcomes {
		theirs, paired := p.Outcomes[ours.Name]
		if paired && (ours.Limit != nil || ours.Objective != nil && ours.Objective.Goal == Target) {
			compare(ours.Name, ours.Unit(), theirs.Unit())
		}
	}
	return warnings
}

// caseWarnings are about parameters that stay apart although their names, or some of their levels, differ only in case.
func (s *Study) caseWarnings(p Pairing, source *Study) (warnings []string) {
	const warning = "study %q has %s, which does not pair with %s: if they are the same, pair them with names"
	names := source.Space.Names()
	for _, ours := range s.Space.Dims {
		wanted := p.theirName(ours.Name)
		alike := func(name string) bool { return strings.EqualFold(name, wanted) && p.Names[name] == "" }
		if j := slices.Index(names, wanted); j >= 0 {
			warnings = append(warnings, levelCaseWarnings(ours, source.Space.Dims[j], source.Name)...)
		} else if j := slices.IndexFunc(names, alike); j >= 0 {
			theirs := fault.Quote(names[j])
			warnings = append(warnings, fmt.Sprintf(warning, source.Name, theirs, fault.Quote(ours.Name)))
		}
	}
	return warnings
}

// levelCaseWarnings names only the first such level.
func levelCaseWarnings(ours, theirs *space.Dim, source string) []string {
	exact, folded := map[any]bool{}, map[string]string{}
	for _, value := range theirs.Values {
		exact[value] = true
		if text, ok := value.(string); ok {
			folded[strings.ToLower(text)] = text
		}
	}
	for _, value := range ours.Values {
		text, _ := value.(string)
		if alike, ok := folded[strings.ToLower(text)]; ok && text != "" && !exact[value] {
			const warning = "study %q has the value %s of %s, which does not pair with %s: " +
				"if they are the same, spell them alike"
			return []string{fmt.Sprintf(warning, source, fault.Quote(alike), fault.Quote(ours.Name), fault.Quote(text))}
		}
	}
	return nil
}

func (s *Study) checkNames(link Link, source *Study) error {
	known := slices.Concat(source.Space.Names(), source.OutcomeNames())
	for _, theirs := range slices.Sorted(maps.Keys(link.Names)) {
		pointer := fault.Pointer("names", theirs)
		if !slices.Contains(known, theirs) {
			return fault.Unknown(pointer, "parameter or outcome of "+fault.Quote(source.Name)+":", theirs, known)
		}
		ours := link.Names[theirs]
		i, j := slices.Index(s.Space.Names(), ours), slices.Index(source.Space.Names(), theirs)
		if (i < 0) != (j < 0) || i >= 0 && !overlap(s.Space.Dims[i], source.Space.Dims[j]) {
			return fault.Invalidf(pointer, "%s of study %q cannot stand for %s",
				fault.Quote(theirs), source.Name, fault.Quote(ours)).
				WithRemedy("pair two outcomes, two numbers, or two categories that have a value in common")
		}
	}
	return nil
}
