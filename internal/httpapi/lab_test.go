package httpapi

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func TestEverythingAtOnce(t *testing.T) {
	c := newClient(t)
	c.create(`
		"parameters": [
			{"name": "a", "type": "float", "min": 0, "max": 100, "step": 5},
			{"name": "b", "type": "float", "min": 10, "max": 80, "step": 5},
			{"name": "c", "type": "float", "min": 0, "max": 60, "step": 5},
			{"name": "solvent", "type": "categorical", "values": ["water", "methanol", "DMF", "toluene"],
			 "descriptors": {"water": [80, 100], "methanol": [33, 65], "DMF": [37, 153], "toluene": [2.4, 111]}},
			{"name": "temperature", "type": "int", "min": 20, "max": 140}],
		"constraints": ["a + b + c == 100", "!(solvent == \"methanol\" && temperature > 65)"],
		"objectives": [{"name": "yield", "goal": "maximize"}, {"name": "cost", "goal": "minimize"}],
		"outcome_constraints": [{"name": "purity", "min": 90}]`)
	polarity := map[any]float64{"water": 80, "methanol": 33, "DMF": 37, "toluene": 2.4}
	var everything []reply
	var usable []int
	for plate := range 4 {
		trials := c.suggest(`{"count": 24, "shared": ["temperature"]}`)
		var observations []object
		usable = append(usable, 0)
		for well, trial := range trials {
			p := trial.at("parameters")
			a, b, rest, temperature := p.number("a"), p.number("b"), p.number("c"), p.number("temperature")
			boils := p.at("solvent").value == "methanol" && temperature > 65
			if a+b+rest != 100 || math.Mod(a, 5)+math.Mod(b, 5) != 0 || b < 10 || rest > 60 ||
				temperature != trials[0].number("parameters", "temperature") || boils {
				t.Fatalf("plate %d has %v", plate, p)
			}
			o, purity := object{"trial": trial.at("id").value}, 100-0.3*rest
			switch {
			case well == 7: // a clogged tip
				o["state"] = "failed"
			case a > 60: // it gels
				o["state"] = "infeasible"
			default:
				mismatch := polarity[p.at("solvent").value]/60 - 0.6
				yield := 100 * math.Exp(-square(a/50-1)-square(temperature/80-1)-square(mismatch))
				o["values"] = object{"yield": yield, "cost": 2*a + b, "purity": purity}
				everything = append(everything, trial)
				if purity >= 90 {
					usable[plate]++
				}
			}
			observations = append(observations, o)
		}
		c.observe(object{"observations": observations})
		if len(trials) != 24 {
			t.Fatalf("plate %d has %d wells", plate, len(trials))
		}
	}
	front := c.ok("GET /studies/s/best", nil).at("pareto").list()
	var topYield float64
	for _, trial := range front {
		topYield = max(topYield, trial.number("values", "yield"))
		if trial.number("values", "purity") < 90 {
			t.Errorf("%v is on the front", trial)
		}
	}
	if len(front) < 5 || topYield < 95 || usable[3] <= usable[0] || distinct(points(everything)) != len(everything) {
		t.Errorf("a front of %d with yields to %v; usable wells by plate: %v", len(front), topYield, usable)
	}
}

// measure runs n single suggestions, and reports what observation makes of each.
func (c client) measure(n int, ask any, observation func(p reply) object) (trials []reply) {
	c.t.Helper()
	for range n {
		trial := c.suggest(ask)[0]
		o := observation(trial.at("parameters"))
		o["trial"], trials = trial.at("id").value, append(trials, trial)
		c.observe(o)
	}
	return trials
}

