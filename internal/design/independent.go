package design

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distmv"

	"asktell/internal/space"
)

// maxRejections bounds the proposals for one point.
const maxRejections = 20_000

// proposal draws a point that may break constraints, or nil.
type proposal func(*rand.Rand) space.Point

// sampler draws points that a region admits, or nil if it finds none.
type sampler interface {
	draw(*rand.Rand) space.Point
}

// rejection discards proposals until one is admitted.
type rejection struct {
	region  *space.Region
	propose proposal
	tries   int
}

func (s rejection) draw(rng *rand.Rand) space.Point {
	for range s.tries {
		if p := s.propose(rng); p != nil && s.region.Admits(p) {
			return p
		}
	}
	return nil
}

// dirichletProposal shares out what each mixture's total leaves above its
// parts' lower bounds. alpha is by parameter; nil is uniform.
func dirichletProposal(region *space.Region, alpha []float64) proposal {
	mixtures, _ := region.Mixtures()
	return func(rng *rand.Rand) space.Point {
		p := region.Draw(rng)
		for _, m := range mixtures {
			if !shareOut(region, m, alpha, p, rng) {
				return nil
			}
		}
		return p
	}
}

func shareOut(region *space.Region, m space.Mixture, alpha []float64, p space.Point, rng *rand.Rand) bool {
	var free []int // positions in m
	var concentration []float64
	spare := m.Total
	for k, i := range m.Parts {
		if !p.Has(i) {
			continue
		}
		if !region.Held(i) && !region.Dims[i].IsParent() {
			p[i] = region.Dims[i].Low
			free = append(free, k)
			concentration = append(concentration, 1)
			if alpha != nil {
				concentration[len(free)-1] = alpha[i]
			}
		}
		spare -= m.Weights[k] * p[i]
	}
	if len(free) == 0 {
		return true
	}
	// Each part's rounding error is carried to the next, in a random order, so
	// that the total stays exact and no part is favoured.
	shares := distmv.NewDirichlet(concentration, rng).Rand(nil)
	carry := 0.0
	for _, j := range rng.Perm(len(free)) {
		i, weight := m.Parts[free[j]], m.Weights[free[j]]
		d := region.Dims[i]
		wanted := d.Low + (shares[j]*spare+carry)/weight
		if math.IsNaN(wanted) || d.Low+shares[j]*spare/weight > d.High {
			return false
		}
		p[i] = d.Snap(wanted)
		carry = (wanted - p[i]) * weight
	}
	return true
}

// lottery draws from a list, in proportion to weight if there is one.
type lottery struct {
	points []space.Point
	weight func(space.Point) float64
}

func (s lottery) draw(rng *rand.Rand) space.Point {
	if len(s.points) == 0 {
		return nil
	}
	chosen := s.points[rng.IntN(len(s.points))]
	if s.weight == nil {
		return chosen
	}
	// A weighted reservoir of one, so that each weight is found only once.
	var total float64
	for _, p := range s.points {
		w := s.weight(p)
		total += w
		if rng.Float64()*total < w {
			chosen = p
		}
	}
	return chosen
}
