package httpapi

import "testing"

func TestOnlyTheRealFidelityIsBestOrReachesATarget(t *testing.T) {
	c := newClient(t)
	c.create(twoMethods + `, "stop": {"target": 8}`)
	c.ok(importing, "x,method,y\n0.1,quick,9\n0.2,quick,10\n")
	best := c.ok("GET /studies/s/best", nil)
	c.has(best, `{"observed": null, "pareto": []}`)
	c.mentions(best.at("warnings"), `only a result with "method" at "full" can be best`)

	c.ok(importing, "x,method,y\n0.2,full,7\n")
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"id": 3}, "pareto": [{"id": 3}]}`)
	c.shows(`{"done": false}`)
	c.ok("PATCH /studies/s/trials/1", `{"parameters": {"method": "full"}, "reason": "it ran in full"}`)
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"id": 1}}`)
	c.shows(`{"reason": "target"}`)
}

func TestOnlyTheRealFidelityIsOnTheFront(t *testing.T) {
	c := newClient(t)
	c.create(`"objectives": [{"name": "y", "goal": "maximize"}, {"name": "z", "goal": "target", "target": 0}],
		"stop": {"within": 0.5}, "parameters": [{"name": "x", "type": "float", "min": 0, "max": 1},
		{"name": "epochs", "type": "int", "min": 1, "max": 100, "fidelity": 100}]`)
	c.ok(importing, "x,epochs,y,z\n0.1,99,9,0\n0.2,100,2,1\n0.3,100,3,2\n")
	c.has(c.ok("GET /studies/s/best", nil), `{"pareto": [{"id": 2}, {"id": 3}]}`)
	c.shows(`{"done": false}`)
}

func TestCheapResultsNeitherUseUpPatienceNorRenewIt(t *testing.T) {
	c := newClient(t)
	c.create(twoMethods + `, "stop": {"patience": 2}`)
	c.suggest(`{"fixed": {"method": "full"}}`)
	c.observe(`{"trial": 1, "value": 5}`)
	c.ok(importing, "x,method,y\n0.1,full,4\n0.2,quick,1\n0.3,quick,2\n0.4,quick,99\n")
	c.shows(`{"done": false}`)
	c.ok(importing, "x,method,y\n0.5,full,3\n")
	c.shows(`{"reason": "patience"}`)
}

func TestACheapResultDoesNotContradictTheBest(t *testing.T) {
	c := newClient(t)
	c.create(twoMethods)
	c.ok(importing, "x,method,y\n0.2,full,90\n0.2,quick,1\n0.7,full,80\n")
	c.has(c.ok("GET /studies/s/best", nil), `{"observed": {"id": 1}, "warnings": []}`)
}
