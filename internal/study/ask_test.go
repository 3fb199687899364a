package study

import (
	"fmt"
	"testing"
	"time"

	"asktell/internal/space"
)

func (l *lab) hands(ask, want string, wantReason Reason) {
	l.t.Helper()
	got, reason := l.suggest(ask, nil)
	equal(l.t, got, want)
	equal(l.t, reason, wantReason)
}

func TestReplicatesComeTogetherWithinTheBudget(t *testing.T) {
	l := newLab(t, maximizeY+`, "stop": {"max_trials": 7}`)
	wish := Wish{Parameters: l.Space.Settings(space.Point{0.9})}
	l.ok(l.change(func(d *Draft) error { _, err := d.Enqueue([]Wish{wish}); return err }))
	l.hands(`"count": 2, "replicates": 2`, "1/1 2/1 3/3 4/3", "")
	equal(t, l.Entries.At(1).Point[0], 0.9)
	l.hands(`"count": 2, "replicates": 2`, "5/5 6/5 7/7", ReachedMaxTrials)

	for _, replicates := range []int{0, MaxCount/2 + 1, 1 << 62} {
		_, err := l.newBatch(Ask{Count: new(2), Replicates: &replicates})
		equal(t, pointerOf(err), "/replicates")
	}
}

func TestWhatIsLeftOfAWorkersReplicatesIsOnePoint(t *testing.T) {
	l := newLab(t, maximizeY)
	l.hands(`"worker": "w", "replicates": 3`, "1/1 2/1 3/1", "")
	l.ok(l.observe(`"trial": 1, "value": 1`))
	l.hands(`"worker": "w", "replicates": 3`, "2/1 3/1", "")
	l.hands(`"worker": "w", "replicates": 3, "count": 2`, "2/1 3/1 4/4 5/4 6/4", "")
	l.hands(`"worker": "w"`, "2/1", "")
}

func TestReplicatesAreOneAttemptAndDoNotDisplaceEachOther(t *testing.T) {
	l := newLab(t, maximizeY)
	l.suggest(`"replicates": 3, "lease_seconds": 1`, nil)
	l.now = l.now.Add(time.Minute)
	for id := 1; id <= 3; id++ {
		l.ok(l.change(func(d *Draft) error { _, err := d.Report(id, Progress{}); return err }))
		l.warns("pending again")
	}
	for id := 1; id <= 3; id++ {
		l.ok(l.observe(`"trial": %d, "state": "failed"`, id))
	}
	equal(t, l.GivenUp(l.Entries.At(0).Point), false)
	equal(t, len(l.Stuck(10)), 0)
}

func TestADesignCountsDistinctPoints(t *testing.T) {
	l := newLab(t, maximizeY)
	for i := range 5 {
		l.given(0.3, fmt.Sprint(`"value": `, i))
	}
	l.given(0.4, `"state": "failed"`)
	l.suggest(`"count": 2, "replicates": 3`, nil)
	l.ok(l.observe(`"trial": 7, "value": 1, "parameters": {"x": 0.3}`))
	equal(t, l.DistinctPlaced(9), 3)
	equal(t, l.DistinctPlaced(2), 2)
}

func TestADesignEndsWhereThereAreTooFewPoints(t *testing.T) {
	l := newLab(t, maximizeY+`, "parameters": [{"name": "x", "type": "int", "min": 0, "max": 1}]`)
	for range 4 {
		l.given(0, `"value": 1`)
	}
	equal(t, l.DistinctPlaced(5), 1)
	l.given(1, `"value": 1`)
	equal(t, l.DistinctPlaced(5), 5)

	l = newLab(t, maximizeY) // as if fixed values had left one point
	l.ok(l.change(func(d *Draft) error {
		b, err := d.Open(Ask{Count: new(3)})
		for err == nil && d.Wanted(b) > 0 {
			err = d.Hand(b, space.Point{0.5}, FromDesign, nil)
		}
		return err
	}))
	equal(t, l.DistinctPlaced(5), 3)
}
