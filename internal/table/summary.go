package table

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"asktell/internal/xlsx"
)

// statistic is what a summary's label says that it is.
type statistic int

const (
	noStatistic statistic = iota
	// These words mean nothing else.
	sum
	mean
	spread
	// These may also be a person, a sample or a setting.
	least
	greatest
	extreme
	abbreviation
)

// summaryWords has the usual labels in the languages that Excel is most used in.
var summaryWords = func() map[string]statistic {
	words := map[string]statistic{}
	for s, list := range map[statistic]string{
		sum:          "total totals subtotal sum σ summe gesamt somme suma soma totale totaal итого сумма 合計 合计 总计 합계",
		mean:         "mean means average averages avg ø mittelwert durchschnitt moyenne promedio média gemiddelde среднее 平均 平均值 평균",
		spread:       "median stdev stddev deviation dev variance standardabweichung écart 標準偏差 标准差",
		least:        "min minimum lowest",
		greatest:     "max maximum highest",
		extreme:      "best worst optimum target",
		abbreviation: "sd std sem se rsd cv n count range error",
	} {
		for word := range strings.FieldsSeq(list) {
			words[word] = s
		}
	}
	return words
}()

var (
	// fillers may stand beside a summary's word, as may the outcomes' names.
	fillers = strings.Fields("grand overall standard st type of all the runs value values result results")
	aside   = regexp.MustCompile(`\(.*\)|\[.*\]`)
)

