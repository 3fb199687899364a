package httpapi

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"asktell/internal/testutil/pgtest"
)

const suggesting = "POST /studies/s/suggest"

// budgeted returns the fields of a random study with a formula for its cost, or "" for none, and a max_cost.
func budgeted(cost string, maxCost float64) string {
	return fmt.Sprintf(`%s, "cost": %q, "stop": {"max_cost": %v}`, atRandom, cost, maxCost)
}

// committed returns what is spent and what is set aside, together.
func (c client) committed() float64 {
	shown := c.ok("GET /studies/s", nil)
	return shown.number("spent") + shown.number("pending_cost")
}

func TestAStudyWithoutCostsHasSpentNothing(t *testing.T) {
	c := newClient(t)
	c.create(atRandom)
	c.suggest(`{"count": 2}`)
	c.has(c.observe(`{"trial": 1, "value": 1}`), `{"trials": [{"cost": null}]}`)
	c.shows(`{"spent": 0, "pending_cost": 0}`)
}

func TestWhatATrialCostsInEachState(t *testing.T) {
	unreported := map[string]int{"completed": 2, "infeasible": 2, "stopped": 2, "failed": 0, "cancelled": 0}
	for state, stated := range unreported {
		c := newClient(t)
		c.create(atRandom + `, "cost": "2"`)
		c.suggest(`{"count": 3}`)
		c.shows(`{"spent": 0, "pending_cost": 6}`)
		c.observe(object{"trial": 1, "state": state, "value": 1})
		c.shows(fmt.Sprintf(`{"spent": %d, "pending_cost": 4}`, stated))
		c.has(c.observe(object{"trial": 2, "state": state, "value": 1, "cost": 0.5}), `{"trials": [{"cost": 0.5}]}`)
		c.has(c.observe(object{"trial": 3, "state": state, "value": 1, "cost": 0}), `{"trials": [{"cost": 0}]}`)
		c.ok("PATCH /studies/s/trials/2", `{"excluded": true, "reason": "spilt, but paid for"}`)
		c.has(c.ok("GET /studies", nil), fmt.Sprintf(`{"studies": [{"spent": %d.5, "pending_cost": 0}]}`, stated))
	}
}

func TestMaxCostCountsPendingTrials(t *testing.T) {
	c := newClient(t)
	c.create(budgeted("0.1", 0.5))
	c.suggest(`{"count": 2, "worker": "robot"}`)
	c.has(c.ok(suggesting, `{"count": 9, "dry_run": true}`), `{"trials": [{}, {}, {}], "reason": "max_cost"}`)
	c.has(c.ok(suggesting, `{"count": 9}`), `{"trials": [{}, {}, {}], "done": true, "reason": "max_cost"}`)
	c.shows(`{"spent": 0, "pending_cost": 0.5, "done": true, "reason": "max_cost"}`)
	c.has(c.ok(suggesting, `{"count": 2, "worker": "robot"}`), `{"trials": [{"id": 1}, {"id": 2}]}`)

	c.observe(`{"trial": 1, "state": "cancelled"}`)
	c.shows(`{"done": false}`)
	c.has(c.ok(suggesting, `{"count": 2}`), `{"trials": [{"id": 6}], "reason": "max_cost"}`)
	c.observe(`{"trial": 2, "value": 1, "cost": 30}`) // a result is never refused for what it cost
	c.shows(`{"spent": 30, "pending_cost": 0.4, "reason": "max_cost"}`)
}

func TestTheLastOfABudgetGoesToWhatItStillAffords(t *testing.T) {
	c := newClient(t)
	c.create(budgeted("1 + 9 * x", 30))
	c.has(c.ok(suggesting, `{"count": 30}`), `{"reason": "max_cost"}`)
	if total := c.committed(); total > 30 || total <= 29 {
		t.Errorf("%v of 30 is set aside, and the cheapest experiment costs 1", total)
	}
}

func TestARequestThatIsTooDearLeavesTheStudyOpen(t *testing.T) {
	c := newClient(t)
	c.create(budgeted("1 + 9 * x", 5))
	refused := c.ok(suggesting, `{"fixed": {"x": 1}}`)
	c.has(refused, `{"trials": [], "reason": "max_cost"}`)
	c.mentions(refused.at("warnings"), "only 5 of max_cost is left")
	c.shows(`{"done": false}`)
}

func TestMaxCostCountsReplicates(t *testing.T) {
	c := newClient(t)
	c.create(budgeted("2", 16))
	c.has(c.ok(suggesting, `{"count": 4, "replicates": 3}`), `{"reason": "max_cost", "trials": [
		{"id": 1}, {"replicate_of": 1}, {"replicate_of": 1}, {"id": 4}, {"replicate_of": 4}, {"replicate_of": 4}]}`)
	c.shows(`{"pending_cost": 12, "done": false}`)
}

func TestAQueuedTrialWaitsUntilItIsAfforded(t *testing.T) {
	c := newClient(t)
	c.create(budgeted("1 + 8 * x", 6))
	c.want(201, "POST /studies/s/trials", `{"trials": [{"parameters": {"x": 1}}, {"parameters": {"x": 0.5}}]}`)
	c.shows(`{"spent": 0, "pending_cost": 0}`)
	first := c.ok(suggesting, nil)
	c.has(first, `{"trials": [{"id": 2}]}`)
	c.mentions(first.at("warnings"), "queued trial 1 stays queued")
	c.change(`"stop": {"max_cost": 14}`)
	c.has(c.ok(suggesting, nil), `{"trials": [{"id": 1}]}`)
	c.shows(`{"pending_cost": 14, "reason": "max_cost"}`)
}

