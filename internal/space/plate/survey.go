package plate

import (
	"slices"

	"asktell/internal/space"
	"asktell/internal/space/formula"
)

// survey is what the rules know of the points that a batch can have.
type survey struct {
	Plan
	// regions has the plan's, at each fidelity that may be chosen.
	regions []*space.Region
	// listed is whether their points can be listed. Then all has those, and free the ones that are to be had.
	listed    bool
	all, free []space.Point
	// sticky says of each parameter whether an early point binds the later ones to its value.
	sticky []bool
}

func newSurvey(plan Plan, rules []formula.BatchRule) *survey {
	s := &survey{Plan: plan, regions: plan.Region.AtEachRung(), listed: true}
	for _, region := range s.regions {
		list, listed := region.List()
		s.all, s.listed = append(s.all, list...), s.listed && listed
	}
	if s.listed && plan.Taken != nil {
		seen := space.Set{}
		for _, p := range s.all {
			if canonical := plan.Region.Canonical(p); !plan.Taken(p) && !seen.Has(canonical) {
				seen.Add(canonical)
				s.free = append(s.free, p)
			}
		}
	}

	for i, d := range plan.Region.Dims {
		counted := func(r formula.BatchRule) bool { return r.Term == nil && r.Distinct == i }
		sticky := d.MaxMove != nil || slices.Contains(plan.Shared, i) || slices.ContainsFunc(rules, counted)
		s.sticky = append(s.sticky, sticky)
	}
	return s
}

// least returns the least value of a function that it finds, or +Inf.
func (s *survey) least(f func(space.Point) float64) float64 {
	least := inf
	if s.listed {
		for _, p := range s.all {
			if value := f(p); value < least {
				least = value
			}
		}
		return least
	}
	for _, region := range s.regions {
		_, value := region.Least(f)
		least = min(least, value)
	}
	return least
}
