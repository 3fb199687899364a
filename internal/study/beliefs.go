package study

import (
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/space/formula"
)

// addEstimates reads the objectives' rough formulas.
func (s *Study) addEstimates() error {
	s.Estimates = map[string]*formula.Number{}
	for i, o := range s.Definition.Objectives {
		if o.Estimate == "" {
			continue
		}
		estimate, err := formula.ParseNumber(o.Estimate, s.Space.Symbols())
		if err == nil && !s.everFinite(estimate) {
			const cause = "the estimate of %s has no finite value wherever it was tried"
			err = fault.Invalidf("", cause, fault.Quote(o.Name)).
				WithRemedy("check it for a division by zero, or the root or logarithm of a negative number")
		}
		if err == nil && estimate.Constant() {
			err = fault.Invalidf("", "the estimate of %s uses no parameter, and so has no shape", fault.Quote(o.Name)).
				WithRemedy("write how it depends on the parameters, or leave it out")
		}
		if err != nil {
			return fault.Under(err, "objectives", i, "estimate")
		}
		s.Estimates[o.Name] = estimate
	}
	return nil
}

func (s *Study) everFinite(estimate *formula.Number) bool {
	const tries = 200
	rng := rand.New(rand.NewPCG(1, 1))
	for range tries {
		if value := estimate.Value(s.Space.Whole().Draw(rng)); math.Abs(value) <= math.MaxFloat64 {
			return true
		}
	}
	return false
}

// checkGuesses refuses one where there is no best value to guess at.
func (s *Study) checkGuesses() error {
	i := slices.IndexFunc(s.Parameters, func(p space.Parameter) bool { return p.Guess != nil })
	if i >= 0 && s.OnlyExplores() {
		return fault.Invalidf(fault.Pointer("parameters", i, "guess"),
			"a guess says where the best value is, and a study that only explores has none").
			WithRemedy("remove guess, or add an objective to optimize")
	}
	return nil
}

// HasKnowledge reports whether the definition has a source, a guess or an estimate.
func (s *Study) HasKnowledge() bool {
	return len(s.LearnFrom) > 0 || s.Space.HasGuess() || len(s.Estimates) > 0
}
