package design

import (
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/space"
)

const (
	// spreadChoices is how many draws the least crowded is chosen among.
	spreadChoices = 8
	// maxCompared bounds the earlier points that a new one is kept away from.
	maxCompared = 256
	// maxRepeats bounds the draws in a row that are not allowed, as when they repeat a trial.
	maxRepeats = 40
	// maxLatinRejections bounds the draws from the emptiest strata, before any stratum will do.
	maxLatinRejections = 200
)

// Series hands out the points of a design in one region, one at a time.
type Series struct {
	// FellBack is set once the plan's method has found nothing and MCMC has stood in.
	FellBack bool

	plan   *Plan
	region *space.Region
	// within is the region, with the limits on the next point.
	within  *space.Region
	earlier []space.Point
	latin   *latin
	sampler sampler
	// left has the listed points that are allowed as the next, once draws have failed to find one.
	left []space.Point
}

// Series continues a design after the earlier points, towards count more.
func (p *Plan) Series(region *space.Region, earlier []space.Point, count int) *Series {
	s := &Series{plan: p, region: region, within: region}
	list, listed := region.List()
	if p.Method == LHS {
		s.latin = newLatin(region, max(p.Size, len(earlier)+count), p.inset)
	}
	switch {
	case p.Method == LHS:
		s.sampler = rejection{region, s.latin.propose, maxLatinRejections}
	case p.Method == Dirichlet:
		s.sampler = rejection{region, dirichletProposal(region, p.alpha), maxRejections}
	case listed && (p.Method == MCMC || region.HasCandidates()):
		s.sampler = lottery{list, s.density()}
	case p.Method == MCMC:
		s.sampler = newChain(region, s.density())
	default:
		s.sampler = rejection{region, region.Draw, maxRejections}
	}
	for _, point := range earlier {
		s.Add(point)
	}
	return s
}

func (s *Series) density() func(space.Point) float64 {
	if s.plan.density == nil {
		return nil
	}
	return s.plan.weight
}

// Add tells the series of a point that is now part of the study.
func (s *Series) Add(p space.Point) {
	s.earlier = append(s.earlier, p)
	if s.latin != nil {
		s.latin.add(p)
	}
}

// Confine keeps the next points to a part of the series' region.
func (s *Series) Confine(within *space.Region) { s.within = within }

// Next returns an admitted point that allowed accepts, or nil if it finds none.
func (s *Series) Next(allowed func(space.Point) bool, rng *rand.Rand) space.Point {
	s.left = nil
	if s.plan.spread && len(s.earlier) == 0 && !s.region.HasCandidates() {
		if p := s.centre(allowed, rng); p != nil {
			return p
		}
	}
	best := s.drawAllowed(allowed, rng)
	if best == nil || !s.plan.spread {
		return best
	}
	least := s.crowding(best)
	for range spreadChoices - 1 {
		if p := s.drawAllowed(allowed, rng); p != nil {
			if crowding := s.crowding(p); crowding < least {
				best, least = p, crowding
			}
		}
	}
	return best
}

func (s *Series) drawAllowed(allowed func(space.Point) bool, rng *rand.Rand) space.Point {
	if s.left != nil && s.within.Limited() {
		return lottery{s.left, s.density()}.draw(rng)
	}
	for range maxRepeats {
		p := s.draw(rng)
		if p == nil {
			break
		}
		if _, drawsFromList := s.sampler.(lottery); s.region.HasCandidates() && !drawsFromList {
			return s.nearestListed(p, allowed)
		}
		if p, ok := s.adopt(p, rng); ok && allowed(p) {
			return p
		}
	}
	list, listed := s.region.List()
	for try := 0; !listed && s.latin != nil && try < maxRepeats; try++ { // the emptiest strata may not be allowed
		p := rejection{s.region, s.region.Draw, maxRejections}.draw(rng)
		if p == nil {
			break
		}
		if p, ok := s.adopt(p, rng); ok && allowed(p) {
			return p
		}
	}
	s.left = slices.DeleteFunc(slices.Clone(list), func(p space.Point) bool { return !allowed(p) })
	return lottery{s.left, s.density()}.draw(rng)
}