func TestManyObjectivesApproachTheFront(t *testing.T) {
	// Every objective is best at b = 0.8, and they disagree about a.
	for _, c := range []struct {
		objectives  int
		acquisition string
	}{{2, "ei"}, {4, "ei"}, {8, "ei"}, {2, "ucb"}, {3, "pi"}, {2, "thompson"}} {
		client, objectives := newClient(t), []any{}
		for j := range c.objectives {
			objectives = append(objectives, object{"name": fmt.Sprint("y", j), "goal": "minimize"})
		}
		client.create(fmt.Sprintf(`%s, "objectives": %v, "algorithm": {"acquisition": %q}`,
			plane, reply{value: objectives}, c.acquisition))
		trials := client.measure(26, nil, func(p reply) object {
			values := object{}
			for j := range c.objectives {
				shift := 0.6 * float64(j) / float64(c.objectives-1)
				values[fmt.Sprint("y", j)] = square(p.number("a")-0.2-shift) + square(p.number("b")-0.8)
			}
			return object{"values": values}
		})
		near, least, most := 0, 1.0, 0.0
		for _, trial := range trials[14:] {
			if a := trial.number("parameters", "a"); math.Abs(trial.number("parameters", "b")-0.8) < 0.05 {
				near, least, most = near+1, min(least, a), max(most, a)
			}
		}
		if near < 7 || most-least < 0.15 {
			t.Errorf("%v: %d of 12 are near the front, from %v to %v", c, near, least, most)
		}
	}
}

func TestAReferenceNarrowsTheSearch(t *testing.T) {
	c := newClient(t)
	c.create(`"objectives": [
		{"name": "y", "goal": "maximize", "reference": 0.7}, {"name": "z", "goal": "minimize", "reference": 1}]`)
	trials := c.measure(14, nil, func(p reply) object {
		return object{"values": object{"y": p.number("x"), "z": square(p.number("x"))}}
	})
	for _, trial := range trials[7:] {
		if x := trial.number("parameters", "x"); x < 0.7 {
			t.Errorf("x = %v is below the reference", x)
		}
	}
}

func TestGoalTarget(t *testing.T) {
	c := newClient(t)
	c.create(plane + `, "objectives": [{"name": "y", "goal": "target", "target": 532}]`)
	c.run(14, func(p reply) float64 { return 400 + 300*square(p.number("a")) + 80*p.number("b") })
	best := c.ok("GET /studies/s/best", nil)
	observed := best.number("observed", "values", "y")
	predicted := best.number("predicted", "predicted", "y", "mean")
	if math.Abs(observed-532) > 0.5 || math.Abs(predicted-532) > 0.5 {
		t.Error(best)
	}
}

func TestASmallFeasibleRegionIsFoundFirst(t *testing.T) {
	c := newClient(t)
	c.create(plane + `, "outcome_constraints": [{"name": "z", "min": -0.0064}]`)
	c.measure(28, nil, func(p reply) object { return object{"values": object{"y": p.number("a"), "z": dome(p)}} })
	best := c.ok("GET /studies/s/best", nil)
	y := best.number("observed", "values", "y")
	if y < 0.37 || y > 0.38 || math.Abs(best.number("predicted", "parameters", "a")-0.38) > 0.01 {
		t.Error(best)
	}
}

func TestOnlyInfeasibleSteersAwayForGood(t *testing.T) {
	failures := map[string]int{}
	for _, state := range []string{"infeasible", "failed"} {
		c := newClient(t)
		c.create(plane)
		c.measure(30, nil, func(p reply) object {
			if p.number("b") > 0.7 {
				failures[state]++
				return object{"state": state}
			}
			return object{"value": dome(p)}
		})
		answer := c.ok("POST /studies/s/predict", `{"points": [{"a": 0.3, "b": 0.68}]}`)
		mean := answer.number("predictions", 0, "y", "mean")
		if state == "infeasible" && math.Abs(mean+0.0144) > 0.003 {
			t.Errorf("the failures have bent the model: %v", mean)
		}
	}
	// A run of failed trials is left too, but only until the next result.
	if 5*failures["infeasible"] > 4*failures["failed"] {
		t.Error(failures)
	}
}

