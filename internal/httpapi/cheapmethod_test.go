package httpapi

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

const screenAndAssay = `"parameters": [
		{"name": "a", "type": "float", "min": 0, "max": 1}, {"name": "b", "type": "float", "min": 0, "max": 1},
		{"name": "method", "type": "categorical", "values": ["screen", "assay"], "fidelity": "assay"}],
	"cost": "1 + 19 * (method == \"assay\")"`

// assayed is 80 at a = 0.8 and b = 0.25, and has a lesser hill elsewhere.
func assayed(p reply) float64 {
	a, b := p.number("a"), p.number("b")
	return 80*math.Exp(-(square(a-0.8)+square(b-0.25))/0.08) + 40*math.Exp(-(square(a-0.2)+square(b-0.8))/0.05)
}

// spend runs the study to its max_cost, and returns how many trials each method had.
func (c client) spend(screen func(p reply) float64) (trials map[any]int) {
	c.t.Helper()
	trials = map[any]int{}
	for answer := c.ok(suggesting, nil); answer.at("done").value == false; answer = c.ok(suggesting, nil) {
		trial := answer.at("trials", 0)
		p, y := trial.at("parameters"), assayed
		if p.at("method").value == "screen" {
			y = screen
		}
		trials[p.at("method").value]++
		c.observe(object{"trial": trial.at("id").value, "value": y(p)})
	}
	return trials
}

func (c client) worth() reply {
	c.t.Helper()
	return c.ok("GET /studies/s/diagnostics", nil).at("outcomes", "y", "fidelities", 0)
}

func TestAFaithfulMethodInOtherUnitsIsUsedAndTranslated(t *testing.T) {
	c, rng := newClient(t), rand.New(rand.NewPCG(1, 1))
	c.create(screenAndAssay + `, "stop": {"max_cost": 200}`)
	c.has(c.worth(), `{"value": "screen", "trials": 0, "relative_cost": 0.05, "worth_using": null}`)
	screen := func(p reply) float64 { return 5 + assayed(p)/1000 }
	trials := c.spend(func(p reply) float64 { return screen(p) + 0.001*rng.NormFloat64() })
	best := c.ok("GET /studies/s/best", nil)
	if trials["screen"] < 2*trials["assay"] || best.number("observed", "values", "y") < 79 {
		t.Errorf("after %v, the best is %v", trials, best)
	}
	c.shows(`{"spent": 200, "done": true, "reason": "max_cost"}`)
	// Real results that crowd the optimum say little of the rest of the space, so a verdict needs some pairs elsewhere.
	if c.worth().at("worth_using").value == false {
		t.Errorf("%v", c.worth())
	}
	for range 5 {
		p := object{"a": rng.Float64(), "b": rng.Float64(), "method": "assay"}
		c.observe(object{"parameters": p, "value": assayed(reply{value: p})})
		p["method"] = "screen"
		c.observe(object{"parameters": p, "value": screen(reply{value: p}) + 0.001*rng.NormFloat64()})
	}
	c.has(c.worth(), `{"worth_using": true}`)
	if noise := c.worth().number("noise"); !within(noise, 0.0003, 0.003) {
		t.Errorf("the screen's noise is %v, and not 0.001", noise)
	}

	for method, truth := range map[string]func(reply) float64{"screen": screen, "assay": assayed} {
		p := reply{value: object{"a": 0.7, "b": 0.3, "method": method}}
		got := c.ok("POST /studies/s/predict", object{"points": []any{p.value}}).at("predictions", 0, "y")
		width := map[string]float64{"screen": 0.03, "assay": 30}[method]
		if !within(truth(p), got.number("low"), got.number("high")) || got.number("high")-got.number("low") > width {
			t.Errorf("by the %s, %v is predicted as %v", method, truth(p), got)
		}
	}
}

