package study

import (
	"slices"

	"asktell/internal/fault"
)

// OnlyExplores reports whether every objective has the goal Explore, so that no trial is best.
func (s *Study) OnlyExplores() bool { return len(s.Objectives) == 0 }

// optional reports whether a trial is complete without the outcome.
func (s *Study) optional(o Outcome) bool {
	return o.Explored != nil && o.Limit == nil && !s.OnlyExplores()
}

// errOnlyExplored is for a field that needs some results to be better than others.
func errOnlyExplored(pointer, objective string) error {
	return fault.Invalidf(pointer, "objective %s has the goal explore, so no result of it is better than another",
		fault.Quote(objective)).
		WithRemedy("leave this out, or give the objective another goal")
}

// checkOptimized refuses a name that is not that of an optimized objective.
func (s *Study) checkOptimized(pointer, name string) error {
	switch j := slices.Index(s.OutcomeNames(), name); {
	case j >= 0 && s.Outcomes[j].Objective != nil:
		return nil
	case j >= 0 && s.Outcomes[j].Explored != nil:
		return errOnlyExplored(pointer, name)
	}
	return fault.Unknown(pointer, "objective", name, s.ObjectiveNames())
}

// checkExploring refuses the rules that a study without a best could never apply.
func (s *Study) checkExploring() error {
	name := s.Outcomes[0].Name
	switch {
	case !s.OnlyExplores():
	case s.Stop.Target != nil:
		return errOnlyExplored("/stop/target", name)
	case s.Stop.Within != nil:
		return errOnlyExplored("/stop/within", name)
	case s.Stop.Patience != nil:
		return errOnlyExplored("/stop/patience", name)
	case s.EarlyStopping != nil:
		return errOnlyExplored("/early_stopping", name)
	}
	return nil
}
