package table

import (
	"math"
	"regexp"
	"strings"
	"unicode"

	"asktell/internal/fault"
)

var (
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	// separatorLine tells Excel the separator, which the header shows as well.
	separatorLine = regexp.MustCompile(`^(?i)"?sep=."?\n`)
)

var errOpenQuote = fault.Invalidf("", "a cell starts with a double quote, but does not end with one").
	WithRemedy(`close it, or write a quote within a cell as ""`)

// openText splits by the separator that makes the best header.
func (r *reader) openText(text string) error {
	text = separatorLine.ReplaceAllString(lineEnds.Replace(text), "\n")
	best := -1
	for _, separator := range ",;\t|" {
		rows, err := split(text, separator, maxHeaderRow)
		if err != nil {
			return err
		}
		if _, score := r.findHeader(rows); score > best {
			best = score
			r.separator = separator
		}
	}
	var err error
	r.rows, err = split(text, r.separator, math.MaxInt)
	return err
}

// split returns up to limit rows that are not empty.
func split(text string, separator rune, limit int) (rows []row, _ error) {
	if limit == math.MaxInt && strings.Count(text, string(separator)) > maxCells {
		return nil, errTooManyCells
	}
	s := splitter{rest: text, separator: string(separator), line: 1}
	for s.rest != "" && len(rows) < limit {
		if next := s.row(); next.broken != nil || !allBlank(next.cells) {
			rows = append(rows, next)
		}
		if len(rows) > maxRows {
			return nil, errTooManyRows
		}
	}
	return rows, nil
}

// splitter takes a quote within a cell as it stands, as in 5" disc, but is strict about one that
// opens a cell, which could swallow the rows after it. encoding/csv is strict about both or neither.
type splitter struct {
	rest, separator string
	line            int
}

func (s *splitter) row() row {
	start := s.rest
	next := row{number: s.line}
	for more := true; more; {
		cell, closed := s.cell()
		if !closed {
			_, s.rest, _ = strings.Cut(start, "\n")
			s.line = next.number + 1
			return row{number: next.number, broken: errOpenQuote.In("row %d", next.number)}
		}
		next.cells = append(next.cells, cell)
		s.rest, more = strings.CutPrefix(s.rest, s.separator)
	}
	s.rest = strings.TrimPrefix(s.rest, "\n")
	s.line += strings.Count(start[:len(start)-len(s.rest)], "\n")
	return next
}

// cell reads up to the next separator or the end of the line.
func (s *splitter) cell() (_ string, closed bool) {
	if s.separator != "\t" { // it would take an empty cell for a space
		s.rest = strings.TrimLeftFunc(s.rest, func(r rune) bool { return r != '\n' && unicode.IsSpace(r) })
	}
	if !strings.HasPrefix(s.rest, `"`) {
		end := strings.IndexAny(s.rest, s.separator+"\n")
		if end < 0 {
			end = len(s.rest)
		}
		cell := s.rest[:end]
		s.rest = s.rest[end:]
		return cell, true
	}
	for end := 1; ; end++ { // from quote to quote, past those that are doubled
		quote := strings.IndexByte(s.rest[end:], '"')
		if quote < 0 {
			return "", false
		}
		end += quote + 1
		if after := s.rest[end:]; !strings.HasPrefix(after, `"`) {
			cell := strings.ReplaceAll(s.rest[1:end-1], `""`, `"`)
			s.rest = after
			return cell, after == "" || after[0] == '\n' || strings.HasPrefix(after, s.separator)
		}
	}
}

// checkQuotes looks for a cell that holds just what lies between two quotes in one column of
// different rows. If the first stands alone, they are ditto marks, and rows would be lost.
func (r *reader) checkQuotes(from row) error {
	separator := string(r.separator)
	for i, cell := range from.cells {
		lines := strings.Count(cell, "\n")
		if lines == 0 || len(from.cells) < 2 || strings.Count(cell, separator) != lines*(len(from.cells)-1) {
			continue
		}
		if cell[0] == '\n' || strings.HasPrefix(cell, separator) {
			err := fault.Invalidf("", "a lone double quote, as for ditto, makes one cell of the rows up to the next").
				WithRemedy("write the value out")
			return r.locate(err, from.number, r.header.cell(i))
		}
		r.note(from.number, "a cell in double quotes has lines that look like rows, "+
			"and was read as one cell: check its quotes")
	}
	return nil
}
