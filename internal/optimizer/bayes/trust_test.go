package bayes

import (
	"math"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"asktell/internal/space"
	"asktell/internal/study"
)

func TestATrustRegionFollowsGrowsShrinksAndRestarts(t *testing.T) {
	o, request := measured(t, 8)
	o.options.TrustRegion, request.Count = on, 1
	var sides []float64
	for step := range 45 {
		result, err := o.Suggest(t.Context(), request)
		var saved savedState
		if err != nil || json.Unmarshal(result.State, &saved) != nil {
			t.Fatal(err)
		}
		region, proposal := saved.Trust, result.Proposals[0]
		if region.Since > 0 {
			if grown := 2 * firstSide; sides[3] != grown || sides[7] != grown/2 || sides[step-1] >= 2*minSide || proposal.Source != study.FromDesign {
				t.Errorf("the sides were %v, and the restart is %+v", sides, proposal)
			}
			return
		}
		// The box is stretched, but keeps its area.
		best := request.Campaign.Ranked.At(0).Point
		if gap := (space.Point{proposal.Point[0] - best[0], proposal.Point[1] - best[1]}); step > 3 && math.Abs(gap[0]*gap[1]) > region.Side*region.Side/4*1.001 {
			t.Errorf("step %d goes by %v in a region of side %v", step, gap, region.Side)
		}
		sides = append(sides, region.Side)
		draft := request.Campaign.Draft(study.Stamp{At: time.Unix(2, 0)}, int64(2+step))
		batch, _ := draft.Open(study.Ask{})
		value := 0.01
		if step < 3 { // three successes, and then only failures
			value = -0.1 * float64(1+step)
		}
		if err = draft.Hand(batch, proposal.Point, proposal.Source, nil); err == nil {
			_, err = draft.Observe(study.Observation{Trial: &batch.Trials[0].ID, Values: map[string]float64{"y": value}, Std: map[string]float64{"y": 0}})
		}
		if err != nil {
			t.Fatal(err)
		}
		request.Campaign, request.State = draft.Campaign, result.State
	}
	t.Errorf("no restart after %v", sides)
}
