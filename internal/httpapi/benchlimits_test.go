package httpapi

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// onABench runs a test on each algorithm that takes batch constraints, moves and slots.
func onABench(t *testing.T, test func(t *testing.T, name, algorithm string)) {
	for _, name := range []string{"gp", "rbf", "random"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, name, `"algorithm": {"name": "`+name+`"}`)
		})
	}
}

// plate asks for one, reports its results, and returns its points.
func (c client) plate(ask object, y func(p reply) float64) (points []reply) {
	c.t.Helper()
	var observations []object
	for _, trial := range c.suggest(ask) {
		points = append(points, trial.at("parameters"))
		observations = append(observations, object{"trial": trial.at("id").value, "value": y(trial.at("parameters"))})
		if trial.at("source").value == "fallback" {
			c.t.Fatalf("%v is a fallback", trial)
		}
	}
	if len(points) != ask["count"] {
		c.t.Fatalf("%d trials for %v", len(points), ask)
	}
	c.observe(object{"observations": observations})
	return points
}

func countValues(points []reply, name string) int {
	values := map[any]bool{}
	for _, p := range points {
		values[p.at(name).value] = true
	}
	return len(values)
}

const (
	solvents = `{"name": "solvent", "type": "categorical", "values": ["DMF", "THF", "water"]}`
	// The first can only be searched, and the second can be listed.
	fineScreen = `"parameters": [` + solvents + `, {"name": "mg", "type": "float", "min": 0.1, "max": 5, "step": 0.1},
		{"name": "heat", "type": "float", "min": 20, "max": 120}]`
	coarseScreen = `"parameters": [` + solvents + `, {"name": "mg", "type": "float", "min": 0.5, "max": 5, "step": 0.5},
		{"name": "heat", "type": "int", "min": 20, "max": 120, "step": 10}]`
)

// greedy is best with all the catalyst, in DMF, so that the model pulls against the constraints.
func greedy(p reply) float64 {
	return p.number("mg") - square(p.number("heat")-80)/1000 + map[any]float64{"DMF": 2}[p.at("solvent").value]
}

func TestAPlateKeepsToItsConstraintsInTheDesignAndAfter(t *testing.T) {
	onABench(t, func(t *testing.T, _, algorithm string) {
		for _, parameters := range []string{fineScreen, coarseScreen} {
			c := newClient(t)
			c.create(parameters + ", " + algorithm)
			for range 3 {
				points := c.plate(object{"count": 24, "batch_constraints": []string{
					"sum(mg) <= 48", "distinct(heat) <= 3",
					`sum(solvent == "DMF") <= 8 && sum(solvent == "water") >= 2`,
				}}, greedy)
				mg := total(points, func(p reply) float64 { return p.number("mg") })
				in := func(solvent string) float64 {
					counts := map[any]float64{solvent: 1}
					return total(points, func(p reply) float64 { return counts[p.at("solvent").value] })
				}
				if mg > 48+1e-9 || countValues(points, "heat") > 3 || in("DMF") > 8 || in("water") < 2 {
					t.Errorf("%v mg, in %v", mg, points)
				}
				if mg < 30 {
					t.Errorf("only %v mg of the stock is used", mg)
				}
			}
		}
	})
}

func TestASumIsMetExactlyOnUnevenSteps(t *testing.T) {
	onABench(t, func(t *testing.T, _, algorithm string) {
		c := newClient(t)
		c.create(`"parameters": [{"name": "mL", "type": "discrete", "values": [1, 2, 5, 10]},
			{"name": "x", "type": "float", "min": 0, "max": 1}], ` + algorithm)
		for _, volume := range []float64{23, 41, 7, 55} {
			ask := object{"count": 6, "batch_constraints": []string{fmt.Sprint("sum(mL) == ", volume), "sum(x) == 2"}}
			points := c.plate(ask, func(p reply) float64 { return p.number("mL") * p.number("x") })
			mL := total(points, func(p reply) float64 { return p.number("mL") })
			x := total(points, func(p reply) float64 { return p.number("x") })
			if mL != volume || math.Abs(x-2) > 1e-9 {
				t.Errorf("%v mL and not %v, or x sums to %v: %v", mL, volume, x, points)
			}
		}
	})
}

