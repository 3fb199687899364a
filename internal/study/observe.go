package study

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
	"asktell/internal/space"
)

// Observation is what a caller reports of one experiment.
type Observation struct {
	Trial      *int                 `json:"trial"`
	UID        string               `json:"uid"`
	Parameters space.Settings       `json:"parameters"`
	Values     map[string]float64   `json:"values"`
	Value      Value                `json:"value"`
	Std        map[string]float64   `json:"std"`
	Censored   map[string]Censoring `json:"censored"`
	Gradients  Gradients            `json:"gradients"`
	Cost       *float64             `json:"cost"`
	State      State                `json:"state"`
	Metadata   jsontext.Value       `json:"metadata"`

	// fromCells is set for a file's row, where a value without a sign says that it was measured.
	fromCells bool
}

// Value is a number that may be left out, but may not be null: that is how
// some languages write NaN.
type Value struct {
	Number float64
	Given  bool
}

// UnmarshalJSONFrom reads the number.
func (v *Value) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	v.Given = true
	return json.UnmarshalDecode(dec, &v.Number)
}

// Observe records an observation, and returns its trial as it now is.
func (d *Draft) Observe(o Observation) (*Trial, error) {
	defer d.warnOfDoubts()
	return d.observe(o)
}

func (d *Draft) observe(o Observation) (*Trial, error) {
	if err := d.normalize(&o); err != nil {
		return nil, err
	}
	before, err := d.subject(o)
	if err != nil {
		return nil, err
	}

	t := before.edit(d.stamp)
	if before.State.Freed() && !o.State.Freed() {
		// What came with the failure stays in the history, and is never trusted.
		t.Values, t.Std = map[string]float64{}, map[string]float64{}
		t.Censored, t.Gradients = nil, nil
	}
	if err := d.applyObservation(t, o); err != nil {
		return nil, err
	}
	if t.sameRecord(before.Record) && string(t.Metadata) == string(before.Metadata) {
		return before, nil
	}
	if err := d.reconcile(before, t, o); err != nil {
		return nil, err
	}

	if t.State != before.State || len(t.Values) > len(before.Values) {
		t.ObservedAt, t.Arrival = d.stamp.At, d.arrival
	}
	if before.State == Expired && !t.State.Freed() {
		d.Warn("the lease of trial %d had expired, but its result is recorded all the same", t.ID)
	}
	d.warnIfOutside(t)
	d.doubtScale(before, t)
	d.doubtSurprises(before, t)
	return d.save(t), nil
}

// normalize checks what does not depend on the trial, and fills in State and Values.
func (d *Draft) normalize(o *Observation) (err error) {
	o.State = cmp.Or(o.State, Completed)
	if err := o.State.Check("/state", ReportedStates); err != nil {
		return err
	}
	if o.Values, err = d.namedValues(o.Value, o.Values); err != nil {
		return err
	}
	if err := d.checkMeasurements(o.Values, o.Std); err != nil {
		return err
	}
	return cmp.Or(d.checkCensored(o.Censored), checkCost(o.Cost), checkMetadata(o.Metadata))
}

// namedValues returns values, for which value is short in a study where a trial needs only one outcome.
func (s *Study) namedValues(value Value, values map[string]float64) (map[string]float64, error) {
	switch {
	case !value.Given:
		return values, nil
	case values != nil:
		return nil, fault.Invalidf("/value", "give either value or values, not both")
	case slices.ContainsFunc(s.Outcomes[1:], func(o Outcome) bool { return !s.optional(o) }):
		return nil, fault.Invalidf("/value", "the study has several outcomes (%s)", fault.List(s.OutcomeNames())).
			WithRemedy("name them in values")
	}
	return map[string]float64{s.Outcomes[0].Name: value.Number}, nil
}

func (s *Study) checkMeasurements(values, std map[string]float64) error {
	names := s.OutcomeNames()
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(names, name) {
			return fault.Unknown(fault.Pointer("values", name), "outcome", name, names)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(std)) {
		if !slices.Contains(names, name) {
			return fault.Unknown(fault.Pointer("std", name), "outcome", name, names)
		}
		if std[name] < 0 {
			return fault.Invalidf(fault.Pointer("std", name), "the std of %s is negative", fault.Quote(name)).
				WithRemedy("give 0 or more")
		}
	}
	return nil
}

// subject returns the trial that o is about; for a result from outside, a new one.
func (d *Draft) subject(o Observation) (*Trial, error) {
	if o.Trial != nil || o.UID != "" {
		t, err := d.meant(o.Trial, o.UID)
		if errors.Is(err, errLost) {
			return d.standIn(o)
		} else if o.UID == "" {
			err = fault.Under(err, "trial")
		}
		return t, err
	}
	if o.Parameters == nil {
		return nil, fault.Invalidf("/trial", "say which experiment this is").
			WithRemedy("give the id from suggest as trial, or its settings as parameters")
	}
	return d.newTrial(Pending, FromOutside, nil)
}

func (d *Draft) applyObservation(t *Trial, o Observation) (err error) {
	if err := d.applyParameters(t, o.Parameters); err != nil {
		return err
	}
	t.State = o.State
	t.Cost = cmp.Or(o.Cost, t.Cost)
	maps.Copy(t.Values, o.Values)
	maps.Copy(t.Std, o.Std)
	for _, outcome := range d.Outcomes {
		_, sent := o.Values[outcome.Name]
		if side := o.Censored[outcome.Name]; side != "" || sent && o.fromCells {
			t.censor(outcome.Name, side)
		}
	}
	if err := d.checkGradients(o.Gradients, t.Record); err != nil {
		return err
	}
	t.Gradients = t.Gradients.with(o.Gradients)
	if t.Metadata, err = mergeMetadata(t.Metadata, o.Metadata); err != nil {
		return err
	}
	return d.checkRecord(t.Record)
}