func TestAUselessMethodIsGivenUp(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for name, screen := range map[string]func(reply) float64{
		"noise":     func(reply) float64 { return 80 * rng.Float64() },
		"unrelated": func(p reply) float64 { return 40 + 40*math.Sin(9*p.number("a")+7*p.number("b")) },
		"constant":  func(reply) float64 { return 3 },
	} {
		t.Run(name, func(t *testing.T) {
			c := newClient(t)
			c.create(screenAndAssay + `, "stop": {"max_cost": 600}`)
			trials := c.spend(screen)
			best := c.ok("GET /studies/s/best", nil)
			if trials["assay"] < 25 || best.number("observed", "values", "y") < 79 {
				t.Errorf("after %v, the best is %v", trials, best)
			}
			worth := c.worth()
			if worth.at("worth_using").value == true || worth.number("correlation", "median") > 0.43 {
				t.Errorf("%v", worth)
			}
		})
	}
}

func TestCheapResultsAloneClaimNothingOfRealOnes(t *testing.T) {
	c := newClient(t)
	c.create(screenAndAssay)
	c.plate(object{"count": 12, "fixed": object{"method": "screen"}}, assayed)
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": null, "predicted": null}`)
	c.has(c.worth(), `{"trials": 12, "worth_using": null}`)
	c.mentions(c.want(409, "POST /studies/s/predict", `{"points": [{"a": 0, "b": 0, "method": "assay"}]}`),
		"too few results at the fidelity that counts")
	c.ok("POST /studies/s/predict", `{"points": [{"a": 0, "b": 0, "method": "screen"}]}`)
	trial := c.suggest(nil)[0]
	c.has(trial, `{"source": "model", "parameters": {"method": "assay"}}`)
	if trial.at("predicted", "y").value != nil || assayed(trial.at("parameters")) < 30 {
		t.Errorf("the first real trial is %v", trial)
	}
}

func TestAFirstPlateIsMostlyCheapAndPairsItsRealTrials(t *testing.T) {
	c := newClient(t)
	c.has(c.create(screenAndAssay), `{"initial_design": {"chosen": {"size": 8}}}`)
	points := c.plate(object{"count": 24}, assayed)
	for i, p := range points {
		isReal := p.at("method").value == "assay"
		if isReal != (i%6 == 5) || isReal && assayed(p) != assayed(points[i-1]) {
			t.Errorf("trial %d is %v", i+1, p)
		}
	}
}

func TestTheLastOfABudgetGoesToARealTrial(t *testing.T) {
	c := newClient(t)
	c.create(screenAndAssay + `, "stop": {"max_cost": 47}`)
	if trials := c.spend(assayed); trials["assay"] != 2 {
		t.Errorf("the trials are %v", trials)
	}
}

func TestOnlyRealResultsVouchForSafety(t *testing.T) {
	heatFarAway := func(screens int) reply {
		c := newClient(t)
		c.create(screenAndAssay + `, "outcome_constraints": [{"name": "heat", "max": 1, "confidence": 0.95}]`)
		observe := func(method string, a, heat float64) {
			p := object{"a": a, "b": 0.5, "method": method}
			c.observe(object{"parameters": p, "values": object{"y": a, "heat": heat}})
		}
		for k := range screens {
			observe("screen", float64(k)/20, 0.1) // it sees no danger anywhere
		}
		for _, a := range []float64{0, 0.05, 0.1} {
			observe("assay", a, 0.1+a)
		}
		for _, trial := range c.suggest(`{"count": 3}`) {
			if trial.number("parameters", "a") > 0.5 {
				t.Errorf("%v is far from all that is known to be safe", trial)
			}
		}
		const far = `{"points": [{"a": 0.9, "b": 0.5, "method": "assay"}]}`
		return c.ok("POST /studies/s/predict", far).at("predictions", 0, "heat")
	}
	if with, without := heatFarAway(20), heatFarAway(0); with.String() != without.String() {
		t.Errorf("with the screens the heat is %v, and without them %v", with, without)
	}
}

func TestAnOutcomeThatACheapMethodNeverGivesIsNotSoughtThere(t *testing.T) {
	c := newClient(t)
	c.create(screenAndAssay + `, "outcome_constraints": [{"name": "purity", "min": 0}]`)
	for range 16 {
		trial := c.suggest(nil)[0]
		values := object{"purity": 1 + trial.number("parameters", "a")}
		if trial.at("parameters", "method").value == "assay" {
			values["y"] = assayed(trial.at("parameters"))
		} else if trial.at("source").value == "model" {
			t.Errorf("%v is by the screen", trial)
		}
		c.observe(object{"trial": trial.at("id").value, "values": values})
	}
	c.shows(`{"counts": {"pending": 0}}`)
}

