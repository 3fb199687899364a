package study

import (
	"cmp"
	"math"
	"slices"

	"asktell/internal/fault"
)

// The rules of early stopping.
const (
	median  = "median"
	halving = "halving"
)

const (
	// maxRivals is how many of the latest trials a running one is compared with.
	maxRivals = 500
	// rungSlack keeps a step that is exactly at a rung from falling below it by the rounding of a logarithm.
	rungSlack = 1e-9
)

// EarlyStopping says when a running trial is not worth finishing.
type EarlyStopping struct {
	Rule string `json:"rule"`
	// Objective is the one that is judged. It may be left out if there is only one.
	Objective string `json:"objective,omitempty"`
	// MinStep is the first step to be judged, and MinTrials how many others must have got as far.
	MinStep   *float64 `json:"min_step,omitzero"`
	MinTrials *int     `json:"min_trials,omitzero"`
	// Reduction is how many times further each rung of halving is, and how many times fewer trials pass it.
	Reduction *float64 `json:"reduction,omitzero"`
	// Leeway spares slow starters: a trial is compared with the others as they were this share of its steps earlier.
	Leeway float64 `json:"leeway,omitzero"`
}

func (r *EarlyStopping) minStep() float64   { return *cmp.Or(r.MinStep, new(1.0)) }
func (r *EarlyStopping) minTrials() int     { return *cmp.Or(r.MinTrials, new(3)) }
func (r *EarlyStopping) reduction() float64 { return *cmp.Or(r.Reduction, new(3.0)) }

func (s *Study) checkEarlyStopping() error {
	objectives := s.ObjectiveNames()
	switch r := s.EarlyStopping; {
	case r == nil:
	case r.Rule != median && r.Rule != halving:
		return fault.Unknown("/rule", "rule", r.Rule, []string{median, halving})
	case r.Objective == "" && len(objectives) > 1:
		return fault.Invalidf("/objective", "say which objective decides on stopping").
			WithRemedy("one of %s", fault.List(objectives))
	case r.Objective != "" && !slices.Contains(objectives, r.Objective):
		return s.checkOptimized("/objective", r.Objective)
	case r.minStep() < 0 || r.Rule == halving && r.minStep() == 0:
		return fault.Invalidf("/min_step", "min_step is the first step to be judged").
			WithRemedy("give more than 0")
	case r.minTrials() < 1 || r.minTrials() > maxRivals:
		return fault.Invalidf("/min_trials", "min_trials must be from 1 to %d", maxRivals)
	case r.Reduction != nil && r.Rule != halving:
		return fault.Invalidf("/reduction", "reduction is an option of the rule halving").
			WithRemedy("remove it, or use that rule")
	case r.Leeway < 0 || r.Leeway >= 1:
		return fault.Invalidf("/leeway", "leeway is a share of a trial's steps").
			WithRemedy("give from 0 to below 1, such as 0.33")
	case r.reduction() < 1.5:
		return fault.Invalidf("/reduction", "reduction is how many times fewer trials pass each rung").
			WithRemedy("give 1.5 or more")
	}
	return nil
}

// lagging judges a trial by its latest report, with the median stopping rule or with asynchronous
// successive halving. Both compare the best utility so far, and not a running average or the last value.
func (c *Campaign) lagging(t *Trial) bool {
	rule := c.EarlyStopping
	if rule == nil {
		return false
	}
	o := &c.Objectives[max(slices.Index(c.OutcomeNames(), rule.Objective), 0)]
	_, step, reported := t.valueAt(o.Name, math.Inf(1))
	if !reported || step < rule.minStep() {
		return false
	}

	passing := 0.5 // the share of the trials that may go on
	if rule.Rule == halving {
		rungs := math.Floor(math.Log(step/rule.minStep())/math.Log(rule.reduction()) + rungSlack)
		rung := min(rule.minStep()*math.Pow(rule.reduction(), rungs), step)
		if _, earlier, ok := t.valueAt(o.Name, math.Nextafter(step, -1)); ok && earlier >= rung {
			return false // it has passed this rung
		}
		step = rung
		passing = 1 / rule.reduction()
	}

	own, _ := t.utilityBy(o, step)
	rivals, ahead := c.rivals(t, o, step*(1-rule.Leeway), own)
	return rivals >= rule.minTrials() && float64(ahead) > passing*float64(rivals)
}

// rivals counts the other trials at t's fidelity that have reached a step, and those of them that had a higher
// utility there.
func (c *Campaign) rivals(t *Trial, o *Objective, step, utility float64) (rivals, ahead int) {
	point := c.Space.Point(t.Parameters)
	for e := range c.reporting.Backward() {
		if e.ID == t.ID || !c.Space.SameFidelity(e.Point, point) {
			continue
		}
		if other, reached := e.utilityBy(o, step); reached {
			rivals++
			if other > utility {
				ahead++
			}
		}
		if rivals == maxRivals {
			break
		}
	}
	return rivals, ahead
}

// utilityBy returns the best utility up to the first report at or after a step, if there is one.
func (t *Trial) utilityBy(o *Objective, step float64) (best float64, reached bool) {
	best = math.Inf(-1)
	for _, r := range t.Reports {
		if value, ok := r.Values[o.Name]; ok {
			best = max(best, o.Utility(value))
			if r.Step >= step {
				return best, true
			}
		}
	}
	return best, false
}
