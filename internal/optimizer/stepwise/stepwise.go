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
	"fmt"
	"maps"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/design"
	"asktell/internal/optimizer"
	"asktell/internal/space"
	"asktell/internal/study"
)

const (
	// A run ends after so many steps in a row without a new point, and a suggest after so many runs.
	maxIdleSteps, maxIdleRuns = 60, 8
	// samePlace is a distance in the unit cube within which two runs ended alike.
	samePlace = 1e-5
)

// Method is the state of one run of a method. Its exported fields are saved as JSON.
type Method interface {
	// Step does one iteration, and reports whether the run has converged.
	Step(lab *Lab) (converged bool)
}

// Family makes a method's runs.
type Family struct {
	// Blank returns a state for a saved one to be read into.
	Blank func() Method
	// Begin returns the first state of a run from a point. It asks for no costs.
	Begin func(lab *Lab, from Vector) Method
	// Start, unless it is nil, is where the user wants the first run to begin.
	Start space.Point
}

// Optimizer runs one method for one study.
type Optimizer struct {
	family   Family
	plan     *design.Plan
	identity space.Key
}

// New returns the optimizer for a family of runs.
func New(s *study.Study, plan *design.Plan, family Family) *Optimizer {
	return &Optimizer{family, plan, optimizer.Identity(s)}
}

// checkpoint is the state before a step.
type checkpoint struct {
	// Identity is that of the definition and the region that the state is for.
	Identity space.Key      `json:"identity,string"`
	Method   jsontext.Value `json:"method"`
	Run      int            `json:"run"`
	Steps    uint64         `json:"steps"`
	Exact    exactValues    `json:"exact"`
	// Polished is the best point that a run has been begun at again.
	Polished Vector `json:"polished,omitempty"`
	// Best and Utility are those of the best trial so far, to notice its correction.
	Best    int     `json:"best"`
	Utility float64 `json:"worth"`
}

// Suggest returns the points that the method's present step needs.
func (o *Optimizer) Suggest(ctx context.Context, r optimizer.Request) (optimizer.Result, error) {
	if err := r.RefuseShared(); err != nil {
		return optimizer.Result{}, err
	}
	if left := o.plan.Size - r.Campaign.Placed(); r.Campaign.InitialDesign.Asked() && left > 0 {
		r.Count = min(r.Count, left)
		result, err := optimizer.Explore(ctx, o.plan, r, study.FromDesign)
		if len(result.Proposals) == left {
			result.Reason = study.Waiting
		}
		return result, err
	}
	run := &runner{Optimizer: o, Lab: Lab{cube: newCube(r.Region), campaign: r.Campaign}}
	if run.N == 0 { // the fixed values leave nothing to choose
		return optimizer.Explore(ctx, o.plan, r, study.FromSearch)
	}
	if result, ok := run.suggest(ctx, r); ok || ctx.Err() != nil {
		return result, ctx.Err()
	}
	result, err := optimizer.Explore(ctx, o.plan, r, study.FromFallback)
	if len(result.Proposals) > 0 {
		result.Warnings = append(result.Warnings, "the algorithm found no new point, so the design's method chose instead")
	}
	return result, err
}

// runner takes a method as far as the results allow.
type runner struct {
	*Optimizer
	Lab
	checkpoint checkpoint
	method     Method
}

func (r *runner) suggest(ctx context.Context, request optimizer.Request) (result optimizer.Result, ok bool) {
	if !r.resume(request.State) {
		if r.campaign.InitialDesign.Asked() && r.campaign.Running.Any(func(e *study.Entry) bool { return e.Source == study.FromDesign }) {
			return optimizer.Result{Reason: study.Waiting}, true
		}
		r.checkpoint = checkpoint{Identity: r.identity ^ r.region.Key()}
		r.begin(r.firstStart())
	}
	for runs, steps := 0, 0; runs < maxIdleRuns && ctx.Err() == nil; steps++ {
		switch outcome := r.step(); {
		case outcome == waiting:
			return r.result(request.Count), true
		case outcome == ended || steps == maxIdleSteps || !r.save():
			r.restart()
			runs, steps = runs+1, 0
		}
	}
	return result, false
}

