package httpapi

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestWhichAlgorithmsTakeAConfidenceAndExploring(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, name, algorithm string) {
		c := newClient(t)
		status := map[bool]int{true: 201, false: 422}
		c.want(status[name == "gp"], "POST /studies",
			definition(algorithm+`, "name": "t", "outcome_constraints": [{"name": "z", "max": 1, "confidence": 0.9}]`))
		explores := slices.Contains([]string{"gp", "random", "grid"}, name)
		c.want(status[explores], "POST /studies",
			definition(algorithm+`, "objectives": [{"name": "y", "goal": "explore"}]`))
		if !explores {
			return
		}

		c.run(8, func(p reply) float64 { return p.number("x") })
		best := c.ok("GET /studies/s/best", nil)
		c.has(best, `{"observed": null, "predicted": null, "pareto": []}`)
		c.mentions(best, "explore")
		c.ok("POST /studies/s/predict", `{"points": [{"x": 0.5}]}`)
		c.ok("GET /studies/s/diagnostics", nil)
	})
}

func TestEveryAlgorithmTakesReplicatesBoundsAndAnUnmeasuredExploredOutcome(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, _, algorithm string) {
		c := newClient(t)
		c.create(algorithm + `, "objectives": [{"name": "z", "goal": "explore"}, {"name": "y", "goal": "minimize"}]`)
		seen := map[float64]int{}
		for range 8 {
			trials := c.suggest(`{"count": 2, "replicates": 2}`)
			if len(trials) == 0 {
				t.Fatal("it waits, with nothing pending")
			}
			for i, trial := range trials {
				x := trial.number("parameters", "x")
				seen[x]++
				o := object{"trial": trial.at("id").value, "value": math.Abs(x-0.3) + 0.01*float64(i%2)}
				if x > 0.8 {
					o["value"], o["censored"] = 0.5, object{"y": "above"}
				}
				if i%2 == 1 {
					c.has(trial, fmt.Sprintf(`{"replicate_of": %v}`, trials[i-1].at("id")))
				}
				c.observe(o)
			}
		}
		for x, times := range seen {
			if times != 2 {
				t.Errorf("%v came %d times", x, times)
			}
		}
		c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"state": "completed"}}`)
	})
}

func TestADryRunOfReplicatesNamesNoIDs(t *testing.T) {
	c := newClient(t)
	c.create("")
	if trials := c.suggest(`{"replicates": 2, "dry_run": true}`); trials[1].at("replicate_of").value != nil {
		t.Error(trials)
	}
}

func TestARangeCanBeAddedAndACorrectionWarnsOfIt(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.observe(`{"parameters": {"x": 0.1}, "value": 5, "censored": {"y": "below"}}`)
	c.mentions(c.ok("GET /studies/s/best", nil), "censored")
	const objectives = `{"objectives": [{"name": "y", "goal": "maximize", "range": [null, 100], "log": false}]}`
	c.has(c.ok("PATCH /studies/s", objectives), objectives)
	corrected := c.ok("PATCH /studies/s/trials/1", `{"values": {"y": 101}, "censored": {"y": null}, "reason": "rerun"}`)
	c.has(corrected, `{"values": {"y": 101}, "history": [{"censored": {"y": "below"}}]}`)
	c.mentions(corrected.at("warnings"), "ends at 100")
}

func TestBestAndSuggestWarnOfReferencesThatNothingMeets(t *testing.T) {
	c := newClient(t)
	c.create(`"objectives": [{"name": "y", "goal": "maximize", "reference": 90}, {"name": "z", "goal": "minimize"}]`)
	for i, trial := range c.suggest(`{"count": 5}`) {
		c.observe(object{"trial": trial.at("id").value, "values": object{"y": i, "z": i}})
	}
	c.mentions(c.ok("GET /studies/s/best", nil).at("warnings"), "reference")
	c.mentions(c.ok("POST /studies/s/suggest", nil).at("warnings"), "reference")
}
