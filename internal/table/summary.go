package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"asktell/internal/table/xlsx"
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
		sum: "total totals subtotal sum σ summe gesamt somme suma soma totale totaal " +
			"итого сумма 合計 合计 总计 합계",
		mean: "mean means average averages avg ø mittelwert durchschnitt moyenne promedio média gemiddelde " +
			"среднее 平均 平均值 평균",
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
		identifies := c.identifies()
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
		if c := s.columns[i]; c.is(outcome) && traits.Has(xlsx.Aggregate) {
			return true
		}
	}
	return false
}

// isFootnote reports whether a row is only some text, in a column of settings or merged across the table.
func (s *summaries) isFootnote(from row) bool {
	i := slices.IndexFunc(from.cells, func(cell string) bool { return !blank(cell) })
	if i < 0 || i >= len(s.columns) {
		return false
	}
	if !allBlank(from.cells[i+1:]) || !strings.ContainsFunc(from.cell(i), unicode.IsLetter) {
		return false
	}
	c := s.columns[i]
	return c.field == nil && from.traitsAt(i).Has(xlsx.MergedAcross) || c.identifies()
}

func (s *summaries) resultsOf(from row) map[int]string {
	results := map[int]string{}
	for i, c := range s.columns {
		if c.is(outcome) {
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
		labels[k] = s.labelOf(next)
		if labels[k].statistic == noStatistic && !s.hasAggregate(next) && !s.isFootnote(next) {
			foot = k + 1
		}
	}
	labelled := slices.ContainsFunc(labels, func(l label) bool { return l.statistic != noStatistic })

	above := tallies{all: map[int]*tally{}, block: map[int]*tally{}}
	// A word that has marked an experiment is a name, and its column one of names,
	// such as "mean" and "max" of a pooling.
	names := map[label]bool{}
	ofNames := map[int]bool{}
	var kept []row
	for k, next := range r.rows {
		l := labels[k]
		under := k >= foot && len(kept) > 0
		plain := !ofNames[l.column] && (above.afterSummary || under && (l.statistic <= spread || l.alone))
		marked := l.statistic != noStatistic && !names[l]
		switch {
		case s.hasAggregate(next), marked && (plain || above.bearOut(l.statistic, s.resultsOf(next))):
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
		kept = append(kept, next)
		if labelled {
			above.add(s.resultsOf(next))
		}
	}

	r.rows = kept
	if len(kept) > 3 && r.endsWithFigures() {
		r.note(kept[len(kept)-1].number, "every number is the mean, or every number the sum, of those above, "+
			"but it was read as an experiment: exclude it if it is none")
	}
}
