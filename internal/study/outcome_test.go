package study

import (
	"fmt"
	"strings"
	"testing"
)

func TestWhatAnOutcomeMayDeclare(t *testing.T) {
	const most, explore = `"goal": "maximize", `, `"goal": "explore"`
	for _, c := range []struct{ objective, limit, rest, pointer string }{
		{most + `"range": [0, null], "log": true`, `"min": 0, "max": 5, "range": [0, null]`, "", ""},
		{most + `"range": [0]`, "", "", "/objectives/0/range"},
		{most + `"range": []`, "", "", "/objectives/0/range"},
		{most + `"range": [1, 1]`, "", "", "/objectives/0/range"},
		{most + `"range": [0, 9]`, `"max": 5, "range": [0, null]`, "", "/outcome_constraints/0/range"},
		{most + `"range": [0, 9]`, `"min": 10`, "", "/outcome_constraints/0/min"},
		{most + `"range": [0, 9]`, `"max": -1`, "", "/outcome_constraints/0/max"},
		{`"goal": "target", "target": 10, "range": [0, 9]`, "", "", "/objectives/0/target"},
		{most + `"log": false`, `"max": 5, "log": true`, "", "/outcome_constraints/0/log"},
		{most + `"log": true, "range": [-1, 9]`, "", "", "/objectives/0/log"},
		{most + `"log": true, "reference": 0`, "", "", "/objectives/0/log"},
		{most + `"log": true`, `"max": 0`, "", "/outcome_constraints/0/log"},
		{most + `"log": true`, `"min": -1`, "", "/outcome_constraints/0/log"},
		{`"goal": "target", "target": 0`, `"max": 5, "log": true`, "", "/outcome_constraints/0/log"},
		{explore, `"max": 5, "confidence": 0.9999`, `, "stop": {"max_trials": 9}`, ""},
		{explore, `"max": 5, "confidence": 99`, "", "/outcome_constraints/0/confidence"},
		{explore, `"max": 5, "confidence": 0.4`, "", "/outcome_constraints/0/confidence"},
		{most + `"confidence": 0.9`, "", "", "/objectives/0/confidence"},
		{explore + `, "target": 1`, "", "", "/objectives/0/target"},
		{explore + `, "reference": 1`, "", "", "/objectives/0/reference"},
		{explore, "", `, "stop": {"target": 1}`, "/stop/target"},
		{explore, "", `, "stop": {"within": 1}`, "/stop/within"},
		{explore, "", `, "stop": {"patience": 1}`, "/stop/patience"},
		{explore, "", `, "early_stopping": {"rule": "median"}`, "/early_stopping"},
		{explore + `}, {"name": "z", "goal": "minimize"`, "", `, "stop": {"target": {"y": 1}}`, "/stop/target/y"},
	} {
		fields := fmt.Sprintf(`"objectives": [{"name": "y", %s}]%s`, c.objective, c.rest)
		if c.limit != "" {
			fields += fmt.Sprintf(`, "outcome_constraints": [{"name": "y", %s}]`, c.limit)
		}
		if _, err := define(fields); pointerOf(err) != c.pointer || (err == nil) != (c.pointer == "") {
			t.Errorf("%s: %v at %q", fields, err, pointerOf(err))
		}
	}
}

func TestAResultOffItsScaleIsKeptWithAWarning(t *testing.T) {
	const scaled = `"objectives": [{"name": "y", "goal": "maximize", "range": [0, 100], "log": true}]`
	l := newLab(t, scaled)
	l.given(0.1, `"value": 100`)
	l.warns()
	l.given(0.2, `"value": 101.5`)
	l.warns("ends at 100")
	equal(t, l.Pareto()[0].Values["y"], 101.5)
	l.ok(l.correct(1, `"values": {"y": -1}`))
	l.warns("begins at 0", "below the least positive result")

	l = newLab(t, scaled)
	l.load("101", "50", "102", "0")
	l.warns("ends at 100", "no logarithm")
}

func TestATrialIsBestWithoutWhatIsOnlyExplored(t *testing.T) {
	const both = `"objectives": [{"name": "z", "goal": "explore"}, {"name": "y", "goal": "maximize"}]`
	l := newLab(t, both+`, "stop": {"target": 5}`)
	l.given(0.1, `"values": {"z": 9}`)
	l.given(0.2, `"value": 5`)
	l.given(0.2, `"value": 6`)
	equal(t, l.Pareto()[0].ID, 3)
	equal(t, l.StopRule(), ReachedTarget)
	equal(t, len(l.Contradictions()), 0)

	l = newLab(t, both+`, "outcome_constraints": [{"name": "z", "max": 1}]`)
	l.given(0.2, `"values": {"y": 5}`)
	equal(t, len(l.Pareto()), 0)
	equal(t, pointerOf(l.observe(`"parameters": {"x": 0}, "value": 1`)), "/value")
}

func TestAStudyThatOnlyExploresHasNoBest(t *testing.T) {
	l := newLab(t, `"objectives": [{"name": "y", "goal": "explore"}]`)
	l.given(0.1, `"value": 5`)
	equal(t, len(l.Pareto()), 0)
	equal(t, l.Entries.At(0).Feasible, true)
	equal(t, strings.Contains(l.WhyNoBest(), "explore"), true)
}

func TestAReferenceThatNothingMeetsIsNamedAfterTheDesign(t *testing.T) {
	l := newLab(t, `"objectives": [
		{"name": "y", "goal": "maximize", "reference": 90}, {"name": "cost", "goal": "minimize", "reference": 3}]`)
	l.given(0.1, `"values": {"y": 95, "cost": 4}`)
	equal(t, l.UnmetReference(2), "")
	l.given(0.2, `"values": {"y": 50, "cost": 1}`)
	equal(t, strings.Contains(l.UnmetReference(2), `reference ("y" 90, "cost" 3)`), true)
	l.given(0.3, `"values": {"y": 91, "cost": 2}`)
	equal(t, l.UnmetReference(2), "")
}
