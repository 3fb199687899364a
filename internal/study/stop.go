package study

import (
	"cmp"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
)

// Stop says when a study is done.
type Stop struct {
	MaxTrials *int     `json:"max_trials,omitzero"`
	MaxCost   *float64 `json:"max_cost,omitzero"`
	// Target is a result that is good enough, and Within a distance from an objective's own target that is.
	Target   *Thresholds `json:"target,omitzero"`
	Within   *Thresholds `json:"within,omitzero"`
	Patience *int        `json:"patience,omitzero"`
}

func (s *Study) checkStop() error {
	stop := s.Stop
	switch {
	case stop.MaxTrials != nil && (*stop.MaxTrials < 1 || *stop.MaxTrials > MaxTrials):
		return fault.Invalidf("/max_trials", "max_trials must be from 1 to the limit of %d", MaxTrials)
	case stop.Patience != nil && *stop.Patience < 1:
		return fault.Invalidf("/patience", "patience is a number of results without improvement").
			WithRemedy("give 1 or more")
	}
	return cmp.Or(s.checkMaxCost(), fault.Under(s.checkTarget(), "target"), fault.Under(s.checkWithin(), "within"))
}

// Reason says why a suggest gave fewer points than were wanted.
type Reason string

// The reasons.
const (
	ReachedMaxTrials Reason = "max_trials"
	ReachedMaxCost   Reason = "max_cost"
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
	case c.reachedTarget():
		return ReachedTarget
	case c.Stop.Patience != nil && c.outOfPatience(*c.Stop.Patience):
		return OutOfPatience
	case c.Budget() == 0:
		return ReachedMaxTrials
	case c.tooDear(c.Space.Whole(), 1):
		return ReachedMaxCost
	}
	return ""
}

// Ended returns why the study is done, or "" if it is not.
func (c *Campaign) Ended() Reason {
	if reason := c.StopRule(); reason != "" {
		return reason
	}
	if c.Space.Finite() && !c.AllowRepeats {
		if _, exhausted := c.Space.Whole().Target().FirstFree(c.started, c.claims.Len()); exhausted {
			return Exhausted
		}
	}
	return ""
}

// outOfPatience reports whether so many results have brought no improvement, neither singly nor
// as the means of replicates. One fluke would otherwise hide every real improvement below it.
func (c *Campaign) outOfPatience(results int) bool {
	if c.Ranked.Len() == 0 || !c.stalledFor(results, c.OnFront) {
		return false
	}
	if !slices.ContainsFunc(c.Pareto(), func(e *Entry) bool { return c.replicatesOf(e).size() > 1 }) {
		return true
	}
	found := map[*Entry]bool{}
	for _, r := range c.frontOfMeans() {
		found[slices.MinFunc(r.measured, byArrival)] = true
	}
	return len(found) > 0 && c.stalledFor(results, func(e *Entry) bool { return found[e] })
}

// stalledFor reports whether so many results have come after the last one that improved. What was
// loaded before the first result of a suggested trial does not count: the optimizer has had no try yet.
// Nor do cheap results, which cannot improve.
func (c *Campaign) stalledFor(results int, improved func(*Entry) bool) bool {
	first := c.tried.At(0)
	for e := range c.Arrived.Backward() {
		if first == nil || byArrival(e, first) < 0 || improved(e) {
			break
		}
		if !e.Cheap && (c.Conclusive(e) || e.State == Stopped && !e.Excluded) {
			results--
			if results == 0 {
				return true
			}
		}
	}
	return false
}