func TestAnExpiredTrialIsFreeAndComesBackOnlyIfItIsAfforded(t *testing.T) {
	c := newClient(t)
	c.create(budgeted("2", 4))
	c.suggest(`{"count": 2, "lease_seconds": 10}`)
	c.wait(time.Minute)
	c.shows(`{"spent": 0, "pending_cost": 0, "done": false}`)
	c.suggest(nil)
	c.has(c.ok("POST /studies/s/trials/1/report", nil), `{"state": "pending"}`)
	c.has(c.ok("POST /studies/s/trials/2/report", nil), `{"state": "expired"}`)
	c.shows(`{"pending_cost": 4}`)
}

func TestMaxCostHoldsWhereCostsAreLearnt(t *testing.T) {
	c := newClient(t)
	c.mentions(c.create(budgeted("", 100)).at("warnings"), "send cost with each observation")
	first := c.ok(suggesting, `{"count": 4}`)
	c.mentions(first.at("warnings"), "no finished experiment has a cost yet")
	for trials := first.at("trials").list(); len(trials) > 0; {
		for _, trial := range trials {
			c.observe(object{"trial": trial.at("id").value, "value": 1, "cost": 2 + 4*trial.number("parameters", "x")})
		}
		trials = c.suggest(`{"count": 4}`)
		if total := c.committed(); total > 100 {
			t.Fatalf("%v is spent or set aside", total)
		}
	}
	c.shows(`{"reason": "max_cost", "pending_cost": 0}`)
	if spent := c.committed(); spent < 97 {
		t.Errorf("it ended at %v, though experiments cost from 2", spent)
	}
}

func TestAResultWithoutACostIsTakenToCostWhatTheOthersDo(t *testing.T) {
	c := newClient(t)
	c.create(atRandom)
	c.suggest(`{"count": 4}`)
	c.observe(`{"observations": [{"trial": 1, "value": 1}, {"trial": 2, "value": 1, "cost": 3},
		{"trial": 3, "state": "failed", "cost": 100}]}`) // which was cut short, and teaches nothing
	c.shows(`{"spent": 106, "pending_cost": 3}`)
}

func TestMaxCostHoldsAcrossServers(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		servers := []client{serve(t, database), serve(t, database)}
		servers[0].create(budgeted("1 + 2 * x", 40))
		replies := make([]reply, 16)
		var group sync.WaitGroup
		for i := range replies {
			group.Go(func() { _, replies[i] = servers[i%2].call(suggesting, `{"count": 3}`) })
		}
		group.Wait()

		var handedOut float64
		for _, r := range replies {
			trials := r.at("trials").list()
			for _, trial := range trials {
				handedOut += 1 + 2*trial.number("parameters", "x")
			}
			if len(trials) < 3 {
				servers[0].has(r, `{"reason": "max_cost"}`)
			}
		}
		for _, server := range servers {
			if total := server.committed(); total > 40 || total <= 39 || !within(total-handedOut, -1e-9, 1e-9) {
				t.Errorf("%v of 40 is set aside for trials that cost %v", total, handedOut)
			}
		}
	})
}

func TestACostIsAddedOnceAndThenOnlyCorrected(t *testing.T) {
	c := newClient(t)
	c.create(budgeted("2", 10))
	c.suggest(nil)
	c.observe(`{"trial": 1, "value": 1}`)
	for range 2 {
		c.has(c.observe(`{"trial": 1, "cost": 90}`), `{"trials": [{"cost": 90, "history": null}]}`)
	}
	c.has(c.observe(`{"trial": 1, "value": 1}`), `{"trials": [{"cost": 90}]}`)
	conflict := c.want(409, "POST /studies/s/observe", `{"trial": 1, "value": 1, "cost": 9}`)
	c.has(conflict, `{"errors": [{"pointer": "/cost"}]}`)
	c.mentions(conflict, "already has the cost 90: to correct it, use PATCH")
	c.shows(`{"spent": 90, "reason": "max_cost"}`)

	correct := func(fields string) reply { return c.ok("PATCH /studies/s/trials/1", `{"reason": "typo", `+fields+`}`) }
	c.has(correct(`"cost": 0.9`), `{"cost": 0.9, "history": [{"cost": 90}]}`)
	c.has(correct(`"values": {"y": 2}`), `{"cost": 0.9}`)
	c.shows(`{"spent": 0.9, "done": false}`)
	c.has(correct(`"cost": null`), `{"cost": null, "history": [{}, {}, {"cost": 0.9}]}`)
	c.shows(`{"spent": 2}`)
}

func TestAHugeCostLeavesNoTraceOnceItIsCorrected(t *testing.T) {
	c := newClient(t)
	c.create(atRandom)
	c.observe(`{"observations": [
		{"parameters": {"x": 0.1}, "value": 1, "cost": 0.1}, {"parameters": {"x": 0.2}, "value": 1, "cost": 2e90}]}`)
	c.ok("PATCH /studies/s/trials/2", `{"cost": 0.2, "reason": "typo"}`)
	c.shows(`{"spent": 0.3}`)
}
