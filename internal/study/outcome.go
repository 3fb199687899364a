package study

import (
	"cmp"
	"math"
	"slices"

	"asktell/internal/fault"
)

// Goal is what is wanted of an objective.
type Goal string

// The goals.
const (
	Maximize Goal = "maximize"
	Minimize Goal = "minimize"
	Target   Goal = "target"
	// Explore is for an outcome that is to be learnt everywhere. It has no best.
	Explore Goal = "explore"
)

// Objective is an outcome to be optimized.
type Objective struct {
	Name      string   `json:"name"`
	Goal      Goal     `json:"goal"`
	Target    *float64 `json:"target,omitzero"`
	Unit      string   `json:"unit,omitempty"`
	Std       *float64 `json:"std,omitzero"`
	Reference *float64 `json:"reference,omitzero"`
	// Estimate is a rough formula of the parameters, of which only the shape is used.
	Estimate string `json:"estimate,omitempty"`
	Scale
}

// Utility turns a value into one of which more is better.
func (o *Objective) Utility(value float64) float64 {
	switch o.Goal {
	case Minimize:
		return -value
	case Target:
		return -math.Abs(value - *o.Target)
	default:
		return value
	}
}

func (o *Objective) validate() error {
	name := fault.Quote(o.Name)
	switch {
	case o.Goal == "":
		return fault.Invalidf("/goal", "objective %s needs a goal", name).
			WithRemedy(`"maximize", "minimize", "target" or "explore"`)
	case o.Goal != Maximize && o.Goal != Minimize && o.Goal != Target && o.Goal != Explore:
		goals := []string{string(Maximize), string(Minimize), string(Target), string(Explore)}
		return fault.Unknown("/goal", "goal", string(o.Goal), goals)
	case o.Goal == Target && o.Target == nil:
		return fault.Invalidf("/target", "objective %s has the goal target", name).
			WithRemedy("give the value to aim at as target")
	case o.Goal == Explore && o.Target != nil:
		return errOnlyExplored("/target", o.Name)
	case o.Goal == Explore && o.Reference != nil:
		return errOnlyExplored("/reference", o.Name)
	case o.Goal != Target && o.Target != nil:
		return fault.Invalidf("/target", "objective %s has a target but the goal %s", name, o.Goal).
			WithRemedy("use the goal target to aim at it, or stop.target to stop there")
	case o.Std != nil && *o.Std < 0:
		return fault.Invalidf("/std", "the std of %s is negative", name).
			WithRemedy("give 0 for exact results, or leave it out to have it fitted")
	}
	return nil
}

// OutcomeConstraint is a limit on something that is measured.
type OutcomeConstraint struct {
	Name string   `json:"name"`
	Min  *float64 `json:"min,omitzero"`
	Max  *float64 `json:"max,omitzero"`
	Unit string   `json:"unit,omitempty"`
	// Confidence is the probability with which a suggestion must meet the limit.
	Confidence *float64 `json:"confidence,omitzero"`
	Scale
}

// Range returns the limits, infinite where there is none.
func (c *OutcomeConstraint) Range() (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	if c.Min != nil {
		low = *c.Min
	}
	if c.Max != nil {
		high = *c.Max
	}
	return low, high
}

func (c *OutcomeConstraint) validate() error {
	if c.Min == nil && c.Max == nil {
		return fault.Invalidf("", "the constraint on %s needs a min, a max or both", fault.Quote(c.Name))
	}
	if low, high := c.Range(); low >= high {
		return fault.Invalidf("/min", "the min of %s must be below its max", fault.Quote(c.Name)).
			WithRemedy("to aim at one value, use an objective with the goal target")
	}
	return c.checkConfidence()
}

// Outcome is anything that a trial measures. It is an objective or is explored, or has a
// limit, or both.
type Outcome struct {
	Name string
	// Objective is nil unless the outcome is optimized, and Explored unless its goal is Explore.
	Objective, Explored *Objective
	Limit               *OutcomeConstraint
}

// Unit returns the one that was declared, or "".
func (o Outcome) Unit() string {
	return cmp.Or(o.declared().Unit, cmp.Or(o.Limit, &OutcomeConstraint{}).Unit)
}

// Std returns the known standard deviation of a measurement, or nil.
func (o Outcome) Std() *float64 { return o.declared().Std }

func (o Outcome) declared() *Objective { return cmp.Or(o.Objective, o.Explored, &Objective{}) }

// limits returns those of the outcome's constraint, infinite where there is none.
func (o Outcome) limits() (low, high float64) { return cmp.Or(o.Limit, &OutcomeConstraint{}).Range() }

// OutcomeNames returns the names of the outcomes, in order.
func (s *Study) OutcomeNames() []string {
	names := make([]string, len(s.Outcomes))
	for i, o := range s.Outcomes {
		names[i] = o.Name
	}
	return names
}

// ObjectiveNames returns the names of the objectives, which are the first outcomes.
func (s *Study) ObjectiveNames() []string { return s.OutcomeNames()[:len(s.Objectives)] }

func (s *Study) addOutcomes() error {
	if n := len(s.Definition.Objectives); n == 0 || n > MaxObjectives {
		return fault.Invalidf("/objectives", "there are %d objectives", n).
			WithRemedy(`declare from 1 to the limit of %d, such as {"name": "yield", "goal": "maximize"}`,
				MaxObjectives)
	}
	if n := len(s.OutcomeConstraints); n > maxOutcomeConstraints {
		return fault.Invalidf("/outcome_constraints",
			"there are %d outcome constraints and the limit is %d", n, maxOutcomeConstraints).
			WithRemedy("use fewer")
	}

	for _, explored := range []bool{false, true} {
		for i := range s.Definition.Objectives {
			o := &s.Definition.Objectives[i]
			if explored != (o.Goal == Explore) {
				continue
			}
			outcome := Outcome{Name: o.Name, Explored: o}
			if !explored {
				outcome = Outcome{Name: o.Name, Objective: o}
				s.Objectives = append(s.Objectives, *o)
			}
			if err := s.addOutcome(outcome, o.Scale, o.validate); err != nil {
				return fault.Under(err, "objectives", i)
			}
		}
	}
	for i := range s.OutcomeConstraints {
		c := &s.OutcomeConstraints[i]
		if err := s.addOutcome(Outcome{Name: c.Name, Limit: c}, c.Scale, c.validate); err != nil {
			return fault.Under(err, "outcome_constraints", i)
		}
	}
	return nil
}

func (s *Study) addOutcome(o Outcome, scale Scale, validate func() error) error {
	i := slices.Index(s.OutcomeNames(), o.Name)
	switch {
	case o.Name == "":
		return fault.Invalidf("/name", "an outcome needs a name")
	case slices.Contains(s.Space.Names(), o.Name):
		return fault.Invalidf("/name", "%s is both a parameter and an outcome", fault.Quote(o.Name)).
			WithRemedy("rename one, or put a limit on a parameter in constraints")
	case i < 0:
		i = len(s.Outcomes)
		s.Outcomes = append(s.Outcomes, o)
	case o.Limit == nil || s.Outcomes[i].Limit != nil:
		return fault.Invalidf("/name", "outcome %s is declared twice", fault.Quote(o.Name)).
			WithRemedy("remove one")
	default:
		s.Outcomes[i].Limit = o.Limit
	}
	return cmp.Or(validate(), s.Outcomes[i].checkScale(scale))
}
