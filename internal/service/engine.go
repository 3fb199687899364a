package service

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

// Engine is what computes for one definition.
type Engine struct {
	Defined   *study.Study
	Plan      *design.Plan
	Optimizer optimizer.Optimizer
	// Modeller answers best, predict and diagnostics, whatever the algorithm.
	Modeller *bayes.Optimizer
}

// features is a set of what a study can have that not every algorithm takes.
type features int

const (
	categories features = 1 << iota
	objectives
	outcomeLimits
	candidates
	contexts
	everything = categories | objectives | outcomeLimits | candidates | contexts
)

type algorithm struct {
	name  string
	build optimizer.Constructor
	takes features
}

var algorithms = []algorithm{
	{study.DefaultAlgorithm, func(s *study.Study, plan *design.Plan) (optimizer.Optimizer, error) { return bayes.New(s, plan) }, everything},
	{"random", baseline.Random, everything},
	{"grid", baseline.Grid, categories | objectives | outcomeLimits},
	{"nelder-mead", local.NelderMead, outcomeLimits},
	{"hooke-jeeves", local.HookeJeeves, outcomeLimits},
	{"mads", local.MADS, outcomeLimits},
	{"finite-difference", local.FiniteDifference, 0},
	{"linear-model", local.LinearModel, 0},
	{"quadratic-model", local.QuadraticModel, 0},
	{"rbf", rbf.New, categories | candidates},
	{"cmaes", population.CMAES, outcomeLimits},
	{"differential-evolution", population.DifferentialEvolution, outcomeLimits},
	{"particle-swarm", population.ParticleSwarm, outcomeLimits},
	{"genetic", population.Genetic, categories | objectives | outcomeLimits},
	{"annealing", population.Annealing, categories},
}

// Algorithms returns the names of all.
func Algorithms() []string { return algorithmsTaking(0) }

func algorithmsTaking(needed features) (names []string) {
	for _, a := range algorithms {
		if a.takes&needed == needed {
			names = append(names, a.name)
		}
	}
	return names
}

// Compile checks all of a definition, and returns its engine.
func Compile(definition study.Definition) (_ *Engine, err error) {
	e := &Engine{}
	if e.Defined, err = study.New(definition); err != nil {
		return nil, err
	}
	chosen, err := choose(e.Defined)
	if err != nil {
		return nil, err
	}
	if e.Plan, err = optimizer.NewPlan(e.Defined); err != nil {
		return nil, err
	}
	if e.Optimizer, err = chosen.build(e.Defined, e.Plan); err != nil {
		return nil, err
	}
	if e.Modeller, _ = e.Optimizer.(*bayes.Optimizer); e.Modeller == nil {
		plain := *e.Defined
		plain.Algorithm = study.Algorithm{}
		e.Modeller, err = bayes.New(&plain, e.Plan)
	}
	return e, err
}

func choose(s *study.Study) (algorithm, error) {
	i := slices.Index(Algorithms(), s.Algorithm.Name)
	if i < 0 {
		return algorithm{}, fault.Unknown("/algorithm/name", "algorithm", s.Algorithm.Name, Algorithms())
	}
	var needed features
	var lacking []string
	for _, f := range []struct {
		features
		what    string
		present bool
	}{
		{categories, "categorical parameters", slices.ContainsFunc(s.Space.Dims, func(d *space.Dim) bool { return !d.Numeric() && len(d.Values) > 1 })},
		{objectives, "several objectives", len(s.Objectives) > 1},
		{outcomeLimits, "outcome_constraints", len(s.OutcomeConstraints) > 0},
		{candidates, "candidates", s.Space.HasCandidates()},
		{contexts, "context parameters", len(s.Space.Context()) > 0},
	} {
		if f.present {
			if needed |= f.features; algorithms[i].takes&f.features == 0 {
				lacking = append(lacking, f.what)
			}
		}
	}
	if lacking != nil {
		return algorithm{}, fault.Invalidf("/algorithm/name", "the algorithm %s cannot work with %s: use one that can, which is any of %s",
			s.Algorithm.Name, strings.Join(lacking, " or "), fault.List(algorithmsTaking(needed)))
	}
	return algorithms[i], nil
}

// ended returns why the study is done, or "".
func (old *snapshot) ended() study.Reason {
	reason := old.Ended()
	if finite, ok := old.Optimizer.(optimizer.Finite); ok && reason == "" && finite.Finished(old.Campaign, old.head.OptimizerState) {
		return study.Exhausted
	}
	return reason
}
