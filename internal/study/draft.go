package study

import (
	"fmt"
	"maps"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space"
)

const maxWarnings = 20

// Draft gathers changes to a campaign's trials, to be stored all or none. Its
// Campaign shows them as made.
type Draft struct {
	*Campaign
	stamp    Stamp
	arrival  int64
	changed  map[int]*Trial
	warnings []string
	unsaid   int
	// doubts are about the results of the present observation, correction or row.
	doubts []doubt
	// uids has the ids of the first trials, as many as have been searched.
	uids map[string]int
}

// Draft starts a change, with the expiry of the leases that are due. arrival is
// larger than that of every earlier change.
func (c *Campaign) Draft(stamp Stamp, arrival int64) *Draft {
	d := &Draft{Campaign: c.fork(), stamp: stamp, arrival: arrival, changed: map[int]*Trial{}}
	d.expire()
	return d
}

// Changed returns the trials that are new or different, in the order of their ids.
func (d *Draft) Changed() []*Trial {
	trials := make([]*Trial, 0, len(d.changed))
	for _, id := range slices.Sorted(maps.Keys(d.changed)) {
		trials = append(trials, d.changed[id])
	}
	return trials
}

// Warn adds something that the caller should know.
func (d *Draft) Warn(format string, args ...any) {
	if len(d.warnings) >= maxWarnings {
		d.unsaid++
	} else if warning := fmt.Sprintf(format, args...); !slices.Contains(d.warnings, warning) {
		d.warnings = append(d.warnings, warning)
	}
}

// Warnings returns the first few warnings, and says how many more there are.
func (d *Draft) Warnings() []string {
	if d.unsaid > 0 {
		return append(slices.Clip(d.warnings), fmt.Sprintf("there are %d more warnings", d.unsaid))
	}
	return d.warnings
}

func (d *Draft) save(t *Trial) *Trial {
	if t.State != Pending && t.State != Expired {
		t.Lease = Lease{}
	}
	d.put(t)
	d.changed[t.ID] = t
	return t
}

// newTrial returns a trial that is not saved yet.
func (d *Draft) newTrial(state State, source Source, parameters space.Settings) (*Trial, error) {
	if d.Entries.Len() >= MaxTrials {
		return nil, fault.New(fault.Conflict, "the study has reached the limit of %d trials", MaxTrials).
			WithRemedy("continue in a new study")
	}
	blank := Trial{
		ID:        d.Entries.Len() + 1,
		Record:    Record{State: state, Parameters: parameters},
		Source:    source,
		CreatedAt: d.stamp.At,
	}
	return blank.edit(d.stamp), nil
}
