// Package model turns a study's trials into posteriors in the user's units. It knows
// no optimizer. Each outcome passes once through four stages:
//
//	dataset    the trials to learn from, as arrays       dataset.go
//	transform  the user's units to the model's scale     transform.go
//	builder    the kernel, prior mean and priors         builder.go
//	posterior  the fit, read in the user's units         fit.go, outcome.go
//
// Each of the first three files begins with the list that a new feature joins.
package model

import (
	"cmp"
	"context"
	"fmt"

	"asktell/internal/numeric/parallel"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/surrogate"
)

// Options are what a study can say about its model.
type Options struct {
	// Kernel is as for surrogate.ParseKernel, or "" for the default.
	Kernel string
	// Isotropic gives all parameters one lengthscale.
	Isotropic bool
}

// Pipeline fits the models of one study. It is immutable.
type Pipeline struct {
	// inputs has all the columns, and layout those that a study's kernel is over: all but a fidelity.
	inputs, layout surrogate.Layout
	// ladder is nil without a fidelity, and symmetry without interchangeable slots.
	ladder     *surrogate.Ladder
	symmetry   *surrogate.Symmetry
	kernelName string
	// gradientKernel is for outcomes with gradients. It is nil if the kernel cannot take them.
	kernel, gradientKernel surrogate.Kernel
}

// New fails if the kernel cannot be read.
func New(s *space.Space, options Options) (*Pipeline, error) {
	p := &Pipeline{ladder: ladderOf(s), kernelName: cmp.Or(options.Kernel, defaultKernel(s))}
	for _, column := range s.Encoding().Columns {
		p.inputs.Categorical = append(p.inputs.Categorical, column.Categorical)
		p.inputs.Group = append(p.inputs.Group, column.Group)
	}
	columns := len(p.inputs.Group)
	if p.ladder != nil {
		columns--
	}
	p.layout = surrogate.Layout{
		Categorical: p.inputs.Categorical[:columns], Group: p.inputs.Group[:columns], Isotropic: options.Isotropic,
	}
	if s.Slots != nil {
		p.symmetry = surrogate.NewSymmetry(s.Encoding().SlotColumns())
	}

	var err error
	if p.kernel, err = p.parseKernel(p.kernelName); err != nil {
		return nil, err
	}
	if p.gradientKernel, err = p.parseKernel(cmp.Or(options.Kernel, smoothKernel)); err != nil {
		return nil, err
	}
	if !surrogate.Smooth(p.gradientKernel) {
		p.gradientKernel = nil
	}
	return p, nil
}

// parseKernel returns one over all the inputs, which knows of the study's slots and fidelity.
func (p *Pipeline) parseKernel(name string) (surrogate.Kernel, error) {
	kernel, err := surrogate.ParseKernel(name, p.layout)
	if err != nil {
		return nil, err
	}
	if p.symmetry != nil {
		kernel = p.symmetry.Kernel(kernel)
	}
	if p.ladder != nil {
		kernel = surrogate.OverFidelities(kernel, *p.ladder)
	}
	return kernel, nil
}

// defaultKernel adds a term for each parameter's own effect, unless there is
// only one, or so many that the terms cost more than they gain.
func defaultKernel(s *space.Space) string {
	d := len(s.Dims)
	if s.Fidelity != nil {
		d--
	}
	if d == 1 || d > maxAdditiveTerms {
		return plainKernel
	}
	return plainKernel + " + additive"
}

// TakesGradients reports whether the kernel does: it is smooth, and there are no slots and no fidelity.
func (p *Pipeline) TakesGradients() bool { return p.gradientKernel != nil }

// Scope says what the models are to see.
type Scope struct {
	// Centre is the point around which gradients and neighbours are taken.
	Centre space.Point
	// Context, unless it is nil, is a point that has the context to search in.
	Context space.Point
	// Knowledge, unless it is nil, is what to borrow from.
	Knowledge *Knowledge
	// Gradients is whether to try those that were reported.
	Gradients bool
	// Nearest, unless it is 0, limits the results to so many around the centre.
	Nearest int
	// After then also leaves out the trials up to this id, if at least two results remain.
	After int
}

// WholeScope has all the results, and the gradients around the best trial, or else the latest.
func WholeScope(c *study.Campaign) Scope {
	scope := Scope{Gradients: true}
	if e := cmp.Or(c.Ranked.At(0), c.Entries.At(c.Entries.Len()-1)); e != nil {
		scope.Centre = e.Point
	}
	return scope
}

// Fit fits every outcome that has results, and the classifier. last may be the Fits of
// an earlier model in the same kind of scope, which saves most of the work.
func (p *Pipeline) Fit(ctx context.Context, c *study.Campaign, scope Scope, last Fits) (*Model, error) {
	var datasets []*dataset
	var worked []*study.Entry
	for j, declared := range c.Outcomes {
		if entries := selectTrials(c, j); len(entries) > 0 {
			worked = append(worked, entries...)
			d := newDataset(c, declared, scope.narrow(c.Space, entries))
			d.learnFrom(scope.Knowledge)
			datasets = append(datasets, d)
		}
	}

	m := &Model{Campaign: c, Knowledge: scope.Knowledge, Outcomes: make([]*Outcome, len(datasets)), Fits: Fits{}}
	fits := make([]outcomeFits, len(datasets))
	failures := make([]error, len(datasets)+1)
	parallel.Each(len(failures), func(j int) {
		if j == len(datasets) {
			m.Classifier, m.Infeasible, failures[j] = p.fitClassifier(ctx, c, distinctByID(worked))
			return
		}
		d := datasets[j]
		var err error
		if m.Outcomes[j], fits[j], err = p.fitOutcome(ctx, d, scope, last[d.Name]); err != nil {
			failures[j] = fmt.Errorf("fitting %q: %w", d.Name, err)
		}
	})
	if err := cmp.Or(failures...); err != nil {
		return nil, err
	}
	for j, d := range datasets {
		m.Fits[d.Name] = fits[j]
		if o := m.Outcomes[j]; scope.Context != nil {
			o.here = at(o.transform, m.Encode(scope.Context))
		}
	}
	return m, nil
}
