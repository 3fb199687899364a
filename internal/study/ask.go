package study

import (
	"cmp"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/space/plate"
)

const maxWorkerName = 256

// Ask is a request for suggestions.
type Ask struct {
	Count            *int           `json:"count"`
	Replicates       *int           `json:"replicates"`
	Worker           string         `json:"worker"`
	Fixed            space.Settings `json:"fixed"`
	Shared           []string       `json:"shared"`
	BatchConstraints []string       `json:"batch_constraints"`
	LeaseSeconds     *float64       `json:"lease_seconds"`
	DryRun           bool           `json:"dry_run"`
}

// Batch is the answer to an Ask, as far as it has been filled.
type Batch struct {
	Trials []*Trial
	// Region is where the further points must lie.
	Region *space.Region
	// Shared lists the parameters that the first further point decides for the rest.
	Shared []int
	// Allowance is what is left to the further points.
	Allowance *Allowance

	// count is how many points are wanted, and points how many there are. A new one is so many replicates.
	count, points, replicates int
	// fresh counts the points that this call hands out, and not again.
	fresh int
	// cut is set if max_trials has left the last point with fewer.
	cut          bool
	worker       string
	leaseSeconds float64
}

// Open starts a batch with the trials that need no optimizer: the worker's
// unfinished ones, and then queued ones.
func (d *Draft) Open(ask Ask) (*Batch, error) {
	b, err := d.newBatch(ask)
	if err != nil {
		return nil, err
	}
	if b.worker != "" {
		d.resume(b)
	}
	if err := d.allow(b, ask.BatchConstraints); err != nil {
		return nil, fault.Under(err, "batch_constraints")
	}
	return b, d.dequeue(b)
}

// allow gives the batch its Allowance, for the trials that it still needs.
func (d *Draft) allow(b *Batch, constraints []string) (err error) {
	b.Allowance = d.Allowance()
	b.Allowance.replicates, b.Allowance.trialsLeft = b.replicates, d.Budget()
	if len(constraints) == 0 {
		return nil
	}
	plan := plate.Plan{
		Region: b.Region, Shared: b.Shared, Trials: min(d.Wanted(b)*b.replicates, d.Budget()), Replicates: b.replicates,
	}
	if !d.AllowRepeats {
		plan.Taken = d.started
	}
	b.Allowance.plate, err = plate.New(constraints, plan)
	return err
}

// resume hands the worker its unfinished trials again, with their leases renewed.
func (d *Draft) resume(b *Batch) {
	unfinished := d.Running.Where(func(e *Entry) bool { return e.Worker == b.worker })
	resumed := map[int]int{} // by their original
	for _, e := range unfinished {
		// What is left of a point's replicates counts as that point, so that a new one is never cut short.
		if resumed[e.original()]%b.replicates == 0 {
			if b.points == b.count {
				continue
			}
			b.points++
		}
		resumed[e.original()]++

		d.warnIfOutdated(e)
		if !b.Region.Matches(e.Point) {
			d.Warn("trial %d is the worker's unfinished one, "+
				"and does not have this call's fixed or shared values", e.ID)
		}
		t := e.Trial
		if seconds := cmp.Or(b.leaseSeconds, t.LeaseSeconds); seconds > 0 {
			t = t.edit(d.stamp)
			t.Lease = d.lease(seconds)
			d.save(t)
		}
		b.add(t, e.Point)
	}
}

