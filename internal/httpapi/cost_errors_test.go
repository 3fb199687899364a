package httpapi

import (
	"strings"
	"testing"
)

// refusal is a bad input, and the parts of the problem that it must get.
type refusal struct{ sent, pointer, cause, remedy string }

func (c client) refuses(line string, body any, want refusal) {
	c.t.Helper()
	problem := c.want(422, line, body)
	c.has(problem, `{"errors": [{"pointer": "`+want.pointer+`"}]}`)
	c.mentions(problem.at("detail"), want.cause)
	c.mentions(problem.at("detail"), want.remedy)
}

func TestBadCostsFidelitiesMovesAndSlotsAreRefused(t *testing.T) {
	c := newClient(t)
	withN := func(fields string) string {
		return `"parameters": [{"name": "x", "type": "int", "min": 0, "max": 9},
			{"name": "n", "type": "int", "min": 0, "max": 8, ` + fields + `}]`
	}
	const byGrid = `, "algorithm": {"name": "grid"}`
	for _, bad := range []refusal{
		{`"cost": "x"`, "/cost", `this is 0 at "x" = 0`, "add what every experiment costs"},
		{`"cost": "1 + xx"`, "/cost", `"xx"`, `did you mean "x"`},
		{`"cost": 5`, "/cost", "text", "quotes"},
		{methods("") + `, "cost": "1 + (method == \"ful\")"`, "/cost", `"ful"`, `did you mean "full"`},
		{`"stop": {"max_cost": 0}`, "/stop/max_cost", "above 0", "leave it out"},
		{`"stop": {"max_cost": "9"}`, "/stop/max_cost", "a number", "without quotes"},

		{methods(`, "fidelity": "ful"`), "/parameters/1/fidelity", `"ful"`, `did you mean "full"`},
		{methods(`, "fidelity": ["full"]`), "/parameters/1/fidelity", `"method"`, "the one of its values that counts"},
		{withN(`"fidelity": 9`), "/parameters/1/fidelity", "outside", "8"},
		{withN(`"fidelity": true`), "/parameters/1/fidelity", `"n"`, "takes a number"},
		{withN(`"fidelity": 8, "max_move": 2`), "/parameters/1/max_move", "has a fidelity", "remove one of the two"},
		{strings.Replace(withN(`"fidelity": 8`), `9}`, `9, "fidelity": 9}`, 1),
			"/parameters/1/fidelity", `and so has "x"`, "keep one"},
		{twoMethods + `, "candidates": [{"x": 0.5, "method": "full"}]`,
			"/candidates/0/method", "any fidelity", "leave it out"},
		{twoMethods + ", " + atRandom, "/algorithm/name", "a fidelity", `"gp"`},

		{withN(`"max_move": 0`), "/parameters/1/max_move", "above 0", "use fixed"},
		{withN(`"max_move": 1, "step": 2`), "/parameters/1/max_move", "can never cross", "raise it"},
		{methods(`, "max_move": 1`), "/parameters/1/max_move", "is a category", "remove max_move"},
		{withN(`"max_move": 1`) + byGrid, "/algorithm/name", "max_move", `"random"`},

		{`"interchangeable": [["x"]]`, "/interchangeable", "at least two slots", "a list of its own"},
		{`"interchangeable": ["x", "x"]`, "/interchangeable/0", "a list", ""},
		{`"interchangeable": [["x"], ["x"]]`, "/interchangeable/1/0", "listed twice", "remove one"},
		{`"interchangeable": [["x"], ["X"]]`, "/interchangeable/1/0", `"X"`, `did you mean "x"`},
		{withN(`"unit": ""`) + `, "interchangeable": [["x"], ["n"]]`,
			"/interchangeable/1/0", "differ in max", "define them alike"},
	} {
		c.refuses("POST /studies", definition(bad.sent), bad)
	}
	c.has(c.ok("GET /studies", nil), `{"studies": []}`)
}

func TestBadReportedCostsAreRefused(t *testing.T) {
	c := newClient(t)
	c.create(atRandom)
	c.suggest(nil)
	for _, bad := range []refusal{
		{`-1`, "/cost", "not -1", "leave it out"},
		{`1e101`, "/cost", "from 0 to 1e+100", "leave it out"},
		{`"3"`, "/cost", "a number", "without quotes"},
	} {
		c.refuses("POST /studies/s/observe", `{"trial": 1, "value": 1, "cost": `+bad.sent+`}`, bad)
		c.refuses("PATCH /studies/s/trials/1", `{"reason": "typo", "cost": `+bad.sent+`}`, bad)
	}
	c.has(c.ok("GET /studies/s/trials/1", nil), `{"state": "pending", "cost": null}`)
}

func TestBadBatchConstraintsAreRefused(t *testing.T) {
	c := newClient(t)
	c.create(methods("") + ", " + atRandom)
	const second = "/batch_constraints/1"
	for _, bad := range []refusal{
		{`x <= 1`, second, "a value for each trial", "put it inside sum or distinct"},
		{`sum(xx) <= 1`, second, `"xx"`, `did you mean "x"`},
		{`sum(x) != 1`, second, "cannot have || or !=", "choose one alternative"},
		{`sum(x) * sum(x) <= 1`, second, "can only be added", "for a ratio"},
		{`distinct(2 * x) <= 1`, second, "cannot call", "takes the name of a parameter"},
		{`sum(x) >= 5`, second, "cannot be met", "loosen it, or change the count"},
		{`distinct(method) >= 3`, second, "cannot be met", "loosen it, or change the count"},
	} {
		c.refuses(suggesting, object{"count": 4, "batch_constraints": []string{"sum(x) <= 9", bad.sent}}, bad)
	}
	c.change(`"algorithm": {"name": "grid", "levels": 3}`)
	c.refuses(suggesting, `{"batch_constraints": ["sum(x) <= 9"]}`,
		refusal{pointer: "/batch_constraints", cause: "grid cannot keep to", remedy: `"gp"`})
	c.shows(`{"counts": {"pending": 0}}`)
}
