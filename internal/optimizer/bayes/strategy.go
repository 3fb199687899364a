package bayes

import (
	"math"
	"slices"

	"asktell/internal/model"
)

// strategy is how one point is picked. Following the model is right only while
// the results give a direction, and there is something left to gain along it.
type strategy int

const (
	followModel strategy = iota
	// continueDesign fills the inside of the space, by the design's method.
	continueDesign
	// takeEmptiest takes the place furthest from all points, which is often on a face or a corner.
	takeEmptiest
	// tryAnotherHill improves on a runner-up. Without one, it is aimHigher.
	tryAnotherHill
	// aimHigher asks for an improvement that the incumbent's own hill cannot give.
	aimHigher
)

// Each state of a campaign has a cycle of strategies.
var (
	whileFlat      = []strategy{continueDesign, takeEmptiest, continueDesign}
	whileNoiseOnly = []strategy{followModel, takeEmptiest, continueDesign}
	// These are for the picks that do not polish the incumbent.
	whileConverged = []strategy{tryAnotherHill, continueDesign, tryAnotherHill, aimHigher, continueDesign}
)

// The bases that no option names.
const (
	// feasibility has no term of its own, so that the chance to be feasible is the score.
	feasibility = ""
	// spaceFilling is the distance from all earlier points.
	spaceFilling = "space filling"
	// uncertainty is the variance of the explored outcomes.
	uncertainty = "uncertainty"
	// elsewhere is the expected improvement over a level that is not the incumbent's.
	elsewhere = "elsewhere"
)

func (b *batch) chooseStrategy() strategy {
	cycle := []strategy{followModel}
	switch {
	case b.flat():
		cycle = whileFlat
	case b.noiseOnly():
		cycle = whileNoiseOnly
	case (b.turn+1)%b.polishEvery() != 0:
		cycle = whileConverged
	}
	return cycle[b.turn%len(cycle)]
}

// flat reports whether the results of every sought outcome are all alike.
func (b *batch) flat() bool {
	return !slices.ContainsFunc(b.sought(), func(o *model.Outcome) bool { return !o.Flat() })
}

// chooseBase returns the one that the pick's strategy calls for.
func (b *batch) chooseBase(front [][]float64) string {
	limited := slices.ContainsFunc(b.Outcomes, func(o *model.Outcome) bool { return o.Limit != nil })
	// A pick is only searched for under continueDesign if the design cannot make it.
	switch {
	case b.strategy == takeEmptiest || b.strategy == continueDesign:
		return spaceFilling
	case len(b.Objectives) == 0 && len(b.explored()) > 0:
		return uncertainty
	case len(b.Objectives) == 0 || len(front) == 0 && limited:
		return feasibility
	case b.strategy != followModel && len(front) > 0:
		return elsewhere
	}
	return b.options.Acquisition
}

// sought returns the outcomes that the search is for: the limits that no result meets, or else
// the objectives, or else the explored ones.
func (b *batch) sought() (sought []*model.Outcome) {
	for _, o := range b.Outcomes {
		if o.Unmet() {
			sought = append(sought, o)
		}
	}
	if len(sought) > 0 {
		return sought
	}
	if len(b.Objectives) > 0 {
		return b.Outcomes[:len(b.Objectives)]
	}
	for _, j := range b.explored() {
		sought = append(sought, b.Outcomes[j])
	}
	return sought
}

// explored returns the positions of the outcomes with that goal.
func (b *batch) explored() (positions []int) {
	for j, o := range b.Outcomes {
		if o.Explored != nil {
			positions = append(positions, j)
		}
	}
	return positions
}

// findNoiseOnly is false in a coarse space. There the hopeful mean explores, and a model that
// has yet to see a level twice predicts nothing, even without noise. A trust region has its restarts.
func (b *batch) findNoiseOnly() bool {
	hasSignal := func(o *model.Outcome) bool { return !o.Flat() && !o.NoiseOnly() }
	return b.trust == nil && !b.Campaign.Space.Coarse() && !slices.ContainsFunc(b.sought(), hasSignal)
}

// polishEvery says how many picks there are for each that follows the model. It is 1 until the search has
// converged: until so many points crowd the incumbent that one more would teach little.
func (b *batch) polishEvery() int {
	single := len(b.Campaign.Objectives) == 1 && len(b.Objectives) == 1 && len(b.Incumbents) > 0
	if !single || b.trust != nil || b.options.Acquisition != expectedImprovement {
		return 1
	}
	s := b.Campaign.Space
	dims := float64(len(s.Dims))
	best := b.Best().Point
	reach := math.Sqrt(dims) * (crowdReach + crowdReachPerNoise*min(b.Outcomes[0].Noise(0), maxCrowdNoise))
	var crowd float64
	for _, incumbent := range b.Incumbents {
		if s.SquaredDistance(best, incumbent.Point) < reach*reach {
			crowd++
		}
	}
	switch enough := crowdBase + crowdPerParameter*dims; {
	case crowd < enough:
		return 1
	case crowd < largeCrowd*enough:
		return 2
	}
	return rarelyPolished
}
