package httpapi

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"asktell/internal/testutil/pgtest"
)

const plane = `"parameters": [
	{"name": "a", "type": "float", "min": 0, "max": 1},
	{"name": "b", "type": "float", "min": 0, "max": 1}]`

func square(v float64) float64 { return v * v }

func dome(p reply) float64 { return -square(p.number("a")-0.3) - square(p.number("b")-0.8) }

func points(trials []reply) (texts []string) {
	for _, t := range trials {
		texts = append(texts, t.at("parameters").String())
	}
	return texts
}

func distinct(texts []string) int { return len(slices.Compact(slices.Sorted(slices.Values(texts)))) }

func TestEveryKernelAndAcquisitionOptimizes(t *testing.T) {
	var sequences []string
	algorithms := []string{
		`{}`, `{"kernel": "matern12"}`, `{"kernel": "matern32"}`, `{"kernel": "rbf"}`, `{"kernel": "rq"}`,
		`{"kernel": "periodic"}`, `{"kernel": "linear * linear"}`, `{"kernel": "rbf + linear"}`, `{"ard": false}`,
		`{"xi": 0.01}`, `{"acquisition": "pi"}`, `{"acquisition": "ucb"}`, `{"acquisition": "lcb", "beta": 1}`,
		`{"acquisition": "thompson"}`,
	}
	for _, algorithm := range algorithms {
		c := newClient(t)
		c.create(plane + `, "algorithm": ` + algorithm)
		trials := c.run(25, dome)
		c.has(trials[24], `{"source": "model", "predicted": {"y": {}}}`)
		if best := c.ok("GET /studies/s/best", nil).number("observed", "values", "y"); best < -1.5e-3 {
			t.Errorf("%s reached only %v", algorithm, best)
		}
		sequences = append(sequences, fmt.Sprint(points(trials)))
	}
	if distinct(sequences) < len(algorithms) {
		t.Error("an option changed nothing")
	}
}

