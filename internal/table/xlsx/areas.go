package xlsx

import "slices"

// rowsOf returns those of an area that have something in them. It counts the area's cells against
// the limit, since a small file can name the whole sheet many times.
func (r *sheetReader) rowsOf(a area) ([]Row, error) {
	find := func(number int) int {
		i, _ := slices.BinarySearchFunc(r.Rows, number, func(row Row, number int) int { return row.Number - number })
		return i
	}
	first := find(a.first.row)
	rows := r.Rows[first:max(first, find(a.last.row+1))]
	return rows, r.spend(len(rows) * max(a.last.column-a.first.column+1, 1))
}

// markArrays makes all of an array formula's cells uncalculated if its first one is.
func (r *sheetReader) markArrays() error {
	for _, a := range r.arrays {
		rows, err := r.rowsOf(a)
		if err != nil {
			return err
		}
		if len(rows) == 0 || rows[0].at(a.first.column).Type != Uncalculated {
			continue
		}
		for i := range rows {
			for column := a.first.column; column <= a.last.column; column++ {
				rows[i].set(column, uncalculated)
			}
		}
	}
	return nil
}

// fillMerges repeats a merged range's value, which only its first cell holds, down its first column.
// It empties the other columns, in which a program may have kept values that nobody sees.
func (r *sheetReader) fillMerges() error {
	for _, a := range r.merges {
		rows, err := r.rowsOf(a)
		if err != nil {
			return err
		}
		var first, rest Cell
		if len(rows) > 0 && rows[0].Number == a.first.row {
			first = rows[0].at(a.first.column)
		}
		if first.Text != "" && a.last.column > a.first.column {
			first.Marks |= MergedAcross
			rest.Marks = MergedAcross
		}
		for i := range rows {
			rows[i].set(a.first.column, first)
			for column := a.first.column + 1; column <= a.last.column; column++ {
				rows[i].set(column, rest)
			}
			first.Marks |= MergedDown
		}
	}
	return nil
}
