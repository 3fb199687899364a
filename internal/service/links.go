package service

import (
	"context"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/store"
	"asktell/internal/study"
)

// A key that is limited to some studies learns nothing of the others, not even their names. So for such a key a
// study has only the links to sources that it may read, and a source that it may not is like one that does not exist.

// splitLinks returns those to the sources that the caller may read, and the others.
func splitLinks(ctx context.Context, links []study.Link) (visible, hidden []study.Link) {
	for _, link := range links {
		if access.Caller(ctx).Reach(link.Study) == nil {
			visible = append(visible, link)
		} else {
			hidden = append(hidden, link)
		}
	}
	return visible, hidden
}

// visibleTo returns a definition as the caller is to see it.
func visibleTo(ctx context.Context, d study.Definition) study.Definition {
	d.LearnFrom, _ = splitLinks(ctx, d.LearnFrom)
	return d
}

// findSources returns the heads of those of the linked studies that exist and that the caller may read, by name.
func (s *Service) findSources(ctx context.Context, links []study.Link) (map[string]store.Head, error) {
	visible, _ := splitLinks(ctx, links)
	names := slices.DeleteFunc(study.Definition{LearnFrom: visible}.SourceNames(), func(name string) bool {
		return !study.ValidName(name)
	})
	if len(names) == 0 || len(names) > study.MaxLinks {
		return nil, nil
	}
	heads, err := s.store.List(ctx, "", len(names), names)
	found := make(map[string]store.Head, len(heads))
	for _, head := range heads {
		found[head.Name] = head
	}
	return found, err
}

// outlines are studies without their trials or candidates, by name.
type outlines map[string]*study.Study

// outlineSources returns those of findSources.
func (s *Service) outlineSources(ctx context.Context, links []study.Link) (outlines, error) {
	heads, err := s.findSources(ctx, links)
	if err != nil {
		return nil, err
	}
	found := outlines{}
	for name, head := range heads {
		outline, err := s.outline(ctx, head)
		if err == nil {
			found[name] = outline
		} else if fault.KindOf(err) != fault.NotFound { // it may have been deleted meanwhile
			return nil, err
		}
	}
	return found, nil
}

// outline reads no trials, and so pushes no study out of the cache.
func (s *Service) outline(ctx context.Context, head store.Head) (*study.Study, error) {
	if snap := s.cache.get(head.ID); snap.head.Cursor == head.Cursor {
		return snap.Defined, nil
	}
	definition, err := s.store.Definition(ctx, head)
	if err != nil {
		return nil, err
	}
	definition.Candidates = nil
	outline, err := study.New(*definition)
	if err != nil { // not wrapped: it is not this caller's mistake
		return nil, fmt.Errorf("the stored definition of study %s is invalid: %v", head.Name, err.Error())
	}
	return outline, nil
}

// sentLinks returns those that a change sets. If they cannot be read, that is reported with the rest of it.
func sentLinks(fields map[string]jsontext.Value) (links []study.Link) {
	_ = json.Unmarshal(fields["learn_from"], &links)
	return links
}

// check refuses the links of a study that do not suit these sources, but for those that it had before.
func (sources outlines) check(defined *study.Study, before []study.Link) (warnings []string, err error) {
	for i, link := range defined.LearnFrom {
		if slices.ContainsFunc(before, link.Equal) {
			continue
		}
		var more []string
		switch source := sources[link.Study]; {
		case link.Study == defined.Name:
			err = fault.Invalidf("", "a study cannot learn from itself").WithRemedy("remove its name")
		case source == nil:
			err = errNoSource(link.Study)
		default:
			more, err = defined.CheckSource(link, source)
		}
		if err != nil {
			return nil, fault.Under(err, "learn_from", i)
		}
		warnings = append(warnings, more...)
	}
	return warnings, nil
}

func errNoSource(name string) error {
	return fault.Invalidf("", "there is no study named %s that this key may read", fault.Quote(name)).
		WithRemedy("GET /studies lists those that it can learn from")
}

// withHiddenLinks returns the engine of a changed definition that also keeps the links which its caller could not see.
func withHiddenLinks(next *Engine, hidden []study.Link) (*Engine, error) {
	if len(hidden) == 0 {
		return next, nil
	}
	definition := next.Defined.Definition
	definition.LearnFrom = slices.Concat(definition.LearnFrom, hidden)
	whole, err := Compile(definition)
	if err != nil {
		return nil, fault.Invalidf("", "the change does not suit a source of the study that this key may not read").
			WithRemedy("make it with a key for all studies")
	}
	return whole, nil
}

// checkUnlinked refuses to delete a source.
func (s *Service) checkUnlinked(ctx context.Context, name string) error {
	learners, err := s.store.Learners(ctx, name)
	if err != nil || len(learners) == 0 {
		return err
	}
	hidden := func(learner string) bool { return access.Caller(ctx).Reach(learner) != nil }
	who := fault.List(slices.DeleteFunc(slices.Clone(learners), hidden))
	switch {
	case who == "":
		who = "a study that this key may not read"
	case slices.ContainsFunc(learners, hidden):
		who += ", and a study that this key may not read"
	}
	return fault.New(fault.Conflict, "study %q is a source of %s", name, who).
		WithRemedy("first take it out of learn_from there, or delete what learns from it")
}

// checkRestoredLinks warns of missing sources. It refuses a link to one that the caller may not read,
// or another key's suggestions would show the caller what that study holds.
func (s *Service) checkRestoredLinks(ctx context.Context, defined *study.Study) (warnings []string, err error) {
	if _, hidden := splitLinks(ctx, defined.LearnFrom); hidden != nil {
		return nil, errNoSource(hidden[0].Study)
	}
	heads, err := s.findSources(ctx, defined.LearnFrom)
	for _, name := range defined.SourceNames() {
		if name == defined.Name {
			warnings = append(warnings, ownSource)
		} else if _, found := heads[name]; !found {
			warnings = append(warnings, missingSource(name))
		}
	}
	return warnings, err
}

const ownSource = "a study cannot learn from itself, so this one goes on without that link: take it out of learn_from"

func missingSource(name string) string {
	return fmt.Sprintf("there is no study %q to learn from, so this one goes on without it: "+
		"restore it, or take it out of learn_from", name)
}
