// Package service holds the use cases. Each loads a snapshot of a study,
// computes on it, and commits under the study's lock.
package service

import (
	"context"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"asktell/internal/numeric/parallel"
	"asktell/internal/store"
)

const (
	cacheBytes = 384 << 20
	// maxComputing and maxWriting bound the requests that wait on one study.
	maxComputing, maxWriting = 256, maxWaiting / 2
)

// Service is safe for concurrent use. It holds nothing that matters: any number
// of them can share a database.
type Service struct {
	// Clock is time.Now. It may be replaced before the first call.
	Clock func() time.Time

	store    *store.Store
	cache    *cache
	analyses *lru.Cache[string, *Analysis]
	// sourceFits and knowledge are by the id of the source, and of the study that learns.
	sourceFits *lru.Cache[string, *keptFit]
	knowledge  *lru.Cache[string, known]
	metrics    *metrics
	// A study's suggests take turns, so that they share a fit and see each other's
	// points, and so do its questions to the model. The first of each then alternate
	// in computing, so that a study has one place in the queue for the cores.
	suggesting, consulting, computing *turns
	// Turns at writing keep a busy study to one connection, and at loading a large one to one copy.
	writing, loading *turns
}

// New returns a service on a database.
func New(db *store.Store) *Service {
	s := &Service{
		Clock: time.Now, store: db,
		suggesting: newTurns(maxComputing), consulting: newTurns(maxComputing), computing: newTurns(maxComputing),
		writing: newTurns(maxWriting), loading: newTurns(maxWriting),
	}
	s.analyses, _ = lru.New[string, *Analysis](maxAnalyses) // the only error is for a size below 1
	s.sourceFits, _ = lru.New[string, *keptFit](maxSourceFits)
	s.knowledge, _ = lru.New[string, known](maxKnowledge)
	s.cache = newCache(cacheBytes, s.forget)
	s.metrics = newMetrics(s)
	return s
}

// forget lets go of what was computed from a study.
func (s *Service) forget(id string) {
	s.analyses.Remove(id)
	s.sourceFits.Remove(id)
	s.knowledge.Remove(id)
}

// Ready reports whether the database takes writes.
func (s *Service) Ready(ctx context.Context) error { return s.store.Ready(ctx) }

func (s *Service) now() time.Time { return stored(s.Clock()) }

// stored is a time as precise as the database keeps it.
func stored(t time.Time) time.Time { return t.UTC().Truncate(time.Microsecond) }

// compute runs work for a study once a core is free. Reads and writes need none, so they never wait for a fit.
func (s *Service) compute(ctx context.Context, id, purpose string, work func() error) error {
	asked := time.Now()
	return s.computing.run(ctx, id, func() error {
		free, err := parallel.Take(ctx)
		if err != nil {
			return err
		}
		defer free()
		defer s.metrics.timeFit(purpose, asked)()
		return work()
	})
}
