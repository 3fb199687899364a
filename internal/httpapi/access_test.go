package httpapi

import (
	"bytes"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"asktell/internal/testutil/pgtest"
)

const adminKey = "the first admin's secret"

func (c client) as(key string) client { return c.with("Authorization", "Bearer "+key) }

// grant makes a key that is named after its role, or as the fields say, and returns a client with it.
func (c client) grant(role, fields string) client {
	c.t.Helper()
	if fields == "" {
		fields = `"name": "` + role + `-1"`
	}
	return c.as(c.as(adminKey).want(201, "POST /keys", `{"role": "`+role+`", `+fields+`}`).at("key").value.(string))
}

// leastRoles is written out, so that neither the router nor the spec is checked against itself.
var leastRoles = map[string]string{
	"GET /healthz": "none", "GET /readyz": "none",

	"GET /metrics": "viewer", "GET /openapi.yaml": "viewer", "GET /studies": "viewer", "GET /studies/{study}": "viewer",
	"GET /studies/{study}/trials": "viewer", "GET /studies/{study}/trials/{id}": "viewer",
	"GET /studies/{study}/best": "viewer", "POST /studies/{study}/predict": "viewer",
	"GET /studies/{study}/diagnostics": "viewer", "GET /studies/{study}/plots/{plot}": "viewer",
	"GET /studies/{study}/related": "viewer",

	"POST /suggest": "worker", "POST /observe": "worker", "POST /studies/{study}/suggest": "worker",
	"POST /studies/{study}/observe": "worker", "POST /studies/{study}/trials/{id}/report": "worker",

	"POST /studies": "admin", "PATCH /studies/{study}": "admin", "DELETE /studies/{study}": "admin",
	"POST /studies/{study}/trials": "admin", "PATCH /studies/{study}/trials/{id}": "admin",
	"POST /studies/{study}/import": "admin", "POST /studies/restore": "admin", "GET /studies/{study}/export": "viewer",
	"POST /keys": "admin", "GET /keys": "admin", "DELETE /keys/{name}": "admin",
}

// bodies get each route as far as the study "s".
var bodies = map[string]any{
	"POST /studies":                definition(""),
	"POST /suggest":                `{"study": "s"}`,
	"POST /observe":                `{"study": "s", "trial": 1, "value": 1}`,
	"POST /studies/{study}/trials": `{"trials": [{"parameters": {"x": 0.25}}]}`,
}

func TestEveryRouteAgainstEveryRole(t *testing.T) {
	anyone := serveWith(t, newFile(t), Options{AdminKey: adminKey})
	root := anyone.as(adminKey)
	root.create("")
	root.suggest(nil)
	bodies["POST /studies/restore"] = root.ok("GET /studies/s/export", nil).value
	revoked := anyone.grant("admin", `"name": "gone"`)
	root.want(204, "DELETE /keys/gone", nil)
	callers := []struct {
		client
		name, may string
		refusal   int
	}{
		{anyone, "no key", "none", 401},
		{anyone.as("wrong"), "a wrong key", "none", 401},
		{revoked, "a revoked key", "none", 401},
		{anyone.grant("viewer", ""), "a viewer", "none viewer", 403},
		{anyone.grant("worker", ""), "a worker", "none viewer worker", 403},
		{anyone.grant("worker", `"name": "here", "studies": ["s"]`), "the study's worker", "none viewer worker", 403},
		{anyone.grant("admin", ""), "an admin", "none viewer worker admin", 0},
		{root, "the first admin", "none viewer worker admin", 0},
	}
	elsewhere := anyone.grant("admin", `"name": "elsewhere", "studies": ["t"]`)
	for path, item := range spec().Paths.Map() {
		for method, operation := range item.Operations() {
			route := method + " " + path
			role, listed := leastRoles[route]
			specified, _ := operation.Extensions["x-role"].(string)
			if !listed || specified != strings.TrimPrefix(role, "none") {
				t.Errorf("%s needs %q here, and %q in the spec", route, role, specified)
			}
			example := strings.NewReplacer("{study}", "s", "{id}", "1", "{name}", "gone", "{plot}", "convergence.svg")
			line := example.Replace(route)
			for _, c := range callers {
				status, r := c.call(line, bodies[route])
				may := strings.Contains(c.may, role)
				if may && (status == 401 || status == 403 || status >= 500) || !may && status != c.refusal {
					t.Errorf("%s with %s: %d %v", route, c.name, status, r)
				}
			}
			ofStudy := strings.Contains(path, "{study}") || bodies[route] != nil
			ofStudyOrKeys := ofStudy || strings.Contains(path, "/keys")
			if status, r := elsewhere.call(line, bodies[route]); (status == 403) != ofStudyOrKeys {
				t.Errorf("%s with another study's admin: %d %v", route, status, r)
			}
		}
	}
}

