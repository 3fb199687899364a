package service

import (
	"context"
	"errors"
	"slices"

	"asktell/internal/optimizer"
	"asktell/internal/optimizer/registry"
	"asktell/internal/store"
	"asktell/internal/study"
)

// searchesPerSuggest bounds how often a suggest starts again because another server's
// came between. The last search of gp finds sparePoints more, in case one does again.
const searchesPerSuggest, sparePoints = 4, 4

var errOutdated = errors.New("the study changed during the search")

// Suggestion is the answer to a suggest.
type Suggestion struct {
	Trials   []*study.Trial `json:"trials"`
	Done     bool           `json:"done"`
	Reason   study.Reason   `json:"reason"`
	Warnings []string       `json:"warnings"`
	// Revision tells a client when the definition that it holds is out of date.
	Revision int64 `json:"revision"`
}

// Suggest returns the next points. It searches on a snapshot, outside any
// transaction, and then checks under the study's lock that they still stand.
func (s *Service) Suggest(ctx context.Context, ref string, ask study.Ask) (suggestion Suggestion, err error) {
	head, err := s.find(ctx, ref)
	if err != nil {
		return suggestion, err
	}
	if ask.DryRun {
		return s.preview(ctx, head, ask)
	}
	err = s.suggesting.run(ctx, head.ID, func() error {
		for attempt := 1; ; attempt++ {
			suggestion, err = s.trySuggest(ctx, head, ask, attempt == searchesPerSuggest)
			if !errors.Is(err, errOutdated) {
				return err
			}
			if head, err = s.store.Find(ctx, head.ID); err != nil {
				return err
			}
		}
	})
	return suggestion, err
}

func (s *Service) trySuggest(ctx context.Context, head store.Head, ask study.Ask, last bool) (Suggestion, error) {
	found, err := s.search(ctx, head, ask, last)
	if err != nil {
		return Suggestion{}, err
	}
	suggestion, err := commit(ctx, s, head.ID, func(e *edit) (Suggestion, error) { return found.handOut(ctx, e, last) })
	for _, t := range suggestion.Trials {
		if err == nil && t.Source == study.FromFallback && t.ID > found.snap.Entries.Len() {
			s.metrics.fallbacks.Inc()
		}
	}
	return suggestion, err
}

// preview is a suggest that stores nothing.
func (s *Service) preview(ctx context.Context, head store.Head, ask study.Ask) (suggestion Suggestion, err error) {
	err = s.consulting.run(ctx, head.ID, func() error {
		found, err := s.search(ctx, head, ask, false)
		if err != nil {
			return err
		}
		suggestion, err = found.handOut(ctx, s.edit(ctx, found.snap), true)
		found.snap.hideNewIDs(suggestion.Trials)
		return err
	})
	return suggestion, err
}

// hideNewIDs is for the trials of a dry run, whose ids will be some real trials'.
func (old *snapshot) hideNewIDs(trials []*study.Trial) {
	for _, t := range trials {
		if t.ID > old.Entries.Len() {
			t.ID, t.UID = 0, ""
		}
		if t.ReplicateOf > old.Entries.Len() {
			t.ReplicateOf = 0
		}
	}
}

// finding is what a search on one snapshot came to.
type finding struct {
	optimizer.Result
	snap *snapshot
	ask  study.Ask
	// missing is how many of the wanted points it did not find, and spare how many it found beyond them.
	missing, spare int
}

func (s *Service) search(ctx context.Context, head store.Head, ask study.Ask, withSpares bool) (*finding, error) {
	snap, err := s.reach(ctx, head)
	if err != nil {
		return nil, err
	}
	if err := registry.CheckAsk(snap.Defined, ask); err != nil {
		return nil, err
	}
	e := s.edit(ctx, snap)
	batch, err := e.Open(ask)
	if err != nil {
		return nil, err
	}
	found := &finding{snap: snap, ask: ask}
	request := e.request(batch)
	wanted := request.Count
	independent := len(batch.Shared) == 0 && !batch.Allowance.Ordered()
	if withSpares && snap.Algorithm.Name == study.DefaultAlgorithm && independent {
		request.Count += sparePoints
	}
	if wanted > 0 {
		found.Result, err = s.propose(ctx, snap, request)
		found.KeepAffordable(request)
	}
	found.missing = max(wanted-len(found.Proposals), 0)
	found.spare = max(len(found.Proposals)-wanted, 0)
	return found, err
}

