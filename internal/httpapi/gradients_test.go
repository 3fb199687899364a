package httpapi

import (
	"fmt"
	"math"
	"net/http"
	"testing"
)

const twoFloats = `"parameters": [
	{"name": "a", "type": "float", "min": -20, "max": 30},
	{"name": "b", "type": "float", "min": 0.001, "max": 10, "log": true}]`

// basin is least at a = 3 and b = 0.1, and steep enough to be warped.
func basin(p reply) (value float64, gradient object) {
	u, v := (p.number("a")-3)/20, math.Log10(p.number("b")/0.1)/2
	value = 100 * math.Exp(u*u+v*v+u*v/2)
	return value - 100, object{
		"a": value * (2*u + v/2) / 20,
		"b": value * (2*v + u/2) / (2 * math.Ln10 * p.number("b")),
	}
}

// runWithGradients observes batches of trials, and returns the least value.
func (c client) runWithGradients(batches, count int, f func(reply) (float64, object)) float64 {
	c.t.Helper()
	least := math.Inf(1)
	for range batches {
		answer := c.ok("POST /studies/s/suggest", object{"count": count})
		c.has(answer, `{"reason": null, "warnings": []}`)
		for _, trial := range answer.at("trials").list() {
			value, gradient := f(trial.at("parameters"))
			observation := object{"trial": trial.at("id").value, "value": value, "gradients": object{"y": gradient}}
			c.has(c.observe(observation), `{"warnings": []}`)
			least = min(least, value)
		}
	}
	return least
}

func TestGradientsAreInTheUsersUnits(t *testing.T) {
	for _, goal := range []string{`"minimize"`, `"maximize"`, `"target", "target": 5`} {
		c := newClient(t)
		c.create(twoFloats + `, "objectives": [{"name": "y", "goal": ` + goal + `}], "initial_design": {"size": 14}`)
		f := basin
		if goal != `"minimize"` { // no warp compresses the results that these seek
			f = func(p reply) (float64, object) {
				value, gradient := basin(p)
				raised := value + 100
				return math.Log(raised), object{
					"a": gradient["a"].(float64) / raised,
					"b": gradient["b"].(float64) / raised,
				}
			}
		}
		c.runWithGradients(1, 14, f)
		at := func(a, b float64) object { return object{"a": a, "b": b} }
		_, truth := f(reply{value: at(12, 0.5)})
		predictions := c.ok("POST /studies/s/predict", object{
			"points":   []object{at(12, 0.5), at(12.01, 0.5), at(11.99, 0.5), at(12, 0.501), at(12, 0.499)},
			"gradient": true,
		}).at("predictions")
		mean := func(i int) float64 { return predictions.number(i, "y", "mean") }
		differences := map[string]float64{"a": (mean(1) - mean(2)) / 0.02, "b": (mean(3) - mean(4)) / 0.002}
		for name, ofMean := range differences {
			got := predictions.number(0, "y", "gradient", name)
			if math.Abs(got/ofMean-1) > 1e-3 || math.Abs(got/truth[name].(float64)-1) > 0.02 {
				t.Errorf("%s, by %s: %v; the mean's is %v, and the true one %v", goal, name, got, ofMean, truth[name])
			}
		}
		c.has(c.ok("POST /studies/s/predict", object{"points": []object{at(1, 1)}}),
			`{"predictions": [{"y": {"gradient": null}}]}`)
	}
}

func TestGradientsWorkWithEveryAcquisitionConstraintsAndBatches(t *testing.T) {
	// Where a >= 5, the least is at a = 5.
	optimum := 100 * math.Expm1(0.01*(1-1.0/16))
	for i, acquisition := range []string{"ei", "pi", "ucb", "thompson"} {
		region := []string{"on", "off"}[i%2]
		for _, options := range []string{`"kernel": "matern52"`, `"kernel": "rbf", "trust_region": "` + region + `"`} {
			c := newClient(t)
			c.create(twoFloats + `, "objectives": [{"name": "y", "goal": "minimize"}],
				"constraints": ["a >= 5", "a * b <= 20"],
				"algorithm": {"acquisition": "` + acquisition + `", ` + options + `}`)
			least := c.runWithGradients(10, 2, func(p reply) (float64, object) {
				if p.number("a") < 5 || p.number("a")*p.number("b") > 20 {
					t.Errorf("%v breaks a constraint", p)
				}
				return basin(p)
			})
			if least > optimum+0.1 {
				t.Errorf("%s, %s: %v, but the optimum is %v", acquisition, options, least, optimum)
			}
		}
	}
}

