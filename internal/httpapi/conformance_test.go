package httpapi

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"asktell/internal/service"
)

// Every algorithm passes the tests of this file.

const landscape = `"parameters": [
		{"name": "a", "type": "float", "min": -5, "max": 5},
		{"name": "b", "type": "float", "min": 0.01, "max": 100, "log": true}],
	"objectives": [{"name": "y", "goal": "minimize"}]`

// hollow is 0 at a = 2 and b = 0.1, and about 3 in the centre.
func hollow(p reply) float64 {
	return square(p.number("a")-2)/2 + square(math.Log10(p.number("b"))+1)
}

func eachAlgorithm(t *testing.T, test func(t *testing.T, name, algorithm string)) {
	for _, name := range service.Algorithms() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, name, `"algorithm": {"name": "`+name+`"}`)
		})
	}
}

// budget returns the trials that an algorithm gets for hollow, and the value that it must reach.
func budget(name string) (trials int, goal float64) {
	switch name {
	case "random", "grid":
		return 200, 0.2
	case "gp", "rbf":
		return 50, 0.01
	}
	return 400, 0.01
}

// pursue runs batches until a value is at most goal, and returns the least. Each
// trial's observation comes from report.
func (c client) pursue(trials int, goal float64, report func(trial reply) object) float64 {
	c.t.Helper()
	least := math.Inf(1)
	for trials > 0 && least > goal {
		answer := c.ok("POST /studies/s/suggest", `{"count": 8}`)
		var observations []object
		for _, trial := range answer.at("trials").list() {
			o := report(trial)
			if value, ok := o["value"].(float64); ok {
				least = min(least, value)
			}
			o["trial"], trials = trial.at("id").value, trials-1
			observations = append(observations, o)
		}
		if observations == nil || len(observations) < 8 && answer.at("reason").value != "waiting" {
			c.t.Fatalf("with nothing pending: %v", answer)
		}
		c.observe(object{"observations": observations})
	}
	return least
}

func measuring(f func(reply) float64) func(reply) object {
	return func(trial reply) object { return object{"value": f(trial.at("parameters"))} }
}

func TestEveryAlgorithmDescendsDespiteFailuresAndDisorder(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, name, algorithm string) {
		c, rng := newClient(t), rand.New(rand.NewPCG(1, 1))
		c.create(landscape + `, ` + algorithm)
		trials, goal := budget(name)
		var running []reply
		held, least := map[string]bool{}, math.Inf(1)
		for done := 0; least > goal; done++ {
			answer := c.ok("POST /studies/s/suggest", object{"count": max(1, 3-len(running))})
			for _, trial := range answer.at("trials").list() {
				if point := trial.at("parameters").String(); held[point] || trial.at("source").value == "fallback" {
					t.Fatalf("%v repeats a point, or is a fallback", trial)
				}
				held[trial.at("parameters").String()], running = true, append(running, trial)
			}
			if len(running) == 0 || answer.at("done").value != false || done > 2*trials {
				t.Fatalf("after %d trials the least value is %v, and the answer %v", done, least, answer)
			}
			i := rng.IntN(len(running))
			p, o := running[i].at("parameters"), object{"trial": running[i].at("id").value}
			running = slices.Delete(running, i, i+1)
			switch {
			case rng.IntN(8) == 0:
				o["state"], held[p.String()] = []string{"failed", "cancelled"}[rng.IntN(2)], false
			case p.number("b") > 2 || p.number("a") > 3.5:
				o["state"] = "infeasible"
			default:
				o["value"], least = hollow(p), min(least, hollow(p))
			}
			c.observe(o)
		}
	})
}

func TestEveryAlgorithmOutlivesADeadWorker(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, name, algorithm string) {
		c := newClient(t)
		c.create(landscape + `, ` + algorithm)
		c.pursue(8, -1, measuring(hollow))
		c.suggest(`{"count": 3, "lease_seconds": 60}`)
		c.wait(time.Hour)
		if trials, goal := budget(name); c.pursue(2*trials, goal, measuring(hollow)) > goal {
			t.Error("it did not reach the optimum")
		}
	})
}

func TestEveryAlgorithmKeepsToConstraintsAndSteps(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, name, algorithm string) {
		c := newClient(t)
		c.create(`"parameters": [` + floats("abc", `"min": 0, "max": 1, "step": 0.01`) + `
				{"name": "n", "type": "int", "min": 1, "max": 9}],
			"constraints": ["a + b + c == 1", "a * n <= 2"],
			"objectives": [{"name": "y", "goal": "minimize"}], ` + algorithm)
		trials, _ := budget(name)
		least := c.pursue(2*trials, 0.03, measuring(func(p reply) float64 {
			a, b, rest, n := p.number("a"), p.number("b"), p.number("c"), p.number("n")
			outside := math.Abs(a+b+rest-1) > 1e-12 || a*n > 2+1e-12 || min(a, b, rest) < 0
			if outside || !onStep(a, 100) || !onStep(b, 100) || !onStep(n, 1) {
				t.Errorf("%v is not allowed", p)
			}
			return square(a-0.6) + square(b-0.1) + square(n-3)/50
		}))
		if least > 0.03 {
			t.Errorf("the least value is %v", least)
		}
		c.has(c.suggest(`{"fixed": {"n": 8}}`)[0], `{"parameters": {"n": 8}}`)
	})
}

