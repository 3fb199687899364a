package study

import (
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space"
)

// CheckSuccessor refuses a change that would leave the trials so far without meaning.
func (s *Study) CheckSuccessor(next *Study) error {
	if next.Name != s.Name {
		return fault.Invalidf("/name", "a study keeps its name, because its clients use it").
			WithRemedy("leave name out")
	}
	if next.Seed == nil {
		return fault.Invalidf("/seed", "a study always has a seed").
			WithRemedy("give a number, or leave seed out")
	}

	for _, d := range s.Space.Dims {
		i, err := next.Space.Index(d.Name)
		if err != nil {
			return fault.Invalidf("/parameters",
				"parameters replaces the whole list, and %s is missing from it", fault.Quote(d.Name)).
				WithRemedy("keep it, with a single value if it is to stop changing")
		}
		if next.Space.Dims[i].Numeric() != d.Numeric() {
			return fault.Invalidf(fault.Pointer("parameters", i, "type"),
				"parameter %s cannot change between a category and a number", fault.Quote(d.Name)).
				WithRemedy("create a new study")
		}
	}

	for i, d := range next.Space.Dims {
		if _, err := s.Space.Index(d.Name); err != nil && !d.Conditional() {
			remedy := "create a new study and observe them there with its value"
			if d.Fidelity == nil { // which cannot have a when
				remedy += ", or make it conditional with when"
			}
			return fault.Invalidf(fault.Pointer("parameters", i),
				"the trials so far have no value for the new parameter %s", fault.Quote(d.Name)).
				WithRemedy("%s", remedy)
		}
	}
	return nil
}

// Redefine puts the trials under a new definition. Queued ones that break it
// are cancelled; pending ones may be running already, so they stay.
func (d *Draft) Redefine(next *Study) {
	before := d.Campaign
	d.Campaign = d.Under(next)
	d.warnOfLostResults(before)
	d.warnOfChangedFidelity(before)
	for _, e := range d.Queue.Slice() {
		if err := d.checkQueued(e.Point); err != nil {
			d.cancel(e.Trial, "the study has changed, and "+err.Error())
		}
	}
	for e := range d.Running.Forward() {
		d.warnIfOutdated(e)
	}
}

func (d *Draft) warnIfOutdated(e *Entry) {
	if err := d.checkQueued(e.Point); err != nil {
		d.Warn("pending trial %d no longer fits the study (%v). "+
			"If it has not started, observe it as cancelled", e.ID, err)
	}
}

func (d *Draft) warnOfLostResults(before *Campaign) {
	for _, name := range before.OutcomeNames() {
		measured := before.Entries.Where(func(e *Entry) bool { _, ok := e.Values[name]; return ok })
		if len(measured) > 0 && !slices.Contains(d.OutcomeNames(), name) {
			d.Warn("%d trials have values for %s, which is no longer an outcome: "+
				"they are kept, but unused until it is one again", len(measured), fault.Quote(name))
		}
	}
	lost := before.Ranked.Where(func(e *Entry) bool {
		now := d.Entries.At(e.ID - 1)
		return now.Utilities == nil && !now.Cheap
	})
	if len(lost) > 0 && !d.OnlyExplores() {
		d.Warn("%d trials can no longer be best: "+
			"they lie outside the new space, or lack or break an outcome that is now required", len(lost))
	}
}

// warnOfChangedFidelity is about the results that have become cheap estimates, or have ceased to be.
func (d *Draft) warnOfChangedFidelity(before *Campaign) {
	cheapNow := func(e *Entry) bool { return d.Entries.At(e.ID - 1).Cheap }
	if demoted := before.Ranked.Where(cheapNow); len(demoted) > 0 {
		f := d.Space.Fidelity
		d.Warn("%d trials can no longer be best: only a result with %s at %s now counts",
			len(demoted), fault.Quote(f.Name), space.Show(f.Fidelity))
	}
	promoted := before.Entries.Where(func(e *Entry) bool { return e.Measured() && e.Cheap && !cheapNow(e) })
	if len(promoted) > 0 {
		d.Warn("%d results that were cheap estimates now count in full, and can be best", len(promoted))
	}
}
