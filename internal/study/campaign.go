package study

import (
	"iter"
	"maps"
	"slices"
	"sync"

	"asktell/internal/fault"
)

// Campaign is a study with its trials. It is immutable. Its indexes are in the
// order of the ids, unless they say otherwise.
type Campaign struct {
	*Study
	// Entries has every trial. Ids count from 1.
	Entries Index
	// Queue and Running have the queued and the pending trials.
	Queue, Running Index
	// Giving has, for each outcome, the trials that give it.
	Giving []Index
	// Valueless has the placed trials that are over, and are not measured in full.
	Valueless Index
	// Ranked has the trials that may be best, by their utilities; the best is first,
	// and of equals the first to arrive.
	Ranked Index
	// Arrived has the trials that are over, in the order of their results.
	Arrived Index
	// leased has the pending trials with a lease, the first to expire first.
	leased Index
	// reporting has the trials with reports.
	reporting Index
	// onTarget has the trials that are good enough to stop at.
	onTarget Index
	// tried has the suggested trials with a result, as they arrived.
	tried Index
	// priced has the trials that costs are learnt from.
	priced Index
	// path has the trials as they were started. It is empty unless a parameter has a max_move.
	path Index

	claims claims
	tally
	ledger
	// copying guards the trees, which note that they have been copied.
	copying *sync.Mutex
}

// tally counts entries.
type tally struct {
	states                                      map[State]int
	counted, placed, withGradients, storedBytes int
	// originals counts the placed trials that are no replicates. Of those,
	// designed counts the ones that the design chose, and cheap the ones at another fidelity.
	originals, designed, cheap int
}

// NewCampaign returns a campaign without trials.
func NewCampaign(s *Study) *Campaign {
	in := func(state State) func(*Entry) bool { return func(e *Entry) bool { return e.State == state } }
	valueless := func(e *Entry) bool { return e.Placed() && e.State != Pending && !s.MeasuredInFull(e) }
	tried := func(e *Entry) bool { return !e.SuggestedAt.IsZero() && e.Counted() && e.State != Pending }
	moving := s.Space.HasMaxMove()
	onPath := func(e *Entry) bool { return moving && e.State != Queued && e.State != Cancelled }

	c := &Campaign{
		Study:     s,
		Entries:   newIndex(func(*Entry) bool { return true }, byID),
		Queue:     newIndex(in(Queued), byID),
		Running:   newIndex(in(Pending), byID),
		Valueless: newIndex(valueless, byID),
		Ranked:    newIndex(func(e *Entry) bool { return e.Utilities != nil }, bestFirst),
		Arrived:   newIndex(func(e *Entry) bool { return e.State != Queued && e.State != Pending }, byArrival),
		leased:    newIndex(func(e *Entry) bool { return e.State == Pending && e.LeaseSeconds > 0 }, byExpiry),
		reporting: newIndex(func(e *Entry) bool { return len(e.Reports) > 0 && !e.Excluded }, byID),
		onTarget:  newIndex(func(e *Entry) bool { return s.goodEnough(e.Utilities) }, byID),
		tried:     newIndex(tried, byArrival),
		priced:    newIndex(teachesCost, byID),
		path:      newIndex(onPath, byStart),
		claims:    newClaims(),
		tally:     tally{states: map[State]int{}},
		copying:   new(sync.Mutex),
	}
	for _, o := range s.Outcomes {
		c.Giving = append(c.Giving, newIndex(func(e *Entry) bool { return e.Gives(o.Name) }, byID))
	}
	return c
}

func (c *Campaign) indexes() []*Index {
	indexes := []*Index{
		&c.Entries, &c.Queue, &c.Running, &c.Valueless, &c.Ranked, &c.Arrived,
		&c.leased, &c.reporting, &c.onTarget, &c.tried, &c.priced, &c.path,
	}
	for j := range c.Giving {
		indexes = append(indexes, &c.Giving[j])
	}
	return indexes
}

// fork returns a copy that may be changed until it is shared.
func (c *Campaign) fork() *Campaign {
	c.copying.Lock()
	defer c.copying.Unlock()

	next := *c
	next.Giving = slices.Clone(c.Giving)
	next.states = maps.Clone(c.states)
	next.copying = new(sync.Mutex)
	next.claims = claims{c.claims.Copy()}
	for _, index := range next.indexes() {
		index.tree = index.tree.Copy()
	}
	return &next
}

