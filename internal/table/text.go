package table

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"regexp"
	"strings"

	"asktell/internal/fault"
)

var (
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	// separatorLine tells Excel the separator, which the header shows as well.
	separatorLine = regexp.MustCompile(`^(?i)"?sep=."?\n`)
)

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
			best, r.separator = score, separator
		}
	}
	var err error
	r.rows, err = split(text, r.separator, math.MaxInt)
	return err
}

func newSplitter(text string, separator rune) *csv.Reader {
	splitter := csv.NewReader(strings.NewReader(text))
	splitter.Comma, splitter.FieldsPerRecord = separator, -1
	splitter.TrimLeadingSpace = separator != '\t' // it would take an empty cell for a space
	return splitter
}

// split is strict about quotes that open a cell, because one that is never closed would swallow the rows after it.
func split(text string, separator rune, limit int) (rows []row, _ error) {
	if limit == math.MaxInt && strings.Count(text, string(separator)) > maxCells {
		return nil, errTooManyCells
	}
	splitter := newSplitter(text, separator)
	for len(rows) < limit {
		start := splitter.InputOffset()
		cells, err := splitter.Read()
		next := row{cells: cells}
		if failure, failed := errors.AsType[*csv.ParseError](err); failed {
			next = mend(text[start:splitter.InputOffset()], separator, failure)
		} else if errors.Is(err, io.EOF) {
			break
		} else {
			next.number, _ = splitter.FieldPos(0)
		}
		if next.broken != nil || !allBlank(next.cells) {
			rows = append(rows, next)
		}
		if len(rows) > maxRows {
			return nil, errTooManyRows
		}
	}
	return rows, nil
}

// mend accepts a quote within a cell, as in 5" disc.
func mend(line string, separator rune, failure *csv.ParseError) row {
	if errors.Is(failure.Err, csv.ErrBareQuote) {
		lenient := newSplitter(line, separator)
		lenient.LazyQuotes = true
		if cells, err := lenient.Read(); err == nil {
			return row{number: failure.StartLine, cells: cells}
		}
	}
	return row{number: failure.StartLine, broken: fault.Invalidf("",
		`row %d: a cell starts with a double quote, but does not end with one: close it, or write a quote within a cell as ""`, failure.StartLine)}
}
