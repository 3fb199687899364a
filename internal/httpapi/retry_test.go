package httpapi

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"asktell/internal/testutil/pgtest"
)

func (c client) keyed(key string) client { return c.with("Idempotency-Key", key) }

func TestEveryWriteIsReplayedByAnyServer(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		first, second := serve(t, database), serve(t, database)
		for i, write := range []struct {
			status int
			line   string
			body   any
		}{
			{201, "POST /studies", definition("")},
			{200, "POST /studies", definition("")},
			{200, "POST /studies/s/suggest", `{"count": 2, "lease_seconds": 1000}`},
			{200, "POST /studies/s/trials/1/report", `{"step": 1, "value": 1}`},
			{200, "POST /observe", `{"study": "s", "parameters": {"x": 0.1}, "value": 1}`},
			{201, "POST /studies/s/trials", `{"trials": [{"parameters": {"x": 0.2}}]}`},
			{200, "PATCH /studies/s/trials/3", `{"values": {"y": 2}, "reason": "typo"}`},
			{200, "PATCH /studies/s", `{"description": "changed"}`},
			{204, "DELETE /studies/s?confirm=s", nil},
		} {
			key := fmt.Sprint("key ", i)
			answer := first.keyed(key).want(write.status, write.line, write.body)
			_, before := first.call("GET /studies/s", nil)
			again := second.keyed(key).want(write.status, write.line, write.body)
			_, after := first.call("GET /studies/s", nil)
			if again.String() != answer.String() || before.String() != after.String() ||
				answer.header.Get("Idempotent-Replayed") != "" || again.header.Get("Idempotent-Replayed") != "true" {
				t.Errorf("%s: answered %v, then %v\nthe study was %v, then %v",
					write.line, answer, again, before, after)
			}
		}
		// The answers of a deleted study do not stand in for the writes of its namesake.
		first.create("")
		first.keyed("key 4").ok("POST /observe", `{"study": "s", "parameters": {"x": 0.1}, "value": 1}`)
		first.has(first.ok("GET /studies/s", nil), `{"counts": {"completed": 1}}`)
	})
}

func TestAKeyIsForOneRequestAndSevenDays(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		c := serve(t, database)
		c.create("")
		k := c.keyed("k")
		k.want(422, "POST /studies/s/observe", `{"value": 1}`) // a refusal does not use the key up
		k.ok("POST /studies/s/suggest", `{"dry_run": true}`)
		k.observe(`{"parameters": {"x": 0.5}, "value": 1}`)
		c.wait(7*24*time.Hour - time.Minute)
		c.has(k.observe(`{ "value": 1.0, "parameters": {"x": 0.5} }`), `{"trials": [{"id": 1}]}`)
		c.mentions(k.want(422, "POST /studies/s/observe", `{"parameters": {"x": 0.5}, "value": 2}`), "another request")
		c.mentions(k.want(422, "POST /studies/s/suggest", nil), "another request")
		c.wait(2 * time.Minute)
		c.has(k.observe(`{"parameters": {"x": 0.5}, "value": 2}`), `{"trials": [{"id": 2}]}`)
		c.has(k.observe(`{"parameters": {"x": 0.5}, "value": 2}`), `{"trials": [{"id": 2}]}`)
	})
}

func TestConcurrentDuplicatesHaveOneEffect(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		servers := []client{serve(t, database), serve(t, database)}
		for i, write := range [][2]any{
			{"POST /studies", definition("")},
			{"POST /studies/s/suggest", `{"count": 2}`},
			{"POST /studies/s/observe", `{"parameters": {"x": 0.1}, "value": 1}`},
			{"POST /studies/s/trials", `{"trials": [{"parameters": {"x": 0.2}}]}`},
		} {
			answers := make([]string, 12)
			var group sync.WaitGroup
			for j := range answers {
				group.Go(func() {
					answers[j] = fmt.Sprint(servers[j%2].keyed(fmt.Sprint(i)).call(write[0].(string), write[1]))
				})
			}
			group.Wait()
			for _, answer := range answers {
				if answer != answers[0] || answer[0] != '2' {
					t.Fatalf("%s\n%s", answers[0], answer)
				}
			}
		}
		servers[0].has(servers[0].ok("GET /studies/s", nil), `{"counts": {"pending": 2, "completed": 1, "queued": 1}}`)
	})
}

const twoPoints = `"parameters": [{"name": "x", "type": "int", "min": 0, "max": 1}]`

func TestALeaseLastsWhileItIsRenewed(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		c := serve(t, database)
		c.create(twoPoints)
		trials := c.suggest(`{"count": 2, "lease_seconds": 60, "worker": "w"}`)
		c.wait(50 * time.Second)
		c.has(c.ok("POST /studies/s/trials/1/report", nil),
			`{"should_stop": false, "state": "pending", "warnings": []}`)
		c.wait(50 * time.Second)
		seen := c.ok("GET /studies/s/trials/2", nil)
		c.has(seen, `{"state": "expired"}`)
		c.has(c.ok("GET /studies", nil), `{"studies": [{"done": false, "counts": {"pending": 1, "expired": 1}}]}`)

		c.has(c.suggest(`{"worker": "w"}`)[0], `{"id": 1, "lease_seconds": 60}`) // which renews it too
		freed := trials[1].at("parameters").String()
		c.has(c.suggest(nil)[0], `{"id": 3, "lease_seconds": null, "parameters": `+freed+`}`)
		c.has(serve(t, database).ok("GET /studies/s/trials/2", nil), seen.String())
		c.wait(50 * time.Second)
		c.has(c.ok("GET /studies/s/trials/1", nil), `{"state": "pending"}`)

		late := c.ok("POST /studies/s/trials/2/report", nil)
		c.has(late, `{"should_stop": false, "state": "expired"}`)
		c.mentions(late, "taken its place")
		c.has(c.observe(`{"trial": 2, "value": 5}`),
			`{"trials": [{"state": "completed", "values": {"y": 5}, "expires_at": null}]}`)
		c.has(c.ok("POST /studies/s/trials/2/report", nil), `{"should_stop": true, "state": "completed"}`)
	})
}

func TestALateReportTakesBackAPointThatIsStillFree(t *testing.T) {
	c := newClient(t)
	c.create(twoPoints)
	c.suggest(`{"lease_seconds": 60}`)
	c.wait(time.Hour)
	c.observe(`{"parameters": {"x": 5}, "value": 1}`) // stores the expiry
	c.has(c.ok("POST /studies/s/trials/1/report", nil), `{"should_stop": false, "state": "pending"}`)
	c.has(c.ok("POST /studies/s/suggest", `{"count": 2}`), `{"trials": [{"id": 3}], "reason": "exhausted"}`)
}