func TestEveryAlgorithmGivesTheSamePointsOnAnyServer(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, _, algorithm string) {
		campaign := func(servers int) (points []string) {
			database := filepath.Join(t.TempDir(), "test.db")
			clients := []client{serve(t, database)}
			clients[0].create(landscape + `, ` + algorithm)
			for step := range 16 {
				if step%4 == 1 && len(clients) < servers { // one that knows only the database
					clients = append(clients, serve(t, database))
				}
				c := clients[step%len(clients)]
				if servers > 1 {
					c.suggest(`{"count": 3, "dry_run": true}`)
				}
				c.pursue(1, -1, func(trial reply) object {
					points = append(points, trial.at("parameters").String())
					return measuring(hollow)(trial)
				})
			}
			return points
		}
		if one, many := campaign(1), campaign(5); !slices.Equal(one, many) {
			t.Errorf("one server gave\n%v\nand several\n%v", one, many)
		}
	})
}

func TestEveryAlgorithmRecoversFromATypo(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, name, algorithm string) {
		c := newClient(t)
		c.create(landscape + `, ` + algorithm)
		trials, goal := budget(name)
		c.pursue(trials/4, math.Inf(-1), func(trial reply) object {
			if trial.number("id") == 1 {
				return object{"value": -50.0}
			}
			return object{"value": hollow(trial.at("parameters"))}
		})
		truth := hollow(c.ok("GET /studies/s/trials/1", nil).at("parameters"))
		c.ok("PATCH /studies/s/trials/1", object{"values": object{"y": truth}, "reason": "typo"})
		c.ok("PATCH /studies/s/trials/2", `{"excluded": true, "reason": "spilt"}`)
		if least := c.pursue(trials, goal, measuring(hollow)); least > goal {
			t.Errorf("the least value is %v", least)
		}
	})
}

func TestEveryAlgorithmUsesUpASmallSpace(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, _, algorithm string) {
		c := newClient(t)
		c.create(`"parameters": [
				{"name": "a", "type": "int", "min": 1, "max": 4},
				{"name": "b", "type": "discrete", "values": [1, 2, 50]}],
			"constraints": ["a + b < 54"], ` + algorithm)
		for range 11 {
			trial := c.suggest(nil)[0]
			c.observe(object{"trial": trial.at("id").value, "value": trial.number("parameters", "a")})
		}
		c.has(c.ok("POST /studies/s/suggest", nil), `{"trials": [], "done": true, "reason": "exhausted"}`)
	})
}

func TestEveryAlgorithmOutlastsFlatAndExtremeResults(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, _, algorithm string) {
		for _, result := range []func(id int) object{
			func(int) object { return object{"value": 1.0} },
			func(id int) object { return object{"value": []float64{1e308, -1e308, 0}[id%3]} },
			func(int) object { return object{"state": "infeasible"} },
		} {
			c := newClient(t)
			c.create(landscape + `, ` + algorithm)
			c.pursue(50, math.Inf(-1), func(trial reply) object { return result(int(trial.number("id"))) })
			c.ok("GET /studies/s/best", nil)
		}
	})
}

func TestEveryAlgorithmTakesOverFromTheBestResult(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, name, algorithm string) {
		c := newClient(t)
		c.create(landscape)
		// A narrow well, far from where hollow leads, of which one result tells.
		f := func(p reply) float64 {
			return min(hollow(p), 20*(square(p.number("a")+4)+square(2.5*math.Log10(p.number("b")/30)))-5)
		}
		c.pursue(8, math.Inf(-1), measuring(f))
		c.observe(object{"parameters": object{"a": -3.8, "b": 30}, "value": -4.2})
		c.ok("PATCH /studies/s", `{`+algorithm+`}`)
		trials, _ := budget(name)
		least := c.pursue(trials, -4.5, measuring(func(p reply) float64 {
			if math.Abs(p.number("a")+3.8)+math.Abs(p.number("b")-30) < 1e-12 {
				t.Errorf("%v all but repeats the best result", p)
			}
			return f(p)
		}))
		if least > -4.5 && name != "random" && name != "grid" {
			t.Errorf("the least new value is %v", least)
		}
	})
}

func TestEveryAlgorithmWorksWithAFeatureOrNamesOneThatDoes(t *testing.T) {
	const x = `{"name": "x", "type": "float", "min": 0, "max": 1}`
	eachAlgorithm(t, func(t *testing.T, _, algorithm string) {
		for i, feature := range []string{
			`"parameters": [` + x + `,
				{"name": "k", "type": "categorical", "values": ["u", "v"]},
				{"name": "d", "type": "int", "min": 0, "max": 3, "when": {"k": ["u"]}}]`,
			`"objectives": [{"name": "y", "goal": "maximize"}, {"name": "z", "goal": "target", "target": 0.2}]`,
			`"outcome_constraints": [{"name": "z", "max": 0.3}]`,
			`"candidates": [` + numbered(`{"x": 0.%02d}`, 99) + `]`,
		} {
			c := newClient(t)
			status, answer := c.call("POST /studies", definition(feature+`, `+algorithm))
			if status != http.StatusCreated {
				c.has(answer, `{"status": 422, "errors": [{"pointer": "/algorithm/name"}]}`)
				c.mentions(answer, `"gp"`)
				continue
			}
			c.pursue(48, math.Inf(-1), func(trial reply) object {
				values := object{"y": trial.number("parameters", "x")}
				if i == 1 || i == 2 {
					values["z"] = values["y"]
				}
				return object{"values": values}
			})
			best := c.ok("GET /studies/s/best", nil).at("pareto", 0)
			if best.value == nil || i == 2 && !within(best.number("values", "y"), 0.2, 0.3) {
				t.Errorf("with %s, the best is %v", feature, best)
			}
		}
		c := newClient(t)
		withUnknownOption := definition(algorithm[:len(algorithm)-1] + `, "colour": 1}`)
		c.has(c.want(http.StatusUnprocessableEntity, "POST /studies", withUnknownOption),
			`{"errors": [{"pointer": "/algorithm/colour"}]}`)
	})
}

func numbered(format string, n int) string {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(items, ",")
}
