package service

import (
	"asktell/internal/design"
	"asktell/internal/fault"
	"asktell/internal/optimizer"
	"asktell/internal/optimizer/bayes"
	"asktell/internal/study"
)

// Engine is what computes for one definition.
type Engine struct {
	Defined   *study.Study
	Plan      *design.Plan
	Optimizer optimizer.Optimizer
	// Modeller answers best, predict and diagnostics.
	Modeller *bayes.Optimizer
}

// Compile checks all of a definition, and returns its engine.
func Compile(definition study.Definition) (*Engine, error) {
	defined, err := study.New(definition)
	if err != nil {
		return nil, err
	}
	if name := defined.Algorithm.Name; name != study.DefaultAlgorithm {
		return nil, fault.Unknown("/algorithm/name", "algorithm", name, []string{study.DefaultAlgorithm})
	}
	plan, err := optimizer.NewPlan(defined)
	if err != nil {
		return nil, err
	}
	gp, err := bayes.New(defined, plan)
	if err != nil {
		return nil, err
	}
	return &Engine{Defined: defined, Plan: plan, Optimizer: gp, Modeller: gp}, nil
}
