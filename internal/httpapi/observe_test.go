package httpapi

import "testing"

func TestTheSameResultAgainChangesNothing(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.suggest(nil)
	const result = `{"trial": 1, "value": 1.5, "std": {"y": 0.1}, "parameters": {"x": 0.25},
		"metadata": {"well": "A1", "by": "robot"}}`
	first, study := c.observe(result), c.ok("GET /studies/s", nil)
	c.has(c.observe(result), first.String())
	c.has(c.ok("GET /studies/s", nil), study.String())
	c.has(first.at("trials", 0), `{"parameters": {"x": 0.25}, "suggested": {"x": 0.5}}`)
	c.observe(`{"parameters": {"x": 0.25}, "value": 1.5}`)
	c.has(c.observe(`{"parameters": {"x": 0.25}, "value": 1.5}`), `{"trials": [{"id": 3}]}`)
}

func TestLateValuesMergeIn(t *testing.T) {
	c := newClient(t)
	c.create(`"outcome_constraints": [{"name": "purity", "min": 90}]`)
	c.suggest(nil)
	c.observe(`{"trial": 1, "values": {"y": 1}, "metadata": {"a": 1}}`)
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": null}`)
	c.observe(`{"trial": 1, "values": {"purity": 90}, "metadata": {"b": 2}}`)
	c.observe(`{"parameters": {"x": 0.9}, "values": {"y": 5, "purity": 89.9}}`)
	c.has(c.ok("GET /studies/s/best", nil),
		`{"observed": {"id": 1, "values": {"y": 1, "purity": 90}, "metadata": {"a": 1, "b": 2}}}`)
}

func TestAResultAfterAReportedFailureIsKept(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.suggest(nil)
	c.observe(`{"trial": 1, "state": "failed"}`)
	c.has(c.observe(`{"trial": 1, "value": 2}`),
		`{"trials": [{"state": "completed", "history": [{"state": "failed"}]}]}`)
}

func TestPointsOutsideAreKeptButNotBest(t *testing.T) {
	c := newClient(t)
	c.create(plane + `, "constraints": ["a + b == 1"]`)
	c.observe(`{"parameters": {"a": 0.5, "b": 0.5}, "value": 1}`)
	c.mentions(c.observe(`{"parameters": {"a": 0.51, "b": 0.5}, "value": 2}`).at("warnings"), "measuring error")
	c.mentions(c.observe(`{"parameters": {"a": 0.52, "b": 0.5}, "value": 3}`).at("warnings"), "cannot be best")
	c.mentions(c.observe(`{"parameters": {"a": 1.5, "b": -0.5}, "value": 4}`).at("warnings"), "bounds")
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"id": 2}}`)
	c.has(c.ok("GET /studies/s/diagnostics", nil), `{"outcomes": {"y": {"trials": 4}}}`)
}

func TestCorrections(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.observe(`{"observations": [
		{"parameters": {"x": 0.1}, "value": 712},
		{"parameters": {"x": 0.5}, "value": 80},
		{"parameters": {"x": 0.9}, "value": 75}]}`)
	correct := func(id, body string) reply { return c.ok("PATCH /studies/s/trials/"+id, body) }
	correct("1", `{"values": {"y": 71.2}, "reason": "typo"}`)
	c.has(correct("1", `{"values": {"y": 71.2}, "reason": "typo"}`),
		`{"history": [{"values": {"y": 712}, "reason": "typo"}]}`)
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"id": 2}}`)
	answer := c.ok("POST /studies/s/predict", `{"points": [{"x": 0.1}]}`)
	if high := answer.number("predictions", 0, "y", "high"); high > 100 {
		t.Errorf("the model still has the typo: %v", high)
	}
	correct("2", `{"excluded": true, "reason": "dirty vial"}`)
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"id": 3}}`)
	c.has(c.ok("GET /studies/s/diagnostics", nil), `{"outcomes": {"y": {"trials": 2}}}`)
	c.has(correct("2", `{"excluded": false, "parameters": {"x": 0.6}, "reason": "clean after all"}`),
		`{"parameters": {"x": 0.6}, "history": [{"excluded": false}, {"excluded": true, "parameters": {"x": 0.5}}]}`)
	c.mentions(c.want(422, "PATCH /studies/s/trials/2", `{"values": {"y": null}, "reason": "lost"}`), "needs a result")
	correct("2", `{"values": {"y": null}, "state": "failed", "reason": "lost"}`)
	c.has(c.ok("GET /studies/s", nil), `{"counts": {"completed": 2, "failed": 1}}`)
}

func TestOneResultPredictsItself(t *testing.T) {
	for _, parameter := range []string{
		`"type": "float", "min": 0, "max": 9`,
		`"type": "categorical", "values": [1, 2, 3]`,
	} {
		c := newClient(t)
		c.create(`"parameters": [{"name": "x", ` + parameter + `}]`)
		c.observe(`{"parameters": {"x": 2}, "value": 7}`)
		c.has(c.ok("GET /studies/s/best", nil), `{"predicted": {"parameters": {"x": 2}}}`)
		c.has(c.ok("POST /studies/s/predict", `{"points": [{"x": 3}]}`), `{"predictions": [{"y": {"mean": 7}}]}`)
	}
}