// propose asks the optimizer, with what the study's sources now hold.
func (s *Service) propose(
	ctx context.Context, snap *snapshot, r optimizer.Request,
) (result optimizer.Result, err error) {
	sources, err := s.currentSources(ctx, snap)
	if err != nil {
		return result, err
	}
	r.State = sources.openState(snap.head.OptimizerState)
	err = s.compute(ctx, snap.head.ID, forSuggest, func() error {
		known, err := s.know(ctx, snap, sources)
		if err != nil {
			return err
		}
		if result, err = snap.Suggest(ctx, known.Knowledge, r); err != nil {
			return err
		}
		result.Warnings = slices.Concat(sources.warnings, known.warnings, result.Warnings)
		result.State, err = sources.sealState(result.State)
		return err
	})
	return result, err
}

// request asks for the rest of a batch. It has no state, since that depends on the sources.
func (e *edit) request(batch *study.Batch) optimizer.Request {
	return optimizer.Request{
		Campaign: e.Campaign, Region: batch.Region, Shared: batch.Shared, Allowance: batch.Allowance,
		Count: e.Wanted(batch), Rand: e.Rand(),
	}
}

// handOut turns the finding into trials of the study as it now is. If the study
// has moved on, it asks for another search; on the last one it keeps the points
// that still stand, and fills up by the design, which needs no fit, unless a confidence forbids that.
func (f *finding) handOut(ctx context.Context, e *edit, last bool) (Suggestion, error) {
	if e.base.head.Epoch != f.snap.head.Epoch && !last {
		return Suggestion{}, errOutdated
	}
	batch, err := e.Open(f.ask)
	if err == nil {
		err = f.handProposals(e, batch)
	}
	shortfall := f.Reason
	if err == nil && e.Wanted(batch) > f.missing {
		if !last {
			return Suggestion{}, errOutdated
		}
		if e.Guarded() {
			shortfall = study.Waiting
			e.Warn("the study kept changing during the search, " +
				"and only the model can keep to a limit's confidence: ask again")
		} else {
			err = fillByDesign(ctx, e, batch)
		}
	}
	if err != nil {
		return Suggestion{}, err
	}
	for _, warning := range f.Warnings {
		e.Warn("%s", warning)
	}
	if warning := e.UnmetReference(e.base.Plan.Size); warning != "" && e.Algorithm.Name == study.DefaultAlgorithm {
		e.Warn("%s", warning)
	}
	e.change.OptimizerState = f.State
	e.change.Outdates = true
	reason, err := e.Close(batch, shortfall)
	return Suggestion{
		Trials: batch.Trials, Done: reason.Done(), Reason: reason,
		Warnings: e.Warnings(), Revision: e.base.head.Revision,
	}, err
}

func (f *finding) handProposals(e *edit, batch *study.Batch) error {
	stands := func(optimizer.Proposal) bool { return true }
	if e.base.head.Cursor != f.snap.head.Cursor {
		redefined := e.base.Engine != f.snap.Engine   // or read anew, since the database may have lost writes
		unchecked := e.Guarded() && !f.snap.Guarded() // they were found before a confidence applied
		stands = func(p optimizer.Proposal) bool {
			free := e.AllowRepeats || !e.Taken(p.Point)
			return !redefined && !unchecked && batch.Region.Admits(p.Point) && free && !f.crowded(e.base, p)
		}
	}
	wanted := e.Wanted(batch)
	// The suggestions that came between are likely to be much like the first of these.
	overtaken := min(max(int(e.base.head.Epoch-f.snap.head.Epoch), 0), f.spare)
	for _, p := range slices.Concat(f.Proposals[overtaken:], f.Proposals[:overtaken]) {
		if wanted > 0 && stands(p) && batch.Allowance.Affords(p.Point) && batch.Allowance.Fits(p.Point) {
			if err := e.Hand(batch, p.Point, p.Source, p.Predicted); err != nil {
				return err
			}
			wanted--
		}
	}
	return nil
}

// crowded reports whether the model's point nearly repeats one that has been handed out since the search.
func (f *finding) crowded(now *snapshot, p optimizer.Proposal) bool {
	if p.Source != study.FromModel {
		return false
	}
	for e := range now.After(f.snap.Entries.Len()) {
		if e.State == study.Pending && optimizer.FromPending.Repeats(now.Space, p.Point, e.Point) {
			return true
		}
	}
	return false
}

func fillByDesign(ctx context.Context, e *edit, batch *study.Batch) error {
	result, err := optimizer.Explore(ctx, e.base.Plan, e.request(batch), study.FromFallback)
	for _, p := range result.Proposals {
		if err == nil {
			err = e.Hand(batch, p.Point, p.Source, nil)
			e.Warn("the study kept changing during the search, so the design's method chose instead")
		}
	}
	return err
}
