package study

import (
	"slices"

	"asktell/internal/fault"
)

var sources = []Source{FromDesign, FromModel, FromSearch, FromQueue, FromOutside, FromFallback}

// CheckRestored holds a trial from an export to what is true of every stored one. It
// need not fit today's definition. It is to have this id, and the study so many writes.
func (s *Study) CheckRestored(t *Trial, id int, writes int64) error {
	invalid := func(pointer, what string) error {
		return fault.Invalidf(pointer, "trial %d %s", id, what).
			WithRemedy("restore the export as it was written")
	}
	switch {
	case t.ID != id || id > MaxTrials:
		return invalid("/id", "has another id, or is over the limit")
	case t.UID != "" && !uidPattern.MatchString(t.UID):
		return invalid("/uid", "has an impossible uid")
	case t.Numbering < 0 || t.Numbering > MaxTrials:
		return invalid("/numbering", "has an impossible numbering")
	case !slices.Contains(sources, t.Source):
		return invalid("/source", "has no known source")
	case t.ReplicateOf < 0 || t.ReplicateOf >= id:
		return invalid("/replicate_of", "is a replicate of no earlier trial")
	case t.Arrival < 0 || t.Arrival > writes:
		return invalid("/arrival", "arrived after the study's last write")
	case t.LeaseSeconds < 0 || t.LeaseSeconds > maxLeaseSeconds:
		return invalid("/lease_seconds", "has an impossible lease")
	}
	for _, v := range append(slices.Clip(t.History), Version{Record: t.Record}) {
		switch {
		case !slices.Contains(States, v.State) || v.State == Completed && len(v.Values) == 0:
			return invalid("/state", "has no known state, or is completed without values")
		case checkCost(v.Cost) != nil:
			return invalid("/cost", "has an impossible cost")
		case !v.soundlyCensored():
			return invalid("/censored", "is censored on no known side, or without a value")
		}
	}
	for i, r := range t.Reports {
		if r.Step < 0 || i > 0 && r.Step <= t.Reports[i-1].Step {
			return invalid("/reports", "has reports out of order")
		}
	}
	for _, setting := range t.Parameters {
		i, err := s.Space.Index(setting.Name)
		if _, isNumber := setting.Value.(float64); err != nil || s.Space.Dims[i].Numeric() && !isNumber {
			return invalid(fault.Pointer("parameters", setting.Name), "has a setting that the study cannot have had")
		}
	}
	return checkMetadata(t.Metadata)
}

func (r Record) soundlyCensored() bool {
	for _, side := range r.Censored {
		if !side.valid() {
			return false
		}
	}
	return r.checkBounds() == nil
}