func (s *Study) newBatch(ask Ask) (*Batch, error) {
	b := &Batch{count: *cmp.Or(ask.Count, new(1)), replicates: *cmp.Or(ask.Replicates, new(1)), worker: ask.Worker}
	if b.count < 1 || b.count > MaxCount {
		return nil, fault.Invalidf("/count", "count must be from 1 to the limit of %d, not %d", MaxCount, b.count)
	}
	if most := MaxCount / b.count; b.replicates < 1 || b.replicates > most {
		return nil, fault.Invalidf("/replicates",
			"replicates must be 1 or more, and count times replicates at most the limit of %d", MaxCount).
			WithRemedy("with a count of %d, give from 1 to %d", b.count, most)
	}
	if len(ask.Worker) > maxWorkerName {
		return nil, fault.Invalidf("/worker", "a worker's name may have up to %d bytes", maxWorkerName).
			WithRemedy("shorten it")
	}
	if ask.LeaseSeconds != nil {
		b.leaseSeconds = *ask.LeaseSeconds
		if b.leaseSeconds <= 0 || b.leaseSeconds > maxLeaseSeconds {
			return nil, fault.Invalidf("/lease_seconds",
				"lease_seconds must be above 0 and at most %d, a year", maxLeaseSeconds).
				WithRemedy("for no lease, leave it out")
		}
	}

	var err error
	if b.Region, err = s.Space.Fix(ask.Fixed); err != nil {
		return nil, fault.Under(err, "fixed")
	}
	for k, name := range ask.Shared {
		i, err := s.Space.Index(name)
		if err != nil {
			return nil, fault.Under(err, "shared", k)
		}
		// A parameter can only have one value if it exists in the whole batch or in none of it.
		b.Shared = append(append(b.Shared, i), s.Space.Ancestors(i)...)
	}
	b.Shared = slices.DeleteFunc(b.Shared, b.Region.Held)
	return b, nil
}

func (b *Batch) add(t *Trial, p space.Point) {
	b.Trials = append(b.Trials, t)
	// An outdated trial may have values that can no longer be shared.
	if len(b.Shared) > 0 && b.Region.Admits(p) {
		b.Region = b.Region.Hold(p, b.Shared)
		b.Shared = nil
	}
}

// Wanted returns how many more points the batch needs and the stop rules allow.
func (d *Draft) Wanted(b *Batch) int {
	if d.StopRule() != "" {
		return 0
	}
	affordable := (d.Budget() + b.replicates - 1) / b.replicates
	return min(b.count-b.points, affordable)
}

// dequeue hands out the queued trials that fit the batch. The rest stay queued.
func (d *Draft) dequeue(b *Batch) error {
	wanted := d.Wanted(b)
	for _, e := range d.Queue.Slice() {
		if e.Excluded || wanted == 0 {
			continue
		}
		switch p := b.Region.WithContext(e.Point); {
		case !b.Region.Admits(p):
		case !d.AllowRepeats && d.started(p):
			d.cancel(e.Trial, "its point has been measured or handed out since, "+
				"and the study does not set allow_repeats")
		case b.Allowance.position != nil && d.Space.TooFar(b.Allowance.position, p) != nil:
			d.Warn("queued trial %d stays queued, since %s is further than its max_move from the trial before: "+
				"queue points on the way there", e.ID, fault.Quote(d.Space.TooFar(b.Allowance.position, p).Name))
		case !b.Allowance.Affords(p) || !b.Allowance.Fits(p):
			d.Warn("queued trial %d stays queued, since it would break max_cost or a batch constraint", e.ID)
		default:
			t := e.edit(d.stamp)
			t.Parameters = d.Space.Settings(p)
			if err := d.startPoint(b, t, p); err != nil {
				return err
			}
			wanted--
		}
	}
	return nil
}

// Hand adds a new point to the batch, as a pending trial for each replicate.
func (d *Draft) Hand(b *Batch, p space.Point, source Source, predicted map[string]Prediction) error {
	t, err := d.newTrial(Pending, source, d.Space.Settings(p))
	if err != nil {
		return err
	}
	t.Predicted = predicted
	return d.startPoint(b, t, p)
}

// startPoint hands out a trial, and its replicates as far as max_trials allows.
func (d *Draft) startPoint(b *Batch, first *Trial, p space.Point) error {
	b.points++
	b.fresh++
	b.Allowance = b.Allowance.After(p)
	d.start(b, first, p)
	for range b.replicates - 1 {
		if d.Budget() == 0 {
			b.cut = true
			break
		}
		t, err := d.newTrial(Pending, first.Source, first.Parameters)
		if err != nil {
			return err
		}
		t.ReplicateOf = first.ID
		t.Predicted = first.Predicted
		d.start(b, t, p)
	}
	return nil
}

func (d *Draft) start(b *Batch, t *Trial, p space.Point) {
	t.State = Pending
	t.Worker = b.worker
	t.SuggestedAt = d.startTime(t)
	t.Lease = d.lease(b.leaseSeconds)
	b.add(d.save(t), p)
}
