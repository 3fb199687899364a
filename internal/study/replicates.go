package study

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"asktell/internal/fault"
	"asktell/internal/numeric/pareto"
	"asktell/internal/space"
)

const (
	// maxContradictions bounds the warnings about one Pareto front.
	maxContradictions = 5
	// meanDigits is how many significant digits of a mean a warning shows.
	meanDigits = 6
)

// replicates are the trials that ran at exactly one point, and were measured or found infeasible.
type replicates struct {
	measured   []*Entry
	infeasible int
	// means has a value for each outcome that some of them give. It is censored if one of theirs is.
	means Record
	// utilities are those of the means. It is nil if they could not be best, or if half of the trials were infeasible.
	utilities []float64
}

// replicatesOf takes an entry that is measured in full, and counts it among them.
func (c *Campaign) replicatesOf(e *Entry) replicates {
	r := replicates{means: Record{Values: map[string]float64{}}}
	point := c.Space.Identity(e.Point)
	for other := range c.TrialsAt(e.Point) {
		switch {
		case other.Suggested != nil && c.Space.Identity(other.Point) != point: // it was meant to run here, and did not
		case other.Measured():
			r.measured = append(r.measured, other)
		case other.State == Infeasible && !other.Excluded:
			r.infeasible++
		}
	}
	for _, o := range c.Outcomes {
		if values := r.values(o.Name, nil); values != nil {
			r.means.Values[o.Name] = mean(values)
		}
		for _, other := range r.measured {
			r.means.censor(o.Name, r.means.Censored[o.Name].and(other.Censored[o.Name]))
		}
	}
	if r.infeasible < len(r.measured) && c.meetsLimits(r.means) {
		r.utilities = c.utilities(r.means)
	}
	return r
}

// mean is exact for equal values, so that replicates which sit on a limit do not miss it by rounding.
func mean(values []float64) float64 {
	return min(max(stat.Mean(values, nil), slices.Min(values)), slices.Max(values))
}

func (r replicates) size() int { return len(r.measured) + r.infeasible }

// beatenBy reports whether the means of a feasible point dominate these, or these are not feasible.
func (r replicates) beatenBy(other replicates) bool {
	if r.utilities == nil {
		return true
	}
	return pareto.Covers(other.utilities, r.utilities) && !slices.Equal(other.utilities, r.utilities)
}

// values returns those of an outcome, without one entry's unless that is nil.
func (r replicates) values(outcome string, without *Entry) (values []float64) {
	for _, e := range r.measured {
		if e != without && e.Gives(outcome) {
			values = append(values, e.Values[outcome])
		}
	}
	return values
}

// eachPoint yields the replicates of an index's entries, once for each point.
func (c *Campaign) eachPoint(x Index) iter.Seq[replicates] {
	return func(yield func(replicates) bool) {
		seen := map[space.Key]bool{}
		for e := range x.Forward() {
			if point := c.Space.Identity(e.Point); !seen[point] {
				seen[point] = true
				if !yield(c.replicatesOf(e)) {
					return
				}
			}
		}
	}
}

// frontOfMeans is the Pareto front when each point counts with the means of its replicates.
func (c *Campaign) frontOfMeans() (front []replicates) {
	var feasible []replicates
	var utilities [][]float64
	for r := range c.eachPoint(c.Ranked) {
		if r.utilities != nil {
			feasible = append(feasible, r)
			utilities = append(utilities, r.utilities)
		}
	}
	for _, i := range pareto.Front(utilities) {
		front = append(front, feasible[i])
	}
	return front
}

// Contradictions has a warning for each trial of Pareto whose replicates speak against it.
func (c *Campaign) Contradictions() (warnings []string) {
	front := sync.OnceValue(c.frontOfMeans)
	for _, e := range c.Pareto() {
		r := c.replicatesOf(e)
		if r.size() == 1 {
			continue
		}
		if objection := c.objection(e, r, front()); objection != "" {
			warnings = append(warnings, fmt.Sprintf("the replicates of trial %d contradict it: %s", e.ID, objection))
		}
	}
	if more := len(warnings) - maxContradictions; more > 1 {
		warnings = append(warnings[:maxContradictions], fmt.Sprintf("so do those of %d more trials on the front", more))
	}
	return warnings
}

// objection returns "" if the replicates bear the entry out.
func (c *Campaign) objection(e *Entry, r replicates, front []replicates) string {
	average := fmt.Sprintf("the %d results at its settings average %s", len(r.measured), c.describe(r.means))
	rival := slices.IndexFunc(front, r.beatenBy)
	var advice string
	if rival >= 0 {
		advice = fmt.Sprintf(". The settings of trial %d do better, with %s on average",
			front[rival].measured[0].ID, c.describe(front[rival].means))
	}

	switch {
	case r.infeasible >= len(r.measured):
		return fmt.Sprintf("%d of the %d trials at its settings were infeasible%s", r.infeasible, r.size(), advice)
	case r.utilities == nil && r.means.Censored != nil:
		return average + ", which misses a limit or is only a bound" + advice
	case r.utilities == nil:
		return average + ", which misses a limit" + advice
	case rival >= 0:
		return average + advice
	}
	for _, name := range c.ObjectiveNames() {
		if outlying(e.Values[name], r.values(name, e)) {
			return average + ", and its own " + fault.Quote(name) + " is far from the others"
		}
	}
	return ""
}

// outlying reports whether a value is outside the 95% prediction interval of its replicates, by Student's t.
func outlying(value float64, others []float64) bool {
	n := float64(len(others))
	if n < 2 {
		return false
	}
	reach := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdDev(others, nil) * math.Sqrt(1+1/n)
	return math.Abs(value-mean(others)) > reach
}

func (s *Study) describe(means Record) string {
	var parts []string
	for _, name := range s.OutcomeNames() {
		value, given := means.Values[name]
		switch side := means.Censored[name]; {
		case side == eitherSide:
			parts = append(parts, fault.Quote(name)+" unknown")
		case given:
			parts = append(parts, fmt.Sprint(fault.Quote(name), " ", side.Sign(), space.Rounded(value, meanDigits)))
		}
	}
	return strings.Join(parts, ", ")
}