func TestRangesOfAnySize(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [
		{"name": "tiny", "type": "float", "min": 1e-19, "max": 2e-19},
		{"name": "huge", "type": "int", "min": 0, "max": 1e12},
		{"name": "rate", "type": "float", "min": 1e-9, "max": 1, "log": true},
		{"name": "size", "type": "discrete", "values": [64, 1, 8, 512], "log": true}]`)
	c.run(35, func(p reply) float64 {
		tiny := p.number("tiny")*1e19 - 1.3
		huge := p.number("huge")/1e12 - 0.7
		rate := math.Log10(p.number("rate"))/9 + 0.5
		size := math.Log2(p.number("size")/8) / 9
		return -1e-12 * (square(tiny) + square(huge) + square(rate) + square(size))
	})
	if best := c.ok("GET /studies/s/best", nil).at("observed"); best.number("values", "y") < -2e-15 {
		t.Errorf("the best is only %v", best)
	}
}

func TestNoisyCurve(t *testing.T) {
	hits := 0
	for seed := range uint64(20) {
		c, rng := newClient(t), rand.New(rand.NewPCG(seed, 0))
		f := func(x float64) float64 { return -math.Sin(6*x) - x*x + 0.05*x + 0.2*rng.NormFloat64() }
		c.create(fmt.Sprintf(`"seed": %d, "parameters": [{"name": "x", "type": "float", "min": -1, "max": 2}]`, seed))
		for _, x := range []float64{-0.9, 1.1} {
			c.observe(object{"parameters": object{"x": x}, "value": f(x)})
		}
		c.run(12, func(p reply) float64 { return f(p.number("x")) })
		if math.Abs(c.ok("GET /studies/s/best", nil).number("predicted", "parameters", "x")+0.247) <= 0.1 {
			hits++
		}
	}
	t.Log(hits, "of 20 found the optimum")
	if hits < 16 {
		t.Error("that is too few")
	}
}

func TestOutsideResultsCountTowardTheDesign(t *testing.T) {
	c := newClient(t)
	c.create(`"initial_design": {"size": 4}`)
	c.observe(`{"observations": [
		{"parameters": {"x": 0.1}, "value": 1},
		{"parameters": {"x": 0.5}, "value": 3},
		{"parameters": {"x": 0.9}, "value": 2}]}`)
	c.has(c.ok("POST /studies/s/suggest", `{"count": 2}`), `{"trials": [{"source": "design"}, {"source": "model"}]}`)
}

func TestSuggestKeepsAnsweringWithoutResults(t *testing.T) {
	c := newClient(t)
	c.create(plane)
	trials := c.suggest(`{"count": 200}`)
	for range 20 {
		trials = append(trials, c.suggest(nil)...)
	}
	c.has(trials[219], `{"source": "design"}`)
	if distinct(points(trials)) != 220 {
		t.Error("a point was repeated")
	}
}

func TestFiniteSpacesEndExhausted(t *testing.T) {
	const (
		product = `"parameters": [
			{"name": "x", "type": "int", "min": 1, "max": 4},
			{"name": "c", "type": "categorical", "values": [true, "b", 3]}]`
		stepped = `"parameters": [{"name": "x", "type": "float", "min": 0, "max": 1, "step": 0.1}],
			"constraints": ["x^2 <= 0.5"]`
		listed = `"candidates": [
			{"x": 0.1}, {"x": 0.2}, {"x": 0.2}, {"x": 0.3}, {"x": 0.4}, {"x": 0.5}, {"x": 0.6}, {"x": 0.7}]`
	)
	for fields, size := range map[string]int{product: 12, stepped: 8, listed: 7} {
		c := newClient(t)
		c.create(fields)
		trials := c.run(size-1, func(p reply) float64 { return p.number("x") })
		last := c.ok("POST /studies/s/suggest", `{"count": 3}`)
		c.has(last, `{"trials": [{}], "done": true, "reason": "exhausted"}`)
		c.has(c.ok("GET /studies/s", nil), `{"done": true, "reason": "exhausted"}`)
		if distinct(points(append(trials, last.at("trials", 0)))) != size {
			t.Errorf("%s: a point was repeated", fields)
		}
		c.observe(object{"trial": size, "state": "failed"})
		c.has(c.suggest(nil)[0].at("parameters"), last.at("trials", 0, "parameters").String())
		c.ok("PATCH /studies/s", `{"allow_repeats": true}`)
		c.has(c.ok("POST /studies/s/suggest", `{"count": 2}`), `{"trials": [{}, {}], "done": false}`)
	}
}

func TestNoFeasiblePoint(t *testing.T) {
	c := newClient(t)
	c.create(plane + `, "constraints": ["a*b >= 2"]`)
	c.has(c.ok("POST /studies/s/suggest", nil), `{"trials": [], "done": false, "reason": "no_feasible_point"}`)
}

func TestBadDataNeverStopsACampaign(t *testing.T) {
	for name, row := range map[string]func(i float64) (x, y float64){
		"constant":     func(i float64) (x, y float64) { return i / 12, 7 },
		"zeros":        func(i float64) (x, y float64) { return i / 12, 0 },
		"replicates":   func(i float64) (x, y float64) { return 0.5, math.Sin(i) },
		"nearly equal": func(i float64) (x, y float64) { return 0.5 + 1e-15*i, i },
		"extremes":     func(i float64) (x, y float64) { return i / 12, math.Cos(math.Pi*i) * math.MaxFloat64 },
		"denormal":     func(i float64) (x, y float64) { return i / 12, i * 5e-324 },
		"far outside":  func(i float64) (x, y float64) { return math.Pow(-1e25, i), i },
		"one extreme": func(i float64) (x, y float64) {
			return i / 12, map[bool]float64{true: 1e300, false: i}[i == 5]
		},
	} {
		for _, std := range []string{"", `, "std": 0`, `, "std": 1e300`} {
			c := newClient(t)
			c.create(`"objectives": [{"name": "y", "goal": "minimize"` + std + `}]`)
			for i := range 12 {
				x, y := row(float64(i))
				c.observe(object{"parameters": object{"x": x}, "value": y})
			}
			trials := c.suggest(`{"count": 3}`)
			// Results that give no direction are answered by the design too, but never for want of a model.
			fellBack := slices.ContainsFunc(trials, func(r reply) bool { return r.at("source").value == "fallback" })
			if distinct(points(trials)) != 3 || fellBack {
				t.Errorf("%s%s: %v", name, std, trials)
			}
			c.has(c.ok("GET /studies/s/best", nil), `{"observed": {}, "predicted": {}}`)
			c.ok("GET /studies/s/diagnostics", nil)
			c.ok("POST /studies/s/predict", `{"points": [{"x": 0.3}, {"x": 1e308}]}`)
		}
	}
}

func TestAnExtremeResultLeavesTheRestOfTheModel(t *testing.T) {
	c := newClient(t)
	c.create(plane)
	c.observe(`{"parameters": {"a": 0.9, "b": 0.1}, "value": -1e30}`)
	c.run(24, dome)
	if best := c.ok("GET /studies/s/best", nil).number("observed", "values", "y"); best < -1e-3 {
		t.Errorf("the best is only %v", best)
	}
	c.has(c.ok("GET /studies/s/diagnostics", nil).at("outcomes", "y", "outliers", 0), `{"trial": 1}`)
}

func TestKnownNoiseWeighsResults(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.observe(`{"observations": [
		{"parameters": {"x": 0.1}, "value": 0, "std": {"y": 0}},
		{"parameters": {"x": 0.9}, "value": 3, "std": {"y": 0}},
		{"parameters": {"x": 0.5}, "value": 1, "std": {"y": 0.01}},
		{"parameters": {"x": 0.5}, "value": 2, "std": {"y": 1}}]}`)
	predictions := c.ok("POST /studies/s/predict", `{"points": [{"x": 0.5}, {"x": 0.9}]}`).at("predictions")
	if math.Abs(predictions.number(0, "y", "mean")-1) > 0.02 ||
		!within(predictions.number(0, "y", "std"), 0.009, 0.15) || // a stated error is only a floor
		math.Abs(predictions.number(1, "y", "mean")-3) > 1e-3 {
		t.Error(predictions)
	}
}

func TestConcurrentClientsOfTwoServersGetDistinctPoints(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		servers := []client{serve(t, database), serve(t, database)}
		servers[0].create(plane)
		servers[0].run(8, dome)
		trials := make([]reply, 32)
		var group sync.WaitGroup
		for i := range trials {
			group.Go(func() {
				_, r := servers[i%2].call("POST /studies/s/suggest", nil)
				trials[i] = r.at("trials", 0)
			})
		}
		group.Wait()
		servers[1].has(servers[1].ok("GET /studies/s", nil), `{"counts": {"pending": 32}}`)
		for i, a := range trials {
			for _, b := range trials[:i] {
				p, q := a.at("parameters"), b.at("parameters")
				gap := math.Hypot(p.number("a")-q.number("a"), p.number("b")-q.number("b"))
				if gap < 1e-3 || a.number("id") == b.number("id") {
					t.Fatalf("%v and %v", a, b)
				}
			}
		}
	})
}

func TestSameCallsGiveTheSamePointsWhateverServesThem(t *testing.T) {
	const fields = plane + `, "constraints": ["a + b <= 1"]`
	steady := newClient(t)
	steady.create(fields)
	want := points(steady.run(12, dome))
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		serve(t, database).create(fields)
		for i, point := range want {
			c := serve(t, database)
			c.ok("GET /studies/s/best", nil)
			c.ok("GET /studies/s/diagnostics", nil)
			dry := c.suggest(`{"dry_run": true}`)
			got := points(c.run(1, dome))[0]
			if got != point || points(dry)[0] != point || dry[0].at("id").value != nil {
				t.Fatalf("trial %d is %s after a dry run of %v, want %s", i+1, got, dry, point)
			}
			must(0, c.store.Close())
		}
	})
	other := newClient(t)
	other.create(fields + `, "seed": 2`)
	if slices.Equal(points(other.run(12, dome)), want) {
		t.Error("the seed changes nothing")
	}
}

func TestAWorkerResumes(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.suggest(`{"worker": "robot", "count": 2}`)
	c.suggest(`{"worker": "other"}`)
	c.observe(`{"trial": 1, "value": 0}`)
	c.has(c.ok("POST /studies/s/suggest", `{"worker": "robot", "count": 2}`),
		`{"trials": [{"id": 2}, {"id": 4, "worker": "robot"}]}`)
}

func TestAPointThatAlwaysFailsDoesNotHoldACampaignUp(t *testing.T) {
	for _, parameter := range []string{`"type": "float", "min": 0, "max": 20`, `"type": "int", "min": 0, "max": 20`} {
		c := newClient(t)
		c.create(`"parameters": [{"name": "x", ` + parameter + `}]`)
		c.run(5, func(p reply) float64 { return p.number("x") })
		for range 20 {
			trial := c.suggest(nil)[0]
			o := object{"trial": trial.at("id").value, "value": trial.number("parameters", "x")}
			if trial.number("parameters", "x") > 19.5 {
				o = object{"trial": trial.at("id").value, "state": "failed"}
			}
			c.observe(o)
		}
		if completed := c.ok("GET /studies/s", nil).number("counts", "completed"); completed < 8 {
			t.Errorf("%s: only %v of 25 trials gave a result", parameter, completed)
		}
	}
}