// With returns the campaign with these trials added, or in place of their
// earlier versions. New ones come in the order of their ids.
func (c *Campaign) With(trials ...*Trial) *Campaign {
	if len(trials) == 0 {
		return c
	}
	next := c.fork()
	for _, t := range trials {
		next.put(t)
	}
	return next
}

func (c *Campaign) put(t *Trial) {
	if t.UID == "" { // it is new, or was stored before trials had one
		t.UID = t.ownUID()
	}

	before := c.Entries.At(t.ID - 1)
	after := c.newEntry(t)
	for _, index := range c.indexes() {
		index.replace(before, after)
	}
	if before != nil {
		c.count(before, -1)
		c.claims.release(c.Space, before)
	}
	c.count(after, 1)
	c.claims.stake(c.Space, after)
}

func (c *Campaign) count(e *Entry, change int) {
	c.enter(e, change)
	c.states[e.State] += change
	c.storedBytes += change * e.StoredBytes
	if e.Counted() {
		c.counted += change
	}
	if e.Placed() {
		c.placed += change
	}
	if e.Placed() && e.ReplicateOf == 0 {
		c.originals += change
		if e.Cheap {
			c.cheap += change
		}
		if e.Source == FromDesign {
			c.designed += change
		}
	}
	if e.Measured() && e.Gradients != nil {
		c.withGradients += change
	}
}

// Under returns the same trials under another definition.
func (c *Campaign) Under(s *Study) *Campaign {
	next := NewCampaign(s)
	for e := range c.Entries.Forward() {
		next.put(e.Trial)
	}
	return next
}

// Trial returns the trial with this id.
func (c *Campaign) Trial(id int) (*Trial, error) {
	if id < 1 || id > c.Entries.Len() {
		return nil, fault.New(fault.NotFound, "study %q has no trial %d: it has %d trials, whose ids count from 1",
			c.Name, id, c.Entries.Len())
	}
	return c.Entries.At(id - 1).Trial, nil
}

// Place is where a trial stands in Arrived. The zero value is before all.
type Place struct {
	Arrival int64 `json:"arrival"`
	Trial   int   `json:"trial"`
}

// Place returns the trial's.
func (t *Trial) Place() Place { return Place{t.Arrival, t.ID} }

// LastPlace returns that of the latest trial in Arrived, or the zero value.
func (c *Campaign) LastPlace() Place {
	if last := c.Arrived.At(c.Arrived.Len() - 1); last != nil {
		return last.Place()
	}
	return Place{}
}

// ArrivedAfter yields the entries that come after a place in Arrived.
func (c *Campaign) ArrivedAfter(p Place) iter.Seq[*Entry] {
	return c.Arrived.from(&Trial{Arrival: p.Arrival, ID: p.Trial + 1})
}

// After yields the entries whose ids are above id.
func (c *Campaign) After(id int) iter.Seq[*Entry] { return c.Entries.from(&Trial{ID: id + 1}) }

// Counts returns the number of trials in each state.
func (c *Campaign) Counts() map[State]int {
	counts := map[State]int{}
	for _, state := range States {
		counts[state] = c.states[state]
	}
	return counts
}

// Placed returns the number of trials that the optimizer is to reckon with.
func (c *Campaign) Placed() int { return c.placed }

// Infeasible returns the trials whose settings did not work, and that lack some outcome.
func (c *Campaign) Infeasible() []*Entry {
	return c.Valueless.Where(func(e *Entry) bool { return e.State == Infeasible })
}

// StoredBytes returns the size of the trials in the database.
func (c *Campaign) StoredBytes() int { return c.storedBytes }

// HasGradients reports whether any measured trial gives one.
func (c *Campaign) HasGradients() bool { return c.withGradients > 0 }

// Results returns how many trials give an outcome, which is 0 if the study has no such one.
func (c *Campaign) Results(outcome string) int {
	if j := slices.Index(c.OutcomeNames(), outcome); j >= 0 {
		return c.Giving[j].Len()
	}
	return 0
}
