package httpapi

import (
	"fmt"
	"math"
	"testing"
)

func (c client) report(trial reply, step int, value float64) bool {
	c.t.Helper()
	line := fmt.Sprintf("POST /studies/s/trials/%v/report", trial.at("id"))
	return c.ok(line, object{"step": step, "value": value}).at("should_stop").value.(bool)
}

// stoppedAt runs a trial for up to 10 steps, and returns the one at which it is told to stop, or 0.
func (c client) stoppedAt(curve func(step int) float64) int {
	c.t.Helper()
	trial := c.suggest(nil)[0]
	for step := 1; step <= 10; step++ {
		if c.report(trial, step, curve(step)) {
			c.observe(object{"trial": trial.at("id").value, "state": "stopped"})
			return step
		}
	}
	c.observe(object{"trial": trial.at("id").value, "value": curve(10)})
	return 0
}

func TestTheRulesOfEarlyStopping(t *testing.T) {
	// Against rivals that rise by 1, 2, 3 and 4 a step.
	flat := func(level float64) func(int) float64 { return func(int) float64 { return level } }
	for _, test := range []struct {
		rule  string
		curve func(int) float64
		want  int
	}{
		{`null`, flat(0), 0},
		{`{"rule": "median"}`, flat(0), 1},
		{`{"rule": "median"}`, flat(9), 5}, // where 10, 15 and 20 are ahead
		{`{"rule": "median"}`, func(step int) float64 { return 30 / float64(step) }, 0}, // its best so far counts
		{`{"rule": "median", "leeway": 0.5}`, flat(9), 9},
		{`{"rule": "median", "min_step": 7}`, flat(0), 7},
		{`{"rule": "median", "min_trials": 5}`, flat(0), 0},
		{`{"rule": "halving"}`, flat(2.5), 1},
		{`{"rule": "halving"}`, flat(8), 3},
		{`{"rule": "halving"}`, flat(9), 9},
		{`{"rule": "halving"}`, flat(27), 0},
		{`{"rule": "halving", "min_step": 2, "reduction": 2}`, flat(9), 8},
	} {
		for goal, sign := range map[string]float64{"maximize": 1, "minimize": -1} {
			c := newClient(t)
			c.create(`"algorithm": {"name": "random"}, "objectives": [{"name": "y", "goal": "` + goal + `"}]`)
			for _, slope := range []float64{1, 2, 3, 4} {
				c.stoppedAt(func(step int) float64 { return sign * slope * float64(step) })
			}
			c.ok("PATCH /studies/s", `{"early_stopping": `+test.rule+`}`)
			if got := c.stoppedAt(func(step int) float64 { return sign * test.curve(step) }); got != test.want {
				t.Errorf("%s, to %s: stopped at %d, want %d", test.rule, goal, got, test.want)
			}
		}
	}
}

func TestAStopDecisionStandsUntilTheJobStartsOver(t *testing.T) {
	c := newClient(t)
	c.create(`"early_stopping": {"rule": "halving", "min_trials": 1, "min_step": 2}`)
	c.stoppedAt(func(int) float64 { return 5 })
	trial := c.suggest(nil)[0]
	if c.report(trial, 1, 1) || !c.report(trial, 2, 1) || !c.report(trial, 3, 9) {
		t.Error("it was not stopped from its first rung on")
	}
	c.has(c.ok("POST /studies/s/trials/2/report", nil), `{"should_stop": true}`)
	if c.report(trial, 1, 7) {
		t.Error("the decision outlasted the reports that it was for")
	}
	c.has(c.ok("GET /studies/s/trials/2", nil), `{"values": {"y": null}, "reports": [{"step": 1, "values": {"y": 7}}]}`)
}

func TestStoppedTrialsInformTheModelButAreNoResults(t *testing.T) {
	c := newClient(t)
	c.create(`"stop": {"target": 50}`)
	run := func(x float64, state string) {
		c.want(201, "POST /studies/s/trials", object{"trials": []any{object{"parameters": object{"x": x}}}})
		trial, final := c.suggest(nil)[0], 10-12*x*x
		c.report(trial, 1, final-5)
		o := object{"trial": trial.at("id").value, "state": state}
		if state == "completed" {
			o["value"] = final
		}
		c.observe(o)
	}
	for _, x := range []float64{0, 0.1, 0.2, 0.3} {
		run(x, "completed")
	}
	for _, x := range []float64{0.6, 0.8, 0.9, 1} {
		run(x, "stopped")
	}
	// It would have ended at 0.28, and was stopped at -4.72.
	answer := c.ok("POST /studies/s/predict", `{"points": [{"x": 0.9}]}`)
	if mean := answer.number("predictions", 0, "y", "mean"); math.Abs(mean-0.28) > 2.5 {
		t.Errorf("the mean among the stopped trials is %v", mean)
	}
	c.observe(`{"parameters": {"x": 0.7}, "value": 99, "state": "stopped"}`)
	best := c.ok("GET /studies/s/best", nil)
	c.has(best, `{"observed": {"id": 1}}`)
	if best.number("predicted", "parameters", "x") > 0.2 {
		t.Error(best)
	}
	c.has(c.ok("GET /studies/s/diagnostics", nil), `{"outcomes": {"y": {"trials": 4, "outliers": []}}}`)
	c.has(c.ok("POST /studies/s/suggest", nil), `{"done": false, "trials": [{"source": "model"}]}`)
}
