package service

import (
	"context"

	"asktell/internal/design"
	"asktell/internal/model"
	"asktell/internal/optimizer"
	"asktell/internal/optimizer/bayes"
	"asktell/internal/optimizer/registry"
	"asktell/internal/study"
)

// Engine is what computes for one definition.
type Engine struct {
	Defined   *study.Study
	Plan      *design.Plan
	Optimizer optimizer.Optimizer
	// gp is the Optimizer if that is gp, and otherwise gp with its defaults. So every
	// study has a model to be asked about, and an acquisition function to be plotted.
	gp *bayes.Optimizer
}

// Algorithms returns the names of all.
func Algorithms() []string { return registry.Names() }

// Compile checks all of a definition, and returns its engine.
func Compile(definition study.Definition) (_ *Engine, err error) {
	e := &Engine{}
	if e.Defined, err = study.New(definition); err != nil {
		return nil, err
	}
	build, err := registry.Choose(e.Defined)
	if err != nil {
		return nil, err
	}
	if e.Plan, err = optimizer.NewPlan(e.Defined); err != nil {
		return nil, err
	}
	if e.Optimizer, err = build(e.Defined, e.Plan); err != nil {
		return nil, err
	}
	var ok bool
	if e.gp, ok = e.Optimizer.(*bayes.Optimizer); !ok {
		plain := *e.Defined
		plain.Algorithm = study.Algorithm{}
		e.gp, err = bayes.New(&plain, e.Plan)
	}
	return e, err
}

// Fit returns the model of all the results. It starts from the optimizer's state, if that has fits.
func (e *Engine) Fit(
	ctx context.Context, c *study.Campaign, knowledge *model.Knowledge, state []byte,
) (*model.Model, error) {
	scope := model.WholeScope(c)
	scope.Knowledge = knowledge
	return e.gp.Pipeline.Fit(ctx, c, scope, bayes.SavedFits(state))
}

// Suggest asks the optimizer. Only a study of gp can have knowledge.
func (e *Engine) Suggest(
	ctx context.Context, knowledge *model.Knowledge, r optimizer.Request,
) (optimizer.Result, error) {
	if knowledge != nil {
		return e.gp.Knowing(knowledge).Suggest(ctx, r)
	}
	return e.Optimizer.Suggest(ctx, r)
}

// Know returns the study's knowledge, given those of its sources that can be used.
func (e *Engine) Know(ctx context.Context, sources []model.Linked) (*model.Knowledge, error) {
	return e.gp.Pipeline.Know(ctx, e.Defined, sources)
}

// ended returns why the study is done, or "".
func (old *snapshot) ended() study.Reason {
	reason := old.Ended()
	finite, ok := old.Optimizer.(optimizer.Finite)
	if ok && reason == "" && finite.Finished(old.Campaign, old.head.OptimizerState) {
		return study.Exhausted
	}
	return reason
}
