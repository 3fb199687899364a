package study

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

var yields = []string{"3", "20", "88", "41", "65", "12", "70", "55"}

func TestAResultFarFromItsPredictionDrawsAWarning(t *testing.T) {
	wide, tiny := Prediction{Mean: 60, Low: 45, High: 75}, Prediction{Mean: 60, Low: 59.999, High: 60.001}
	for _, c := range []struct {
		Prediction
		fields string
		warns  bool
	}{
		{wide, `"value": 701`, true},
		{wide, `"value": 7.01`, true},
		{wide, `"value": 102`, false},
		{tiny, `"value": 55`, false},
		{tiny, `"value": 6`, true},
		{Prediction{Mean: 30, Low: 10, High: 90}, `"value": 200`, false},
		{wide, `"value": 701, "censored": {"y": "below"}`, false},
		{wide, `"value": 701, "censored": {"y": "above"}`, true},
		{wide, `"value": 7.01, "parameters": {"x": 0.9}`, false},
		{wide, `"value": 7.01, "state": "stopped"`, false},
	} {
		l := newLab(t, maximizeY)
		// The results that a campaign has converged to must not hide the spread of the first ones.
		l.load(slices.Concat(yields, slices.Repeat([]string{"60", "60.001"}, 45))...)
		l.suggest("", map[string]Prediction{"y": c.Prediction})
		l.ok(l.observe(`"trial": 99, %s`, c.fields))
		said := fmt.Sprint(l.said)
		names := strings.Contains(said, "the 60 that was predicted") && strings.Contains(said, "/studies/s/trials/99")
		if names != c.warns || (l.said != nil) != c.warns || len(l.Entries.At(98).Values) != 1 {
			t.Errorf("%+v: %s", c, said)
		}
	}
}

func TestAnEarlyModelMayBeFurtherOff(t *testing.T) {
	for value, warns := range map[float64]bool{150: false, 701: true} {
		l := newLab(t, maximizeY)
		l.load(yields...)
		l.suggest("", map[string]Prediction{"y": {Mean: 60, Low: 45, High: 75}})
		l.ok(l.observe(`"trial": 9, "value": %v`, value))
		equal(t, l.said != nil, warns)
	}
}

func TestAResultFarFromTheEarlierOnesDrawsAWarning(t *testing.T) {
	const logged = `"objectives": [{"name": "y", "goal": "maximize", "log": true}]`
	for _, c := range []struct {
		study   string
		earlier []string
		value   float64
		warns   bool
	}{
		{maximizeY, yields, 701, true},
		{maximizeY, yields, -701, true},
		{maximizeY, yields, 250, false},
		{maximizeY, yields[:7], 701, false},
		{maximizeY, slices.Repeat([]string{"0"}, 20), 701, false},
		{logged, yields, 701, false},
		{logged, yields, 1e9, true},
	} {
		l := newLab(t, c.study)
		l.load(c.earlier...)
		l.given(1, fmt.Sprint(`"value": `, c.value))
		if (l.said != nil) != c.warns {
			t.Errorf("%+v: %q", c, l.said)
		}
	}

	l := newLab(t, maximizeY)
	l.load(slices.Concat(yields, []string{"701", "50", "70100"})...)
	l.warns("of these, trial 9 has 701")
}
