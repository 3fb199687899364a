package httpapi

import (
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"

	"asktell/internal/testutil/pgtest"
)

// rewind puts the study back as it was exported, as a failover or a restore does.
func (c client) rewind(export reply) {
	c.want(204, "DELETE /studies/s?confirm=s", nil)
	c.want(201, "POST /studies/restore", export.value)
}

func TestAStaleCacheOverwritesNothingAfterAFailover(t *testing.T) {
	cluster, err := pgtest.NewCluster("-c fsync=off")
	pgtest.Require(t, err)
	defer cluster.Remove()
	a, b := serve(t, cluster.URL), serve(t, cluster.URL)
	a.create("")
	a.run(1, func(reply) float64 { return 1 })
	must(0, cluster.Lag())
	lost := a.suggest(nil)[0]
	must(0, cluster.FailOver())
	for range 4 { // each finds its old connections dead
		a.call("GET /readyz", nil)
		b.call("GET /readyz", nil)
	}
	b.observe(`{"parameters": {"x": 0.11}, "value": 70}`)
	b.observe(`{"parameters": {"x": 0.22}, "value": 71}`)
	a.want(409, "POST /studies/s/observe", `{"trial": 2, "value": 5}`)
	a.observe(object{"trial": 2, "uid": lost.at("uid").value, "parameters": lost.at("parameters").value, "value": 5})
	for _, c := range []client{a, b} {
		c.has(c.ok("GET /studies/s/trials", nil), `{"trials": [{}, {"values": {"y": 70}}, {"values": {"y": 71}},
			{"values": {"y": 5}, "parameters": `+lost.at("parameters").String()+`}]}`)
	}
}

func TestAUIDKeepsALateResultOffAnotherTrial(t *testing.T) {
	c := newClient(t)
	c.create(`"outcome_constraints": [{"name": "purity", "min": 0}]`)
	kept := c.suggest(nil)[0].at("uid").value
	backup := c.ok("GET /studies/s/export", nil)
	lost := c.suggest(`{"fixed": {"x": 0.125}}`)[0].at("uid").value
	c.rewind(backup)
	c.suggest(`{"fixed": {"x": 0.875}}`)

	c.has(c.want(409, "POST /studies/s/observe", object{"trial": 2, "uid": lost, "values": object{"y": 5}}),
		`{"errors": [{"pointer": "/uid"}]}`)
	c.want(409, "POST /studies/s/trials/2/report", object{"uid": lost})
	c.want(409, "PATCH /studies/s/trials/2", object{"uid": lost, "excluded": true, "reason": "spilt"})
	for range 2 {
		c.observe(object{"trial": 2, "uid": lost, "parameters": object{"x": 0.125}, "values": object{"y": 5}})
	}
	c.observe(object{"trial": 2, "uid": lost, "values": object{"purity": 9}})
	mismatched := c.want(422, "POST /studies/s/observe", object{"trial": 2, "uid": kept, "values": object{"y": 1}})
	c.mentions(mismatched, "uid of trial 1")
	malformed := c.want(422, "POST /studies/s/observe", `{"trial": 2, "uid": "2", "values": {"y": 1}}`)
	c.mentions(malformed, "not a trial's uid")
	c.observe(object{"uid": kept, "values": object{"y": 1}})
	c.has(c.ok("GET /studies/s/trials", nil), fmt.Sprintf(`{"trials": [
		{"values": {"y": 1}}, {"state": "pending", "excluded": false},
		{"uid": %q, "parameters": {"x": 0.125}, "values": {"y": 5, "purity": 9}}]}`, lost))
	c.has(c.suggest(`{"dry_run": true}`)[0], `{"uid": null}`)
}

func TestARunSheetOutlivesARestore(t *testing.T) {
	c := newClient(t)
	c.create("")
	backup := c.ok("GET /studies/s/export", nil)
	sheet := cellsOf(c.ok("POST /studies/s/suggest?format=csv", `{"count": 3}`))
	c.rewind(backup)
	c.suggest(nil) // by its seed, the first row's very point
	c.suggest(`{"fixed": {"x": 0.875}}`)
	sheet[1][2], sheet[2][2] = "1", "2"
	withoutUIDs := c.ok(importing+`?dry_run=true&mapping={"trial_uid":""}`, csvOf(sheet))
	c.mentions(withoutUIDs, "row 3: recorded by id with other settings")
	c.mentions(c.ok(importing, csvOf(sheet)), "recorded as the new trial 4")
	c.has(c.ok(importing, csvOf(sheet)), `{"imported": 0}`)
	c.has(c.ok("GET /studies/s/trials", nil), fmt.Sprintf(`{"trials": [
		{"state": "pending"}, {"state": "pending", "parameters": {"x": 0.875}},
		{"values": {"y": 1}}, {"values": {"y": 2}, "parameters": {"x": %s}}]}`, sheet[2][1]))
}

