package acq

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/space"
)

const (
	scoreBlock = 512
	// Past this many picks, a batch gets a lighter search for each further one.
	thoroughPicks = 16
	// A batch uses its pool up, so after so many picks it gets a new one.
	picksPerPool = 32
)

// candidate is a point with its latest score.
type candidate struct {
	point space.Point
	score float64
}

// Search maximizes acquisition functions over one region. It keeps its pool of
// candidates from one pick of a batch to the next.
type Search struct {
	region    *space.Region
	encoding  *space.Encoding
	promising []space.Point
	rng       *rand.Rand
	pool      []candidate
	listed    bool // the pool is the whole region
	picks     int
}

// NewSearch prepares a search that looks everywhere, and closely around the
// given points, the most promising first.
func NewSearch(region *space.Region, promising []space.Point, rng *rand.Rand) *Search {
	s := &Search{region: region, encoding: region.Encoding(), promising: promising, rng: rng}
	s.fillPool()
	return s
}

func (s *Search) fillPool() {
	points, listed := s.region.List()
	if s.listed = listed; !listed {
		points = scatter(s.region, s.promising, s.rng)
	}
	s.pool = make([]candidate, len(points))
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
	for _, start := range s.starts(fresh) {
		if ctx.Err() == nil {
			s.pool = append(s.pool, s.improve(f, start, consider))
		}
	}
	return best.point
}

// rescore scores the pool, sorts it, and returns how many were scored. After the
// first pick that is only the former leaders and a random few.
func (s *Search) rescore(ctx context.Context, f *Function) int {
	n := len(s.pool)
	if limit := s.rescoreLimit(); s.picks > 0 && n > limit {
		sortByScore(s.pool)
		for i := limit * 3 / 4; i < limit; i++ {
			j := i + s.rng.IntN(n-i)
			s.pool[i], s.pool[j] = s.pool[j], s.pool[i]
		}
		n = limit
	}
	for block := range slices.Chunk(s.pool[:n], scoreBlock) {
		if ctx.Err() == nil {
			s.score(f, block)
		}
	}
	sortByScore(s.pool[:n])
	return n
}

func (s *Search) rescoreLimit() int {
	if s.picks < thoroughPicks {
		return 2048
	}
	return 256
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

// starts picks high scorers that are apart from each other.
func (s *Search) starts(fresh int) []candidate {
	const apart = 0.05
	wanted := 4
	if s.picks > thoroughPicks {
		wanted = 1
	}
	var starts []candidate
	for _, c := range s.pool[:fresh] {
		near := func(other candidate) bool { return s.region.SquaredDistance(c.point, other.point) < apart*apart }
		if len(starts) == wanted {
			break
		}
		if !slices.ContainsFunc(starts, near) {
			starts = append(starts, c)
		}
	}
	return starts
}

func sortByScore(candidates []candidate) {
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
}
