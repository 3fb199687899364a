package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"asktell/internal/fault"
	"asktell/internal/study"
	"asktell/internal/table/xlsx"
)

// readExtra reads a cell in a column that is not the study's.
func (r *reader) readExtra(from row, i int, to *study.Row, extras map[string]any) {
	value := extra(from, i)
	if value == nil {
		return
	}
	c := r.columns[i]
	extras[c.header] = value
	if c.isID {
		to.OwnID = study.OwnID(value)
		return
	}

	r.kept[c.header] = true
	word := study.State(strings.ToLower(trim(from.cell(i))))
	if word != study.Completed && slices.Contains(study.ReportedStates, word) {
		warning := fmt.Sprintf(`the column %s says %s, but is only metadata: for that to count, map it to "state"`,
			fault.Quote(c.header), word)
		r.note(from.number, warning)
	}
}

// extra returns a cell as metadata, or nil. It keeps a number as one only if that loses nothing, as it would of 007.
func extra(from row, i int) any {
	cell := from.cell(i)
	switch traits := from.traitsAt(i); traits.Type {
	case xlsx.Uncalculated:
		return nil
	case xlsx.Number:
		q, _ := quantityOf(cell, traits.Format) // if the format is unclear, the number is as stored
		if q.label != "" {
			return formatNumber(q.value) + " " + q.label
		}
		return q.stored
	}

	number, err := strconv.ParseFloat(cell, 64)
	if err == nil && withPoint.MatchString(cell) && formatNumber(number) == cell {
		return number
	}
	return unguard(trim(cell))
}