func TestQuotasThatExcludeEachOtherAreAllFilled(t *testing.T) {
	onABench(t, func(t *testing.T, _, algorithm string) {
		for _, parameters := range []string{fineScreen, coarseScreen} {
			c := newClient(t)
			c.create(parameters + ", " + algorithm)
			for range 3 {
				points := c.plate(object{"count": 12, "batch_constraints": []string{
					"distinct(heat) <= 2", "sum(heat >= 100) >= 3", "sum(heat <= 40) >= 3",
					`sum(solvent == "water") >= 2`, `sum(solvent == "THF") >= 2`,
				}}, greedy)
				count := func(is func(p reply) bool) int {
					return len(points) - len(slices.DeleteFunc(slices.Clone(points), is))
				}
				hot := count(func(p reply) bool { return p.number("heat") >= 100 })
				cold := count(func(p reply) bool { return p.number("heat") <= 40 })
				water := count(func(p reply) bool { return p.at("solvent").value == "water" })
				thf := count(func(p reply) bool { return p.at("solvent").value == "THF" })
				if countValues(points, "heat") != 2 || min(hot, cold) < 3 || min(water, thf) < 2 {
					t.Errorf("%v", points)
				}
			}
		}
	})
}

func TestAStockIsNotAllSpentOnTheFirstWells(t *testing.T) {
	c := newClient(t)
	c.create(fineScreen)
	c.plate(object{"count": 12}, greedy)
	points := c.plate(object{"count": 48, "batch_constraints": []string{"sum(mg) <= 96"}}, greedy)
	if last := total(points[24:], func(p reply) float64 { return p.number("mg") }); last < 24 {
		t.Errorf("the second half of the plate gets %v of 96 mg", last)
	}
}

func TestConstraintsThatCannotBeMetTogetherGiveAShortBatchOrNone(t *testing.T) {
	onABench(t, func(t *testing.T, _, algorithm string) {
		c := newClient(t)
		c.create(coarseScreen + ", " + algorithm)
		// One heat and one solvent leave ten amounts.
		short := c.ok(suggesting,
			`{"count": 12, "batch_constraints": ["distinct(heat) <= 1", "distinct(solvent) <= 1"]}`)
		if len(short.at("trials").list()) != 10 {
			t.Errorf("not ten trials: %v", short)
		}
		c.has(short, `{"reason": "no_feasible_point"}`)
		c.mentions(short.at("warnings"), "batch constraints")

		status, answer := c.call(suggesting,
			`{"count": 4, "batch_constraints": ["sum(mg) >= 18", "sum(mg * mg) <= 40"]}`)
		if trials, _ := answer.at("trials").value.([]any); status != 422 && len(trials) > 0 {
			t.Errorf("%d: %v", status, answer)
		}
		c.shows(`{"counts": {"pending": 10}}`)
	})
}

const magnet = `"parameters": [{"name": "field", "type": "float", "min": -10, "max": 10, "max_move": 1.5},
	{"name": "heat", "type": "int", "min": 100, "max": 900, "step": 25, "max_move": 60}]`

func TestEachTrialIsWithinAMoveOfTheOneBefore(t *testing.T) {
	onABench(t, func(t *testing.T, name, algorithm string) {
		c := newClient(t)
		c.create(magnet + ", " + algorithm)
		y := func(p reply) float64 { return -square(p.number("field")-7) - square(p.number("heat")-700)/1000 }
		c.observe(`{"parameters": {"field": -9, "heat": 100}, "value": -616}`)
		path := []reply{c.ok("GET /studies/s/trials/1", nil).at("parameters")}
		for _, count := range slices.Repeat([]int{3, 1, 1}, 10) {
			path = append(path, c.plate(object{"count": count}, y)...)
		}
		for i, p := range path[1:] {
			move := func(name string) float64 { return math.Abs(p.number(name) - path[i].number(name)) }
			if move("field") > 1.5 || move("heat") > 60 {
				t.Errorf("from %v to %v", path[i], p)
			}
		}
		if best := c.ok("GET /studies/s/best", nil).number("observed", "values", "y"); name != "random" && best < -1 {
			t.Errorf("the best is %v", best)
		}
	})
}

