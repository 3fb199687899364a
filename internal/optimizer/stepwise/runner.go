package stepwise

import (
	"context"
	"fmt"
	"maps"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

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

// runner takes a method as far as the results allow.
type runner struct {
	*algorithm
	Lab
	checkpoint checkpoint
	method     Method
}

// suggest steps the method until it needs a result. It reports false if restarts find no new point.
func (r *runner) suggest(ctx context.Context, request optimizer.Request) (result optimizer.Result, ok bool) {
	if !r.resume(request.State) {
		if r.awaitsDesign() {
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
			runs++
			steps = 0
		}
	}
	return result, false
}

// awaitsDesign reports whether the user's initial design, whose best point the first run starts from, is still running.
func (r *runner) awaitsDesign() bool {
	fromDesign := func(e *study.Entry) bool { return e.Source == study.FromDesign }
	return r.campaign.InitialDesign.Asked() && r.campaign.Running.Any(fromDesign)
}

// resume reports false for a state that cannot be read, is for another definition or
// other fixed values, or has followed a best result that has since been corrected.
func (r *runner) resume(state []byte) bool {
	c := &r.checkpoint
	if json.Unmarshal(state, c) != nil || c.Identity != r.identity^r.region.Key() {
		return false
	}
	best := r.campaign.Entries.At(c.Best - 1)
	if best != nil && (best.Utilities == nil || best.Utilities[0] != c.Utility) {
		return false
	}
	r.method = r.blank()
	maps.Copy(r.exact, c.Exact)
	return json.Unmarshal(c.Method, r.method) == nil
}

// firstStart is the user's start, until a run has been there; then the best result; or else the centre.
func (r *runner) firstStart() Vector {
	if r.start != nil {
		start := r.vector(r.start)
		if !r.searched(r.start) && !r.searched(r.point(start)) { // fixed values may have moved it
			return start
		}
	}
	if leaders := r.leaders(1); leaders != nil {
		return leaders[0]
	}
	return r.Fill(func(int) float64 { return 0.5 })
}

// searched reports whether a search suggested p, and it has been measured.
func (r *runner) searched(p space.Point) bool {
	for e := range r.campaign.TrialsAt(p) {
		if e.Source == study.FromSearch && e.Measured() {
			return true
		}
	}
	return false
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
	r.method = r.first(&r.Lab, from)
	r.save()
}

// seed readies the lab for a step. The random source depends on the checkpoint alone, so a replay draws the same.
func (r *runner) seed() {
	c := r.checkpoint
	r.Rand = r.campaign.RandAt(uint64(c.Run), c.Steps)
	r.Run = c.Run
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
	r.seed()
	if r.method.Step(&r.Lab) {
		return ended
	}
	return stepped
}

// result has up to count of the points that the dropped step wanted, and the state from before that step.
func (r *runner) result(count int) optimizer.Result {
	result := optimizer.Result{Reason: study.Waiting}
	seen := space.Set{}
	for _, p := range r.wanted {
		if !seen.Has(p) && len(seen) < count {
			seen.Add(p)
			result.Proposals = append(result.Proposals, optimizer.Proposal{Point: p, Source: study.FromSearch})
		}
	}
	for _, id := range r.partial {
		warning := fmt.Sprintf("the algorithm waits for trial %d, which lacks an outcome: "+
			"observe that, or exclude the trial with PATCH", id)
		result.Warnings = append(result.Warnings, warning)
	}

	if best := r.campaign.Ranked.At(0); best != nil {
		r.checkpoint.Best, r.checkpoint.Utility = best.ID, best.Utilities[0]
	}
	r.checkpoint.Exact = r.exact
	result.State, _ = json.Marshal(r.checkpoint, json.Deterministic(true)) // without it, the next suggest begins anew
	return result
}
