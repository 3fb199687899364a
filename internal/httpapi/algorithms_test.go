package httpapi

import (
	"math"
	"net/http"
	"slices"
	"testing"
)

func TestASequentialMethodOffersWhatItCanAndThenWaits(t *testing.T) {
	for name, first := range map[string]int{
		"nelder-mead": 3, "hooke-jeeves": 5, "mads": 5, "finite-difference": 3, "linear-model": 3, "quadratic-model": 5,
	} {
		c := newClient(t)
		c.create(landscape + `, "algorithm": {"name": "` + name + `", "start": {"a": -5, "b": 0.3}, "step": 0.05}`)
		answer := c.ok("POST /studies/s/suggest", `{"count": 10}`)
		c.has(answer, `{"done": false, "reason": "waiting"}`)
		c.has(answer.at("trials", 0), `{"source": "search", "parameters": {"a": -5, "b": 0.3}}`)
		// At a bound, a poll has a point less.
		if n := len(answer.at("trials").list()); n != first && (name != "hooke-jeeves" || n != first-1) {
			t.Errorf("%s offers %d points", name, n)
		}
		c.has(c.ok("POST /studies/s/suggest", nil), `{"trials": [], "done": false, "reason": "waiting"}`)
		refusal := c.want(http.StatusUnprocessableEntity, "POST /studies/s/suggest", `{"count": 2, "shared": ["a"]}`)
		c.mentions(refusal, "fixed")
	}
}

func TestAPointThatKeepsFailingIsGivenUp(t *testing.T) {
	for _, name := range []string{"nelder-mead", "rbf", "grid"} {
		c := newClient(t)
		c.create(landscape + `, "algorithm": {"name": "` + name + `"}`)
		var points []string
		for range 4 {
			trial := c.suggest(nil)[0]
			points = append(points, trial.at("parameters").String())
			c.observe(object{"trial": trial.at("id").value, "state": "failed"})
		}
		if points[0] != points[2] || points[0] == points[3] {
			t.Error(name, points)
		}
	}
}

func TestAPollDoesNotShrinkOntoAStartThatDoesNotWork(t *testing.T) {
	for _, name := range []string{"hooke-jeeves", "mads"} {
		c := newClient(t)
		c.create(landscape + `, "algorithm": {"name": "` + name + `"}`)
		least := c.pursue(60, 100, func(trial reply) object {
			if trial.number("parameters", "a") < 1.5 {
				return object{"state": "infeasible"}
			}
			return measuring(hollow)(trial)
		})
		if least > 100 {
			t.Errorf("%s found nothing that works", name)
		}
	}
}

func TestWaitingForALateOutcomeNamesTheTrial(t *testing.T) {
	c := newClient(t)
	c.create(`"algorithm": {"name": "nelder-mead"}, "outcome_constraints": [{"name": "z", "max": 1}]`)
	c.suggest(`{"count": 2}`)
	c.observe(`{"observations": [{"trial": 1, "values": {"y": 1, "z": 0}}, {"trial": 2, "values": {"y": 2}}]}`)
	c.mentions(c.ok("POST /studies/s/suggest", nil).at("warnings"), "trial 2")
	c.observe(`{"trial": 2, "values": {"z": 0}}`)
	c.has(c.ok("POST /studies/s/suggest", nil), `{"trials": [{"id": 3}], "warnings": []}`)
}

func TestADesignThatIsAskedForComesFirst(t *testing.T) {
	c := newClient(t)
	c.create(landscape + `, "algorithm": {"name": "quadratic-model"}, "initial_design": {"size": 6}`)
	design := c.ok("POST /studies/s/suggest", `{"count": 8}`)
	c.has(design, `{"reason": "waiting", "trials": [{}, {}, {}, {}, {}, {"source": "design"}]}`)
	c.has(c.ok("POST /studies/s/suggest", nil), `{"trials": [], "reason": "waiting"}`)
	for _, trial := range design.at("trials").list() {
		c.observe(object{"trial": trial.at("id").value, "value": hollow(trial.at("parameters"))})
	}
	best := c.ok("GET /studies/s/best", nil).at("observed", "parameters")
	if next := c.suggest(nil)[0]; math.Abs(next.number("parameters", "b")/best.number("b")-1) > 1e-9 {
		t.Errorf("%v is not beside the best, %v", next, best)
	}
}

