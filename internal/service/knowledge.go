package service

import (
	"context"
	"fmt"
	"hash/fnv"
	"slices"
	"sync"

	"asktell/internal/fault"
	"asktell/internal/model"
	"asktell/internal/store"
)

// maxSourceFits bounds the sources whose fits are kept, and maxKnowledge the studies whose knowledge is.
// Each takes up to 0.5 MiB an outcome, and 1.5 MiB.
const maxSourceFits, maxKnowledge = 256, 128

// version identifies what a study was at one write.
type version struct {
	id     string
	stored int64
	store.Cursor
}

func versionOf(head store.Head) version {
	return version{head.ID, head.StoredAt.UnixMicro(), head.Cursor}
}

// sourceSet is the sources that one call may use, as they now are.
type sourceSet struct {
	// heads has one for each link, which is zero where the source is not to be used.
	heads    []store.Head
	versions []version
	warnings []string
}

func (s *Service) currentSources(ctx context.Context, snap *snapshot) (set sourceSet, err error) {
	found, err := s.findSources(ctx, snap.LearnFrom)
	if err != nil {
		return set, err
	}
	visible, hidden := splitLinks(ctx, snap.LearnFrom)
	for _, link := range visible {
		if link.Study == snap.Name { // a restored copy may have taken its source's name
			delete(found, link.Study)
			set.warnings = append(set.warnings, ownSource)
		} else if _, ok := found[link.Study]; !ok {
			set.warnings = append(set.warnings, missingSource(link.Study))
		}
	}
	if hidden != nil {
		set.warnings = append(set.warnings, "this key may not read all the studies that this one learns from, "+
			"so it goes on without those: use a key that is for them too")
	}
	for _, link := range snap.LearnFrom {
		set.heads = append(set.heads, found[link.Study])
		set.versions = append(set.versions, versionOf(found[link.Study]))
	}
	return set, nil
}

func (set sourceSet) names() (names []string) {
	for _, head := range set.heads {
		if head.ID != "" {
			names = append(names, head.Name)
		}
	}
	return names
}

// digest identifies the sources and their versions. It is 0 for a study without links.
func (set sourceSet) digest() uint64 {
	if set.versions == nil {
		return 0
	}
	hash := fnv.New64a()
	fmt.Fprint(hash, set.versions)
	return hash.Sum64()
}

// known is a study's knowledge, with what it was made from.
type known struct {
	*model.Knowledge
	engine   *Engine
	versions []version
	warnings []string
}

// know returns a study's knowledge, which is nil if it has none. It needs a core.
func (s *Service) know(ctx context.Context, snap *snapshot, set sourceSet) (known, error) {
	if !snap.HasKnowledge() {
		return known{}, nil
	}
	kept, _ := s.knowledge.Get(snap.head.ID)
	if kept.engine == snap.Engine && slices.Equal(kept.versions, set.versions) {
		return kept, nil
	}

	k := known{engine: snap.Engine, versions: set.versions}
	var sources []model.Linked
	for i, head := range set.heads {
		if head.ID == "" {
			continue
		}
		source, err := s.sourceFit(ctx, head)
		if err != nil && (ctx.Err() != nil || fault.KindOf(err) != 0 && fault.KindOf(err) != fault.NotFound) {
			return known{}, err
		}
		if err != nil {
			k.warnings = append(k.warnings, fmt.Sprintf("study %q could not be learnt from (%v)", head.Name, err))
			continue
		}
		linked := model.Linked{Source: source, Pairing: snap.Pair(snap.LearnFrom[i], source.Study)}
		if linked.Usable() {
			sources = append(sources, linked)
		} else {
			const warning = "study %q no longer shares a parameter and an outcome with this one, so it is not used"
			k.warnings = append(k.warnings, fmt.Sprintf(warning, head.Name))
		}
	}

	var err error
	if k.Knowledge, err = snap.Know(ctx, sources); ctx.Err() != nil {
		return known{}, ctx.Err()
	} else if err != nil {
		k.warnings = append(k.warnings, fmt.Sprintf("what is known already could not be used (%v)", err))
	}
	s.knowledge.Add(snap.head.ID, k)
	return k, nil
}

// keptFit is a source's fit at one version. Its lock makes those that need it together share one fit.
type keptFit struct {
	sync.Mutex
	version version
	source  *model.Source
}

// sourceFit fits a study at most once for each of its versions. It only reads it.
func (s *Service) sourceFit(ctx context.Context, head store.Head) (*model.Source, error) {
	s.sourceFits.ContainsOrAdd(head.ID, &keptFit{})
	kept, ok := s.sourceFits.Get(head.ID)
	if !ok {
		kept = &keptFit{}
	}
	kept.Lock()
	defer kept.Unlock()
	if kept.version == versionOf(head) {
		return kept.source, nil
	}

	snap, err := s.reach(ctx, head)
	if err != nil {
		return nil, err
	}
	source, err := model.FitSource(ctx, snap.Campaign)
	if err != nil {
		return nil, err
	}
	s.metrics.sourceFits.Inc()
	kept.version, kept.source = versionOf(snap.head), source
	s.sourceFits.Add(head.ID, kept) // reading the study may have dropped it
	return source, nil
}
