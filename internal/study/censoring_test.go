package study

import (
	"fmt"
	"strings"
	"testing"

	"asktell/internal/space"
)

const belowFive = `"value": 5, "censored": {"y": "below"}`

func TestABoundCountsOnlyWhereTheTruthCannotBeWorse(t *testing.T) {
	for _, c := range []struct {
		goal, limit string
		side        Censoring
		best        bool
	}{
		{`"maximize"`, "", Below, false},
		{`"maximize"`, "", Above, true},
		{`"minimize"`, "", Below, true},
		{`"minimize"`, "", Above, false},
		{`"target", "target": 5`, "", Below, false},
		{`"minimize"`, `"min": 5`, Below, false},
		{`"minimize"`, `"max": 5`, Below, true},
		{`"minimize"`, `"max": 2`, Below, false},
		{`"minimize"`, `"min": 0, "max": 10`, Below, false},
		{`"minimize"`, `"min": 0, "max": 10, "range": [0, null]`, Below, true},
		{`"maximize"`, `"min": 5`, Above, true},
		{`"maximize"`, `"max": 10`, Above, false},
	} {
		fields := fmt.Sprintf(`"objectives": [{"name": "y", "goal": %s}], "stop": {"target": 5}`, c.goal)
		if c.limit != "" {
			fields += fmt.Sprintf(`, "outcome_constraints": [{"name": "y", %s}]`, c.limit)
		}
		l := newLab(t, fields)
		l.given(0.5, fmt.Sprintf(`"value": 5, "censored": {"y": %q}`, c.side))
		if best := len(l.Pareto()) == 1; best != c.best || best != (l.StopRule() != "") || l.Giving[0].Len() != 1 {
			t.Errorf("%+v: best is %v, and the stop rule %q", c, best, l.StopRule())
		}
	}
}

func TestACensoredReplicateDoesNotBearAResultOut(t *testing.T) {
	l := newLab(t, maximizeY+`, "stop": {"target": 5}`)
	l.given(0.5, `"value": 6`)
	equal(t, l.StopRule(), ReachedTarget)
	l.given(0.5, belowFive)
	equal(t, l.StopRule(), "")
	equal(t, strings.Contains(fmt.Sprint(l.Contradictions()), `average "y" <5.5`), true)
}

func TestASecondObserveCannotChangeASide(t *testing.T) {
	l := newLab(t, maximizeY)
	for fields, pointer := range map[string]string{
		`"value": 5, "censored": {"y": "under"}`:        "/censored/y",
		`"value": 5, "censored": {"z": "below"}`:        "/censored/z",
		`"state": "failed", "censored": {"y": "below"}`: "/censored/y",
	} {
		equal(t, pointerOf(l.observe(`"parameters": {"x": 0}, %s`, fields)), pointer)
	}
	l.given(0.5, `"value": 5`)
	l.ok(l.observe(`"trial": 1, %s`, belowFive))
	l.ok(l.observe(`"trial": 1, "value": 5`))
	equal(t, l.Entries.At(0).result("y"), "<5")
	equal(t, l.Entries.At(0).History[0].result("y"), "5")
	equal(t, pointerOf(l.observe(`"trial": 1, "censored": {"y": "above"}`)), "/censored/y")

	l.given(0.6, belowFive+`, "state": "failed"`)
	l.ok(l.observe(`"trial": 2, "value": 7`))
	equal(t, l.Entries.At(1).result("y"), "7")
}

func TestCorrectingACensoredValue(t *testing.T) {
	for fields, want := range map[string]string{
		`"censored": {"y": null}`:                        "5",
		`"censored": {"y": "above"}`:                     ">5",
		`"values": {"y": 3}`:                             "3",
		`"values": {"y": 3}, "censored": {"y": "below"}`: "<3",
		`"values": {"y": 5}, "excluded": true`:           "<5",
		`"values": {"y": null}, "state": "failed"`:       "0",
	} {
		l := newLab(t, maximizeY)
		l.given(0.5, belowFive)
		l.ok(l.correct(1, fields))
		equal(t, l.Entries.At(0).result("y"), want)
		equal(t, l.Entries.At(0).History[0].result("y"), "<5")
		equal(t, len(l.said) > 0, want == "3")
	}
}

func TestInAFileTheSignIsPartOfTheResult(t *testing.T) {
	l := newLab(t, maximizeY)
	l.load("<5", "7", "8")
	equal(t, len(l.load("<5", "7", "8").Trials), 0)
	equal(t, l.load("5", "<7", "8").Corrected, 2)
	l.warns("from <5 to 5", "from 7 to <7", "nothing new")
	equal(t, l.Entries.At(0).result("y")+l.Entries.At(1).result("y"), "5<7")

	l.ok(l.correct(3, `"censored": {"y": "above"}`))
	l.load("5", "<7", "8")
	equal(t, l.Entries.At(2).result("y"), ">8") // the correction stands

	// Without ids, a bound is not the stored result that has its number.
	r := Row{Number: 2}
	r.Parameters = space.Settings{{Name: "x", Value: 0.02}}
	r.Values, r.Censored = map[string]float64{"y": 8}, map[string]Censoring{"y": Below}
	l.ok(l.change(func(d *Draft) error { _, err := d.Import(Sheet{Rows: []Row{r}}, "id"); return err }))
	equal(t, l.Entries.Len(), 4)
}
