package study

import (
	"cmp"
	"time"
)

const maxLeaseSeconds = 366 * 24 * 3600

// Lease is how long a pending trial may go without a report. The zero value is for ever.
type Lease struct {
	LeaseSeconds float64   `json:"lease_seconds,omitzero"`
	ExpiresAt    time.Time `json:"expires_at,omitzero"`
}

func byExpiry(a, b *Entry) int { return cmp.Or(a.ExpiresAt.Compare(b.ExpiresAt), byID(a, b)) }

// lease returns one that starts now.
func (d *Draft) lease(seconds float64) Lease {
	if seconds == 0 {
		return Lease{}
	}
	return Lease{seconds, d.stamp.At.Add(time.Duration(seconds * float64(time.Second))).Truncate(time.Microsecond)}
}

// Overdue reports whether the lease of a pending trial has run out.
func (c *Campaign) Overdue(now time.Time) bool {
	first := c.leased.At(0)
	return first != nil && !first.ExpiresAt.After(now)
}

// expire dates each change by its lease, so that a read can show what the next write will store.
func (d *Draft) expire() {
	for d.Overdue(d.stamp.At) {
		e := d.leased.At(0)
		t := e.edit(Stamp{At: e.ExpiresAt})
		t.State, t.Arrival = Expired, d.arrival
		d.save(t)
	}
}

// revive makes an expired trial pending again, since its worker turns out to be
// alive, unless another trial has taken its place.
func (d *Draft) revive(t *Trial) {
	affordable := d.Allowance().Affords(d.Space.Point(t.Parameters))
	if d.Budget() == 0 || !affordable || !d.AllowRepeats && d.replaced(t) {
		d.Warn("the lease of trial %d has expired, and another trial has taken its place. "+
			"Its result will still be accepted", t.ID)
		return
	}
	t.State, t.Arrival = Pending, 0
	d.Warn("the lease of trial %d had expired, and it is pending again: "+
		"report more often, or ask for a longer lease", t.ID)
}

// replaced reports whether an expired trial's point is measured or pending, other than by its own replicates.
func (c *Campaign) replaced(t *Trial) bool {
	for e := range c.TrialsAt(c.Space.Point(t.Parameters)) {
		if e.Counted() && e.original() != t.original() {
			return true
		}
	}
	return false
}
