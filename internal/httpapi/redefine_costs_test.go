package httpapi

import (
	"fmt"
	"math"
	"testing"
)

// methods returns the parameters x and method, with more fields for the second.
func methods(fields string) string {
	return `"parameters": [{"name": "x", "type": "float", "min": 0, "max": 1},
		{"name": "method", "type": "categorical", "values": ["quick", "full"]` + fields + `}]`
}

var twoMethods = methods(`, "fidelity": "full"`)

const atRandom = `"algorithm": {"name": "random"}`

func (c client) change(fields string) reply {
	c.t.Helper()
	return c.ok("PATCH /studies/s", "{"+fields+"}")
}

func (c client) shows(want string) {
	c.t.Helper()
	c.has(c.ok("GET /studies/s", nil), want)
}

func TestACostAndItsLimitCanBeSetChangedAndRemoved(t *testing.T) {
	c := newClient(t)
	c.create(atRandom)
	c.observe(`{"observations": [
		{"parameters": {"x": 0.5}, "value": 1}, {"parameters": {"x": 0.25}, "value": 1, "cost": 7}]}`)
	c.suggest(`{"fixed": {"x": 1}}`)

	c.has(c.change(`"cost": "1 + 2 * x"`), `{"cost": "1 + 2 * x", "spent": 9, "pending_cost": 3, "warnings": []}`)
	c.has(c.change(`"cost": "4"`), `{"spent": 11, "pending_cost": 4}`)
	c.has(c.change(`"stop": {"max_cost": 10}`), `{"done": true, "reason": "max_cost", "counts": {"pending": 1}}`)
	c.has(c.change(`"stop": {"max_cost": 19}`), `{"done": false, "stop": {"max_cost": 19}}`)
	learnt := c.change(`"cost": null`)
	c.has(learnt, `{"cost": null, "spent": 14}`)
	c.mentions(learnt.at("warnings"), "is learnt")
	c.has(c.change(`"stop": null`), `{"stop": null, "done": false, "warnings": []}`)

	before := c.ok("GET /studies/s", nil)
	c.has(c.ok("PATCH /studies/s", before.value), before.String()) // spent and pending_cost may be sent back
	c.has(c.change(`"spent": 0`), `{"spent": 14}`)
}

func TestNewBoundsMayNotMakeACostImpossible(t *testing.T) {
	c := newClient(t)
	c.create(`"cost": "2 - x"`)
	refused := c.want(422, "PATCH /studies/s", `{"parameters": [{"name": "x", "type": "float", "min": 0, "max": 3}]}`)
	c.has(refused, `{"errors": [{"pointer": "/cost"}]}`)
	c.shows(`{"revision": 1}`)
}

func TestAFidelityCanBeSetChangedAndRemoved(t *testing.T) {
	c := newClient(t)
	c.create(methods("") + `, "cost": "1"`)
	c.ok(importing, "x,method,y\n0.1,quick,9\n0.2,quick,8\n0.3,full,5\n")
	best := func(id int) {
		t.Helper()
		c.has(c.ok("GET /studies/s/best", nil), fmt.Sprintf(`{"observed": {"id": %d}}`, id))
	}

	c.has(c.change(twoMethods), `{"warnings": [
		"2 trials can no longer be best: only a result with \"method\" at \"full\" now counts"]}`)
	best(3)
	changed := c.change(methods(`, "fidelity": "quick"`)).at("warnings")
	c.mentions(changed, "1 trials can no longer be best")
	c.mentions(changed, "2 results that were cheap estimates now count")
	best(1)
	c.has(c.change(methods("")), `{"parameters": [{}, {"fidelity": null}], "warnings": [
		"1 results that were cheap estimates now count in full, and can be best"]}`)
	best(1)
}

func TestAFidelityCannotComeWithANewParameter(t *testing.T) {
	c := newClient(t)
	c.create("")
	refused := c.want(422, "PATCH /studies/s", "{"+twoMethods+"}")
	c.has(refused, `{"errors": [{"pointer": "/parameters/1", "detail": "the trials so far have no value for the `+
		`new parameter \"method\": create a new study and observe them there with its value"}]}`)
}

func TestAMaxMoveCanBeSetChangedAndRemoved(t *testing.T) {
	c := newClient(t)
	c.create(atRandom)
	c.observe(`{"parameters": {"x": 0.9}, "value": 1}`)
	at := 0.9
	longestMove := func(maxMove string) (longest float64) {
		c.change(`"parameters": [{"name": "x", "type": "float", "min": 0, "max": 1` + maxMove + `}]`)
		for _, trial := range c.suggest(`{"count": 12}`) {
			x := trial.number("parameters", "x")
			longest, at = max(longest, math.Abs(x-at)), x
		}
		return longest
	}
	short, longer, free := longestMove(`, "max_move": 0.01`), longestMove(`, "max_move": 0.1`), longestMove("")
	if short == 0 || short > 0.01 || longer <= 0.01 || longer > 0.1 || free <= 0.1 {
		t.Errorf("the longest moves are %v, %v and %v", short, longer, free)
	}
}

func TestSlotsCanBeSetAndRemoved(t *testing.T) {
	c := newClient(t)
	c.create(atRandom + `, "parameters": [
		{"name": "a", "type": "int", "min": 0, "max": 1}, {"name": "b", "type": "int", "min": 0, "max": 1}]`)
	c.ok(importing, "a,b,y\n0,0,1\n0,1,2\n1,1,3\n")
	c.has(c.change(`"interchangeable": [["a"], ["b"]]`), `{"interchangeable": [["a"], ["b"]], "reason": "exhausted"}`)
	c.mentions(c.want(422, "PATCH /studies/s", `{"parameters": [
		{"name": "a", "type": "int", "min": 0, "max": 1}, {"name": "b", "type": "int", "min": 0, "max": 2}]}`),
		"differ in max")
	c.has(c.change(`"interchangeable": null`), `{"interchangeable": null, "done": false}`)
	c.has(c.suggest(nil)[0], `{"parameters": {"a": 1, "b": 0}}`)
}