func TestValuesThatCameWithAFailureAreNeverTrusted(t *testing.T) {
	c := newClient(t)
	c.create(`"outcome_constraints": [{"name": "purity", "min": 0}]`)
	c.suggest(`{"count": 5}`)
	for id, state := range []string{"failed", "cancelled", "failed", "failed", "failed"} {
		c.observe(object{
			"trial": id + 1, "state": state,
			"values": object{"y": 999}, "std": object{"y": 1}, "gradients": object{"y": object{"x": 1}},
		})
	}
	const untrusted = `{"values": {"y": null}, "std": null, "gradients": null, "history": [{"values": {"y": 999}}]}`
	c.has(c.observe(`{"trial": 1, "values": {"purity": 1}}`).at("trials", 0), untrusted)
	c.has(c.observe(`{"trial": 2, "state": "stopped"}`).at("trials", 0), untrusted)
	c.mentions(c.want(422, "POST /studies/s/observe", `{"trial": 3}`), "needs a result")

	c.mentions(c.ok(importing, "trial,y,purity\n3,999,1\n4,999,\n"), "give the row the state completed")
	c.has(c.ok(importing, "trial,y,purity\n3,999,1\n4,999,\n"), `{"imported": 0}`)
	c.has(c.ok("GET /studies/s/trials/3", nil), untrusted)
	c.has(c.ok("GET /studies/s/trials/4", nil), `{"state": "failed"}`)
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": null}`)
	c.ok(importing, "trial,y,purity,state\n5,999,1,completed\n")
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"id": 5}}`)
}

func TestWithin(t *testing.T) {
	const aims = `"objectives": [{"name": "y", "goal": "target", "target": 7}, {"name": "z", "goal": "maximize"}],
		"outcome_constraints": [{"name": "z", "min": 1}]`
	for stop, results := range map[string][][2]float64{ // only the last is good enough
		`{"within": 0.2}`: {{0.2, 5}, {7.21, 5}, {7, 0}, {7.2, 5}},
		`{"within": 0}`:   {{7.001, 5}, {7, 5}},
		`{"within": {"y": 1}, "target": {"z": 9}}`: {{7, 8}, {5, 9}, {6, 9}},
	} {
		c := newClient(t)
		c.has(c.create(aims+`, "stop": `+stop), `{"warnings": [], "stop": `+stop+`}`)
		for i, r := range results {
			c.has(c.ok("GET /studies/s", nil), `{"done": false}`)
			c.observe(object{"parameters": object{"x": float64(i) / 10}, "values": object{"y": r[0], "z": r[1]}})
		}
		c.has(c.ok("POST /studies/s/suggest", nil), `{"trials": [], "done": true, "reason": "target"}`)
	}
	c := newClient(t)
	for fields, want := range map[string]string{
		`"stop": {"within": 1}`:                 "needs an objective with the goal target",
		aims + `, "stop": {"within": -1}`:       "0 or more",
		aims + `, "stop": {"within": {"z": 1}}`: "use stop.target",
		aims + `, "stop": {"within": {"Y": 1}}`: `did you mean "y"`,
	} {
		c.mentions(c.want(422, "POST /studies", definition(fields)), want)
	}
	c.mentions(c.create(aims+`, "stop": {"target": {"y": 2}}`).at("warnings"), "from 2 to 12 is good enough")
	c.mentions(c.ok("PATCH /studies/s", `{"stop": {"target": {"y": 1}}}`).at("warnings"), "use stop.within")
}

func TestWhatIsLoadedAtTheStartUsesUpNoPatience(t *testing.T) {
	c := newClient(t)
	c.create(`"stop": {"patience": 3}`)
	c.ok(importing, "x,y\n0.01,9\n0.02,1\n0.03,2\n0.04,3\n0.05,4\n")
	c.suggest(nil)
	c.ok(importing, "x,y\n0.06,1\n0.07,2\n0.08,3\n") // found after a first look
	c.observe(`{"trial": 6, "value": 0}`)
	c.observe(`{"parameters": {"x": 0.09}, "value": 0}`)
	c.run(1, func(reply) float64 { return 0 })
	c.has(c.ok("GET /studies/s", nil), `{"reason": "patience"}`)
}

// given records rows of x, y, purity and state.
func (c client) given(rows string) {
	c.ok(importing+"?duplicates=keep", "x,y,purity,state\n"+strings.ReplaceAll(rows, " ", "\n"))
}

func TestBestSaysWhenReplicatesContradictIt(t *testing.T) {
	const steady = " 0.7,80,98 0.7,81,98 0.7,79,98"
	for rows, want := range map[string]string{
		"0.2,90,95.2 0.2,89,88 0.2,88,87": `which misses a limit. The settings of trial 4 do better, with "y" 80`,
		"0.2,90,99 0.2,,80":               "misses a limit",
		"0.2,90,99 0.2,50,99":             `average "y" 70, "purity" 99. The settings of trial 3 do better`,

		"0.2,90,99 0.2,,,infeasible 0.2,,,infeasible":        "2 of the 3 trials at its settings were infeasible",
		"0.2,190,99 0.2,90,99 0.2,91,99 0.2,89,99":           "far from the others",
		"0.2,90,95.1 0.2,89,95.1 0.2,88,95.1 0.2,1,1,failed": "",
		"0.2,90,99": "",
	} {
		c := newClient(t)
		c.create(`"outcome_constraints": [{"name": "purity", "min": 95.1}]`)
		c.given(rows + steady)
		best := c.ok("GET /studies/s/best", nil)
		c.has(best, `{"observed": {"id": 1}}`)
		if want == "" {
			c.has(best, `{"warnings": []}`)
		}
		c.mentions(best.at("warnings"), want)
	}
}

func TestStopRulesGoByReplicatesToo(t *testing.T) {
	c := newClient(t)
	c.create(`"outcome_constraints": [{"name": "purity", "min": 0}], "stop": {"target": 85}`)
	state := func(want string) { t.Helper(); c.has(c.ok("GET /studies/s", nil), want) }
	c.suggest(`{"fixed": {"x": 0.2}}`)
	c.observe(`{"trial": 1, "values": {"y": 90, "purity": 1}}`)
	state(`{"reason": "target"}`)
	c.given("0.2,50,1 0.2,40,1")
	state(`{"done": false}`)

	c.ok("PATCH /studies/s", `{"stop": {"patience": 3}}`)
	c.given("0.3,70,1 0.4,75,1 0.5,1,1 0.6,1,1") // above the fluke's mean, though below the fluke
	state(`{"done": false}`)
	c.given("0.7,1,1")
	ended := c.ok("POST /studies/s/suggest", nil)
	c.has(ended, `{"reason": "patience"}`)
	c.mentions(ended.at("warnings"), "The settings of trial 5 do better")
}

func TestAReplayedCreationHasItsLocation(t *testing.T) {
	c := newClient(t)
	for range 2 {
		created := c.keyed("a").create("")
		copied := c.keyed("b").want(201, "POST /studies/restore?name=copy", c.ok("GET /studies/s/export", nil).value)
		if created.header.Get("Location") != "/studies/s" || copied.header.Get("Location") != "/studies/copy" {
			t.Error(created.header, copied.header)
		}
	}
}

func TestAListedFloatKeepsItsPoint(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		const study = `{"name": "s", "objectives": [{"name": "y", "goal": "maximize"}],
			"parameters": [{"name": "c", "type": "categorical", "values": ["sqrt", 1.0, 2, 0.5]}]}`
		c := serve(t, database)
		c.want(201, "POST /studies", study)
		c.ok("POST /studies", strings.Replace(study, "1.0", "1", 1))
		c.ok("PATCH /studies/s", `{"description": "changed"}`)
		c.mentions(c.want(422, "POST /studies", strings.Replace(study, "values", "value", 1)), `did you mean "values"`)
		recorder := httptest.NewRecorder()
		serve(t, database).router.ServeHTTP(recorder, httptest.NewRequest("GET", "http://localhost/studies/s", nil))
		c.mentions(reply{value: recorder.Body.String()}, `["sqrt",1.0,2,0.5]`)
	})
}
