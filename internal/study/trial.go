package study

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
	"asktell/internal/space"
)

// State is where a trial is in its life.
type State string

// The states.
const (
	Queued     State = "queued"
	Pending    State = "pending"
	Completed  State = "completed"
	Infeasible State = "infeasible"
	Failed     State = "failed"
	Cancelled  State = "cancelled"
	Stopped    State = "stopped"
	Expired    State = "expired"
)

// States lists them all.
var States = []State{Queued, Pending, Completed, Infeasible, Failed, Cancelled, Stopped, Expired}

// ReportedStates are the ones that a caller can give a trial.
var ReportedStates = []State{Completed, Infeasible, Failed, Cancelled, Stopped}

// Check refuses a state that is not among the allowed ones.
func (s State) Check(pointer string, allowed []State) error {
	if slices.Contains(allowed, s) {
		return nil
	}
	names := make([]string, len(allowed))
	for i, state := range allowed {
		names[i] = string(state)
	}
	if slices.Contains(States, s) {
		return fault.Invalidf(pointer, "only the server gives a trial the state %q", s).
			WithRemedy("use one of %s", fault.List(names))
	}
	return fault.Unknown(pointer, "state", string(s), names)
}

// Freed reports whether a trial in this state has given up its point.
func (s State) Freed() bool { return s == Failed || s == Cancelled || s == Expired }

// Source is where a trial's point came from.
type Source string

// The sources.
const (
	FromDesign   Source = "design"
	FromModel    Source = "model"
	FromSearch   Source = "search"
	FromQueue    Source = "queue"
	FromOutside  Source = "external"
	FromFallback Source = "fallback"
)

// Prediction is a model's posterior for one outcome, in the user's units. Std is
// the uncertainty of Mean; Low and High bound 95% of new measurements.
type Prediction struct {
	Mean float64 `json:"mean"`
	Std  float64 `json:"std"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Gradient is that of Mean, by each float parameter. It is only there on request.
	Gradient map[string]float64 `json:"gradient,omitzero"`
}

// Record is the part of a trial that a correction can change.
type Record struct {
	State      State                `json:"state"`
	Parameters space.Settings       `json:"parameters"`
	Values     map[string]float64   `json:"values"`
	Std        map[string]float64   `json:"std,omitempty"`
	Censored   map[string]Censoring `json:"censored,omitempty"`
	Gradients  Gradients            `json:"gradients,omitempty"`
	// Cost is what the experiment is reported to have cost.
	Cost     *float64 `json:"cost,omitzero"`
	Excluded bool     `json:"excluded"`
}

func (r Record) sameRecord(other Record) bool {
	return r.State == other.State && r.Excluded == other.Excluded && r.Parameters.Equal(other.Parameters) &&
		maps.Equal(r.Values, other.Values) && maps.Equal(r.Std, other.Std) &&
		maps.Equal(r.Censored, other.Censored) && r.Gradients.equal(other.Gradients) && r.sameCost(other)
}

func (r Record) sameCost(other Record) bool {
	return r.Cost == other.Cost || r.Cost != nil && other.Cost != nil && *r.Cost == *other.Cost
}

// Version is a record as it was before it was replaced.
type Version struct {
	Record
	ReplacedAt time.Time `json:"replaced_at"`
	ReplacedBy string    `json:"replaced_by,omitempty"`
	Reason     string    `json:"reason"`
}

// Trial is one experiment. Once it is in a Campaign it never changes: a change
// makes a copy.
type Trial struct {
	ID int `json:"id,omitzero"`
	// UID is never another trial's, even after a failover or a restore has had ID handed out again.
	UID string `json:"uid,omitempty"`
	Record
	Source Source `json:"source"`
	// Suggested is the point as it was handed out, if Parameters has changed since.
	Suggested space.Settings        `json:"suggested,omitempty"`
	Predicted map[string]Prediction `json:"predicted,omitempty"`
	Worker    string                `json:"worker,omitempty"`
	Metadata  jsontext.Value        `json:"metadata,omitempty"`
	// ReplicateOf is the id of the first of the trials that one suggest made of a point. It is 0 for that first.
	ReplicateOf int `json:"replicate_of,omitzero"`
	// Numbering tells apart the imported sheets that use the same ids for their rows. The first is 0.
	Numbering   int       `json:"numbering,omitzero"`
	CreatedAt   time.Time `json:"created_at"`
	UpdatedAt   time.Time `json:"updated_at"`
	SuggestedAt time.Time `json:"suggested_at,omitzero"`
	ObservedAt  time.Time `json:"observed_at,omitzero"`
	Lease
	// Reports are in the order of their steps.
	Reports []Report `json:"reports,omitempty"`
	// ShouldStop is whether the rule of early stopping has turned against the trial.
	ShouldStop bool `json:"should_stop,omitzero"`
	// WrittenBy names the keys that have written to the trial, in the order of their first writes.
	WrittenBy []string  `json:"written_by,omitempty"`
	History   []Version `json:"history,omitempty"`
	// Arrival orders the trials by their latest result, without trusting clocks.
	Arrival int64 `json:"-"`
	// StoredBytes is the size in the database, by which caches are bounded.
	StoredBytes int `json:"-"`
}

// original returns the id that the trial has in common with the replicates that were suggested with it.
func (t *Trial) original() int { return cmp.Or(t.ReplicateOf, t.ID) }

// Stamp is when a change is made, and by which key if there is one.
type Stamp struct {
	At time.Time
	By string
}

// edit returns a copy that may be changed.
func (t *Trial) edit(stamp Stamp) *Trial {
	next := *t
	next.UpdatedAt = stamp.At
	next.History = slices.Clip(t.History)
	next.Values, next.Std = map[string]float64{}, map[string]float64{}
	maps.Copy(next.Values, t.Values)
	maps.Copy(next.Std, t.Std)
	if stamp.By != "" && !slices.Contains(t.WrittenBy, stamp.By) {
		next.WrittenBy = append(slices.Clip(t.WrittenBy), stamp.By)
	}
	return &next
}

// remember keeps the record of an earlier trial in the history.
func (t *Trial) remember(earlier *Trial, stamp Stamp, reason string) {
	t.History = append(t.History, Version{
		Record:     earlier.Record,
		ReplacedAt: stamp.At,
		ReplacedBy: stamp.By,
		Reason:     reason,
	})
}

// move sets the parameters, and keeps the suggested ones if they differ.
func (t *Trial) move(parameters space.Settings) {
	if t.Suggested == nil && !t.SuggestedAt.IsZero() {
		t.Suggested = t.Parameters
	}
	t.Parameters = parameters
	if t.Suggested.Equal(parameters) {
		t.Suggested = nil
	}
}
