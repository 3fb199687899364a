package acq

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/numeric/parallel"
	"asktell/internal/space"
)

// candidate is a point with its latest score.
type candidate struct {
	point space.Point
	score float64
	// origin is where it was drawn, if limits may have moved it since.
	origin space.Point
}

// SearchOptions say where a search is to look closely, and for how much.
type SearchOptions struct {
	// Promising has the best point first.
	Promising []space.Point
	// TrustRegion, unless it is nil, is the only place to look.
	TrustRegion *TrustRegion
	// Picks is the size of the batch.
	Picks int
}

// Search is the acquisition optimizer for one region. It scores a pool of candidates, which is
// the whole region if that can be listed, and otherwise improves the best few by local search.
// It keeps the pool from one pick of a batch to the next. Whatever fidelity the region
// holds, it scores settings at the one that counts.
type Search struct {
	// region has no limits, and within has those of the next pick.
	region, within *space.Region
	encoding       *space.Encoding
	SearchOptions
	rng  *rand.Rand
	pool []candidate
	// aside has the listed points that are outside the limits.
	aside []candidate
	// rivals has the best candidates of the latest pick, which scored highest.
	rivals  []candidate
	highest float64
	scored  bool // the pool has scores, if old ones
	listed  bool // the pool is the whole region
	picks   int
	effort
}

// NewSearch prepares a search that looks everywhere, and closely around the promising points.
func NewSearch(region *space.Region, options SearchOptions, rng *rand.Rand) *Search {
	s := &Search{
		region: region.Outer(), within: region, encoding: region.Encoding(),
		SearchOptions: options, rng: rng, effort: thorough,
	}
	s.fillPool()
	return s
}

func (s *Search) fillPool() {
	points, listed := s.region.List()
	s.listed = listed
	if !listed {
		points = s.scatter()
	} else if s.TrustRegion != nil {
		outside := func(p space.Point) bool { return !s.TrustRegion.holds(s.region, p) }
		points = slices.DeleteFunc(slices.Clone(points), outside)
	}
	s.pool = make([]candidate, len(points))
	s.scored = false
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
	s.rivals = slices.Clone(s.pool[:min(fresh, maxRivals)])

	best := candidate{score: math.Inf(-1)}
	consider := func(c candidate) {
		if (c.score > best.score || best.point == nil) && allowed(c.point) {
			best, s.highest = c, c.score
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

	starts := s.chooseStarts(fresh)
	seed := s.rng.Uint64()
	visited := make([][]candidate, len(starts))
	parallel.Each(len(starts), func(k int) {
		if ctx.Err() == nil {
			starts[k], visited[k] = s.searchLocally(f.Clone(), starts[k], rand.New(rand.NewPCG(seed, uint64(k))))
		}
	})
	s.pool = append(s.pool, starts...)
	s.rivals = append(s.rivals, starts...)
	for _, c := range slices.Concat(visited...) {
		consider(c)
	}
	return best.point
}

// Rival is a candidate, and by how much its score was below the winner's.
type Rival struct {
	Point  space.Point
	Behind float64
}

// Rivals returns up to n of those that came closest in the latest Maximize, the closest first.
func (s *Search) Rivals(n int) (rivals []Rival) {
	sortByScore(s.rivals)
	for _, c := range s.rivals {
		if c.score < s.highest && len(rivals) < n {
			rivals = append(rivals, Rival{c.point, s.highest - c.score})
		}
	}
	return rivals
}

// rescore scores a leading part of the pool, sorts that, and returns its length.
// Pending points only lower the scores, so it can stop at the first old one that
// a new one beats. Some functions are random, so a random few take part too.
func (s *Search) rescore(ctx context.Context, f *Function) (fresh int) {
	if s.listed {
		if !s.scored && s.within.Limited() { // those outside may be inside at a later pick
			s.score(f, s.pool)
			s.scored = true
		}
		s.setAside()
	}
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
	best := math.Inf(-1)
	for fresh < limit && ctx.Err() == nil && (fresh < block || best < s.pool[fresh].score) {
		part := s.pool[fresh:min(fresh+min(block, scoreBlock), limit)]
		s.scoreWithin(f, part)
		best = max(best, slices.MaxFunc(part, byScore).score)
		fresh += len(part)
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
	flat := make([]float64, len(candidates)*width)
	xs := make([][]float64, len(candidates))
	for i, c := range candidates {
		xs[i] = s.encodeTo(flat[i*width:][:width], c.point)
	}
	return xs
}

func (s *Search) encodeTo(x []float64, p space.Point) []float64 {
	s.encoding.EncodeTo(x, p)
	if f := s.region.Fidelity; f != nil {
		x[len(x)-1] = f.Input(f.Target)
	}
	return x
}

// TopInputs returns the inputs of the n candidates that f scores highest.
func (s *Search) TopInputs(ctx context.Context, f *Function, n int) [][]float64 {
	return s.encode(s.pool[:min(n, s.rescore(ctx, f))])
}

// chooseStarts picks high scorers that are apart from each other.
func (s *Search) chooseStarts(fresh int) []candidate {
	apart := startsApart
	if s.TrustRegion != nil {
		apart *= min(1, 2*slices.Min(s.TrustRegion.Reach))
	}
	var starts []candidate
	for _, c := range s.pool[:fresh] {
		if len(starts) == s.starts || s.within.Limited() && !s.within.Admits(c.point) {
			break
		}
		near := func(other candidate) bool { return s.region.SquaredDistance(c.point, other.point) < apart*apart }
		if !slices.ContainsFunc(starts, near) {
			starts = append(starts, candidate{point: c.point, score: c.score})
		}
	}
	return starts
}

func byScore(a, b candidate) int { return cmp.Compare(a.score, b.score) }

func sortByScore(candidates []candidate) {
	slices.SortFunc(candidates, func(a, b candidate) int { return byScore(b, a) })
}
