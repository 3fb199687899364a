package study

import (
	"slices"

	"asktell/internal/space"
)

// Pairing says what a source and the study that learns from it have in common.
type Pairing struct {
	Link
	// Parameters are in our order.
	Parameters []PairedParameter
	// Outcomes has the source's, by our names.
	Outcomes map[string]Outcome
}

// PairedParameter has a parameter's position in each study.
type PairedParameter struct{ Ours, Theirs int }

// Pair pairs by name. Parameters that can have no value in common stay apart.
func (s *Study) Pair(link Link, source *Study) Pairing {
	p := Pairing{Link: link, Outcomes: map[string]Outcome{}}
	for i, d := range s.Space.Dims {
		j := slices.Index(source.Space.Names(), link.theirName(d.Name))
		if j >= 0 && overlap(d, source.Space.Dims[j]) {
			p.Parameters = append(p.Parameters, PairedParameter{Ours: i, Theirs: j})
		}
	}
	for _, name := range s.OutcomeNames() {
		if j := slices.Index(source.OutcomeNames(), link.theirName(name)); j >= 0 {
			p.Outcomes[name] = source.Outcomes[j]
		}
	}
	return p
}

// Usable reports whether the two share a parameter and an outcome.
func (p Pairing) Usable() bool { return len(p.Parameters) > 0 && len(p.Outcomes) > 0 }

// theirName returns "" if the source has our name for something else.
func (l Link) theirName(ours string) string {
	for theirs, name := range l.Names {
		if name == ours {
			return theirs
		}
	}
	if _, renamed := l.Names[ours]; renamed {
		return ""
	}
	return ours
}

// overlap reports whether they are two numbers, a number and a category of numbers, or categories that share a level.
func overlap(a, b *space.Dim) bool {
	isText := func(value any) bool { _, isNumber := value.(float64); return !isNumber }
	if a.Numeric() || b.Numeric() {
		return !slices.ContainsFunc(a.Values, isText) && !slices.ContainsFunc(b.Values, isText)
	}
	levels := make(map[any]bool, len(a.Values))
	for _, value := range a.Values {
		levels[value] = true
	}
	return slices.ContainsFunc(b.Values, func(value any) bool { return levels[value] })
}
