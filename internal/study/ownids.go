package study

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"

	"asktell/internal/fault"
)

// A lab's own id, such as the number in its column "Entry", is kept in the trial's metadata under
// that header. Two sheets may both count from 1, so an id only counts within a trial's Numbering.

// OwnID spells an id, which is a number or a text, so that 7, "007" and "7.0" are one.
func OwnID(value any) string {
	switch value := value.(type) {
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case string:
		if n, err := strconv.ParseUint(strings.TrimSuffix(value, ".0"), 10, 64); err == nil {
			return strconv.FormatUint(n, 10)
		}
		return strings.ToLower(value)
	}
	return ""
}

// ownID returns "" if the trial has none from such a column.
func (t *Trial) ownID(column string) string {
	var fields map[string]any
	if json.Unmarshal(t.Metadata, &fields) != nil {
		return ""
	}
	if value, ok := fields[column]; ok {
		return OwnID(value)
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if strings.EqualFold(name, column) {
			return OwnID(fields[name])
		}
	}
	return ""
}

// agreement is how a row compares with the trial that has its id.
type agreement int

const (
	agrees    agreement = iota
	differs             // in its settings or in its results
	unrelated           // in both
)

func (r Row) agreement(t *Trial) agreement {
	news, _ := r.news(t)
	contradicts := !t.Unfinished() && !t.State.Freed() && news.State != t.State
	for name := range news.Values {
		_, stored := t.Values[name]
		contradicts = contradicts || stored
	}
	sharesResults := len(news.Values) < len(r.Values) || len(r.Values) == 0 && news.State == t.State
	switch moved := len(news.Parameters) > 0; {
	case moved && (contradicts || !sharesResults):
		return unrelated
	case moved || contradicts:
		return differs
	}
	return agrees
}

// numbering is the trials that have their ids from one sheet, set against the rows of a file.
type numbering struct {
	index  int
	trials map[string][]*Entry
	// links has the trial of each row whose id is known, and rows those rows by how they compare.
	links map[int]*Entry
	rows  [unrelated + 1][]int
}

// numberings returns those of a column, the best fit for the rows first, and then the latest.
func (d *Draft) numberings(column string, rows []Row) []*numbering {
	byIndex := map[int]*numbering{}
	for e := range d.Entries.Forward() {
		if id := e.ownID(column); id != "" {
			n := byIndex[e.Numbering]
			if n == nil {
				n = &numbering{index: e.Numbering, trials: map[string][]*Entry{}, links: map[int]*Entry{}}
				byIndex[e.Numbering] = n
			}
			n.trials[id] = append(n.trials[id], e)
		}
	}

	for _, n := range byIndex {
		n.compare(rows)
	}
	return slices.SortedFunc(maps.Values(byIndex), func(a, b *numbering) int {
		return cmp.Or(len(b.rows[agrees])-len(a.rows[agrees]), len(b.rows[differs])-len(a.rows[differs]),
			len(b.links)-len(a.links), b.index-a.index)
	})
}

func (n *numbering) compare(rows []Row) {
	for i, r := range rows {
		candidates := n.trials[r.OwnID]
		if len(candidates) == 0 || r.Trial != nil || r.UID != "" || r.State == "" {
			continue
		}
		n.links[i] = slices.MinFunc(candidates, func(a, b *Entry) int {
			return cmp.Or(cmp.Compare(r.agreement(a.Trial), r.agreement(b.Trial)), byID(b, a))
		})
		if !r.open() {
			how := r.agreement(n.links[i].Trial)
			n.rows[how] = append(n.rows[how], i)
		}
	}
}

func (n *numbering) changed() []int { return slices.Concat(n.rows[differs], n.rows[unrelated]) }

// renumbered reports whether a row that has changed is just what another id had,
// as when a row is inserted or the sheet is sorted.
func (d *Draft) renumbered(n *numbering, rows []Row) bool {
	whole := func(r Record) likeness {
		return d.likeness(d.Space.Point(r.Parameters).Key(), r.State, r, d.outcomesOf(r.Values))
	}
	if len(n.changed()) == 0 {
		return false
	}

	inPlace := map[*Entry]bool{}
	for _, i := range n.rows[agrees] {
		inPlace[n.links[i]] = true
	}
	displaced := map[likeness]bool{}
	for _, entries := range n.trials {
		for _, e := range entries {
			if !inPlace[e] {
				displaced[whole(e.Record)] = true
			}
		}
	}
	return slices.ContainsFunc(n.changed(), func(i int) bool {
		return displaced[whole(rows[i].record())]
	})
}

// linkByOwnID sets the Trial of the rows that have come before. It returns the sheet's numbering,
// and the trials that have an id in it, which no row with another id can be.
func (d *Draft) linkByOwnID(sheet Sheet) (index int, numbered map[int]bool, err error) {
	numbered = map[int]bool{}
	if sheet.IDColumn == "" {
		return 0, numbered, nil
	}
	all := d.numberings(sheet.IDColumn, sheet.Rows)
	if len(all) == 0 {
		return 0, numbered, nil
	}
	n := all[0]
	if continues, err := d.continues(sheet, n); !continues {
		latest := slices.MaxFunc(all, func(a, b *numbering) int { return a.index - b.index })
		return latest.index + 1, numbered, err
	}

	for i, e := range n.links {
		sheet.Rows[i].Trial = &e.ID
		sheet.Rows[i].corrects = true
	}
	for _, entries := range n.trials {
		for _, e := range entries {
			numbered[e.ID] = true
		}
	}
	return n.index, numbered, nil
}

// continues decides whether a sheet is a later copy of a numbering's. A column
// that nobody named must not let another sheet overwrite the results of this one.
func (d *Draft) continues(sheet Sheet, n *numbering) (bool, error) {
	agreeing := len(n.rows[agrees])
	changed := n.changed()
	// Two sheets may share their first rows, as controls or a seeded design.
	// One row that is all new may still be a correction.
	foreign := len(n.rows[unrelated]) > 1 || len(n.rows[unrelated]) == 1 && agreeing < 2

	switch {
	case sheet.IDColumnNamed || len(n.links) == 0:
		return true, nil
	case sheet.KeepDuplicates:
		return false, nil
	case foreign || d.renumbered(n, sheet.Rows):
		d.Warn("the column %s has ids that earlier trials have, but for other experiments, "+
			"so this is taken for another sheet and corrects nothing. "+
			"If its rows are those trials, name the column as id_column", fault.Quote(sheet.IDColumn))
		return false, nil
	case len(changed) > max(1, 2*agreeing):
		ambiguous := fault.Invalidf("", "%d of the %d rows whose %s is stored differ from their trials. "+
			"If they correct those, name the column as id_column; if they are new experiments, add duplicates=keep",
			len(changed), len(changed)+agreeing, fault.Quote(sheet.IDColumn))
		return false, RowError{sheet.Rows[slices.Min(changed)].Number, ambiguous}
	}
	return true, nil
}

// adoptOwnID gives a trial that was stored without an id that of its row, so that the row can correct it later.
func (d *Draft) adoptOwnID(before *Trial, r Row, column string) (err error) {
	if r.OwnID == "" || before.ownID(column) != "" || len(before.Metadata) > 0 && before.Metadata.Kind() != '{' {
		return nil
	}
	t := before.edit(d.stamp)
	t.Numbering = r.numbering
	if t.Metadata, err = mergeMetadata(r.Extras, t.Metadata); err == nil {
		d.save(t)
	}
	return err
}
