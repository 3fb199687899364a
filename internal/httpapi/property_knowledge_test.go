package httpapi

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"

	"github.com/go-json-experiment/json"
	"pgregory.net/rapid"
)

// unusedKnowledge matches the warnings with which a suggest goes on after a fault in the numerics.
var unusedKnowledge = regexp.MustCompile(`could not be (learnt from|used)|no longer shares`)

func parseParameters(list string) (parameters []object) {
	must(0, json.Unmarshal([]byte("["+list+"]"), &parameters))
	return parameters
}

// drawKnowledge may give the study guesses and its objectives estimates, and returns its links.
func (s *drawnStudy) drawKnowledge(objectives []any) (links []any) {
	if rapid.IntRange(0, 3).Draw(s.t, "knowledge") == 0 {
		return nil
	}
	s.guesses = object{}
	if !s.onlyExplores && rapid.Bool().Draw(s.t, "guesses") {
		s.guesses["x"] = 0.3 * s.rng.Float64() // no ceiling is lower
		maps.Copy(s.guesses, s.features[0].guesses)
	}
	for _, o := range objectives {
		if rapid.IntRange(0, 2).Draw(s.t, "estimate") == 2 {
			o.(object)["estimate"] = "sin(3 * x) + " + s.features[s.rng.IntN(len(s.features))].estimate
		}
	}
	for i := range rapid.IntRange(0, 3).Draw(s.t, "sources") {
		links = append(links, s.drawSource(fmt.Sprint("source", i)))
	}
	return links
}

// theirXs are what a source may have for x: other bounds, a scale that cannot hold all of ours, or levels.
var theirXs = []string{
	`"type": "float", "min": 0, "max": 1`,
	`"type": "float", "min": -5, "max": 0.4`,
	`"type": "float", "min": 0.5, "max": 500, "log": true`,
	`"type": "categorical", "values": [0, 0.25, 0.5, 2]`,
}

// drawSource makes an earlier study that has some of this one's features and maybe another, and returns the link.
func (s *drawnStudy) drawSource(name string) object {
	var parameters string
	fixed := object{}
	for _, f := range features {
		ours := slices.ContainsFunc(s.features, func(own feature) bool { return own.parameters == f.parameters })
		switch has := rapid.IntRange(0, 5).Draw(s.t, "has"); {
		case ours && has < 4 || has == 5:
			parameters += f.parameters
		case ours:
			maps.Copy(fixed, f.fix)
		}
	}
	parameters += `{"name": "their x", ` + rapid.SampledFrom(theirXs).Draw(s.t, "their x") + `}`
	names := object{"their x": "x"}
	var objectives []any
	outcomes := slices.Clone(s.outcomes[:rapid.IntRange(1, len(s.outcomes)).Draw(s.t, "outcomes")])
	if rapid.Bool().Draw(s.t, "renamed") {
		names["score"], outcomes[0] = outcomes[0], "score"
	}
	for _, outcome := range outcomes {
		goal := rapid.SampledFrom([]string{"maximize", "minimize", "target", "explore"}).Draw(s.t, "their goal")
		o := object{"name": outcome, "goal": goal}
		if goal == "target" {
			o["target"] = 0.6
		}
		drawScale(s.t, o)
		objectives = append(objectives, o)
	}
	s.create(fmt.Sprintf(`"name": %q, "parameters": [%s], "objectives": %v, "algorithm": {"name": "random"},
		"allow_repeats": true`, name, parameters, reply{value: objectives}))
	if count := rapid.SampledFrom([]int{12, 12, 25, 2, 0}).Draw(s.t, "their results"); count > 0 {
		s.fillSource(name, outcomes, count)
	}
	return object{"study": name, "names": names, "fixed": fixed}
}

func (s *drawnStudy) fillSource(name string, outcomes []string, count int) {
	var observations []any
	for _, trial := range s.ok("POST /studies/"+name+"/suggest", object{"count": count}).at("trials").list() {
		values := object{}
		for j, outcome := range outcomes {
			values[outcome] = math.Sin(float64(3+j)*trial.number("parameters", "their x")) + 0.1*s.rng.Float64()
		}
		o := object{"trial": trial.at("id").value, "values": values}
		switch s.rng.IntN(12) {
		case 0:
			o["state"], o["values"] = "infeasible", nil
		case 1:
			o["censored"] = object{outcomes[0]: "below"}
		}
		observations = append(observations, o)
	}
	s.ok("POST /studies/"+name+"/observe", object{"observations": observations})
}

// checkRelated requires every source to be listed, which only its link's names can bring about.
func (s *drawnStudy) checkRelated() {
	links, _ := s.ok("GET /studies/"+s.name, nil).at("learn_from").value.([]any)
	if related := s.ok("GET /studies/"+s.name+"/related", nil).at("studies"); len(related.list()) != len(links) {
		s.t.Fatalf("%v are related, with the links %v", related, links)
	}
}
