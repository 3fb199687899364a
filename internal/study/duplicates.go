package study

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"
	"strconv"

	"asktell/internal/space"
)

const (
	// workbookDigits is how many significant digits of a number a workbook keeps.
	workbookDigits = 15
	// nearMissDigits is how many significant digits two settings share if one may be the other, rounded.
	nearMissDigits = 5
)

// likeness identifies an experiment by its settings, its state and some of its outcomes.
type likeness struct {
	point    space.Key
	state    State
	outcomes uint64
	values   string
}

// outcomesOf returns the set of the outcomes that have values, a bit for each.
func (s *Study) outcomesOf(values map[string]float64) (set uint64) {
	for j, o := range s.Outcomes {
		if _, ok := values[o.Name]; ok {
			set |= 1 << j
		}
	}
	return set
}

func (s *Study) likeness(p space.Key, state State, results Record, outcomes uint64) likeness {
	var text []byte
	for j, o := range s.Outcomes {
		if outcomes&(1<<j) != 0 {
			text = append(text, results.Censored[o.Name].Sign()...)
			text = strconv.AppendFloat(text, results.Values[o.Name], 'e', workbookDigits-1, 64)
		}
	}
	return likeness{p, state, outcomes, string(text)}
}

// linkByContent pairs the rows without a Trial with stored trials, each at most once, so that a
// file's own replicates all count. It returns the trials of the rows that are stored whole, now or
// before a correction, and sets the Trial of those that complete one. No row with an OwnID is a numbered trial.
func (d *Draft) linkByContent(sheet Sheet, numbered map[int]bool) (known map[int]*Entry) {
	p := &pairing{
		Study: d.Study, rows: sheet.Rows, stored: d.likenesses(sheet.KeepDuplicates),
		numbered: numbered, used: map[int]bool{}, known: map[int]*Entry{},
	}
	for _, r := range sheet.Rows {
		p.points = append(p.points, d.Space.Point(r.Parameters).Key())
		if r.Trial != nil {
			p.used[*r.Trial] = true
		}
	}
	if !sheet.KeepDuplicates {
		p.pairEqual()
	}

	sets := map[uint64]bool{}
	for l := range p.stored {
		sets[l.outcomes] = true
	}
	largestFirst := func(a, b uint64) int { return cmp.Or(bits.OnesCount64(b)-bits.OnesCount64(a), cmp.Compare(a, b)) }
	for _, set := range slices.SortedFunc(maps.Keys(sets), largestFirst) {
		p.pairPartial(set)
	}
	return p.known
}

type pairing struct {
	*Study
	rows   []Row
	points []space.Key
	stored map[likeness][]*Entry
	// used has the ids of the trials that have a row, and known the trials of the rows that have nothing to add.
	numbered, used map[int]bool
	known          map[int]*Entry
}

// claim returns a trial for row i, in a state and with the row's values for a set of outcomes; or nil.
func (p *pairing) claim(i int, state State, outcomes uint64) *Entry {
	if r := p.rows[i]; r.Trial != nil || r.State == "" || p.known[i] != nil {
		return nil
	}
	l := p.likeness(p.points[i], state, p.rows[i].record(), outcomes)
	for len(p.stored[l]) > 0 && p.used[p.stored[l][0].ID] {
		p.stored[l] = p.stored[l][1:]
	}
	for _, e := range p.stored[l] {
		if !p.used[e.ID] && (p.rows[i].OwnID == "" || !p.numbered[e.ID]) {
			p.used[e.ID] = true
			return e
		}
	}
	return nil
}

func (p *pairing) pairEqual() {
	for i, r := range p.rows {
		if e := p.claim(i, r.State, p.outcomesOf(r.Values)); e != nil && r.addsTo(e.Trial) {
			p.rows[i].Trial = &e.ID
		} else if e != nil {
			p.known[i] = e
		}
	}
}

// pairPartial links rows to the trials that have only a set of their outcomes: for none, the pending ones.
func (p *pairing) pairPartial(set uint64) {
	for i, r := range p.rows {
		if r.open() || r.UID != "" || set&^p.outcomesOf(r.Values) != 0 {
			continue
		}
		if set == 0 {
			r.State = Pending
		}
		if e := p.claim(i, r.State, set); e != nil {
			p.rows[i].Trial = &e.ID
		}
	}
}

// addsTo reports whether a row with a trial's results says more of it. A correction outranks the file.
func (r Row) addsTo(t *Trial) bool {
	news := r.without(t.Record)
	saysMore := len(news.Std) > 0 || len(news.Gradients) > 0 || news.Cost != nil
	return t.History == nil && (r.Excluded && !t.Excluded || saysMore) || news.Cost != nil && t.neverHadCost()
}

func (t *Trial) neverHadCost() bool {
	return t.Cost == nil && !slices.ContainsFunc(t.History, func(v Version) bool { return v.Cost != nil })
}

// warnOfNearMisses is about the rows that are to be new trials, and may not be meant so.
func (d *Draft) warnOfNearMisses(rows []Row, known map[int]*Entry) {
	roughly := func(p space.Point) space.Key {
		for i, v := range p {
			if p.Has(i) {
				p[i] = space.Rounded(v, nearMissDigits)
			}
		}
		return p.Key()
	}
	measured := map[space.Key]bool{}
	for e := range d.Arrived.Forward() {
		if !e.State.Freed() {
			measured[roughly(e.Point.Clone())] = true
		}
	}

	var added, again []int
	for i, r := range rows {
		if r.Trial != nil || known[i] != nil || r.State == "" {
			continue
		}
		added = append(added, r.Number)
		if len(measured) > 0 && measured[roughly(d.Space.Point(r.Parameters))] {
			again = append(again, r.Number)
		}
	}

	d.warnFirst(again, "added as replicates of earlier trials. "+
		"If they are those, with results rounded or corrected, exclude one of each pair")
	if d.Running.Len() > 0 {
		d.warnFirst(added, "added as new trials, and not as results of pending ones, "+
			"which would need their ids or their exact settings")
	}
}

// likenesses lists the trials under each record that they have had; or only the pending ones.
func (d *Draft) likenesses(onlyPending bool) map[likeness][]*Entry {
	stored := map[likeness][]*Entry{}
	add := func(e *Entry, p space.Point, r Record) {
		l := d.likeness(p.Key(), r.State, r, d.outcomesOf(r.Values))
		stored[l] = append(stored[l], e)
	}
	for e := range d.Entries.Forward() {
		if onlyPending && e.State != Pending {
			continue
		}
		add(e, e.Point, e.Record)
		for _, v := range e.History {
			if v.State != Pending {
				add(e, d.Space.Point(v.Parameters), v.Record)
			}
		}
	}
	return stored
}
