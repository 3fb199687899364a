package study

import (
	"crypto/sha256"
	"fmt"
	"regexp"

	"asktell/internal/fault"
)

// uidPattern starts with a letter, so that no spreadsheet takes a uid for a number.
var uidPattern = regexp.MustCompile(`^t[0-9a-f]{16}$`)

// ownUID is the uid that a trial is made with. An id is only handed out again
// at a later time, so the two together are never those of another trial.
func (t *Trial) ownUID() string {
	sum := sha256.Sum256(fmt.Append(nil, t.ID, " ", t.CreatedAt.UnixMicro()))
	return fmt.Sprintf("t%x", sum[:8])
}

// standsIn reports whether the trial was made for the result of one that the database had lost.
func (t *Trial) standsIn() bool { return t.UID != t.ownUID() }

// errLost is for a uid that no trial has.
var errLost = fault.At(fault.Conflict, "/uid", "the study has no trial with this uid").
	WithRemedy("the database may have lost it in a failover or a restore, and its id may now be another's. " +
		"To keep its result, observe it with this uid and all of its parameters")

// meant returns the trial that a caller names by its id, its uid or both.
func (d *Draft) meant(id *int, uid string) (*Trial, error) {
	if uid == "" {
		return d.Trial(*id)
	}
	if !uidPattern.MatchString(uid) {
		return nil, fault.Invalidf("/uid", "%s is not a trial's uid", fault.Quote(uid)).
			WithRemedy("copy it whole, or leave it out")
	}
	if id != nil {
		if t, err := d.Trial(*id); err == nil && t.UID == uid {
			return t, nil
		}
	}
	switch t := d.withUID(uid); {
	case t == nil:
		return nil, errLost
	case id != nil && !t.standsIn():
		return nil, fault.Invalidf("/uid", "this is the uid of trial %d, and not of trial %d", t.ID, *id).
			WithRemedy("correct one of them")
	default:
		return t, nil
	}
}

// withUID builds its index on demand, since an id nearly always leads to the trial.
func (d *Draft) withUID(uid string) *Trial {
	if d.uids == nil {
		d.uids = map[string]int{}
	}
	for e := range d.After(len(d.uids)) {
		d.uids[e.UID] = e.ID
	}
	if id, ok := d.uids[uid]; ok {
		return d.Entries.At(id - 1).Trial
	}
	return nil
}

// standIn returns a new trial for the result of one that was lost, if the observation has all of its settings.
func (d *Draft) standIn(o Observation) (*Trial, error) {
	if d.Space.CheckComplete(d.Space.Point(o.Parameters), true) != nil {
		return nil, errLost
	}
	t, err := d.newTrial(Pending, FromOutside, nil)
	if err != nil {
		return nil, err
	}
	t.UID = o.UID
	d.Warn("the study has no trial with the uid %s, as after a failover or a restore, "+
		"so its result is recorded as the new trial %d", t.UID, t.ID)
	return t, nil
}