func TestCheapSettingsAreChosenWhereTheyAreAsGood(t *testing.T) {
	hours := func(fields string, reported bool) (sum float64) {
		for seed := range 4 {
			c := newClient(t)
			c.create(fmt.Sprintf(`"parameters": [{"name": "a", "type": "float", "min": 0, "max": 1},
				{"name": "hours", "type": "float", "min": 1, "max": 10}], "seed": %d %s`, seed, fields))
			for trial := 1; trial <= 15; trial++ {
				p := c.suggest(nil)[0].at("parameters")
				o := object{"trial": trial, "value": math.Sin(7 * p.number("a"))}
				if reported {
					o["cost"] = p.number("hours")
				}
				c.observe(o)
				sum += p.number("hours")
			}
		}
		return sum
	}
	const budget = `, "stop": {"max_cost": 1000}`
	ignored, stated, learnt := hours("", false), hours(budget+`, "cost": "hours"`, false), hours(budget, true)
	if max(stated, learnt) > 0.8*ignored {
		t.Errorf("%v hours with a stated cost, %v with a learnt one, and %v with none", stated, learnt, ignored)
	}
}

func TestAMethodThatIsHardlyCheaperIsLeftOutOfTheDesign(t *testing.T) {
	c := newClient(t)
	c.create(screenAndAssay)
	c.change(`"cost": "4 + (method == \"assay\")"`)
	for _, trial := range c.run(5, assayed) {
		c.has(trial, `{"source": "design", "parameters": {"method": "assay"}}`)
	}
	c.has(c.suggest(nil)[0], `{"source": "model"}`)
}

func TestTheRestOfABudgetIsNotBurntOnAUselessMethod(t *testing.T) {
	c, rng := newClient(t), rand.New(rand.NewPCG(1, 1))
	c.create(screenAndAssay + `, "stop": {"max_cost": 45}`)
	for i := range 40 {
		p := object{"a": rng.Float64(), "b": rng.Float64(), "method": "screen"}
		c.observe(object{"parameters": p, "value": 80 * rng.Float64(), "cost": 0})
		if p["method"] = "assay"; i < 10 {
			c.observe(object{"parameters": p, "value": assayed(reply{value: p}), "cost": 0})
		}
	}
	answer := c.ok(suggesting, `{"count": 8}`)
	c.has(answer, `{"reason": "max_cost"}`)
	c.mentions(answer.at("warnings"), "say nothing of the real ones")
	c.shows(`{"pending_cost": 40}`)
	c.has(c.suggest(`{"fixed": {"method": "screen"}}`)[0], `{"parameters": {"method": "screen"}}`)
}

func TestARealTrialOfTheDesignIsACandidate(t *testing.T) {
	c := newClient(t)
	c.create(screenAndAssay + `, "candidates": [` + numbered(`{"a": 0.%02d, "b": 0.5}`, 50) + `]`)
	for i := range 5 {
		c.observe(object{"parameters": object{"a": float64(i) / 5, "b": 0.9, "method": "screen"}, "value": i})
	}
	c.has(c.suggest(nil)[0], `{"parameters": {"b": 0.5, "method": "assay"}}`)
}

func TestTheLastOfABudgetBuysTheBestThatItCan(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [` + floats("abc", `"min": 0, "max": 1`) + `
		{"name": "d", "type": "float", "min": 0, "max": 1}],
		"cost": "1 + 10 * (a + b + c + d)", "stop": {"max_cost": 3}`)
	rng := rand.New(rand.NewPCG(1, 1))
	for range 8 {
		p := object{"a": rng.Float64(), "b": rng.Float64(), "c": rng.Float64(), "d": rng.Float64()}
		c.observe(object{"parameters": p, "value": math.Sin(4 * p["a"].(float64)), "cost": 0})
	}
	trial := c.suggest(nil)[0]
	if trial.at("source").value != "model" || !within(trial.number("parameters", "a"), 0.15, 0.2) {
		t.Errorf("%v", trial)
	}
}