// applyParameters lays changes over the trial's parameters.
func (d *Draft) applyParameters(t *Trial, changes space.Settings) error {
	// What the trial already has needs no check: the study may have changed since.
	changes = slices.DeleteFunc(slices.Clone(changes), func(s space.Setting) bool {
		value, _ := t.Parameters.Get(s.Name)
		return value == s.Value
	})
	if len(changes) == 0 && t.Parameters != nil {
		return nil
	}
	for _, change := range changes {
		if _, err := d.Space.Read(space.Settings{change}); err != nil && !d.everHad(change) {
			return fault.Under(err, "parameters")
		}
	}

	merged := d.Space.Overlay(t.Parameters, changes)
	err := d.Space.CheckComplete(d.Space.Point(merged), t.State != Queued)
	outdated := t.Parameters != nil && d.Space.CheckComplete(d.Space.Point(t.Parameters), false) != nil
	if err != nil && !outdated {
		return fault.Under(err, "parameters")
	}
	t.move(merged)
	return nil
}

// everHad tells a category that has been dropped from a misspelt one.
func (c *Campaign) everHad(s space.Setting) bool {
	return c.Entries.Any(func(e *Entry) bool {
		value, _ := e.Parameters.Get(s.Name)
		return value == s.Value
	})
}

func (s *Study) checkRecord(r Record) error {
	if r.State == Completed && len(r.Values) == 0 {
		return fault.Invalidf("/values", `a completed trial needs a result, such as "values": {%s: 1.5}. `+
			`If there is none, send "state": "infeasible", "failed" or "cancelled"`, fault.Quote(s.Outcomes[0].Name))
	}
	for _, name := range slices.Sorted(maps.Keys(r.Std)) {
		if _, ok := r.Values[name]; !ok {
			return fault.Invalidf(fault.Pointer("std", name), "there is a std for %s but no value", fault.Quote(name)).
				WithRemedy("send them together")
		}
	}
	if r.State == Completed {
		for _, i := range s.Space.Context() {
			if name := s.Space.Dims[i].Name; !s.Space.Point(r.Parameters).Has(i) {
				pointer := fault.Pointer("parameters", name)
				return fault.Invalidf(pointer, "the context %s is missing", fault.Quote(name)).
					WithRemedy("give it in parameters")
			}
		}
	}
	return r.checkBounds()
}

// reconcile refuses an observation that contradicts what was recorded before.
// A result is welcome after a failure was reported, and both are kept.
func (d *Draft) reconcile(before, t *Trial, o Observation) error {
	conflict := func(pointer, what string) error {
		if d.changed[t.ID] != nil {
			return fault.At(fault.Conflict, pointer, "trial %d %s from earlier in this request", t.ID, what).
				WithRemedy("remove one of its observations")
		}
		return fault.At(fault.Conflict, pointer, "trial %d %s", t.ID, what).
			WithRemedy("to correct it, use PATCH /studies/%s/trials/%d; "+
				"to add a replicate, observe its parameters without trial", d.Name, t.ID)
	}

	switch {
	case before.Unfinished() || before.State == Queued:
		return nil
	case before.State.Freed() && !t.State.Freed():
		t.remember(before, d.stamp, "a result arrived after the trial was "+string(before.State))
		d.Warn("trial %d had been reported as %s; it is now %s", t.ID, before.State, t.State)
		if len(before.Values) > 0 {
			d.Warn("the values that trial %d had while it was %s are only in its history: "+
				"it has just those that came now", t.ID, before.State)
		}
		return nil
	case before.State != t.State:
		return conflict("/state", "is already "+string(before.State))
	case !before.Parameters.Equal(t.Parameters):
		return conflict("/parameters", "is recorded with other parameters")
	case before.Cost != nil && !before.sameCost(t.Record):
		return conflict("/cost", fmt.Sprint("already has the cost ", *before.Cost))
	}

	for _, name := range slices.Sorted(maps.Keys(before.Values)) {
		has := func() string { return fmt.Sprintf("already has %s for %s", before.result(name), fault.Quote(name)) }
		otherSide := before.Censored[name] != t.Censored[name]
		switch {
		case before.Values[name] != t.Values[name] || otherSide && o.fromCells:
			return conflict(fault.Pointer("values", name), has())
		case otherSide && before.Censored[name] != "":
			return conflict(fault.Pointer("censored", name), has())
		case otherSide:
			t.remember(before, d.stamp, "a later observation said that "+fault.Quote(name)+" is only a bound")
		}
		if std, ok := before.Std[name]; ok && std != t.Std[name] {
			what := fmt.Sprintf("already has the std %v for %s", std, fault.Quote(name))
			return conflict(fault.Pointer("std", name), what)
		}
	}
	return before.Gradients.keptIn(t.Gradients, conflict)
}

func (d *Draft) warnIfOutside(t *Trial) {
	switch how, tolerable := d.Space.Miss(d.Space.Point(t.Parameters)); {
	case how == "" || t.State.Freed():
	case tolerable:
		d.Warn("trial %d is just outside the study's space (%s): that is taken as measuring error", t.ID, how)
	default:
		d.Warn("trial %d is outside the study's space (%s): it is kept and modelled, but cannot be best", t.ID, how)
	}
}
