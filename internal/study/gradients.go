package study

import (
	"fmt"
	"maps"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space"
)

// Gradients has, by outcome and then by parameter, a derivative in the user's
// units. It may be partial, and approximate. It is replaced, never changed.
type Gradients map[string]map[string]float64

func (g Gradients) equal(other Gradients) bool { return maps.EqualFunc(g, other, maps.Equal) }

// with returns g with the slopes of added laid over it.
func (g Gradients) with(added Gradients) Gradients {
	for outcome, slopes := range added {
		merged := map[string]float64{}
		maps.Copy(merged, g[outcome])
		maps.Copy(merged, slopes)
		g = g.replace(outcome, merged)
	}
	return g
}

// replace returns g with other slopes for an outcome, or with none.
func (g Gradients) replace(outcome string, slopes map[string]float64) Gradients {
	next := Gradients{}
	maps.Copy(next, g)
	next[outcome] = slopes
	if len(slopes) == 0 {
		delete(next, outcome)
	}
	if len(next) == 0 {
		return nil
	}
	return next
}

// each yields the slopes in the order of their names, until one gives an error.
func (g Gradients) each(yield func(outcome, parameter string) error) error {
	for _, outcome := range slices.Sorted(maps.Keys(g)) {
		for _, parameter := range slices.Sorted(maps.Keys(g[outcome])) {
			if err := yield(outcome, parameter); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkGradients checks newly sent slopes against the record that they are for.
func (s *Study) checkGradients(sent Gradients, r Record) error {
	for _, outcome := range slices.Sorted(maps.Keys(sent)) {
		pointer := fault.Pointer("gradients", outcome)
		if !slices.Contains(s.OutcomeNames(), outcome) {
			return fault.Unknown(pointer, "outcome", outcome, s.OutcomeNames())
		}
		if _, measured := r.Values[outcome]; !measured && len(sent[outcome]) > 0 {
			return fault.Invalidf(pointer, "there is a gradient for %s but no value", fault.Quote(outcome)).
				WithRemedy("send them together")
		}
	}
	return sent.each(func(outcome, parameter string) error {
		return fault.Under(s.checkDifferentiable(parameter, r.Parameters), "gradients", outcome, parameter)
	})
}

// checkDifferentiable refuses a parameter by which there is no derivative at these settings.
func (s *Study) checkDifferentiable(parameter string, at space.Settings) error {
	i, err := s.Space.Index(parameter)
	if err != nil {
		return err
	}
	if s.Space.Dims[i].Type != space.Float {
		return fault.Invalidf("", "parameter %s is not a float, so it has no derivative", fault.Quote(parameter)).
			WithRemedy("leave it out")
	}
	if _, present := at.Get(parameter); !present {
		return fault.Invalidf("", "parameter %s does not exist in this trial (see its when)", fault.Quote(parameter)).
			WithRemedy("leave it out")
	}
	return nil
}

// keptIn reports the first slope of g that later changes.
func (g Gradients) keptIn(later Gradients, conflict func(pointer, what string) error) error {
	return g.each(func(outcome, parameter string) error {
		if slope := g[outcome][parameter]; slope != later[outcome][parameter] {
			what := fmt.Sprintf("already has the derivative %v for %s by %s",
				slope, fault.Quote(outcome), fault.Quote(parameter))
			return conflict(fault.Pointer("gradients", outcome, parameter), what)
		}
		return nil
	})
}
