package acq

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/numeric/ascent"
	"asktell/internal/numeric/parallel"
	"asktell/internal/space"
)

const (
	scoreBlock = 512
	// A batch's first picks get a thorough search: so many over the size of the batch.
	thoroughPicks = 256
	// A batch uses its pool up, so after so many picks it gets a new one.
	picksPerPool = 32
)

// effort is how hard one pick is searched for.
type effort struct {
	// After the first pick, candidates are scored again in blocks, up to a limit.
	block, rescored int
	starts          int
	limits          ascent.Limits
}

var (
	thorough = effort{block: 2048, rescored: 2048, starts: 4, limits: ascent.Limits{Steps: 40, Tolerance: 1e-3, FirstStep: 0.03}}
	light    = effort{block: 16, rescored: 256, starts: 1, limits: ascent.Limits{Steps: 15, Tolerance: 0.03, FirstStep: 0.03}}
)

// candidate is a point with its latest score.
type candidate struct {
	point space.Point
	score float64
}

// Brief says where a search is to look closely, and for how much.
type Brief struct {
	// Promising has the best point first.
	Promising []space.Point
	// Box, unless it is nil, is the only place to look.
	Box *Box
	// Picks is the size of the batch.
	Picks int
}

// Search maximizes acquisition functions over one region. It keeps its pool of
// candidates from one pick of a batch to the next.
type Search struct {
	region   *space.Region
	encoding *space.Encoding
	Brief
	rng    *rand.Rand
	pool   []candidate
	scored bool // the pool has scores, if old ones
	listed bool // the pool is the whole region
	picks  int
	effort
}

// NewSearch prepares a search that looks everywhere, and closely around the promising points.
func NewSearch(region *space.Region, brief Brief, rng *rand.Rand) *Search {
	s := &Search{region: region, encoding: region.Encoding(), Brief: brief, rng: rng, effort: thorough}
	s.fillPool()
	return s
}

func (s *Search) fillPool() {
	points, listed := s.region.List()
	if s.listed = listed; !listed {
		points = s.scatter()
	} else if s.Box != nil {
		points = slices.DeleteFunc(slices.Clone(points), func(p space.Point) bool { return !s.Box.holds(s.region, p) })
	}
	s.pool, s.scored = make([]candidate, len(points)), false
	for i, p := range points {
		s.pool[i].point = p
	}
}

// Maximize returns the highest-scoring point that allowed accepts, or nil if it
// finds none. allowed is asked only about points that would win.
func (s *Search) Maximize(ctx context.Context, f *Function, allowed func(space.Point) bool) space.Point {
	if !s.listed && s.picks%picksPerPool == picksPerPool-1 {
		s.fillPool()
	}
	if s.picks*s.Picks >= thoroughPicks {
		s.effort = light
	}
	fresh := s.rescore(ctx, f)
	s.picks++
	best := candidate{score: math.Inf(-1)}
	consider := func(c candidate) {
		if (c.score > best.score || best.point == nil) && allowed(c.point) {
			best = c
		}
	}
	for i, c := range s.pool {
		if i >= fresh && best.point != nil {
			break
		}
		consider(c)
	}
	if s.listed {
		return best.point
	}
	starts, seed := s.chooseStarts(fresh), s.rng.Uint64()
	visited := make([][]candidate, len(starts))
	parallel.Each(len(starts), func(k int) {
		if ctx.Err() == nil {
			starts[k], visited[k] = s.improve(f.fork(), starts[k], rand.New(rand.NewPCG(seed, uint64(k))))
		}
	})
	s.pool = append(s.pool, starts...)
	for _, c := range slices.Concat(visited...) {
		consider(c)
	}
	return best.point
}

// rescore scores a leading part of the pool, sorts that, and returns its length.
// Pending points only lower the scores, so it can stop at the first old one that
// a new one beats. Some functions are random, so a random few take part too.
func (s *Search) rescore(ctx context.Context, f *Function) (fresh int) {
	block, limit := len(s.pool), len(s.pool)
	if s.scored && len(s.pool) > s.block {
		block, limit = s.block, min(s.rescored, len(s.pool))
		sortByScore(s.pool)
		for i := block * 3 / 4; i < block; i++ {
			j := i + s.rng.IntN(len(s.pool)-i)
			lucky := s.pool[j]
			copy(s.pool[i+1:j+1], s.pool[i:j])
			s.pool[i] = lucky
		}
	}
	for best := math.Inf(-1); fresh < limit && ctx.Err() == nil && (fresh < block || best < s.pool[fresh].score); {
		part := s.pool[fresh:min(fresh+min(block, scoreBlock), limit)]
		s.score(f, part)
		best, fresh = max(best, slices.MaxFunc(part, byScore).score), fresh+len(part)
	}
	s.scored = true
	sortByScore(s.pool[:fresh])
	return fresh
}

func (s *Search) score(f *Function, candidates []candidate) {
	for i, score := range f.Scores(s.encode(candidates)) {
		candidates[i].score = score
	}
}

func (s *Search) encode(candidates []candidate) [][]float64 {
	width := len(s.encoding.Columns)
	flat, xs := make([]float64, len(candidates)*width), make([][]float64, len(candidates))
	for i, c := range candidates {
		xs[i] = s.encoding.EncodeTo(flat[i*width:][:width], c.point)
	}
	return xs
}

// Leaders returns the inputs of the n candidates that f scores highest.
func (s *Search) Leaders(ctx context.Context, f *Function, n int) [][]float64 {
	return s.encode(s.pool[:min(n, s.rescore(ctx, f))])
}

// chooseStarts picks high scorers that are apart from each other.
func (s *Search) chooseStarts(fresh int) []candidate {
	apart := 0.05
	if s.Box != nil {
		apart *= min(1, 2*slices.Min(s.Box.Reach))
	}
	var starts []candidate
	for _, c := range s.pool[:fresh] {
		near := func(other candidate) bool { return s.region.SquaredDistance(c.point, other.point) < apart*apart }
		if len(starts) == s.starts {
			break
		}
		if !slices.ContainsFunc(starts, near) {
			starts = append(starts, c)
		}
	}
	return starts
}

func byScore(a, b candidate) int { return cmp.Compare(a.score, b.score) }

func sortByScore(candidates []candidate) {
	slices.SortFunc(candidates, func(a, b candidate) int { return byScore(b, a) })
}