func TestAGridGoesFromCoarseToFineAndEnds(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [
			{"name": "x", "type": "float", "min": 0, "max": 0.6},
			{"name": "k", "type": "categorical", "values": ["u", "v", "w"]}],
		"constraints": ["k != \"w\" || x < 0.05"], "algorithm": {"name": "grid", "levels": 7}`)
	values := func(count int) (xs []float64) {
		for _, trial := range c.suggest(object{"count": count}) {
			xs = append(xs, trial.number("parameters", "x"))
		}
		slices.Sort(xs)
		return xs
	}
	ends := values(5)
	middle := values(2)
	if !slices.Equal(ends, []float64{0, 0, 0, 0.6, 0.6}) || !slices.Equal(middle, []float64{0.3, 0.3}) {
		t.Error(ends, middle)
	}
	c.observe(`{"trial": 6, "state": "failed"}`)
	c.has(c.ok("GET /studies/s", nil), `{"done": false}`)
	if rest := values(50); !slices.Equal(rest, []float64{0.1, 0.1, 0.2, 0.2, 0.3, 0.4, 0.4, 0.5, 0.5}) {
		t.Error(rest)
	}
	c.has(c.ok("POST /studies/s/suggest", nil), `{"trials": [], "done": true, "reason": "exhausted"}`)
	c.has(c.ok("GET /studies/s", nil), `{"done": true, "reason": "exhausted"}`)
}

func TestAHugeGridVariesEveryParameterFromTheStart(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [` + numbered(`{"name": "x%d", "type": "float", "min": 0, "max": 1}`, 200) + `],
		"algorithm": {"name": "grid", "levels": 1000}`)
	trials := c.suggest(`{"count": 200}`)
	for name := range trials[0].at("parameters").value.(object) {
		if !slices.ContainsFunc(trials, func(trial reply) bool { return trial.number("parameters", name) == 1 }) {
			t.Errorf("%s stays at 0", name)
		}
	}
}

func TestGeneticSpreadsAlongAFront(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [` + floats("ab", `"min": 0, "max": 1`) + `
			{"name": "k", "type": "categorical", "values": ["u", "v", "w"]}],
		"objectives": [{"name": "y", "goal": "maximize"}, {"name": "z", "goal": "minimize"}],
		"algorithm": {"name": "genetic", "population": 16}`)
	c.pursue(500, math.Inf(-1), func(trial reply) object {
		p := trial.at("parameters")
		z := square(p.number("a")) + math.Abs(p.number("b")-0.7) + map[any]float64{"u": 1, "w": 0.5}[p.at("k").value]
		return object{"values": object{"y": p.number("a"), "z": z}}
	})
	var fifths [6]int
	for _, trial := range c.ok("GET /studies/s/best", nil).at("pareto").list() {
		if y := trial.number("values", "y"); trial.number("values", "z") < square(y)+0.02 {
			fifths[int(5*y)]++
		}
	}
	if slices.Min(fifths[:5]) < 3 {
		t.Errorf("the fifths of the true front have %v points", fifths)
	}
}

func TestRBFRegressesUnderNoise(t *testing.T) {
	c := newClient(t)
	c.create(landscape + `, "algorithm": {"name": "rbf"}`)
	var late []float64
	c.pursue(120, math.Inf(-1), func(trial reply) object {
		id, truth := trial.number("id"), hollow(trial.at("parameters"))
		if id > 80 {
			late = append(late, truth)
		}
		return object{"value": truth + 0.5*math.Sin(id*id)}
	})
	slices.Sort(late)
	if late[len(late)/4] > 0.1 {
		t.Errorf("the late trials are truly %v", late)
	}
}