func wordsOf(text string) []string {
	text = strings.ToLower(aside.ReplaceAllString(text, " "))
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// summaries finds the rows that sum others up. Recording one would invent an experiment, and
// skipping an experiment would lose it, so a word alone is not enough where it could be a name.
type summaries struct {
	*reader
	fillers []string
	known   map[string]statistic
}

func (s *summaries) statisticOf(cell string) (found statistic) {
	const longest = 48
	if first, _ := utf8.DecodeRuneInString(cell); cell == "" || len(cell) > longest || unicode.IsDigit(first) {
		return noStatistic
	}
	if known, ok := s.known[cell]; ok {
		return known
	}
	for _, word := range wordsOf(cell) {
		if named := summaryWords[word]; named == noStatistic && !slices.Contains(s.fillers, word) {
			found = noStatistic
			break
		} else if named != noStatistic && (found == noStatistic || named < found) {
			found = named
		}
	}
	s.known[cell] = found
	return found
}

// label is a cell that may mark its row as a summary.
type label struct {
	statistic
	column int
	// alone is set if the row has no settings beside it.
	alone bool
}

func (s *summaries) labelOf(from row) (l label) {
	l.alone = true
	first := true
	for i, c := range s.columns {
		cell := from.cell(i)
		if blank(cell) {
			continue
		}
		named := s.statisticOf(cell)
		if named != noStatistic && c.field != nil && c.levels != nil {
			if _, err := c.levels.find(cell); err == nil {
				named = noStatistic
			}
		}
		identifies := c.field != nil && (c.kind == parameter || c.kind == trialID)
		if named != noStatistic && l.statistic == noStatistic && (first || identifies || l.alone && c.field == nil) {
			l.statistic, l.column = named, i
			if !first && !identifies { // a note counts only in a row without settings
				l.column = -1
			}
		} else if identifies {
			l.alone = false
		}
		first = false
	}
	if l.column < 0 && !l.alone {
		return label{}
	}
	return l
}

// hasAggregate reports whether a result is a formula of other rows' results, such as their mean.
func (s *summaries) hasAggregate(from row) bool {
	for i, traits := range from.traits[:min(len(from.traits), len(s.columns))] {
		if c := s.columns[i]; c.field != nil && c.kind == outcome && traits.Has(xlsx.Aggregate) {
			return true
		}
	}
	return false
}

// isFootnote reports whether a row is only some text, in a column of settings in which it cannot be one.
func (s *summaries) isFootnote(from row) bool {
	i := slices.IndexFunc(from.cells, func(cell string) bool { return !blank(cell) })
	if i < 0 || i >= len(s.columns) || !allBlank(from.cells[i+1:]) || !strings.ContainsFunc(from.cell(i), unicode.IsLetter) {
		return false
	}
	c := s.columns[i]
	return c.field == nil && from.traitsAt(i).Has(xlsx.MergedAcross) ||
		c.field != nil && (c.kind == parameter || c.kind == trialID)
}

// figure reads a cell without regard to the file's decimal mark, and says how far it may have been rounded.
func figure(cell string) (value, rounding float64, ok bool) {
	n := readNumber(cell)
	if value = n.byComma; n.valid&point != 0 {
		value = n.byPoint
	}
	decimals := 0
	if mark := strings.LastIndexAny(cell, ".,"); mark >= 0 {
		decimals = len(cell[mark+1:]) - len(strings.TrimLeft(cell[mark+1:], "0123456789"))
	}
	return value, 0.51*math.Pow10(-decimals) + 1e-9*math.Abs(value), n.valid != 0
}

// tally is the results of one column, over some rows.
type tally struct{ count, sum, squares, least, greatest float64 }

func (t *tally) add(value float64) {
	if t.count == 0 {
		t.least, t.greatest = value, value
	}
	t.count, t.sum, t.squares = t.count+1, t.sum+value, t.squares+value*value
	t.least, t.greatest = min(t.least, value), max(t.greatest, value)
}

func (t tally) gives(s statistic, value, rounding float64) bool {
	deviation := math.Sqrt((t.squares - t.sum*t.sum/t.count) / (t.count - 1))
	figures := map[statistic][]float64{
		sum: {t.sum}, mean: {t.sum / t.count}, least: {t.least}, greatest: {t.greatest}, extreme: {t.least, t.greatest},
		abbreviation: {deviation, deviation / math.Sqrt(t.count)}, spread: {deviation},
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
		t.block, t.afterSummary = map[int]*tally{}, false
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

func (s *summaries) resultsOf(from row) map[int]string {
	results := map[int]string{}
	for i, c := range s.columns {
		if c.field != nil && c.kind == outcome {
			results[i] = from.cell(i)
		}
	}
	return results
}

// skipSummaries takes out the rows such as a total or a mean, and the notes under the table.
func (r *reader) skipSummaries() {
	s := &summaries{reader: r, known: map[string]statistic{}}
	s.fillers = slices.Concat(fillers, wordsOf(strings.Join(r.study.OutcomeNames(), " ")))
	labels := make([]label, len(r.rows))
	foot := 0 // where the rows end that can only be experiments
	for k, next := range r.rows {
		if labels[k] = s.labelOf(next); labels[k].statistic == noStatistic && !s.hasAggregate(next) && !s.isFootnote(next) {
			foot = k + 1
		}
	}
	labelled := slices.ContainsFunc(labels, func(l label) bool { return l.statistic != noStatistic })
	above := tallies{all: map[int]*tally{}, block: map[int]*tally{}}
	// A word that has marked an experiment is a name, and its column one of names, such as "mean" and "max" of a pooling.
	names, ofNames := map[label]bool{}, map[int]bool{}
	var kept []row
	for k, next := range r.rows {
		l, under := labels[k], k >= foot && len(kept) > 0
		plain := !ofNames[l.column] && (above.afterSummary || under && (l.statistic <= spread || l.alone))
		switch {
		case s.hasAggregate(next), l.statistic != noStatistic && !names[l] && (plain || above.bearOut(l.statistic, s.resultsOf(next))):
			above.afterSummary = true
			r.note(next.number, "taken for a summary of other rows, and skipped")
			continue
		case under && s.isFootnote(next):
			r.note(next.number, "taken for a note under the table, and skipped")
			continue
		case l.statistic != noStatistic:
			names[l], ofNames[l.column] = true, true
			r.note(next.number, "labelled as a summary might be, but read as an experiment: exclude it if it is none")
		}
		if kept = append(kept, next); labelled {
			above.add(s.resultsOf(next))
		}
	}
	if r.rows = kept; len(kept) > 3 && r.endsWithFigures() {
		r.note(kept[len(kept)-1].number, "every number is the mean, or every number the sum, of those above, "+
			"but it was read as an experiment: exclude it if it is none")
	}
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
		if hasResult = hasResult || c.kind == outcome; len(fits) == 0 {
			return false
		}
	}
	return hasResult
}
