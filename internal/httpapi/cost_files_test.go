package httpapi

import (
	"slices"
	"strings"
	"testing"
)

const asCSV = "GET /studies/s/trials?format=csv"

func (c client) heads(file reply, want string) {
	c.t.Helper()
	if got := strings.Join(cellsOf(file)[0], ","); got != want {
		c.t.Errorf("the header is %s, want %s", got, want)
	}
}

func (c client) lists(trials string) {
	c.t.Helper()
	c.has(c.ok("GET /studies/s/trials", nil), `{"trials": `+trials+`}`)
}

func TestCostsGoOutToCSVAndComeBackIn(t *testing.T) {
	const asAnOutcome = `"objectives": [{"name": "y", "goal": "maximize"}, {"name": "Cost (€)", "goal": "explore"}]`
	for fields, header := range map[string]string{
		`"cost": "3"`:                 "trial,x,y,state,cost",
		`"stop": {"max_cost": 9}`:     "trial,x,y,state,cost",
		`"description": "learnt"`:     "trial,x,y,state,asktell cost",
		`"cost": "3", ` + asAnOutcome: "trial,x,y,Cost (€),state,asktell cost",
	} {
		c := newClient(t)
		c.create(fields)
		c.suggest(nil)
		c.ok("PATCH /studies/s/trials/1", `{"cost": 4, "reason": "paid in advance"}`)
		c.observe(`{"observations": [{"parameters": {"x": 0.1}, "value": 1, "cost": 1.125},
			{"parameters": {"x": 0.2}, "value": 2, "cost": 0}, {"parameters": {"x": 0.3}, "value": 3},
			{"parameters": {"x": 0.4}, "state": "failed", "cost": 1e-9}]}`)
		c.want(201, "POST /studies/s/trials", `{"trials": [{"parameters": {"x": 0.6}}]}`)
		c.ok("PATCH /studies/s/trials/6", `{"cost": 5, "reason": "as quoted"}`)
		c.heads(c.ok(asCSV, nil), header+",source,observed_at,study_id,trial_uid")
		for _, query := range []string{"", "&decimal=comma"} {
			file, fresh := c.ok(asCSV+query, nil).value, newClient(t)
			fresh.create(fields)
			fresh.ok(importing, file)
			fresh.lists(`[{"state": "pending", "cost": 4}, {"cost": 1.125}, {"cost": 0}, {"cost": null},
				{"cost": 1e-9}, {"state": "queued", "cost": 5}]`)
			fresh.shows(`{"spent": ` + c.ok("GET /studies/s", nil).at("spent").String() + `}`)
			fresh.has(fresh.ok(importing, file), `{"imported": 0}`)
			c.has(c.ok(importing, file), `{"imported": 0}`)
		}
	}
}

func TestInAStudyWithoutCostsAColumnOfThatNameIsMetadata(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.mentions(c.ok(importing, "x,y,Cost\n0.1,1,high\n0.2,2,5\n").at("warnings"), `map it to "asktell cost"`)
	c.lists(`[{"metadata": {"Cost": "high"}}, {"cost": null, "metadata": {"Cost": 5}}]`)
	c.heads(c.ok(asCSV, nil), "trial,x,y,state,metadata,source,observed_at,study_id,trial_uid")
	c.heads(c.ok(suggesting+"?format=csv", nil), "trial,x,y,state,study_id,trial_uid")

	c.ok(importing+`?mapping={"hours":"cost"}`, "x,y,hours\n0.2,2,7\n")
	c.ok(importing, "x,y,Cost\n0.4,4,6\n") // a reported cost does not change what the column means
	c.lists(`[{}, {"cost": 7}, {}, {"cost": null, "metadata": {"Cost": 6}}]`)
}

