package study

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"asktell/internal/fault"
	"asktell/internal/space"
)

// Sheet is the rows of a file, and how they are to be matched with the stored trials.
type Sheet struct {
	Rows []Row
	// IDColumn heads the lab's own ids, or is "". IDColumnNamed is set if the caller said so, and it was not guessed.
	IDColumn      string
	IDColumnNamed bool
	// KeepDuplicates makes a new trial of a row that is stored already.
	KeepDuplicates bool
}

// Imported is what a sheet has done.
type Imported struct {
	// Trials were added or changed, and so many of them Corrected.
	Trials    []*Trial
	Corrected int
}

// Import records a sheet's rows in the study with this id. A row that is stored already changes nothing.
func (d *Draft) Import(sheet Sheet, id string) (done Imported, err error) {
	sheet.Rows = slices.Clone(sheet.Rows)
	known, err := d.link(sheet, id)
	if err != nil {
		return done, err
	}
	d.warnOfNearMisses(sheet.Rows, known)

	var empty, repeated, unchanged []int
	var doubted doubtedRows
	for i, r := range sheet.Rows {
		var t *Trial
		switch {
		case r.State == "":
			empty = append(empty, r.Number)
		case known[i] != nil:
			repeated = append(repeated, r.Number)
			err = d.adoptOwnID(known[i].Trial, r, sheet.IDColumn)
		default:
			t, err = d.importRow(r, &done)
			if t == nil {
				unchanged = append(unchanged, r.Number)
			}
		}
		if err != nil {
			return done, RowError{r.Number, err}
		}
		if t != nil {
			done.Trials = append(done.Trials, t)
		}
		doubted.add(r.Number, d.takeDoubts())
	}

	doubted.warn(d)
	d.warnFirst(empty, "skipped, having no result and no state")
	d.warnFirst(unchanged, "skipped, having nothing new for those trials")
	d.warnFirst(repeated, "skipped as stored already; for replicates with the very same results, add duplicates=keep")
	return done, nil
}

// link finds the trial of each row that has one: by the study's ids, by the lab's, or by
// its content. It returns the trials of the rows that are stored whole.
func (d *Draft) link(sheet Sheet, id string) (known map[int]*Entry, err error) {
	for i := range sheet.Rows {
		r := &sheet.Rows[i]
		r.fromCells = true
		if len(r.Values) > 0 && (r.State == "" || r.open()) {
			r.State, r.stateImplied = Completed, true
		}
	}
	if err := d.linkByLabel(sheet.Rows, id); err != nil {
		return nil, err
	}
	numbering, numbered, err := d.linkByOwnID(sheet)
	if err != nil {
		return nil, err
	}
	for i := range sheet.Rows {
		sheet.Rows[i].numbering = numbering
	}
	return d.linkByContent(sheet, numbered), nil
}

// warnFirst goes before the warnings about single trials, which may be too many to show.
func (d *Draft) warnFirst(rows []int, warning string) {
	if len(rows) > 0 {
		d.warnings = slices.Insert(d.warnings, 0, fault.Rows(rows)+": "+warning)
	}
}

// importRow returns nil if the row changes nothing.
func (d *Draft) importRow(r Row, done *Imported) (t *Trial, err error) {
	if r.Metadata, err = mergeMetadata(r.Metadata, r.Extras); err != nil {
		return nil, err
	}
	var before *Trial
	if r.Trial == nil {
		t, err = d.importNew(r)
	} else if before, err = d.subject(r.Observation); err == nil && !r.open() {
		t, err = d.importAgain(r, before, done)
	}
	if t == nil || err != nil {
		return nil, err
	}

	if r.excludes(t) {
		earlier := t
		t = t.edit(d.stamp)
		if before != nil {
			t.remember(earlier, d.stamp, excludedInFile)
		}
		t.Excluded = true
		d.save(t)
	}
	if t == before {
		return nil, nil
	}
	if r.OwnID != "" {
		t.Numbering = r.numbering // t is this draft's own copy
	}
	return t, nil
}

func (d *Draft) importNew(r Row) (*Trial, error) {
	if r.Parameters == nil {
		r.Parameters = space.Settings{} // so that the error names the first that is missing
	}
	if r.open() {
		return d.importOpen(r)
	}
	return d.observe(r.Observation)
}