func TestContextIsGivenAndLearned(t *testing.T) {
	c, rng := newClient(t), rand.New(rand.NewPCG(1, 1))
	c.create(`"parameters": [
		{"name": "x", "type": "float", "min": 0, "max": 1},
		{"name": "humidity", "type": "float", "min": 0, "max": 100, "context": true}]`)
	c.mentions(c.want(422, "POST /studies/s/suggest", nil), "fixed")
	c.want(201, "POST /studies/s/trials", `{"trials": [{"parameters": {"x": 0.1}}]}`)
	var miss float64
	for i := range 30 {
		humidity := 100 * rng.Float64()
		p := c.measure(1, object{"fixed": object{"humidity": humidity}}, func(p reply) object {
			return object{"value": humidity/100 - square(p.number("x")-humidity/100)}
		})[0].at("parameters")
		if p.number("humidity") != humidity || i == 0 && p.number("x") != 0.1 {
			t.Fatal(p)
		}
		if i >= 20 {
			miss += math.Abs(p.number("x")-humidity/100) / 10
		}
	}
	if miss > 0.08 {
		t.Errorf("x misses the best for its humidity by %v on average", miss)
	}
}

func TestConditionalParameters(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [{"name": "method", "type": "categorical", "values": ["tree", "line"]},
		{"name": "depth", "type": "int", "min": 1, "max": 20, "when": {"method": ["tree"]}},
		{"name": "penalty", "type": "float", "min": 0, "max": 1, "when": {"method": ["line"]}}]`)
	c.run(20, func(p reply) float64 {
		if len(p.value.(object)) != 2 {
			t.Fatal(p)
		}
		if p.at("method").value == "tree" {
			return -square(p.number("depth")-13) / 50
		}
		return -0.5 - p.number("penalty")
	})
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"parameters": {"depth": 13}}}`)
	c.has(c.suggest(`{"fixed": {"penalty": 0.123}}`)[0], `{"parameters": {"method": "line", "penalty": 0.123}}`)
	c.has(c.observe(`{"trial": 21, "value": 0, "parameters": {"method": "tree", "depth": 2}}`),
		`{"trials": [{"parameters": {"penalty": null}}]}`)
	const treeWithPenalty = `{"value": 0, "parameters": {"method": "tree", "depth": 2, "penalty": 1}}`
	c.mentions(c.want(422, "POST /studies/s/observe", treeWithPenalty), "does not exist")
}

func TestDescriptorsPredictAnUntriedLevel(t *testing.T) {
	c, values, descriptors := newClient(t), []any{}, object{}
	for level := range 15 {
		name := fmt.Sprint("ligand", level)
		values, descriptors[name] = append(values, name), []any{level, 1000 - 3*level, 5}
	}
	parameter := object{"name": "l", "type": "categorical", "values": values, "descriptors": descriptors}
	c.create(`"parameters": ` + reply{value: []any{parameter}}.String())
	for level := 0; level < 15; level += 2 {
		c.observe(object{"parameters": object{"l": values[level]}, "value": -square(float64(level - 9))})
	}
	c.has(c.suggest(nil)[0], `{"parameters": {"l": "ligand9"}}`)
}

func TestASharedValueLeavesRoomForThePlate(t *testing.T) {
	for _, b := range []string{`"type": "int"`, `"type": "float"`} {
		c := newClient(t)
		c.create(`"parameters": [
				{"name": "a", "type": "int", "min": 0, "max": 20}, {"name": "b", "min": 0, "max": 20, ` + b + `}],
			"constraints": ["a + b <= 20"]`)
		for a := range 8 {
			c.observe(object{"parameters": object{"a": 2 * a, "b": a % 3}, "value": a})
		}
		trials := c.suggest(`{"count": 6, "shared": ["a"]}`)
		if distinct(points(trials)) != 6 || trials[0].number("parameters", "a") != trials[5].number("parameters", "a") {
			t.Error(trials)
		}
	}
}