func TestAPathCrossesAValleyToAHigherHill(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [{"name": "x", "type": "float", "min": 0, "max": 1, "max_move": 0.05}]`)
	y := func(p reply) float64 {
		return math.Exp(-square(p.number("x")-0.1)/0.005) + 2*math.Exp(-square(p.number("x")-0.85)/0.02)
	}
	c.observe(`{"parameters": {"x": 0.1}, "value": 1}`)
	c.run(50, y)
	if best := c.ok("GET /studies/s/best", nil).number("observed", "values", "y"); best < 1.95 {
		t.Errorf("the best is %v", best)
	}
}

func TestAPathTurnsBackInTimeForASum(t *testing.T) {
	onABench(t, func(t *testing.T, _, algorithm string) {
		c := newClient(t)
		c.create(magnet + ", " + algorithm)
		c.observe(`{"parameters": {"field": 0, "heat": 400}, "value": 400}`)
		heat := func(p reply) float64 { return p.number("heat") }
		for range 4 {
			points := c.plate(object{"count": 6, "batch_constraints": []string{"sum(heat) <= 3200"}}, heat)
			if total(points, heat) > 3200 {
				t.Errorf("%v", points)
			}
		}
	})
}

func TestAPathThatCanShutItselfInIsWarnedOf(t *testing.T) {
	const steps = `"parameters": [{"name": "x", "type": "int", "min": 0, "max": 20, "max_move": 1}]`
	c := newClient(t)
	c.mentions(c.create(steps).at("warnings"), "set allow_repeats")
	if repeating := newClient(t).create(steps + `, "allow_repeats": true`); repeating.at("warnings").list() != nil {
		t.Errorf("%v", repeating)
	}
}

func TestAFixedValueOutOfReachSaysSo(t *testing.T) {
	c := newClient(t)
	c.create(magnet)
	c.observe(`{"parameters": {"field": -9, "heat": 100}, "value": 1}`)
	answer := c.ok(suggesting, `{"fixed": {"field": 0}}`)
	c.has(answer, `{"trials": [], "reason": "no_feasible_point"}`)
	c.mentions(answer.at("warnings"), "beyond its max_move of 1.5")
}

func pairOf(fields string) string {
	return `"parameters": [{"name": "a", ` + fields + `}, {"name": "b", ` + fields + `}],
		"interchangeable": [["a"], ["b"]]`
}

func TestMirroredPointsAreOneToTheCheckForRepeats(t *testing.T) {
	onABench(t, func(t *testing.T, _, algorithm string) {
		c := newClient(t)
		c.create(pairOf(`"type": "categorical", "values": [1, 2, 3, 4, 5]`) + ", " + algorithm)
		pairs := map[[2]float64]bool{}
		product := func(p reply) float64 { return p.number("a") * p.number("b") }
		for range 5 {
			for _, p := range c.plate(object{"count": 3}, product) {
				pairs[[2]float64{min(p.number("a"), p.number("b")), max(p.number("a"), p.number("b"))}] = true
			}
		}
		if len(pairs) != 15 {
			t.Errorf("15 trials have %d pairs", len(pairs))
		}
		c.has(c.ok(suggesting, nil), `{"trials": [], "done": true, "reason": "exhausted"}`)
	})
}

func TestMirroredPointsAreOneToTheModel(t *testing.T) {
	c := newClient(t)
	c.create(pairOf(`"type": "float", "min": 0, "max": 1`))
	y := func(a, b float64) float64 { return math.Sin(5*a) * math.Sin(5*b) }
	for a := 0.0; a < 1; a += 0.14 {
		for b := a; b < 1; b += 0.14 { // only one side of the mirror
			c.observe(object{"parameters": object{"a": a, "b": b}, "value": y(a, b)})
		}
	}
	predictions := c.ok("POST /studies/s/predict", `{"points": [{"a": 0.9, "b": 0.33}, {"a": 0.33, "b": 0.9}]}`)
	unseen, seen := predictions.at("predictions", 0, "y"), predictions.at("predictions", 1, "y")
	if math.Abs(unseen.number("mean")-y(0.9, 0.33)) > 0.05 || math.Abs(unseen.number("std")-seen.number("std")) > 1e-6 {
		t.Errorf("%v, and in the mirror %v", unseen, seen)
	}
}

func TestAResultCountsIfItsMirrorImageMeetsTheConstraints(t *testing.T) {
	c := newClient(t)
	c.create(pairOf(`"type": "int", "min": 0, "max": 5`) + `, "constraints": ["a > b + 1"]`)
	c.observe(`{"parameters": {"a": 0, "b": 5}, "value": 9}`)
	c.observe(`{"parameters": {"a": 2, "b": 2}, "value": 10}`)
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"values": {"y": 9}}}`)
}