// importAgain is for a row that is about a stored trial.
func (d *Draft) importAgain(r Row, before *Trial, done *Imported) (*Trial, error) {
	o, stale := r.news(before)
	if stale {
		d.Warn("row %d still has what trial %d had before it was corrected here, and the correction stands",
			r.Number, before.ID)
	}
	if before.State.Freed() && !o.State.Freed() && !r.stateImplied { // the row vouches for all of its values
		o.Values, o.Std = r.Values, r.Std
		o.Censored, o.Gradients = r.Censored, r.Gradients
	} else if before.State.Freed() && r.stateImplied && len(o.Values) < len(r.Values) && !stale {
		d.Warn("row %d repeats values that trial %d had when it was %s: "+
			"for those to count, give the row the state completed", r.Number, before.ID, before.State)
	}
	if r.corrects && before.Excluded && !r.Excluded && len(before.overruled()) == 0 {
		d.Warn("trial %d stays excluded, though row %d no longer says so: "+
			"to bring it back, correct it in the dashboard or with PATCH", before.ID, r.Number)
	}

	t, err := d.observe(o)
	if err == nil && r.corrects && t != before && t.sameRecord(before.Record) {
		d.Warn("row %d is trial %d, by its id, and changes only its metadata", r.Number, t.ID)
	}

	conflict, ok := errors.AsType[*fault.Error](err)
	if !ok || conflict.Kind != fault.Conflict {
		return t, err
	}
	if r.corrects {
		done.Corrected++
		return d.correctByRow(r.Number, before, o)
	}
	if d.changed[before.ID] != nil { // it conflicts with an earlier row, and not with what is stored
		return nil, conflict
	}
	return nil, conflict.WithRemedy("put the cell back, and correct the trial in the dashboard or with PATCH; " +
		"for a replicate, leave the row's trial empty")
}

// correctByRow takes the news of a row. An empty cell removes nothing.
func (d *Draft) correctByRow(row int, before *Trial, news Observation) (*Trial, error) {
	c := Correction{
		Parameters: news.Parameters, State: news.State, Std: news.Std, Reason: correctedInFile,
		Values: map[string]*float64{}, Gradients: map[string]*map[string]float64{},
		Censored: map[string]*Censoring{}, Cost: Removable{Given: news.Cost != nil, Number: news.Cost},
	}
	for name, value := range news.Values {
		c.Values[name] = &value
		c.Censored[name] = nil
	}
	for name, side := range news.Censored {
		c.Censored[name] = &side
	}
	for outcome := range news.Gradients {
		c.Gradients[outcome] = new(before.Gradients.with(news.Gradients)[outcome])
	}
	t, err := d.correct(before.ID, c)
	if err != nil {
		return nil, err
	}
	d.Warn("row %d corrects trial %d: %s", row, t.ID, changes(before.Record, news))
	return d.observe(Observation{Trial: &t.ID, State: t.State, Metadata: news.Metadata})
}

// changes says what news makes of a record.
func changes(before Record, news Observation) string {
	var parts []string
	add := func(name string, old any, had bool, value any) {
		if !had {
			old = "nothing"
		}
		parts = append(parts, fmt.Sprintf("%s from %v to %v", name, old, value))
	}
	for _, s := range news.Parameters {
		old, had := before.Parameters.Get(s.Name)
		add(fault.Quote(s.Name), old, had, s.Value)
	}
	for _, name := range slices.Sorted(maps.Keys(news.Values)) {
		_, had := before.Values[name]
		add(fault.Quote(name), before.result(name), had, news.record().result(name))
	}
	if news.State != before.State {
		add("its state", before.State, true, news.State)
	}
	if news.Cost != nil {
		add("its cost", *cmp.Or(before.Cost, news.Cost), before.Cost != nil, *news.Cost)
	}
	if len(news.Std)+len(news.Gradients) > 0 {
		parts = append(parts, "its errors or derivatives")
	}
	return strings.Join(parts, ", ")
}

// importOpen adds a trial that has not been observed.
func (d *Draft) importOpen(r Row) (*Trial, error) {
	if err := checkCost(r.Cost); err != nil {
		return nil, err
	}
	if r.State == Queued {
		return d.enqueue(Wish{Parameters: r.Parameters, Metadata: r.Metadata, cost: r.Cost})
	}
	t, err := d.newTrial(r.State, FromOutside, nil)
	if err == nil {
		t.Cost = r.Cost
		err = d.applyParameters(t, r.Parameters)
	}
	if err == nil {
		t.Metadata, err = mergeMetadata(nil, r.Metadata)
	}
	if err != nil {
		return nil, err
	}
	return d.save(t), nil
}
