package table

import (
	"regexp"

	"asktell/internal/fault"
	"asktell/internal/study"
)

// idHeader matches, folded, the headers that plainly number a lab's rows.
var idHeader = regexp.MustCompile(
	`^((entry|run|exp|expt|experiment)\.? ?(#|no|nr|n°|number|id)?|#|no|nr|n°|number|id)\.?$`,
)

// claimIDColumn keeps the column that the caller has named from being read as anything else.
func (r *reader) claimIDColumn() error {
	if r.IDHeader == "" {
		return nil
	}
	i := r.columnHeaded(r.IDHeader)
	switch {
	case i < 0:
		return fault.Unknown("", "id_column", r.IDHeader, r.header.cells)
	case r.columns[i].field != nil && r.columns[i].kind != trialID:
		name := fault.Quote(r.columns[i].name)
		err := fault.Invalidf("", "it is the study's %s, so it cannot be the id_column too", name).
			WithRemedy("name another")
		return r.inHeader(err, i)
	}
	r.columns[i].field = nil
	r.columns[i].isID = true
	return nil
}

// findIDColumn settles on the named column, or else on the first that has a plain header and no id twice.
func (r *reader) findIDColumn() error {
	for i := range r.columns {
		c := &r.columns[i]
		_, isMapped := r.mappedTo(r.header.cell(i))
		guessed := r.IDHeader == "" && c.field == nil && !isMapped && idHeader.MatchString(fold(c.header))
		if !c.isID && !guessed {
			continue
		}

		err := r.checkIDs(i)
		c.isID = err == nil
		if c.isID {
			r.IDColumn = c.header
			r.IDColumnNamed = !guessed
			return nil
		}
		if !guessed {
			return err
		}
		r.warn("the column %s has a value twice, so it does not identify the rows, and they correct nothing",
			fault.Quote(c.header))
	}
	return nil
}

func (r *reader) checkIDs(i int) error {
	seen := make(map[string]int, len(r.rows))
	for _, next := range r.rows {
		id := study.OwnID(extra(next, i))
		if earlier, twice := seen[id]; twice && id != "" {
			err := fault.Invalidf("", "row %d has the id %s too", earlier, fault.Quote(id)).
				WithRemedy("give each row its own")
			return r.locate(err, next.number, r.columns[i].header)
		}
		seen[id] = next.number
	}
	return nil
}
