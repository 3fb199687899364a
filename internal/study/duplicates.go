package study

import (
	"maps"
	"math/bits"
	"slices"
	"strconv"

	"asktell/internal/space"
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

func (s *Study) likeness(p space.Key, state State, values map[string]float64, outcomes uint64) likeness {
	var text []byte
	for j, o := range s.Outcomes {
		if outcomes&(1<<j) != 0 {
			text = strconv.AppendFloat(text, values[o.Name], 'e', 14, 64) // as many digits as a workbook keeps
		}
	}
	return likeness{p, state, outcomes, string(text)}
}

// linkByContent pairs the rows without a Trial with stored trials, each at most once, so that a
// file's own replicates all count. It returns the rows that are stored whole, now or
// before a correction, and sets the Trial of those that complete one.
func (d *Draft) linkByContent(rows []Row, keepDuplicates bool) (known map[int]bool) {
	known, stored, used := map[int]bool{}, d.likenesses(keepDuplicates), map[int]bool{}
	sets, points := map[uint64]bool{0: true}, make([]space.Key, len(rows))
	for l := range stored {
		sets[l.outcomes] = true
	}
	for i, r := range rows {
		if points[i] = d.Space.Point(r.Parameters).Key(); r.Trial != nil {
			used[*r.Trial] = true
		}
	}
	claim := func(l likeness) *Entry {
		for len(stored[l]) > 0 {
			e := stored[l][0]
			if stored[l] = stored[l][1:]; !used[e.ID] {
				used[e.ID] = true
				return e
			}
		}
		return nil
	}
	unlinked := func(i int) bool { return rows[i].Trial == nil && rows[i].State != "" && !known[i] }
	for i, r := range rows {
		if !unlinked(i) || keepDuplicates {
			continue
		}
		if e := claim(d.likeness(points[i], r.State, r.Values, d.outcomesOf(r.Values))); e != nil && r.addsTo(e.Trial) {
			rows[i].Trial = &e.ID
		} else {
			known[i] = e != nil
		}
	}
	largestFirst := func(a, b uint64) int { return (bits.OnesCount64(b)-bits.OnesCount64(a))<<48 + int(a) - int(b) }
	for _, set := range slices.SortedFunc(maps.Keys(sets), largestFirst) {
		for i := range rows {
			r, state := &rows[i], rows[i].State
			if set == 0 {
				state = Pending
			}
			if !unlinked(i) || r.open() || set&^d.outcomesOf(r.Values) != 0 {
				continue
			}
			if e := claim(d.likeness(points[i], state, r.Values, set)); e != nil {
				r.Trial = &e.ID
			}
		}
	}
	return known
}

// addsTo reports whether a row with a trial's results says more of it. A correction outranks the file.
func (r Row) addsTo(t *Trial) bool {
	news := r.against(t)
	return t.History == nil && (r.Excluded && !t.Excluded || len(news.Std) > 0 || len(news.Gradients) > 0)
}

// warnOfNearMisses is about the rows that are to be new trials, and may not be meant so.
func (d *Draft) warnOfNearMisses(rows []Row, known map[int]bool) {
	roughly := func(p space.Point) space.Key {
		for i, v := range p {
			if p.Has(i) {
				p[i] = space.Rounded(v, 5)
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
		if r.Trial != nil || known[i] || r.State == "" {
			continue
		}
		if added = append(added, r.Number); len(measured) > 0 && measured[roughly(d.Space.Point(r.Parameters))] {
			again = append(again, r.Number)
		}
	}
	d.warnFirst(again, "added as replicates of earlier trials. If they are those, with results rounded or corrected, exclude one of each pair")
	if d.Running.Len() > 0 {
		d.warnFirst(added, "added as new trials, and not as results of pending ones, which would need their ids or their exact settings")
	}
}

// likenesses lists the trials under each record that they have had; or only the pending ones.
func (d *Draft) likenesses(onlyPending bool) map[likeness][]*Entry {
	stored := map[likeness][]*Entry{}
	add := func(e *Entry, p space.Point, r Record) {
		l := d.likeness(p.Key(), r.State, r.Values, d.outcomesOf(r.Values))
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