func TestQueuedTrialsComeFirstWhereTheyFit(t *testing.T) {
	c := newClient(t)
	c.create(plane)
	queued := c.want(201, "POST /studies/s/trials", `{"trials": [
		{"parameters": {"a": 0.1, "b": 0.1}},
		{"parameters": {"a": 0.2, "b": 0.2}},
		{"parameters": {"a": 0.1, "b": 0.3}}]}`)
	c.has(queued, `{"trials": [{"id": 1, "state": "queued"}, {}, {}]}`)
	repeat := c.want(422, "POST /studies/s/trials", `{"trials": [{"parameters": {"a": 0.1, "b": 0.1}}]}`)
	c.mentions(repeat, "allow_repeats")
	c.has(c.ok("POST /studies/s/suggest", `{"count": 3, "shared": ["a"]}`), `{"trials": [
		{"id": 1, "source": "queue", "state": "pending"}, {"id": 3}, {"id": 4, "parameters": {"a": 0.1}}]}`)
	c.has(c.suggest(`{"fixed": {"a": 0.7}}`)[0], `{"id": 5}`)
	c.has(c.suggest(nil)[0], `{"id": 2}`)
}

func TestChangesOfMind(t *testing.T) {
	c := newClient(t)
	parameters := func(high int, solvents string) string {
		return fmt.Sprintf(`"parameters": [
			{"name": "x", "type": "float", "min": 0, "max": %d},
			{"name": "solvent", "type": "categorical", "values": [%s]}]`, high, solvents)
	}
	first := parameters(10, `"water", "DMF"`)
	c.create(first)
	c.run(10, func(p reply) float64 { return p.number("x") })
	c.suggest(`{"worker": "robot", "fixed": {"x": 9.125, "solvent": "DMF"}}`)
	c.want(201, "POST /studies/s/trials", `{"trials": [
		{"parameters": {"x": 8.125, "solvent": "water"}}, {"parameters": {"x": 1.125, "solvent": "water"}}]}`)

	changed := c.ok("PATCH /studies/s", "{"+parameters(5, `"THF", "water"`)+`, "constraints": ["x >= 1"]}`)
	c.has(changed, `{"revision": 2, "counts": {"completed": 10, "pending": 1, "queued": 1, "cancelled": 1}}`)
	c.mentions(changed.at("warnings"), "queued trial 12 is cancelled")
	c.ok("POST /studies", definition(first))
	resumed := c.ok("POST /studies/s/suggest", `{"worker": "robot", "count": 6}`)
	c.mentions(resumed.at("warnings"), "pending trial 11 no longer fits")
	for _, trial := range resumed.at("trials").list()[1:] {
		if p := trial.at("parameters"); p.number("x") > 5 || p.number("x") < 1 || p.at("solvent").value == "DMF" {
			t.Error(p)
		}
	}
	c.observe(object{"trial": 11, "value": 99, "parameters": resumed.at("trials", 0, "parameters").value})
	c.observe(`{"trial": 13, "value": 1.125}`)
	best := c.ok("GET /studies/s/best", nil).at("observed", "parameters")
	if best.number("x") > 5.05 || best.at("solvent").value == "DMF" {
		t.Error(best)
	}
	c.has(c.ok("PATCH /studies/s", "{"+first+`, "constraints": null}`), `{"revision": 3, "constraints": null}`)
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"id": 11}}`)
}

func TestStopRules(t *testing.T) {
	c := newClient(t)
	stop := func(rules, want string) {
		t.Helper()
		c.ok("PATCH /studies/s", `{"stop": `+rules+`}`)
		c.has(c.ok("GET /studies/s", nil), want)
		c.has(c.ok("POST /studies/s/suggest", `{"dry_run": true}`), want)
	}
	const running = `{"done": false, "reason": null}`
	c.create(`"stop": {"max_trials": 4}, "objectives": [{"name": "y", "goal": "minimize"}]`)
	c.observe(`{"parameters": {"x": 0}, "value": 5}`)
	c.has(c.ok("POST /studies/s/suggest", `{"count": 5}`),
		`{"trials": [{}, {}, {}], "done": true, "reason": "max_trials"}`)
	c.observe(`{"trial": 4, "state": "cancelled"}`)
	c.has(c.ok("POST /studies/s/suggest", nil), `{"trials": [{"id": 5}], "done": false}`)
	stop(`{"max_trials": 5}`, running)
	c.observe(`{"observations": [{"trial": 3, "value": 5}, {"trial": 5, "value": 6}]}`)
	stop(`{"patience": 3}`, running)
	stop(`{"patience": 2}`, `{"done": true, "reason": "patience"}`)
	c.observe(`{"trial": 2, "value": 4}`) // an early trial whose result comes last
	stop(`{"patience": 2, "target": 3.9}`, running)
	stop(`{"target": {"y": 4}}`, `{"done": true, "reason": "target"}`)
}

func TestDiagnostics(t *testing.T) {
	c, rng := newClient(t), rand.New(rand.NewPCG(1, 2))
	c.create(plane)
	c.has(c.ok("GET /studies/s/diagnostics", nil), `{"outcomes": {"y": {"trials": 0}}}`)
	for i := range 80 {
		a := rng.Float64()
		y := 50*math.Sin(5*a) + 2*rng.NormFloat64()
		if i == 30 {
			y += 40
		}
		c.observe(object{"parameters": object{"a": a, "b": rng.Float64()}, "value": y})
	}
	c.has(c.ok("GET /studies/s/diagnostics", nil).at("outcomes", "y"), `{"outliers": [{"trial": 31}]}`)
	c.ok("PATCH /studies/s/trials/31", `{"excluded": true, "reason": "outlier"}`)
	d := c.ok("GET /studies/s/diagnostics", nil).at("outcomes", "y")
	c.has(d, `{"outliers": []}`)
	if d.number("leave_one_out", "r2") < 0.99 || d.number("leave_one_out", "coverage") < 0.9 ||
		math.Abs(d.number("noise")-2) > 0.5 || d.number("importance", "a") < 0.98 {
		t.Error(d)
	}
}

func TestAPlateTakesTheBestValueThatHasRoom(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [` + floats("ab", `"min": 0, "max": 100, "step": 5`) + `
			{"name": "c", "type": "int", "min": 0, "max": 100, "step": 5}],
		"constraints": ["a + b + c == 100"]`)
	for _, p := range [][2]int{{0, 50}, {20, 10}, {40, 40}, {60, 0}, {80, 10}, {90, 5}} {
		c.observe(object{"parameters": object{"a": p[0], "b": p[1], "c": 100 - p[0] - p[1]}, "value": p[0]})
	}
	trials := c.suggest(`{"count": 8, "shared": ["a"]}`)
	if len(trials) != 8 || trials[7].number("parameters", "a") < 55 {
		t.Error(points(trials))
	}
}

