// Package rbf is the algorithm of that name: it fits a cubic radial basis surface,
// and picks among perturbations of the best point by the surface's value and the
// distance from the trials, as Regis and Shoemaker's DYCORS (2013) does.
//
// DYCORS adapts one step size to its successes, and perturbs fewer coordinates as
// its budget runs out. Ours has neither a state nor a budget, so it draws both anew
// for each candidate. Its surface sees a bounded number of results, and may smooth them.
package rbf

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"asktell/internal/design"
	"asktell/internal/optimizer"
	"asktell/internal/optimizer/stepwise"
	"asktell/internal/space"
	"asktell/internal/study"
)

const (
	// The surface sees so many of the best results, and of the latest.
	bestRows, latestRows = 80, 40
	// maxLevels bounds the columns that categories add.
	maxLevels = 24
	// categoryCorner is how far along its own column a category lies.
	categoryCorner = 0.5

	// A pick is among so many perturbations of the best point, or so many points of a list.
	candidates, listedCandidates = 300, 3000
	// The shortest perturbation is the distance to a rival of the best point over rivalDivisor, kept between these.
	rivalDivisor, leastShortest, mostShortest = 10, 1e-7, 0.1
	// The longest is longestMove, and goes towards ten times the shortest as greed rises.
	longestMove = 0.3
	// samePlace is the distance within which a candidate repeats a trial.
	samePlace = 1e-9
)

// greed is the weight of the surface against distance, in turn. The first four are those of DYCORS.
var greed = []float64{0.3, 0.5, 0.8, 0.95, 1}

type algorithm struct {
	plan *design.Plan
	// size is that of the initial design.
	size int
}

// New is the algorithm's constructor.
func New(s *study.Study, plan *design.Plan) (optimizer.Optimizer, error) {
	size := *cmp.Or(s.InitialDesign.Size, new(max(plan.Size, len(s.Space.Dims)+2)))
	return algorithm{plan, size}, optimizer.ReadOptions(s, new(optimizer.Named))
}

func (a algorithm) Suggest(ctx context.Context, r optimizer.Request) (optimizer.Result, error) {
	p := &picker{Request: r, designLeft: a.size - r.Campaign.DistinctPlaced(a.size), turn: r.Campaign.PlacedOriginals()}
	if r.Campaign.Ranked.Len() < 2 {
		p.designLeft = r.Count
	}
	p.explorer = optimizer.NewExplorer(a.plan, r, max(p.designLeft, 0))
	for e := range r.Campaign.Running.Backward() {
		p.pending = append(p.pending, inputs(r.Campaign.Space, e.Point))
		if len(p.pending) == latestRows {
			break
		}
	}
	result, err := optimizer.Fill(ctx, r, p)
	result.Warnings = p.explorer.Warnings()
	return result, err
}

// picker chooses the points of one batch, all from one surface.
type picker struct {
	optimizer.Request
	explorer         *optimizer.Explorer
	designLeft, turn int
	surface          surface
	pending          [][]float64
}

func (p *picker) Pick(
	ctx context.Context, region *space.Region, free func(space.Point) bool,
) (optimizer.Proposal, bool) {
	allowed := func(point space.Point) bool { return free(point) && !p.Campaign.GivenUp(point) }
	if p.designLeft > 0 {
		return p.explorer.Pick(ctx, region, allowed)
	}
	if p.surface.centres == nil {
		p.fit()
	}

	var points []space.Point
	var values, nearness []float64 // of both, less is better
	tried := slices.Concat(p.surface.centres, p.pending)
	for _, point := range p.candidates(region) {
		x := inputs(region.Space, point)
		gap := math.Inf(1)
		for _, other := range tried {
			gap = min(gap, floats.Distance(x, other, 2))
		}
		if allowed(point) && (gap > samePlace || p.Campaign.AllowRepeats) {
			points = append(points, point)
			values = append(values, p.surface.at(x))
			nearness = append(nearness, -gap)
		}
	}
	if points == nil {
		return p.explorer.Pick(ctx, region, allowed)
	}

	weight := p.greed()
	scores := make([]float64, len(points))
	floats.AddScaled(scores, weight, spanned(values))
	floats.AddScaled(scores, 1-weight, spanned(nearness))
	return optimizer.Proposal{Point: points[floats.MinIdx(scores)], Source: study.FromSearch}, true
}

