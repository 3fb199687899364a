package study

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
	"asktell/internal/space"
)

const maxReason = 4096

// Correction changes what was recorded of a trial. It touches only what it names.
type Correction struct {
	UID        string                         `json:"uid"`
	Values     map[string]*float64            `json:"values"` // null removes a value
	Std        map[string]float64             `json:"std"`
	Censored   map[string]*Censoring          `json:"censored"`  // null makes it a measured value
	Gradients  map[string]*map[string]float64 `json:"gradients"` // replaces an outcome's; null removes it
	Cost       Removable                      `json:"cost"`
	Parameters space.Settings                 `json:"parameters"`
	State      State                          `json:"state"`
	Excluded   *bool                          `json:"excluded"`
	Reason     string                         `json:"reason"`
}

// Removable is a number that a correction may leave out, give, or remove with null.
type Removable struct {
	Given bool
	// Number is nil for null.
	Number *float64
}

// UnmarshalJSONFrom reads the number or null.
func (r *Removable) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	r.Given = true
	return json.UnmarshalDecode(dec, &r.Number)
}

// Correct applies a correction, and keeps the earlier record in the history.
func (d *Draft) Correct(id int, c Correction) (*Trial, error) {
	defer d.warnOfDoubts()
	return d.correct(id, c)
}

func (d *Draft) correct(id int, c Correction) (*Trial, error) {
	before, err := d.meant(&id, c.UID)
	if err != nil {
		return nil, err
	}
	if err := c.check(); err != nil {
		return nil, err
	}
	t := before.edit(d.stamp)
	if err := d.applyCorrection(t, c); err != nil {
		return nil, err
	}
	if t.sameRecord(before.Record) {
		return before, nil
	}
	if t.ObservedAt.IsZero() && t.State != before.State {
		t.ObservedAt, t.Arrival = d.stamp.At, d.arrival
	}
	t.remember(before, d.stamp, c.Reason)
	d.doubtScale(before, t)
	return d.save(t), nil
}

func (c Correction) empty() bool {
	return c.Values == nil && c.Std == nil && c.Censored == nil && c.Gradients == nil &&
		!c.Cost.Given && c.Parameters == nil && c.State == "" && c.Excluded == nil
}

func (c Correction) check() error {
	switch {
	case c.empty():
		return fault.Invalidf("", "there is nothing to correct").
			WithRemedy("give values, std, censored, gradients, cost, parameters, state or excluded")
	case strings.TrimSpace(c.Reason) == "" || len(c.Reason) > maxReason:
		return fault.Invalidf("/reason", "a correction needs a reason of up to %d bytes for the trial's history, "+
			`such as "reason": "typo"`, maxReason)
	case c.State != "":
		return c.State.Check("/state", ReportedStates)
	}
	return nil
}

func (d *Draft) applyCorrection(t *Trial, c Correction) error {
	values := map[string]float64{}
	for name, value := range c.Values {
		if _, recorded := t.Values[name]; value != nil {
			values[name] = *value
		} else if recorded {
			delete(t.Values, name)
			delete(t.Std, name)
			t.censor(name, "")
			t.Gradients = t.Gradients.replace(name, nil)
		} else {
			pointer := fault.Pointer("values", name)
			return fault.Invalidf(pointer, "trial %d has no value for %s to remove", t.ID, fault.Quote(name)).
				WithRemedy("check the name")
		}
	}
	if err := cmp.Or(d.checkMeasurements(values, c.Std), checkCost(c.Cost.Number)); err != nil {
		return err
	}
	if err := d.correctCensored(t, values, c.Censored); err != nil {
		return err
	}

	maps.Copy(t.Values, values)
	maps.Copy(t.Std, c.Std)
	if len(values) > 0 && t.ObservedAt.IsZero() {
		t.State = Completed
	}
	t.State = cmp.Or(c.State, t.State)
	if c.Cost.Given {
		t.Cost = c.Cost.Number
	}
	if c.Excluded != nil {
		t.Excluded = *c.Excluded
	}

	if err := d.applyParameters(t, c.Parameters); err != nil {
		return err
	}
	if err := d.correctGradients(t, c.Gradients); err != nil {
		return err
	}
	if t.State == Queued {
		if err := d.checkQueued(d.Space.Point(t.Parameters)); err != nil {
			return fault.Under(err, "parameters")
		}
	}
	return d.checkRecord(t.Record)
}

// correctCensored comes before the values are changed. Another number is a measured one
// unless it is said not to be, but one that is only sent again stays what it was.
func (d *Draft) correctCensored(t *Trial, values map[string]float64, sides map[string]*Censoring) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if _, said := sides[name]; !said && t.Censored[name] != "" && values[name] != t.Values[name] {
			d.Warn("trial %d had %s for %s, and the new value is taken as measured: "+
				"if it is a bound too, correct censored", t.ID, t.result(name), fault.Quote(name))
			t.censor(name, "")
		}
	}

	sent := map[string]Censoring{}
	for _, name := range slices.Sorted(maps.Keys(sides)) {
		if side := sides[name]; side != nil {
			sent[name] = *side
		} else if names := d.OutcomeNames(); t.Censored[name] == "" && !slices.Contains(names, name) {
			return fault.Unknown(fault.Pointer("censored", name), "outcome", name, names)
		}
		t.censor(name, sent[name])
	}
	return d.checkCensored(sent)
}

func (d *Draft) correctGradients(t *Trial, corrected map[string]*map[string]float64) error {
	sent := Gradients{}
	for outcome, slopes := range corrected {
		sent[outcome] = *cmp.Or(slopes, new(map[string]float64))
		t.Gradients = t.Gradients.replace(outcome, sent[outcome])
	}
	return d.checkGradients(sent, t.Record)
}
