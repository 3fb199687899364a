package web

import (
	"context"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/go-chi/chi/v5"

	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/strictjson"
	"asktell/internal/study"
	"asktell/internal/web/plots"
)

// The lists of studies to tick are pages of their own, which related.js puts into
// a form. So they are made when they are asked for, and not at each poll.

// tickList is such a list.
type tickList struct {
	Ticks []tick
	// Saved is set for a study that exists. For a draft, Omitted counts what did not fit, and Search is as it was sent.
	Saved   bool
	Omitted int
	Search  string
}

// tick is a study in the list.
type tick struct {
	// Link is what is sent if it is ticked.
	Link    study.Link
	Ticked  bool
	Shared  []string
	Results int
	Verdict string
	// Problem says why it cannot be learnt from.
	Problem  string
	Warnings []string
}

// relatedToDraft lists what the study in the form of a new one could learn from.
func (s *site) relatedToDraft(r *http.Request) (page, error) {
	draft, err := readDraft(r)
	if err != nil {
		return page{}, err
	}
	offers, omitted, err := s.service.Offers(r.Context(), draft)
	list := tickList{Omitted: omitted, Search: draft.Search}
	for _, name := range draft.Chosen {
		// It stays in view, since the next letter that is typed may mend it. If it is sent, the API refuses it.
		if !slices.ContainsFunc(offers, func(o service.Offer) bool { return o.Study == name }) {
			const problem = "It no longer shares a parameter and an outcome with this study, so untick it."
			list.Ticks = append(list.Ticks, tick{Link: study.Link{Study: name}, Ticked: true, Problem: problem})
		}
	}
	for _, o := range offers {
		list.Ticks = append(list.Ticks, tick{
			Link:     study.Link{Study: o.Study},
			Ticked:   slices.Contains(draft.Chosen, o.Study),
			Shared:   slices.Concat(o.SharedParameters, o.SharedOutcomes),
			Results:  o.Results,
			Warnings: o.Warnings,
		})
	}
	return page{template: "related.html", Title: "Related studies", Data: list}, err
}

func readDraft(r *http.Request) (draft service.Draft, err error) {
	const maxBytes, maxNames = 1 << 20, 1000
	body, err := io.ReadAll(io.LimitReader(r.Body, maxBytes+1))
	if err != nil || len(body) > maxBytes {
		return draft, fault.Invalidf("", "the form could not be read, or is too large to compare with other studies")
	}
	if err := strictjson.Decode(body, &draft); err != nil {
		return draft, err
	}
	if max(len(draft.Parameters), len(draft.Outcomes), len(draft.Chosen)) > maxNames {
		return draft, fault.Invalidf("", "the form has too many names to compare with other studies")
	}
	return draft, nil
}

// relatedToStudy lists a study's sources in their order, so that saving them as
// they are changes nothing, and then the others that it could learn from.
func (s *site) relatedToStudy(r *http.Request) (page, error) {
	ctx := r.Context()
	shown, err := s.service.Study(ctx, chi.URLParam(r, "study"))
	if err != nil {
		return page{}, err
	}
	related, err := s.service.Related(ctx, shown.ID)
	if err != nil {
		return page{}, err
	}

	list := tickList{Saved: true}
	others := related.Studies
	for _, link := range shown.LearnFrom {
		var t tick
		if i := slices.IndexFunc(others, func(o service.Relative) bool { return o.Study == link.Study }); i >= 0 {
			t = newTick(others[i])
			others = slices.Delete(others, i, i+1)
		} else if t.Problem, err = s.whyUnrelated(ctx, link.Study, shown.Name); err != nil {
			return page{}, err
		}
		t.Link = link
		t.Ticked = true
		list.Ticks = append(list.Ticks, t)
	}
	for _, other := range others {
		list.Ticks = append(list.Ticks, newTick(other))
	}
	return page{template: "related.html", Title: "Related to " + shown.Name, Data: list}, nil
}

func newTick(r service.Relative) tick {
	return tick{Link: study.Link{Study: r.Study}, Shared: r.SharedParameters, Results: r.Results, Verdict: verdict(r)}
}

func (s *site) whyUnrelated(ctx context.Context, source, learner string) (string, error) {
	_, err := s.service.Study(ctx, source)
	if fault.KindOf(err) == fault.NotFound || source == learner { // a restored copy may have taken its source's name
		return "It is missing, so it is not used. Restore it, or untick it.", nil
	}
	return "It no longer shares a parameter and an outcome with this study, so it is not used.", err
}

// verdict puts an agreement into words.
func verdict(r service.Relative) string {
	const strong, weak = 0.7, 0.3
	if r.Results == 0 {
		return "It has nothing to teach yet."
	}
	if r.Agreement == nil {
		return "Too early to compare: both need a handful of results that differ."
	}
	var words string
	switch agreement := *r.Agreement; {
	case agreement >= strong:
		words = "Agrees well: what worked there works here"
	case agreement >= weak:
		words = "Agrees in part: what worked there tends to work here"
	case agreement > -weak:
		words = "No clear agreement: it says little about the results here"
	default:
		words = "Disagrees: what worked there tends to do badly here"
	}
	return fmt.Sprintf("%s (%.2f).", words, *r.Agreement)
}

// Sharing names what the two have in common, or the first of very many.
func (t tick) Sharing() string {
	const most = 8
	if len(t.Shared) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(t.Shared[:most-1], ", "), len(t.Shared)-most+1)
	}
	return strings.Join(t.Shared, ", ")
}

// Pairing says what the link has beside the study's name, or "".
func (t tick) Pairing() string {
	var parts []string
	for _, theirs := range slices.Sorted(maps.Keys(t.Link.Names)) {
		parts = append(parts, "its "+theirs+" is "+t.Link.Names[theirs]+" here")
	}
	for _, held := range t.Link.Fixed {
		parts = append(parts, "it held "+held.Name+" at "+plots.Setting(held.Value))
	}
	return strings.Join(parts, "; ")
}
