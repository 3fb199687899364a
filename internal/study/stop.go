package study

import (
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
)

// Stop says when a study is done.
type Stop struct {
	MaxTrials *int        `json:"max_trials,omitzero"`
	Target    *StopTarget `json:"target,omitzero"`
	Patience  *int        `json:"patience,omitzero"`
}

// StopTarget is the result that is good enough: a number for the only
// objective, or an object with one for some or all of them.
type StopTarget struct {
	only  float64
	named map[string]float64
}

// MarshalJSONTo writes the form that was read.
func (t StopTarget) MarshalJSONTo(enc *jsontext.Encoder) error {
	if t.named != nil {
		return json.MarshalEncode(enc, t.named)
	}
	return json.MarshalEncode(enc, t.only)
}

// UnmarshalJSONFrom reads either form.
func (t *StopTarget) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if dec.PeekKind() == '{' {
		return json.UnmarshalDecode(dec, &t.named)
	}
	return json.UnmarshalDecode(dec, &t.only)
}

func (s *Study) checkStop() error {
	stop := s.Stop
	switch {
	case stop.MaxTrials != nil && (*stop.MaxTrials < 1 || *stop.MaxTrials > MaxTrials):
		return fault.Invalidf("/max_trials", "max_trials must be from 1 to the limit of %d", MaxTrials)
	case stop.Patience != nil && *stop.Patience < 1:
		return fault.Invalidf("/patience", "patience is a number of results without improvement: give 1 or more")
	case stop.Target == nil:
		return nil
	case len(stop.Target.named) == 0 && (stop.Target.named != nil || len(s.Objectives) > 1):
		return fault.Invalidf("/target", "say which objectives the target is for, as in {%s: 90}", fault.Quote(s.Objectives[0].Name))
	}
	objectives := s.ObjectiveNames()
	for _, name := range slices.Sorted(maps.Keys(stop.Target.named)) {
		if !slices.Contains(objectives, name) {
			return fault.Unknown(fault.Pointer("target", name), "objective", name, objectives)
		}
	}
	return nil
}

// Reason says why a suggest gave fewer points than were wanted.
type Reason string

// The reasons.
const (
	ReachedMaxTrials Reason = "max_trials"
	ReachedTarget    Reason = "target"
	OutOfPatience    Reason = "patience"
	Exhausted        Reason = "exhausted"
	Waiting          Reason = "waiting"
	NoFeasiblePoint  Reason = "no_feasible_point"
)

// Done reports whether the reason ends the study.
func (r Reason) Done() bool { return r != "" && r != Waiting && r != NoFeasiblePoint }

// MarshalJSONTo writes no reason as null.
func (r Reason) MarshalJSONTo(enc *jsontext.Encoder) error {
	if r == "" {
		return enc.WriteToken(jsontext.Null)
	}
	return enc.WriteToken(jsontext.String(string(r)))
}

// Budget returns how many more trials may be handed out.
func (c *Campaign) Budget() int {
	if c.Stop.MaxTrials == nil {
		return MaxTrials
	}
	return max(*c.Stop.MaxTrials-c.counted, 0)
}

// StopRule returns the rule of Stop that has been met, or "".
func (c *Campaign) StopRule() Reason {
	switch {
	case c.onTarget > 0:
		return ReachedTarget
	case c.Stop.Patience != nil && c.stalledFor(*c.Stop.Patience):
		return OutOfPatience
	case c.Budget() == 0:
		return ReachedMaxTrials
	}
	return ""
}

// Ended returns why the study is done, or "" if it is not.
func (c *Campaign) Ended() Reason {
	if reason := c.StopRule(); reason != "" {
		return reason
	}
	if c.Space.Finite() && !c.AllowRepeats {
		if _, exhausted := c.Space.Whole().FirstFree(c.started, c.claims.Len()); exhausted {
			return Exhausted
		}
	}
	return ""
}

func (c *Campaign) meetsTarget(e *Entry) bool {
	if c.Stop.Target == nil {
		return false
	}
	for j, worth := range e.Worths {
		o := &c.Objectives[j]
		target, named := c.Stop.Target.named[o.Name]
		if c.Stop.Target.named == nil {
			target, named = c.Stop.Target.only, true
		}
		if named && worth < o.Worth(target) {
			return false
		}
	}
	return e.Worths != nil
}

// stalledFor reports whether so many results have come after the last one to
// improve on the best, or to join the Pareto front.
func (c *Campaign) stalledFor(results int) bool {
	for e := range c.Arrived.Backward() {
		if c.OnFront(e) {
			break
		}
		if c.Conclusive(e) || e.State == Stopped && !e.Excluded {
			if results--; results == 0 {
				return c.Ranked.Len() > 0
			}
		}
	}
	return false
}