func TestDiagnosticsTellAGoodTwinFromABadOne(t *testing.T) {
	for name, twin := range map[string]struct {
		gradient    func(p reply, exact object) object
		least, most float64
	}{
		"exact":   {func(_ reply, exact object) object { return exact }, 0, 0.005},
		"partial": {func(_ reply, exact object) object { return object{"b": exact["b"]} }, 0, 0.005},
		"biased": {func(_ reply, exact object) object {
			return object{"a": exact["a"].(float64) + 1, "b": exact["b"]}
		}, 0.01, 0.5},
		"useless": {func(p reply, _ object) object {
			return object{"a": 5 * math.Sin(p.number("a")/3), "b": -20 / p.number("b")}
		}, 0.6, 100},
	} {
		c := newClient(t)
		c.create(twoFloats + `, "objectives": [{"name": "y", "goal": "minimize"}], "initial_design": {"size": 15}`)
		least := c.runWithGradients(30, 1, func(p reply) (float64, object) {
			value, exact := basin(p)
			return value, twin.gradient(p, exact)
		})
		check := c.ok("GET /studies/s/diagnostics", nil).at("outcomes", "y", "gradients")
		wasted := name != "useless" && check.at("used").value != true
		if !within(check.number("error"), twin.least, twin.most) || wasted || least > 0.01 {
			t.Errorf("%s: %v, and the least value is %v", name, check, least)
		}
	}
}

func TestGradientsAreCheckedKeptAndCorrected(t *testing.T) {
	c := newClient(t)
	c.create(`"parameters": [
		{"name": "x", "type": "float", "min": 0, "max": 1},
		{"name": "w", "type": "float", "min": 0, "max": 1},
		{"name": "n", "type": "int", "min": 0, "max": 9},
		{"name": "z", "type": "float", "min": 0, "max": 1, "when": {"n": [9]}}]`)
	for gradients, want := range map[string]string{
		`{"yy": {"x": 1}}`: "/gradients/yy", `{"y": {"xx": 1}}`: "/gradients/y/xx", `{"y": {"n": 1}}`: "/gradients/y/n",
		`{"y": {"z": 1}}`: "/gradients/y/z", `{"y": {"x": null}}`: "/gradients/y/x", `{"x": 1}`: "/gradients/x",
	} {
		refusal := c.want(http.StatusUnprocessableEntity, "POST /studies/s/observe",
			`{"parameters": {"x": 0, "w": 0, "n": 1}, "value": 1, "gradients": `+gradients+`}`)
		c.has(refusal, fmt.Sprintf(`{"errors": [{"pointer": %q}]}`, want))
	}
	c.want(http.StatusUnprocessableEntity, "POST /studies/s/observe",
		`{"parameters": {"x": 0, "w": 0, "n": 1}, "state": "failed", "gradients": {"y": {"x": 1}}}`)
	c.observe(`{"parameters": {"x": 0, "w": 0, "n": 1}, "value": 1, "gradients": {"y": {"x": 2}}}`)
	c.has(c.observe(`{"trial": 1, "gradients": {"y": {"x": 2, "w": 3}}}`),
		`{"trials": [{"gradients": {"y": {"x": 2, "w": 3}}}]}`)
	conflict := c.want(http.StatusConflict, "POST /studies/s/observe", `{"trial": 1, "gradients": {"y": {"x": -2}}}`)
	c.mentions(conflict, "PATCH")
	c.has(c.ok("PATCH /studies/s/trials/1", `{"gradients": {"y": {"x": -2}}, "reason": "sign"}`),
		`{"gradients": {"y": {"x": -2, "w": null}}, "history": [{"gradients": {"y": {"x": 2, "w": 3}}}]}`)
	c.has(c.ok("PATCH /studies/s/trials/1", `{"gradients": {"y": null}, "reason": "wrong run"}`), `{"gradients": null}`)

	c.ok("PATCH /studies/s", `{"algorithm": {"kernel": "matern12"}}`)
	c.mentions(c.observe(`{"trial": 1, "gradients": {"y": {"x": 2}}}`).at("warnings"), "stored but not modelled")
}

func TestWildGradientsStopNothing(t *testing.T) {
	for _, slope := range []float64{0, 1e-300, 1e300} {
		c := newClient(t)
		c.create(twoFloats + `, "objectives": [{"name": "y", "goal": "minimize"}]`)
		least := c.runWithGradients(25, 1, func(p reply) (float64, object) {
			value, _ := basin(p)
			return value, object{"a": slope, "b": -slope}
		})
		c.ok("GET /studies/s/diagnostics", nil)
		c.ok("POST /studies/s/predict", `{"points": [{"a": 1, "b": 1}], "gradient": true}`)
		if least > 0.1 {
			t.Errorf("with slopes of %v, the least value is %v", slope, least)
		}
	}
}
