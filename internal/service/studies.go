package service

import (
	"context"
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/optimizer/bayes"
	"asktell/internal/strictjson"
	"asktell/internal/study"
)

// Study is a definition with its status. The status is ignored in a request, so
// that what was read can be sent again.
type Study struct {
	ID string `json:"id"`
	study.Definition
	Revision int64               `json:"revision"`
	Counts   map[study.State]int `json:"counts"`
	// Spent is what the trials that are over have cost, and PendingCost what is set aside for the others.
	Spent       float64      `json:"spent"`
	PendingCost float64      `json:"pending_cost"`
	Done        bool         `json:"done"`
	Reason      study.Reason `json:"reason"`
	CreatedAt   time.Time    `json:"created_at"`
	UpdatedAt   time.Time    `json:"updated_at"`
	Warnings    []string     `json:"warnings,omitzero"`
}

func (old *snapshot) show(ctx context.Context) Study {
	reason := old.ended()
	shown := Study{
		ID: old.head.ID, Definition: visibleTo(ctx, old.Definition), Revision: old.head.Revision, Counts: old.Counts(),
		Spent: old.Spent(), PendingCost: old.PendingCost(),
		Done: reason.Done(), Reason: reason, CreatedAt: old.head.CreatedAt, UpdatedAt: old.head.UpdatedAt,
	}
	size := bayes.DesignSize(old.Campaign, old.Plan)
	shown.InitialDesign.Chosen = &study.ChosenDesign{Method: old.Plan.Method, Size: size}
	return shown
}

// Study returns the study with this name or id.
func (s *Service) Study(ctx context.Context, ref string) (Study, error) {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return Study{}, err
	}
	return snap.show(ctx), nil
}

// StudyPage is part of the list of studies. Next is the after of the next page.
type StudyPage struct {
	Studies []Study `json:"studies"`
	Next    *string `json:"next"`
}

// Studies lists studies by name, without their candidates.
func (s *Service) Studies(ctx context.Context, after string, limit int) (page StudyPage, err error) {
	page.Next, err = s.EachStudy(ctx, after, limit, func(v View) {
		v.Status.Candidates = nil
		page.Studies = append(page.Studies, v.Status)
	})
	return page, err
}

// EachStudy visits a page of the caller's studies, by name, and returns the after of the next page or nil.
func (s *Service) EachStudy(ctx context.Context, after string, limit int, visit func(View)) (next *string, err error) {
	if after != "" && !study.ValidName(after) {
		return nil, fault.Invalidf("", "?after= takes the next of the page before, which is a study's name")
	}
	heads, err := s.store.List(ctx, after, limit+1, access.Caller(ctx).Studies)
	if err != nil {
		return nil, err
	}
	if len(heads) > limit {
		heads, next = heads[:limit], &heads[limit-1].Name
	}
	for _, head := range heads {
		if snap, err := s.reach(ctx, head); err == nil {
			visit(snap.at(s.now()).view(ctx))
		} else if fault.KindOf(err) != fault.NotFound { // it may have been deleted meanwhile
			return nil, err
		}
	}
	return next, nil
}

// ChangeStudy replaces top-level fields of a definition; null removes one.
func (s *Service) ChangeStudy(ctx context.Context, ref string, fields map[string]jsontext.Value) (Study, error) {
	if _, err := s.find(ctx, ref); err != nil {
		return Study{}, err
	}
	sources, err := s.outlineSources(ctx, sentLinks(fields)) // before the study is locked
	if err != nil {
		return Study{}, err
	}
	return update(ctx, s, ref, func(e *edit) (Study, error) {
		changed := *e.base
		changed.Campaign = e.Campaign
		before := visibleTo(ctx, e.Definition)
		definition, err := replaceFields(before, fields)
		if err != nil || definition.Seed != nil && sameDefinition(definition, before) {
			return changed.show(ctx).with(nil), err
		}
		next, warnings, err := vet(definition, before, sources)
		if err == nil {
			err = e.CheckSuccessor(next.Defined)
		}
		if _, hidden := splitLinks(ctx, e.LearnFrom); err == nil {
			next, err = withHiddenLinks(next, hidden)
		}
		if err != nil {
			return Study{}, err
		}
		e.Redefine(next.Defined)
		e.engine = next
		e.change.Definition = &next.Defined.Definition
		e.change.Outdates = true

		changed.Campaign = e.Campaign
		changed.Engine = next
		changed.head.UpdatedAt = e.change.At
		changed.head.Revision++
		return changed.show(ctx).with(slices.Concat(warnings, e.Warnings())), nil
	})
}

func replaceFields(definition study.Definition, fields map[string]jsontext.Value) (study.Definition, error) {
	var merged map[string]jsontext.Value
	text, err := json.Marshal(definition)
	if err == nil {
		err = json.Unmarshal(text, &merged)
	}
	if err != nil {
		return definition, err
	}
	for name, value := range fields {
		merged[name] = value
	}
	var next Study
	if text, err = json.Marshal(merged, json.Deterministic(true)); err == nil {
		err = strictjson.Decode(text, &next)
	}
	return next.Definition, err
}

// DeleteStudy deletes a study and its trials, if confirm is its name.
func (s *Service) DeleteStudy(ctx context.Context, ref, confirm string) error {
	head, err := s.find(ctx, ref)
	if err != nil {
		return err
	}
	if confirm != head.Name {
		return fault.Invalidf("", "deleting a study deletes all its results for good").
			WithRemedy("to go ahead, add ?confirm=%s", head.Name)
	}
	if err := s.checkUnlinked(ctx, head.Name); err != nil {
		return err
	}
	receipt, err := s.receipt(ctx, nil)
	if err != nil {
		return err
	}
	defer s.cache.drop(head.ID)
	return s.store.Delete(ctx, head.ID, receipt)
}

// with is for the answer to a write, which always has warnings.
func (shown Study) with(warnings []string) Study {
	shown.Warnings = append([]string{}, warnings...)
	return shown
}
