// Package registry lists the algorithms, and says which studies each can take.
package registry

import (
	"slices"
	"strings"

	"asktell/internal/design"
	"asktell/internal/fault"
	"asktell/internal/optimizer"
	"asktell/internal/optimizer/baseline"
	"asktell/internal/optimizer/bayes"
	"asktell/internal/optimizer/local"
	"asktell/internal/optimizer/population"
	"asktell/internal/optimizer/rbf"
	"asktell/internal/space"
	"asktell/internal/study"
)

var algorithms = []struct {
	name  string
	build optimizer.Constructor
	takes features
}{
	{study.DefaultAlgorithm, newBayes, everything},
	{"random", baseline.Random, everything &^ (confidence | knowledge | fidelity)},
	{"grid", baseline.Grid, categories | objectives | outcomeLimits | exploring},
	{"nelder-mead", local.NelderMead, outcomeLimits},
	{"hooke-jeeves", local.HookeJeeves, outcomeLimits},
	{"mads", local.MADS, outcomeLimits},
	{"finite-difference", local.FiniteDifference, 0},
	{"linear-model", local.LinearModel, 0},
	{"quadratic-model", local.QuadraticModel, 0},
	{"rbf", rbf.New, categories | candidates | benchLimits},
	{"cmaes", population.CMAES, outcomeLimits},
	{"differential-evolution", population.DifferentialEvolution, outcomeLimits},
	{"particle-swarm", population.ParticleSwarm, outcomeLimits},
	{"genetic", population.Genetic, categories | objectives | outcomeLimits},
	{"annealing", population.Annealing, categories},
}

func newBayes(s *study.Study, plan *design.Plan) (optimizer.Optimizer, error) {
	return bayes.New(s, plan)
}

// features is a set of what a study can have that not every algorithm takes.
type features int

const (
	categories features = 1 << iota
	objectives
	outcomeLimits
	candidates
	contexts
	confidence
	exploring
	knowledge
	fidelity
	// benchLimits are max_move, interchangeable and batch_constraints, which optimizer.Fill keeps to.
	benchLimits
	everything features = 1<<iota - 1
)

// Names returns those of all the algorithms, the default first.
func Names() []string { return namesTaking(0) }

func namesTaking(needed features) (names []string) {
	for _, a := range algorithms {
		if a.takes&needed == needed {
			names = append(names, a.name)
		}
	}
	return names
}

// Choose returns the constructor of the study's algorithm, if there is such a one and it takes the study.
func Choose(s *study.Study) (optimizer.Constructor, error) {
	name := s.Algorithm.Name
	i := slices.Index(Names(), name)
	if i < 0 {
		return nil, fault.Unknown("/algorithm/name", "algorithm", name, Names())
	}
	isChoice := func(d *space.Dim) bool { return !d.Numeric() && len(d.Values) > 1 }
	var needed features
	var lacking []string
	for _, f := range []struct {
		features
		what    string
		present bool
	}{
		{categories, "categorical parameters", slices.ContainsFunc(s.Space.Dims, isChoice)},
		{objectives, "several objectives", len(s.Objectives) > 1},
		{outcomeLimits, "outcome_constraints", len(s.OutcomeConstraints) > 0},
		{candidates, "candidates", s.Space.HasCandidates()},
		{contexts, "context parameters", len(s.Space.Context()) > 0},
		{confidence, "a limit's confidence", s.HasConfidence()},
		{exploring, "the goal explore alone", s.OnlyExplores()},
		{knowledge, "learn_from, a guess or an estimate", s.HasKnowledge()},
		{fidelity, "a fidelity", s.Space.Fidelity != nil},
		{benchLimits, "max_move", s.Space.HasMaxMove()},
		{benchLimits, "interchangeable", s.Space.Slots != nil},
	} {
		if !f.present {
			continue
		}
		needed |= f.features
		if algorithms[i].takes&f.features == 0 {
			lacking = append(lacking, f.what)
		}
	}
	if lacking != nil {
		what := strings.Join(lacking, " or ")
		return nil, fault.Invalidf("/algorithm/name", "the algorithm %s cannot work with %s", name, what).
			WithRemedy("use one that can, which is any of %s", fault.List(namesTaking(needed)))
	}
	return algorithms[i].build, nil
}

// CheckAsk refuses what the study's algorithm cannot do for one suggest.
func CheckAsk(s *study.Study, ask study.Ask) error {
	if able := namesTaking(benchLimits); len(ask.BatchConstraints) > 0 && !slices.Contains(able, s.Algorithm.Name) {
		return fault.Invalidf("/batch_constraints",
			"the algorithm %s cannot keep to batch_constraints", s.Algorithm.Name).
			WithRemedy("use one that can, which is any of %s", fault.List(able))
	}
	return nil
}