func TestAParameterOrAnOutcomeKeepsTheColumnCost(t *testing.T) {
	outcome := func(name string) string { return `"objectives": [{"name": "` + name + `", "goal": "minimize"}]` }
	for _, test := range []struct{ fields, header, want string }{
		{outcome("cost"), "x,Cost ($)", `"values": {"cost": 5}`},
		{outcome("Cost ($)"), "x,cost", `"values": {"Cost ($)": 5}`},
		{`"parameters": [{"name": "COST", "type": "int", "min": 0, "max": 9}]`, "y,cost", `"parameters": {"COST": 5}`},
	} {
		c := newClient(t)
		c.create(test.fields + `, "stop": {"max_cost": 99}`)
		c.ok(importing, test.header+"\n0.5,5\n")
		c.ok(importing, test.header+",asktell cost\n0.75,5,2\n")
		c.lists(`[{"cost": null, ` + test.want + `}, {"cost": 2, ` + test.want + `}]`)
	}
}

func TestAFormerOutcomeIsNotReadBackAsTheCost(t *testing.T) {
	c := newClient(t)
	c.create(`"outcome_constraints": [{"name": "cost", "max": 99}]`)
	c.ok(importing, "x,y,cost\n0.5,1,40\n")
	c.change(`"outcome_constraints": null, "cost": "2"`)
	file := c.ok(asCSV, nil)
	c.heads(file, "trial,x,y,state,asktell cost,source,observed_at,study_id,trial_uid,cost")
	c.ok(importing, file.value)
	c.lists(`[{"cost": null, "values": {"cost": 40}}]`)
}

func TestARunSheetHasAColumnForTheCost(t *testing.T) {
	c := newClient(t)
	c.create(budgeted("2", 99))
	sheet := cellsOf(c.ok(suggesting+"?format=csv", `{"count": 3}`))
	y, cost := slices.Index(sheet[0], "y"), slices.Index(sheet[0], "cost")
	sheet[1][y], sheet[1][cost], sheet[2][y] = "1", "5", "2"
	c.ok(importing, csvOf(sheet))
	c.shows(`{"spent": 7, "pending_cost": 2}`)

	sheet[2][cost] = "6" // the bill has come
	c.has(c.ok(importing, csvOf(sheet)), `{"imported": 1}`)
	sheet[1][cost] = "50"
	c.mentions(c.want(409, importing, csvOf(sheet)), `row 2, column "cost": trial 1 already has the cost 5`)
	sheet[1][cost] = "-1"
	c.mentions(c.want(422, importing, csvOf(sheet)), `row 2, column "cost": a cost must be from 0`)
	sheet[1][cost] = "<5"
	c.mentions(c.want(422, importing, csvOf(sheet)), `row 2, column "cost"`)
	c.lists(`[{"cost": 5}, {"cost": 6}, {"state": "pending"}]`)
}

func TestARowThatComesAgainWithACostDoublesNothing(t *testing.T) {
	c := newClient(t)
	c.create(`"cost": "1"`)
	c.ok(importing, "x,y\n0.1,1\n0.2,2\n")
	c.ok("PATCH /studies/s/trials/2", `{"values": {"y": 20}, "reason": "typo"}`)
	const billed = "x,y,Cost (h)\n0.1,1,3 h\n0.2,2,4\n"
	c.has(c.ok(importing, billed), `{"imported": 2, "columns": {"Cost (h)": "cost"}}`)
	c.lists(`[{"cost": 3}, {"cost": 4, "values": {"y": 20}}]`)

	c.ok("PATCH /studies/s/trials/2", `{"cost": null, "reason": "it was another's bill"}`)
	c.has(c.ok(importing, billed), `{"imported": 0}`)
	c.shows(`{"spent": 4}`)
}

func TestARowUnderItsNumberCorrectsACost(t *testing.T) {
	c := newClient(t)
	c.create(`"cost": "1"`)
	costing := func(cell string) string { return "Entry,x,y,cost\n1,0.1,1,3\n2,0.2,2," + cell + "\n" }
	c.ok(importing, costing("40"))
	corrected := c.ok(importing, costing("4"))
	c.has(corrected, `{"corrected": 1}`)
	c.mentions(corrected.at("warnings"), "row 3 corrects trial 2: its cost from 40 to 4")
	c.has(c.ok(importing, costing("")), `{"imported": 0}`)

	c.ok("PATCH /studies/s/trials/2", `{"cost": 5, "reason": "with tax"}`)
	c.mentions(c.ok(importing, costing("4")).at("warnings"), "the correction stands")
	c.lists(`[{"cost": 3}, {"cost": 5, "history": [{"cost": 40}, {"cost": 4}]}]`)
}
