package table

import (
	"maps"
	"math"
	"slices"
	"strings"
)

const (
	// lastDigitSlack is how much of a unit in the last decimal a figure may be off: a little over the half of rounding.
	lastDigitSlack = 0.51
	// relativeSlack allows for the roundoff of sums.
	relativeSlack = 1e-9
)

// figure reads a cell without regard to the file's decimal mark, and says how far it may have been rounded.
func figure(cell string) (value, rounding float64, ok bool) {
	n := readNumber(cell)
	value = n.byComma
	if n.valid&point != 0 {
		value = n.byPoint
	}
	decimals := 0
	if mark := strings.LastIndexAny(cell, ".,"); mark >= 0 {
		decimals = len(cell[mark+1:]) - len(strings.TrimLeft(cell[mark+1:], "0123456789"))
	}
	rounding = lastDigitSlack*math.Pow10(-decimals) + relativeSlack*math.Abs(value)
	return value, rounding, n.valid != 0
}

// tally is the results of one column, over some rows.
type tally struct{ count, sum, squares, least, greatest float64 }

func (t *tally) add(value float64) {
	if t.count == 0 {
		t.least, t.greatest = value, value
	}
	t.count++
	t.sum += value
	t.squares += value * value
	t.least = min(t.least, value)
	t.greatest = max(t.greatest, value)
}

func (t tally) gives(s statistic, value, rounding float64) bool {
	deviation := math.Sqrt((t.squares - t.sum*t.sum/t.count) / (t.count - 1))
	figures := map[statistic][]float64{
		sum:          {t.sum},
		mean:         {t.sum / t.count},
		spread:       {deviation},
		least:        {t.least},
		greatest:     {t.greatest},
		extreme:      {t.least, t.greatest},
		abbreviation: {deviation, deviation / math.Sqrt(t.count)},
	}
	return t.count > 1 && slices.ContainsFunc(figures[s], func(f float64) bool { return math.Abs(f-value) <= rounding })
}

// tallies has, by column, the results of all the experiments so far, and of those since the last summary.
type tallies struct {
	all, block   map[int]*tally
	afterSummary bool
}

func (t *tallies) add(results map[int]string) {
	if t.afterSummary {
		t.block = map[int]*tally{}
		t.afterSummary = false
	}
	for i, cell := range results {
		if value, _, ok := figure(cell); ok {
			for _, of := range []map[int]*tally{t.all, t.block} {
				if of[i] == nil {
					of[i] = &tally{}
				}
				of[i].add(value)
			}
		}
	}
}

// bearOut reports whether some result of a row is that statistic of the ones above.
func (t *tallies) bearOut(s statistic, results map[int]string) bool {
	for i, cell := range results {
		value, rounding, ok := figure(cell)
		for _, above := range []*tally{t.all[i], t.block[i]} {
			if ok && above != nil && above.gives(s, value, rounding) {
				return true
			}
		}
	}
	return false
}

// endsWithFigures reports whether the last row could be a summary without a label. A centre point could be the same.
func (r *reader) endsWithFigures() bool {
	fits := map[statistic]bool{sum: true, mean: true}
	above, last := r.rows[:len(r.rows)-1], r.rows[len(r.rows)-1]
	hasResult := false
	for i, c := range r.columns {
		value, rounding, ok := figure(last.cell(i))
		if !ok || c.field == nil || c.kind > outcome || c.levels != nil {
			continue
		}
		var t tally
		for _, next := range above {
			if value, _, ok := figure(next.cell(i)); ok {
				t.add(value)
			}
		}
		flat := c.kind == outcome && t.least == t.greatest // equal results are their own mean
		maps.DeleteFunc(fits, func(s statistic, _ bool) bool {
			return flat || !t.gives(s, value, rounding)
		})
		if len(fits) == 0 {
			return false
		}
		hasResult = hasResult || c.kind == outcome
	}
	return hasResult
}
