package study

import (
	"fmt"
	"testing"

	"asktell/internal/space"
)

// start hands out a trial at a point, and returns its id.
func (l *lab) start(p space.Point) int {
	l.t.Helper()
	l.ok(l.change(func(d *Draft) error {
		b, err := d.Open(Ask{})
		if err != nil {
			return err
		}
		return d.Hand(b, p, FromModel, nil)
	}))
	return l.Entries.Len()
}

// report returns whether the trial is told to stop.
func (l *lab) report(id int, step, y float64) bool {
	l.t.Helper()
	l.ok(l.change(func(d *Draft) error {
		_, err := d.Report(id, Progress{Step: &step, Values: map[string]float64{"y": y}})
		return err
	}))
	return l.Entries.At(id - 1).ShouldStop
}

func TestATrialIsComparedOnlyWithThoseAtItsFidelity(t *testing.T) {
	const small, medium, full = 1, 2, 3
	for _, rule := range []string{median, halving} {
		for _, test := range []struct {
			name    string
			size, y float64
			stop    bool
		}{
			{"ahead of the cheap ones", small, 2, false},
			{"behind the cheap ones", small, 0, true},
			{"alone at its fidelity", medium, 0, false},
			{"behind the full ones", full, 9, true},
			{"ahead of the full ones", full, 11, false},
		} {
			t.Run(rule+"/"+test.name, func(t *testing.T) {
				l := newLab(t, fmt.Sprintf(`%s, "early_stopping": {"rule": %q}, "parameters": [
					{"name": "x", "type": "float", "min": 0, "max": 1},
					{"name": "size", "type": "int", "min": 1, "max": 3, "fidelity": 3}]`, maximizeY, rule))
				for _, x := range []float64{0.1, 0.2, 0.3, 0.4} {
					l.report(l.start(space.Point{x, full}), 1, 10)
				}
				// There are enough of these to crowd out the others, if they counted toward the limit.
				for i := range maxRivals {
					l.report(l.start(space.Point{float64(i) / 1000, small}), 1, 1)
				}
				if stop := l.report(l.start(space.Point{1, test.size}), 1, test.y); stop != test.stop {
					t.Errorf("should_stop is %v", stop)
				}
			})
		}
	}
}
