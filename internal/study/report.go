package study

import (
	"cmp"
	"maps"
	"slices"

	"asktell/internal/fault"
)

// maxReports bounds what a trial keeps. Past it, the earlier reports are thinned.
const maxReports = 500

// Progress is what a running trial sends. With nothing in it, it only renews the lease.
type Progress struct {
	UID    string             `json:"uid"`
	Step   *float64           `json:"step"`
	Values map[string]float64 `json:"values"`
	Value  Value              `json:"value"`
}

// Report is a trial's values so far, at a step such as an epoch.
type Report struct {
	Step   float64            `json:"step"`
	Values map[string]float64 `json:"values"`
}

// Report renews a trial's lease, and records and judges its progress. It returns the trial as it now is.
func (d *Draft) Report(id int, p Progress) (*Trial, error) {
	before, err := d.meant(&id, p.UID)
	if err == nil {
		err = d.checkProgress(&p)
	}
	switch {
	case err != nil:
		return nil, err
	case before.State == Queued:
		return nil, fault.New(fault.Conflict, "trial %d is still queued", id).
			WithRemedy("get it from suggest first")
	case !before.Unfinished():
		d.Warn("trial %d is already %s, so the report is not recorded", id, before.State)
		return before, nil
	case before.LeaseSeconds == 0 && len(p.Values) == 0:
		return before, nil
	}

	t := before.edit(d.stamp)
	if t.State == Expired {
		d.revive(t)
	}
	if t.State == Pending {
		t.Lease = d.lease(t.LeaseSeconds)
	}
	if len(p.Values) > 0 {
		t.Reports = withReport(t.Reports, Report{*p.Step, p.Values})
		// A decision to stop stands, in case its answer is lost, unless the job has started over.
		t.ShouldStop = t.ShouldStop && len(t.Reports) >= len(before.Reports) || d.lagging(t)
	}
	return d.save(t), nil
}

// Unfinished reports whether the trial has been handed out, and nothing has been observed of it.
func (t *Trial) Unfinished() bool { return t.State == Pending || t.State == Expired }

func (s *Study) checkProgress(p *Progress) (err error) {
	if p.Values, err = s.namedValues(p.Value, p.Values); err != nil {
		return err
	}
	switch {
	case p.Step == nil && len(p.Values) > 0:
		return fault.Invalidf("/step", "values so far need the step that they are from, "+
			`such as "step": 3 for the third epoch`)
	case p.Step != nil && *p.Step < 0:
		return fault.Invalidf("/step", "the step is negative").WithRemedy("give 0 or more")
	}
	return s.checkMeasurements(p.Values, nil)
}

// withReport adds to the values of the same step, and drops the later steps: a
// job that reports an earlier one has gone back to a checkpoint.
func withReport(reports []Report, r Report) []Report {
	byStep := func(r Report, step float64) int { return cmp.Compare(r.Step, step) }
	i, same := slices.BinarySearchFunc(reports, r.Step, byStep)
	if same {
		values := maps.Clone(reports[i].Values)
		maps.Copy(values, r.Values)
		r.Values = values
	}
	kept := append(slices.Clip(reports[:i]), r)
	if len(kept) <= maxReports {
		return kept
	}

	// The one goes whose neighbours are closest, for their steps, so that the early ones stay dense.
	gap := func(i int) float64 { return 1 - kept[i-1].Step/kept[i+1].Step }
	least := 1
	for i := 2; i < len(kept)-2; i++ {
		if gap(i) < gap(least) {
			least = i
		}
	}
	return slices.Delete(kept, least, least+1)
}

// valueAt returns the last value of an outcome that was reported by a step, and the step of that report.
func (t *Trial) valueAt(outcome string, step float64) (value, at float64, ok bool) {
	for _, r := range slices.Backward(t.Reports) {
		if value, ok := r.Values[outcome]; ok && r.Step <= step {
			return value, r.Step, true
		}
	}
	return 0, 0, false
}
