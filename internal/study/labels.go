package study

import (
	"cmp"
	"errors"
	"math"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
)

// linkByLabel sets the Trial of the rows whose labels are this study's ids, and not a lab's own numbering.
func (d *Draft) linkByLabel(rows []Row, id string) error {
	ours, err := d.labelsAreIDs(rows)
	if err != nil {
		return err
	}
	var moved []int
	for i := range rows {
		r := &rows[i]
		uid := r.UID
		r.UID = ""
		switch n, bad := trialNumber(r.Label); {
		case r.Label == "":
		case r.Study == "" && uid == "" && !ours:
			label, _ := json.Marshal(map[string]string{"trial": r.Label}, jsontext.AllowInvalidUTF8(true))
			if r.Extras, err = mergeMetadata(r.Extras, label); err != nil {
				return RowError{r.Number, err}
			}
			d.Warn("the column of trials does not hold this study's ids, so it is kept as metadata")
		case r.Study != "" && r.Study != id:
			d.Warn("the file is from another study, going by its study_id, so its trial ids are not used")
		case bad:
			return RowError{r.Number, fault.Invalidf("/trial", "%s is not a trial's id", fault.Quote(r.Label)).
				WithRemedy("correct it, or leave it empty for a new trial")}
		case uid == "":
			r.Trial = &n
			if r.Study != "" && d.hasOtherSettings(*r, n) {
				moved = append(moved, r.Number)
			}
		default:
			if err := d.linkByUID(r, n, uid); err != nil {
				return RowError{r.Number, err}
			}
		}
	}
	d.warnFirst(moved, "recorded by id with other settings than were suggested. Without the column trial_uid, "+
		"nothing shows whether the database has since been restored, and the ids have gone to other trials")
	return nil
}

// hasOtherSettings reports whether a row with a result would move an unfinished trial.
func (d *Draft) hasOtherSettings(r Row, id int) bool {
	e := d.Entries.At(id - 1)
	return e != nil && e.Unfinished() && r.State != "" && !r.open() && len(r.without(e.Record).Parameters) > 0
}

// linkByUID leaves the row its uid if its trial has been lost, so that a new one stands in.
func (d *Draft) linkByUID(r *Row, id int, uid string) error {
	t, err := d.meant(&id, uid)
	switch {
	case err == nil:
		r.Trial = &t.ID
	case !errors.Is(err, errLost):
		return err
	case r.open():
		r.State = ""
	default:
		r.UID = uid
	}
	return nil
}

func trialNumber(label string) (_ int, bad bool) {
	n, err := strconv.ParseFloat(label, 64)
	return int(n), err != nil || n != math.Trunc(n) || n < 1 || n > MaxTrials
}

// labelsAreIDs decides for the rows that do not name their study: they are if most have the settings of those trials.
func (d *Draft) labelsAreIDs(rows []Row) (bool, error) {
	var labelled, alike, unfinished, first int
	for _, r := range rows {
		if r.Label == "" || r.Study != "" || r.UID != "" {
			continue
		}
		labelled++
		first = cmp.Or(first, r.Number)
		n, bad := trialNumber(r.Label)
		switch e := d.Entries.At(n - 1); {
		case r.Parameters == nil || !bad && e != nil && len(r.without(e.Record).Parameters) == 0:
			alike++
		case !bad && e != nil && e.Unfinished():
			unfinished++
		}
	}

	if ours := 2*alike >= labelled; ours || alike+unfinished < labelled {
		return ours, nil
	}
	ambiguous := fault.Invalidf("/trial", "the rows have the ids of pending trials, but other settings. "+
		`If they are those trials, keep the run sheet's column study_id; if they are not, map this column to ""`)
	return false, RowError{first, ambiguous}
}
