// Package stepwise runs methods that are written as in a textbook, calling their
// objective, behind ask and tell.
//
// A method's state is saved between its steps. To suggest, the step is run from
// that state, and the cost of each point is looked up among the trials. If some
// are not known, the step is dropped, and they are the suggestion. States hold
// points but no results, so corrections, late results and restarts need no code
// in any method.
package stepwise

import (
	"context"

	"asktell/internal/design"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

// Method is the state of one run of a method. Its exported fields are saved as JSON.
type Method interface {
	// Step does one iteration, and reports whether the run has converged.
	Step(lab *Lab) (converged bool)
}

// MethodPointer is a Method that points to an M, so that a saved one can be read into a new M.
type MethodPointer[M any] interface {
	*M
	Method
}

// Setup is what a study's options decide about the runs of a method.
type Setup[T any] struct {
	// Start, unless it is nil, is where the user wants the first run to begin.
	Start space.Point
	// Setting returns what a run from a point is begun with, such as its first step or its population's size.
	Setting func(lab *Lab, from Vector) T
}

// Constructor makes an algorithm of a method. read checks a study's options, and
// begin returns the first state of a run from a point, without asking for any cost.
func Constructor[T, M any, P MethodPointer[M]](
	read func(*study.Study) (Setup[T], error),
	begin func(lab *Lab, from Vector, setting T) P,
) optimizer.Constructor {
	return func(s *study.Study, plan *design.Plan) (optimizer.Optimizer, error) {
		setup, err := read(s)
		if err != nil {
			return nil, err
		}
		return &algorithm{
			plan:     plan,
			identity: optimizer.Identity(s),
			start:    setup.Start,
			blank:    func() Method { return P(new(M)) },
			first:    func(lab *Lab, from Vector) Method { return begin(lab, from, setup.Setting(lab, from)) },
		}, nil
	}
}

// algorithm runs one method for one study.
type algorithm struct {
	plan     *design.Plan
	identity space.Key
	start    space.Point
	// blank returns a state for a saved one to be read into, and first the state with which a run begins.
	blank func() Method
	first func(lab *Lab, from Vector) Method
}

// Suggest returns the points that the method's present step needs.
func (a *algorithm) Suggest(ctx context.Context, r optimizer.Request) (optimizer.Result, error) {
	if err := r.RefuseShared(); err != nil {
		return optimizer.Result{}, err
	}
	if left := a.plan.Size - r.Campaign.DistinctPlaced(a.plan.Size); r.Campaign.InitialDesign.Asked() && left > 0 {
		r.Count = min(r.Count, left)
		result, err := optimizer.Explore(ctx, a.plan, r, study.FromDesign)
		if len(result.Proposals) == left {
			result.Reason = study.Waiting
		}
		return result, err
	}

	run := &runner{algorithm: a, Lab: Lab{cube: newCube(r.Region), campaign: r.Campaign}}
	if run.N == 0 { // the fixed values leave nothing to choose
		return optimizer.Explore(ctx, a.plan, r, study.FromSearch)
	}
	if result, ok := run.suggest(ctx, r); ok || ctx.Err() != nil {
		return result, ctx.Err()
	}

	result, err := optimizer.Explore(ctx, a.plan, r, study.FromFallback)
	if len(result.Proposals) > 0 {
		const warning = "the algorithm found no new point, so the design's method chose instead"
		result.Warnings = append(result.Warnings, warning)
	}
	return result, err
}