func TestAKeysLife(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		root := serveWith(t, database, Options{AdminKey: adminKey}).as(adminKey)
		other := root.create(`"name": "other"`).at("id").value.(string)
		id := root.create("").at("id").value.(string)
		replica := serveWith(t, database, Options{AdminKey: adminKey})
		robot := replica.grant("worker", `"name": "robot", "studies": ["s", "later"]`)
		robot.has(robot.ok("GET /studies?limit=1", nil), `{"studies": [{"name": "s"}], "next": null}`)
		for ref, status := range map[string]int{id: 200, "later": 404, other: 403, "other": 403, "absent": 403} {
			robot.want(status, "GET /studies/"+ref, nil)
		}

		robot.keyed("1").suggest(nil)
		// Each caller has its own idempotency keys.
		root.has(root.keyed("1").suggest(nil)[0], `{"id": 2, "written_by": ["admin"]}`)
		robot.observe(`{"trial": 1, "value": 1}`)
		root.has(root.ok("PATCH /studies/s/trials/1", `{"excluded": true, "reason": "spilt"}`),
			`{"written_by": ["robot", "admin"], "history": [{"replaced_by": "admin"}]}`)

		root.want(204, "DELETE /keys/robot", nil)
		robot.mentions(robot.keyed("1").want(401, "POST /studies/s/suggest", nil), "revoked")
		root.has(root.ok("GET /keys", nil),
			`{"keys": [{"name": "robot", "role": "worker", "studies": ["s", "later"], "key": null}]}`)
		root.want(409, "POST /keys", `{"name": "robot", "role": "viewer"}`)
		root.want(404, "DELETE /keys/nobody", nil)
		for _, grant := range []string{
			`{"name": "admin", "role": "viewer"}`,
			`{"name": "k", "role": "boss"}`,
			`{"name": "k", "role": "viewer", "studies": []}`,
		} {
			root.want(422, "POST /keys", grant)
		}
		open := serve(t, database)
		open.mentions(open.want(403, "POST /keys", `{"name": "k", "role": "admin"}`), "--admin-key")
	})
}

func TestNoSecretIsStoredOrLogged(t *testing.T) {
	var log bytes.Buffer
	file := newFile(t)
	root := serveWith(t, file, Options{AdminKey: adminKey, Log: slog.New(slog.NewJSONHandler(&log, nil))}).as(adminKey)
	const grant = `{"name": "robot", "role": "admin"}`
	secret := root.keyed("k").want(201, "POST /keys", grant).at("key").value.(string)
	root.has(root.keyed("k").want(201, "POST /keys", grant), `{"name": "robot", "key": null}`)
	robot := root.as(secret).with("X-Request-Id", "run-7")
	robot.create("")
	robot.want(404, "DELETE /keys/"+secret, nil)
	robot.want(404, "GET /studies/"+secret, nil)
	root.as(secret+"x").want(401, "GET /studies?key="+secret, nil)
	kept := log.String()
	for _, path := range must(filepath.Glob(file + "*")) {
		kept += string(must(os.ReadFile(path)))
	}
	if strings.Contains(kept, secret) || strings.Contains(kept, adminKey) {
		t.Errorf("a secret is in the database or in the log:\n%s", &log)
	}
	root.mentions(reply{value: log.String()}, `"request_id":"run-7","method":"POST","route":"/studies","status":201`)
}

func TestWithoutKeysOtherSitesAreKeptOut(t *testing.T) {
	c := serveWith(t, newFile(t), Options{AllowedHosts: []string{"Lab-PC:8080"}})
	c.create("")
	const read, write = "GET /studies/s", "POST /studies/s/suggest"
	for _, test := range []struct {
		status int
		line   string
		header []string
	}{
		{200, write, []string{"Host", "127.0.0.1:8080"}},
		{200, write, []string{"Host", "[::1]:8080"}},
		{200, write, []string{"Host", "lab-pc."}},
		{403, read, []string{"Host", "rebound.example:8080"}},
		{403, read, []string{"Host", "localhost.example"}},
		{200, "GET /readyz", []string{"Host", "rebound.example"}},
		{200, write, []string{"Origin", "http://localhost:8080"}},
		{403, write, []string{"Origin", "http://localhost:3000"}},
		{403, write, []string{"Origin", "null"}},
		{403, read, []string{"Origin", "https://other.example"}},
		{403, write, []string{"Origin", "http://lab-pc"}},
		{200, write, []string{"Origin", "http://lab-pc", "X-Forwarded-Host", "lab-pc"}},
		{403, write, []string{"Origin", "http://lab-pc:3000", "X-Forwarded-Host", "lab-pc"}},
		{200, write, []string{"Origin", "http://lab-pc", "Asktell-Page", "1"}},
		{403, write, []string{"Origin", "http://rebound.example", "Asktell-Page", "1"}},
		{403, write, []string{"Origin", "http://rebound.example", "X-Forwarded-Host", "rebound.example"}},
		{200, write, []string{"Sec-Fetch-Site", "same-origin"}},
		{403, write, []string{"Sec-Fetch-Site", "same-site"}},
		{403, write, []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}},
		{403, read, []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "script"}},
		{200, read, []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}},
	} {
		if status, r := c.with(test.header...).call(test.line, nil); status != test.status {
			t.Errorf("%s with %v: %d %v", test.line, test.header, status, r)
		}
	}
}