// adopt moves a draw within the limits. A candidate cannot be moved, and is left to be turned down.
func (s *Series) adopt(p space.Point, rng *rand.Rand) (_ space.Point, ok bool) {
	if !s.within.Limited() || s.region.HasCandidates() || s.within.Admits(p) {
		return p, true
	}
	p = p.Clone()
	return p, s.within.Adopt(p, rng)
}

func (s *Series) draw(rng *rand.Rand) space.Point {
	p := s.sampler.draw(rng)
	if _, independent := s.sampler.(rejection); p != nil || !independent {
		return p
	}
	if s.latin != nil { // the emptiest strata may all break a constraint
		p = rejection{s.region, s.region.Draw, maxRejections}.draw(rng)
		if p != nil {
			return p
		}
	}
	s.sampler = newChain(s.region, s.dirichletDensity())
	s.FellBack = true
	return s.sampler.draw(rng)
}

// dirichletDensity lets MCMC stand in for the plan's Dirichlet distribution.
func (s *Series) dirichletDensity() func(space.Point) float64 {
	if s.plan.alpha == nil {
		return nil
	}
	return func(p space.Point) float64 {
		var logDensity float64
		for i, alpha := range s.plan.alpha {
			if alpha > 0 && p.Has(i) {
				d := s.region.Dims[i]
				logDensity += (alpha - 1) * math.Log(max((p[i]-d.Low)/(d.High-d.Low+1e-300), 1e-9))
			}
		}
		return math.Exp(min(logDensity, 700))
	}
}

// crowding is large if p is near an earlier point.
func (s *Series) crowding(p space.Point) (sum float64) {
	earlier := s.earlier[max(0, len(s.earlier)-maxCompared):]
	if s.region.HasCandidates() {
		return s.energy(p, earlier)
	}
	for _, q := range earlier {
		d2 := s.region.SquaredDistance(p, q) + 1e-12
		sum += 1 / (d2 * d2)
	}
	return sum
}

// energy is least for the candidate that, with the earlier points, best stands
// for the whole list. Merely keeping apart would pick the list's oddest members.
func (s *Series) energy(p space.Point, earlier []space.Point) (sum float64) {
	const sampled = 128
	list, _ := s.region.List()
	for k := range sampled {
		sum += math.Sqrt(s.region.SquaredDistance(p, list[k*len(list)/sampled])) / sampled
	}
	for _, q := range earlier {
		sum -= math.Sqrt(s.region.SquaredDistance(p, q)) / float64(len(earlier)+1)
	}
	return sum
}

// centre returns the middle of the region's numeric parameters, or nil.
func (s *Series) centre(allowed func(space.Point) bool, rng *rand.Rand) space.Point {
	const draws = 64
	var p space.Point
	sums, counts := make([]float64, len(s.region.Dims)), make([]float64, len(s.region.Dims))
	for range draws {
		p = s.draw(rng)
		if p == nil {
			return nil
		}
		for i, d := range s.region.Dims {
			if p.Has(i) {
				sums[i] += d.ToUnit(p[i])
				counts[i]++
			}
		}
	}
	p = p.Clone()
	for i, d := range s.region.Dims {
		if !d.Numeric() || !p.Has(i) {
			continue
		}
		middle := 0.5
		if s.region.Constrains(i) { // the mean of the draws, to a hundredth of the range
			middle = math.Round(100*sums[i]/counts[i]) / 100
		}
		p[i] = d.FromUnit(middle)
	}
	if s.within.Settle(p, rng) && allowed(p) {
		return p
	}
	return nil
}

func (s *Series) nearestListed(target space.Point, allowed func(space.Point) bool) space.Point {
	var nearest space.Point
	least := math.Inf(1)
	list, _ := s.region.List()
	for _, p := range list {
		if d2 := s.region.SquaredDistance(p, target); d2 < least && allowed(p) {
			nearest, least = p, d2
		}
	}
	return nearest
}