// resume reports false for a state that cannot be read, is for another definition or
// other fixed values, or has followed a best result that has since been corrected.
func (r *runner) resume(state []byte) bool {
	c := &r.checkpoint
	if json.Unmarshal(state, c) != nil || c.Identity != r.identity^r.region.Key() {
		return false
	}
	if best := r.campaign.Entries.At(c.Best - 1); best != nil && (best.Utilities == nil || best.Utilities[0] != c.Utility) {
		return false
	}
	r.method = r.family.Blank()
	maps.Copy(r.exact, c.Exact)
	return json.Unmarshal(c.Method, r.method) == nil
}

// firstStart is the user's start, until a run has been there; then the best result; or else the centre.
func (r *runner) firstStart() Vector {
	if r.family.Start != nil {
		start, used := r.vector(r.family.Start), false
		for _, p := range []space.Point{r.family.Start, r.point(start)} { // fixed values may have moved it
			for e := range r.campaign.TrialsAt(p) {
				used = used || e.Source == study.FromSearch && e.Measured()
			}
		}
		if !used {
			return start
		}
	}
	if leaders := r.leaders(1); leaders != nil {
		return leaders[0]
	}
	return r.Fill(func(int) float64 { return 0.5 })
}

// restart begins at the best point once more, since a method may have collapsed
// short of a minimum. Once that has gained nothing, it begins anywhere.
func (r *runner) restart() {
	c := &r.checkpoint
	c.Run++
	clear(r.exact)
	r.seed()
	from := r.Draw()
	if best := r.leaders(1); best != nil && (len(c.Polished) != r.N || best[0].Distance(c.Polished) > samePlace) {
		from, c.Polished = best[0], best[0]
	}
	r.begin(from)
}

func (r *runner) begin(from Vector) {
	r.seed()
	r.method = r.family.Begin(&r.Lab, from)
	r.save()
}

func (r *runner) seed() {
	c := r.checkpoint
	r.Rand, r.Run = r.campaign.RandAt(uint64(c.Run), c.Steps), c.Run
	r.wanted, r.partial = nil, nil
}

// save reports false for a state that has overflowed.
func (r *runner) save() bool {
	var err error
	r.checkpoint.Method, err = json.Marshal(r.method)
	r.checkpoint.Steps++
	return err == nil
}

// stepOutcome is how a step went.
type stepOutcome int

const (
	stepped stepOutcome = iota
	waiting
	ended
)

func (r *runner) step() (outcome stepOutcome) {
	defer func() {
		switch recover().(type) {
		case nil:
		case interrupted:
			outcome = waiting
		default: // a fault in the numerics, or a damaged state, must not stop a campaign
			outcome = ended
		}
	}()
	if r.seed(); r.method.Step(&r.Lab) {
		return ended
	}
	return stepped
}

func (r *runner) result(count int) optimizer.Result {
	result, seen := optimizer.Result{Reason: study.Waiting}, space.Set{}
	for _, p := range r.wanted {
		if !seen.Has(p) && len(seen) < count {
			seen.Add(p)
			result.Proposals = append(result.Proposals, optimizer.Proposal{Point: p, Source: study.FromSearch})
		}
	}
	for _, id := range r.partial {
		result.Warnings = append(result.Warnings, fmt.Sprintf("the algorithm waits for trial %d, which lacks an outcome: observe that, or exclude the trial with PATCH", id))
	}
	if best := r.campaign.Ranked.At(0); best != nil {
		r.checkpoint.Best, r.checkpoint.Utility = best.ID, best.Utilities[0]
	}
	r.checkpoint.Exact = r.exact
	result.State, _ = json.Marshal(r.checkpoint, json.Deterministic(true)) // without it, the next suggest begins anew
	return result
}
