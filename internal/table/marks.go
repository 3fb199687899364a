package table

import (
	"asktell/internal/fault"
	"asktell/internal/table/xlsx"
)

// struckOut reports whether all of a row's settings and results are, which withdraws the experiment.
func (r *reader) struckOut(from row) (struck bool) {
	for i, c := range r.columns[:min(len(r.columns), len(from.traits))] {
		if c.field == nil || c.kind > outcome || blank(from.cell(i)) {
			continue
		}
		if traits := from.traitsAt(i); traits.Has(xlsx.Struck) {
			struck = true
		} else if !traits.Has(xlsx.MergedDown) {
			return false
		}
	}
	return struck
}

// checkMarks refuses a workbook's cell that leaves open what was meant, in a column that counts.
func (r *reader) checkMarks(from row, i int, rowStruck bool) error {
	traits := from.traitsAt(i)
	isResult := r.columns[i].isResult()
	switch {
	case traits.Type == xlsx.Uncalculated:
		return fault.Invalidf("", "its formula has never been calculated").
			WithRemedy("open the workbook in a spreadsheet, have it calculate all formulas, and save it")
	case traits.Has(xlsx.PartlyStruck) || traits.Has(xlsx.Struck) && !rowStruck:
		return fault.Invalidf("", "%s is struck out, but not with all of its row", fault.Quote(from.cell(i))).
			WithRemedy("delete what no longer holds, or strike out the whole row to exclude it")
	case traits.Has(xlsx.MergedAcross) && blank(from.cell(i)):
		return fault.Invalidf("", "the cell is merged with the one on its left").
			WithRemedy("unmerge them, and give each its own value")
	case traits.Has(xlsx.MergedDown) && isResult && !blank(from.cell(i)):
		return fault.Invalidf("", "the result is merged over several rows, so it may be of one experiment or of each").
			WithRemedy("unmerge it, and keep it in the rows where it was measured")
	case traits.Has(xlsx.MissingInput) && isResult:
		return fault.Invalidf("", "its formula takes an empty cell of the row for 0").
			WithRemedy("type the 0 if that is meant, or else clear the formula, " +
				`or have it give nothing, as in =IF(D2="", "", ...)`)
	case traits.Has(xlsx.Stale):
		r.note(from.number, "a formula was read as it was last calculated, "+
			"though the workbook asks to be calculated again")
	}
	return nil
}

// warnOfZeros is about placeholders that a spreadsheet has saved without calculating them,
// after which nothing else shows it.
func (r *reader) warnOfZeros() {
	for i, c := range r.columns {
		var zeros, others bool
		for k := 0; c.field != nil && k < len(r.rows); k++ {
			if traits := r.rows[k].traitsAt(i); traits.Has(xlsx.Formula) && !traits.Has(xlsx.NoInput) {
				isZero := r.rows[k].cell(i) == "0"
				zeros = zeros || isZero
				others = others || !isZero
			}
		}
		if zeros && !others {
			r.warn("every formula in the column %s gives 0: if a script wrote the workbook, "+
				"have a spreadsheet calculate all formulas anew, and save it", fault.Quote(c.header))
		}
	}
}

// checkMergedHeader refuses a name that stands over several columns of values, of which only the first would be read.
func (r *reader) checkMergedHeader() error {
	owner := 0
	for i := range r.header.traits {
		if !r.header.traitsAt(i).Has(xlsx.MergedAcross) || !blank(r.header.cell(i)) {
			owner = i
			continue
		}
		for _, next := range r.rows {
			if r.columns[owner].field != nil && !blank(next.cell(i)) {
				err := fault.Invalidf("", "it is merged over column %s too, which has values", xlsx.ColumnName(i)).
					WithRemedy("give each column a header of its own, and each replicate a row")
				return r.inHeader(err, owner)
			}
		}
	}
	return nil
}
