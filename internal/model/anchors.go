package model

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"asktell/internal/numeric/subset"
	"asktell/internal/space"
	"asktell/internal/surrogate"
)

// anchors are the points at which sources and estimates are read once, to be interpolated between.
type anchors struct {
	points []space.Point
	// The first so many are spread evenly. The others are where something is thought to be good.
	even int
}

// chooseAnchors takes every point of a small space. Otherwise the favourites, which come
// in lists with the best first, take turns for up to half of the anchors.
func chooseAnchors(s *space.Space, favourites [][]space.Point, rng *rand.Rand) anchors {
	region := s.Whole().Target()
	list, listed := region.List()
	if listed && len(list) > 0 && len(list) <= maxListedAnchors && len(s.Context()) == 0 {
		return anchors{points: list, even: len(list)}
	}

	var good []space.Point
	seen := space.Set{}
	for rank := 0; rank < maxAnchors; rank++ {
		for _, points := range favourites {
			if rank < len(points) && len(good) < maxAnchors/2 && !seen.Has(points[rank]) {
				seen.Add(points[rank])
				good = append(good, points[rank])
			}
		}
	}

	var a anchors
	if s.HasCandidates() {
		a.points = slices.Clone(subset.Even(list, maxAnchors-len(good)))
	}
	for len(a.points) < maxAnchors-len(good) {
		p := region.Draw(rng)
		region.Settle(p, rng) // where it fails, the draw will do
		a.points = append(a.points, p)
	}
	a.even = len(a.points)
	a.points = append(a.points, good...)
	return a
}

// interpolate returns functions with these values at the anchors. They are flat
// along each parameter that is not among the known ones.
func (p *Pipeline) interpolate(
	s *space.Space, a anchors, values [][]float64, known []bool,
) (*surrogate.Interpolant, error) {
	name := plainKernel
	if slices.Contains(p.layout.Categorical, true) { // few anchors share all their levels with a point
		name = defaultKernel(s)
	}
	layout := p.inputs
	kernel, err := surrogate.ParseKernel(name, layout)
	if err != nil {
		return nil, err
	}
	hs := screening.applyTo(surrogate.Spec{Kernel: kernel}, layout).Hyperparameters()
	theta := hs.Modes()
	for i, h := range hs {
		if h.Columns == nil || known[s.Encoding().Columns[h.Columns[0]].Parameter] {
			continue
		}
		theta[i] = h.Prior.Low
		if h.Name == surrogate.Lengthscale {
			theta[i] = h.Prior.High
		}
	}

	xs := make([][]float64, len(a.points))
	for i, point := range a.points {
		xs[i] = s.Encoding().Encode(point)
	}
	return surrogate.Interpolate(kernel, theta[:len(kernel.Hyperparameters())], xs, values)
}

// climb returns the points of a random local search for the largest value of a cheap function, the best first.
func climb(s *space.Space, f func(space.Point) float64, rng *rand.Rand) (path []space.Point) {
	const draws, steps = 200, 600
	region := s.Whole().Target()
	highest := math.Inf(-1)
	for k := range draws + steps {
		p := region.Draw(rng)
		if k >= draws && path != nil {
			size := 0.3 * math.Pow(0.01, rng.Float64())
			p = region.Perturb(path[len(path)-1], func(int) float64 { return size }, rng)
		}
		if !region.Settle(p, rng) {
			continue
		}
		if value := f(p); cmp.Less(highest, value) {
			highest = value
			path = append(path, p)
		}
	}
	slices.Reverse(path)
	return path
}
