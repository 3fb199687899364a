package service

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/store"
	"asktell/internal/study"
)

// maxOffered bounds the studies that a draft is offered beside its own, since each is read to count its results.
const maxOffered = 20

// Draft is a study that is still being typed, so nothing in it need be valid.
type Draft struct {
	Parameters []space.Parameter `json:"parameters"`
	Outcomes   []string          `json:"outcomes"`
	// Chosen are offered for as long as they are related. Of the others, only those whose names contain Search are.
	Chosen []string `json:"chosen"`
	Search string   `json:"search"`
}

// Offer is a study that a draft could learn from.
type Offer struct {
	Relative
	// SharedOutcomes is in the draft's order.
	SharedOutcomes []string
	// Warnings are those that creating the study would give.
	Warnings []string
}

// outline has only what pairing looks at.
func (d Draft) outline() *study.Study {
	outline := &study.Study{Space: &space.Space{}}
	incomparable := func(value any) bool { return !space.IsScalar(value) }
	for _, p := range d.Parameters {
		p.Values = slices.DeleteFunc(slices.Clone(p.Values), incomparable)
		outline.Space.Dims = append(outline.Space.Dims, &space.Dim{Parameter: p})
	}
	for _, name := range d.Outcomes {
		outline.Outcomes = append(outline.Outcomes, study.Outcome{Name: name})
	}
	return outline
}

// Offers is Related for a draft, and fits nothing. It also says how many it has left out.
func (s *Service) Offers(ctx context.Context, d Draft) (offers []Offer, omitted int, err error) {
	if len(d.Parameters) == 0 || len(d.Outcomes) == 0 {
		return nil, 0, nil
	}
	chosen, others, err := s.findOffers(ctx, d)
	if err != nil {
		return nil, 0, err
	}
	omitted = max(len(others)-maxOffered, 0)
	for _, offer := range slices.Concat(chosen, others[:len(others)-omitted]) {
		theirs, err := s.reach(ctx, offer.head)
		if fault.KindOf(err) == fault.NotFound { // it may have been deleted meanwhile
			continue
		} else if err != nil {
			return nil, 0, err
		}
		for _, name := range offer.SharedOutcomes {
			offer.Results = max(offer.Results, theirs.Results(name))
		}
		offers = append(offers, offer)
	}
	slices.SortFunc(offers, func(a, b Offer) int { return betterRelativeFirst(a.Relative, b.Relative) })
	return offers, omitted, nil
}

// findOffers goes by the definitions. Of the others, those that share the most parameters
// come first, and then those that changed last.
func (s *Service) findOffers(ctx context.Context, d Draft) (chosen, others []Offer, err error) {
	ours := d.outline()
	search := strings.ToLower(strings.TrimSpace(d.Search))
	err = s.eachOutline(ctx, func(head store.Head, theirs *study.Study) {
		offer, related := newOffer(ours, theirs, head)
		switch {
		case !related:
		case slices.Contains(d.Chosen, head.Name):
			chosen = append(chosen, offer)
		case strings.Contains(strings.ToLower(head.Name), search):
			others = append(others, offer)
		}
	})
	slices.SortFunc(others, func(a, b Offer) int {
		shared := cmp.Compare(len(b.SharedParameters), len(a.SharedParameters))
		return cmp.Or(shared, b.head.UpdatedAt.Compare(a.head.UpdatedAt))
	})
	return chosen, others, err
}

func newOffer(ours, theirs *study.Study, head store.Head) (offer Offer, related bool) {
	link := study.Link{Study: head.Name}
	pairing := ours.Pair(link, theirs)
	if !pairing.Usable() {
		return offer, false
	}
	offer.Relative = newRelative(ours, pairing, head)
	for _, name := range ours.OutcomeNames() {
		if _, shared := pairing.Outcomes[name]; shared {
			offer.SharedOutcomes = append(offer.SharedOutcomes, name)
		}
	}
	offer.Warnings, _ = ours.CheckSource(link, theirs) // it refuses no bare link that is usable
	return offer, true
}
