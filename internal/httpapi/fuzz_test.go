package httpapi

import (
	"testing"

	"github.com/go-json-experiment/json"
)

// FuzzBodies holds each write, and what the study does afterwards, to the spec and below 500.
func FuzzBodies(f *testing.F) {
	lines := []string{
		"POST /studies", "PATCH /studies/s", "POST /studies/s/suggest", "POST /studies/s/observe",
		"POST /studies/s/trials", "PATCH /studies/s/trials/1", "POST /studies/s/trials/3/report",
		"POST /studies/s/predict",
	}
	another := definition(`"name": "t", "constraints": ["x < 0.5"],
		"initial_design": {"method": "mcmc", "density": "x"}`)
	for i, body := range []string{
		string(must(json.Marshal(another))),
		`{"parameters": [{"name": "x", "type": "discrete", "values": [1, 2], "log": true}],
			"algorithm": {"name": "mads"}, "stop": {"target": {"y": 1}}}`,
		`{"count": 2, "worker": "w", "fixed": {"x": 0.5}, "shared": ["x"], "lease_seconds": 1e-9}`,
		`{"observations": [{"trial": 3, "values": {"y": 1e308}, "std": {"y": 0}, "gradients": {"y": {"x": -1}},
			"state": "stopped", "metadata": [1]}]}`,
		`{"trials": [{"parameters": {"x": 0.25}, "metadata": {"a": "\u0000"}}]}`,
		`{"values": {"y": null}, "state": "infeasible", "excluded": true, "reason": "r"}`,
		`{"step": 1e308, "values": {"y": -1e308}}`,
		"\xff\xfe{\x00}\x00",
	} {
		f.Add(uint8(i), body)
	}
	f.Fuzz(func(t *testing.T, line uint8, body string) {
		c := newClient(t)
		c.create(`"initial_design": {"size": 2}, "early_stopping": {"rule": "halving"}`)
		c.run(2, func(p reply) float64 { return p.number("x") })
		c.suggest(nil)
		for _, call := range [][2]string{
			{lines[int(line)%len(lines)], body}, {"POST /studies/s/suggest", ""}, {"GET /studies/s/best", ""},
		} {
			if status, r := c.keyed(call[0]).call(call[0], call[1]); status >= 500 {
				t.Fatal(call[0], r)
			}
		}
	})
}