func (p *picker) greed() float64 { return greed[p.turn%len(greed)] }

func (p *picker) Accept(proposal optimizer.Proposal) {
	p.designLeft--
	p.turn++
	p.pending = append(p.pending, inputs(p.Campaign.Space, proposal.Point))
	p.explorer.Accept(proposal)
}

// fit caps the poor results, and those that did not work, so that they do not bend the surface near the good ones.
func (p *picker) fit() {
	c := p.Campaign
	var entries []*study.Entry
	for i := range min(bestRows, c.Ranked.Len()) {
		entries = append(entries, c.Ranked.At(i))
	}
	for i := max(0, c.Arrived.Len()-latestRows); i < c.Arrived.Len(); i++ {
		if e := c.Arrived.At(i); c.Conclusive(e) && !slices.Contains(entries, e) {
			entries = append(entries, e)
		}
	}

	var xs [][]float64
	var costs []float64
	limit := stepwise.Cost(c.Study, c.Ranked.At(min(bestRows, c.Ranked.Len())*3/4)) // the upper quartile
	for _, e := range entries {
		cost := limit
		if e.Measured() {
			cost = min(stepwise.Cost(c.Study, e), limit)
		}
		xs = append(xs, inputs(c.Space, e.Point))
		costs = append(costs, cost)
	}
	p.surface = fitSurface(xs, spanned(costs))
}

// candidates are a sample of a list, or else perturbations of the best point. Their scales run from well
// within its nearest rivals up to a third of the range or, at the greediest, to ten times the shortest.
func (p *picker) candidates(region *space.Region) (points []space.Point) {
	if list, ok := region.List(); ok {
		stride := max(1, len(list)/listedCandidates)
		for k := range min(len(list), listedCandidates) {
			points = append(points, list[(p.turn+k*stride)%len(list)])
		}
		return points
	}

	best := p.Campaign.Ranked.At(0).Point
	rival := p.rival(len(best))
	shortest := min(max(math.Sqrt(region.SquaredDistance(best, rival))/rivalDivisor, leastShortest), mostShortest)
	longest := longestMove * math.Pow(shortest/(longestMove/10), max(0, 2*p.greed()-1))
	for range candidates {
		size := shortest * math.Pow(longest/shortest, p.Rand.Float64())
		if point := region.Perturb(best, func(int) float64 { return size }, p.Rand); region.Settle(point, p.Rand) {
			points = append(points, point)
		}
	}
	return points
}

// rival returns the point so many places behind the best, or the last. Replicates take one place.
func (p *picker) rival(places int) (rival space.Point) {
	seen := space.Set{}
	for e := range p.Campaign.Ranked.Forward() {
		rival = e.Point
		seen.Add(rival)
		if len(seen) > places {
			break
		}
	}
	return rival
}

// inputs places a point in the unit cube, where a category is a corner of a simplex.
func inputs(s *space.Space, p space.Point) (x []float64) {
	encoding := s.Encoding()
	for c, v := range encoding.Encode(p) {
		if column := encoding.Columns[c]; column.Categorical {
			corner := make([]float64, min(len(s.Dims[column.Parameter].Values), maxLevels))
			if v >= 0 {
				corner[int(v)%len(corner)] = categoryCorner
			}
			x = append(x, corner...)
		} else {
			x = append(x, v)
		}
	}
	return x
}

// spanned scales values to run from 0 to 1.
func spanned(values []float64) []float64 {
	low, high := floats.Min(values), floats.Max(values)
	for i, v := range values {
		values[i] = (v - low) / max(high-low, 1e-300)
	}
	return values
}
