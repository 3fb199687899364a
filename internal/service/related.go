package service

import (
	"cmp"
	"context"
	"slices"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/model"
	"asktell/internal/store"
	"asktell/internal/study"
)

// maxRelated bounds the studies that are listed, since each may need a fit.
const maxRelated = 100

// Related lists the studies that one could learn from, the best first.
type Related struct {
	Studies []Relative `json:"studies"`
}

// Relative is a study that shares a parameter and an outcome with another.
type Relative struct {
	Study string `json:"study"`
	// SharedParameters has the other's names for them.
	SharedParameters []string `json:"shared_parameters"`
	Results          int      `json:"results"`
	// Agreement is how well it ranks the other's results, from -1 to 1, or nil if that cannot be told yet.
	Agreement *float64 `json:"agreement"`

	head    store.Head
	pairing study.Pairing
}

func newRelative(ours *study.Study, pairing study.Pairing, head store.Head) Relative {
	r := Relative{Study: head.Name, head: head, pairing: pairing}
	for _, pair := range pairing.Parameters {
		r.SharedParameters = append(r.SharedParameters, ours.Space.Dims[pair.Ours].Name)
	}
	return r
}

// Related looks among the studies that the caller may read.
func (s *Service) Related(ctx context.Context, ref string) (related Related, err error) {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return related, err
	}
	relatives, err := s.findRelatives(ctx, snap)
	if err != nil {
		return related, err
	}
	err = s.consulting.run(ctx, snap.head.ID, func() error {
		for _, r := range relatives {
			err := s.compute(ctx, snap.head.ID, forRead, func() error { return s.assess(ctx, snap, &r) })
			if err == nil {
				related.Studies = append(related.Studies, r)
			} else if fault.KindOf(err) != fault.NotFound { // it may have been deleted meanwhile
				return err
			}
		}
		return nil
	})
	slices.SortStableFunc(related.Studies, betterRelativeFirst)
	return related, err
}

// betterRelativeFirst takes an unknown agreement for none.
func betterRelativeFirst(a, b Relative) int {
	agreement := func(r Relative) float64 { return *cmp.Or(r.Agreement, new(0.0)) }
	return cmp.Or(
		cmp.Compare(min(b.Results, 1), min(a.Results, 1)),
		cmp.Compare(agreement(b), agreement(a)),
		cmp.Compare(len(b.SharedParameters), len(a.SharedParameters)),
		cmp.Compare(b.Results, a.Results),
		cmp.Compare(a.Study, b.Study),
	)
}

// findRelatives goes by the definitions. Of too many, it keeps the study's sources, then those
// that share the most parameters, and then those that changed last.
func (s *Service) findRelatives(ctx context.Context, snap *snapshot) (relatives []Relative, err error) {
	sources := snap.SourceNames()
	err = s.eachOutline(ctx, func(head store.Head, outline *study.Study) {
		link := study.Link{Study: head.Name}
		if i := slices.Index(sources, head.Name); i >= 0 {
			link = snap.LearnFrom[i]
		}
		if pairing := snap.Pair(link, outline); pairing.Usable() && head.ID != snap.head.ID {
			relatives = append(relatives, newRelative(snap.Defined, pairing, head))
		}
	})
	claim := func(r Relative) int {
		if slices.Contains(sources, r.Study) {
			return len(snap.Space.Dims) + 1
		}
		return len(r.SharedParameters)
	}
	slices.SortFunc(relatives, func(a, b Relative) int {
		return cmp.Or(cmp.Compare(claim(b), claim(a)), b.head.UpdatedAt.Compare(a.head.UpdatedAt))
	})
	return relatives[:min(len(relatives), maxRelated)], err
}

// eachOutline visits every study that the caller may read, by name.
func (s *Service) eachOutline(ctx context.Context, visit func(store.Head, *study.Study)) error {
	const page = 500
	for after := ""; ; {
		heads, err := s.store.List(ctx, after, page, access.Caller(ctx).Studies)
		if err != nil {
			return err
		}
		for _, head := range heads {
			if outline, err := s.outline(ctx, head); err == nil {
				visit(head, outline)
			} else if fault.KindOf(err) != fault.NotFound {
				return err
			}
			after = head.Name
		}
		if len(heads) < page {
			return nil
		}
	}
}

// assess fills in the results and the agreement. It fits the relative only if the study has enough to compare with.
func (s *Service) assess(ctx context.Context, snap *snapshot, r *Relative) error {
	theirs, err := s.reach(ctx, r.head)
	if err != nil {
		return err
	}
	var ours int
	for name, outcome := range r.pairing.Outcomes {
		ours = max(ours, snap.Results(name))
		r.Results = max(r.Results, theirs.Results(outcome.Name))
	}
	if ours < model.MinRanked {
		return nil
	}
	source, err := s.sourceFit(ctx, r.head)
	if err == nil {
		linked := model.Linked{Source: source, Pairing: snap.Pair(r.pairing.Link, source.Study)}
		r.Agreement = linked.Agreement(snap.Campaign)
	} else if fault.KindOf(err) == 0 { // one that cannot be fitted is still related
		return ctx.Err()
	}
	return err
}
