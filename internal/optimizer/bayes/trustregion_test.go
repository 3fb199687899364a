package bayes

import (
	"math"
	"testing"

	"asktell/internal/study"
)

func TestATrustRegionFollowsGrowsShrinksAndRestarts(t *testing.T) {
	_, p := measured(t, triangle(object{"trust_region": on}), 8, ofBowl)
	var sides []float64
	for step := range 45 {
		proposal := p.Suggest(1).Proposals[0]
		region := readState(p.State).Trust
		if region.Since > 0 {
			grown := 2 * firstSide
			followed := sides[3] == grown && sides[7] == grown/2 && sides[step-1] < 2*minSide
			if !followed || proposal.Source != study.FromDesign {
				t.Errorf("the sides were %v, and the restart is %+v", sides, proposal)
			}
			return
		}
		// The box is stretched, but keeps its area.
		best := p.Campaign.Ranked.At(0).Point
		area := math.Abs((proposal.Point[0] - best[0]) * (proposal.Point[1] - best[1]))
		if step > 3 && area > region.Side*region.Side/4*1.001 {
			t.Errorf("step %d goes from %v to %v in a region of side %v", step, best, proposal.Point, region.Side)
		}
		sides = append(sides, region.Side)

		value := 0.01
		if step < 3 { // three successes, and then only failures
			value = -0.1 * float64(1+step)
		}
		id := p.Campaign.Entries.Len()
		p.Observe(study.Observation{Trial: &id, Values: values{"f": value}, Std: values{"f": 0}})
	}
	t.Errorf("no restart after %v", sides)
}