func TestShortBatchesSayWhy(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [` + floats("ab", `"min": 0, "max": 1`) + `
			{"name": "c", "type": "float", "min": 0, "max": 1}],
		"constraints": ["a + b + c == 1", "a <= 0.8"]`)
	decided := c.ok("POST /studies/s/suggest", `{"count": 4, "fixed": {"a": 0.7, "b": 0.3}}`)
	c.has(decided, `{"trials": [{"parameters": {"c": 0}}], "reason": "no_feasible_point"}`)
	c.mentions(c.ok("POST /studies/s/suggest", `{"fixed": {"a": 0.9}}`).at("warnings"), "a <= 0.8")
}

func TestAChangeSaysWhatItDoesToResults(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [{"name": "s", "type": "categorical", "values": ["a", "b"]}]`)
	c.observe(`{"parameters": {"s": "b"}, "value": 1}`)
	changed := c.ok("PATCH /studies/s", `{"objectives": [{"name": "z", "goal": "maximize"}],
		"parameters": [{"name": "s", "type": "categorical", "values": ["a"]}]}`)
	c.mentions(changed.at("warnings"), `values for "y"`)
	c.mentions(changed.at("warnings"), "can no longer be best")
	c.mentions(c.ok("GET /studies/s/best", nil).at("warnings"), "no completed trial")
	c.mentions(c.observe(`{"parameters": {"s": "b"}, "value": 2}`).at("warnings"), "kept and modelled")
}
