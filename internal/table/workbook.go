package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/xuri/excelize/v2"

	"asktell/internal/fault"
)

const maxUnpacked = 256 << 20

// openWorkbook reads the one sheet that has the study's columns.
func (r *reader) openWorkbook(data []byte) (err error) {
	defer func() { // the library trusts a file's indexes
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil && fault.KindOf(err) == 0 {
			err = fault.New(fault.Unreadable, "the file is not a whole .xlsx workbook (%v): save it as one, or as CSV, and send it with curl --data-binary, not -d", err)
		}
	}()
	if err := checkUnpacked(data); err != nil {
		return err
	}
	// With both limits alike, it needs no temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked, ShortDatePattern: "yyyy-mm-dd"})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	name, err := r.chooseSheet(book)
	if err == nil {
		r.rows, err = readSheet(book, name, maxRows+1)
	}
	if len(r.rows) > maxRows {
		return errTooManyRows
	}
	return err
}

// checkUnpacked goes by the sizes that the archive declares, which reading it enforces.
func checkUnpacked(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return err
	}
	var total uint64
	for _, part := range archive.File {
		if total += min(part.UncompressedSize64, maxUnpacked+1); total > maxUnpacked {
			return fault.New(fault.TooLarge, "the workbook unpacks to more than the limit of 256 MiB: save the sheet with the results alone, or as CSV")
		}
	}
	return nil
}

func (r *reader) chooseSheet(book *excelize.File) (string, error) {
	names := book.GetSheetList()
	if r.Sheet != "" {
		if !slices.Contains(names, r.Sheet) {
			return "", fault.Unknown("", "sheet", r.Sheet, names)
		}
		return r.Sheet, nil
	}
	var fitting []string
	best := -1
	for _, name := range names {
		rows, err := readSheet(book, name, maxHeaderRow)
		if visible, _ := book.GetSheetVisible(name); !visible || errors.As(err, new(excelize.ErrSheetNotExist)) { // a chart has no rows
			continue
		} else if err != nil {
			return "", err
		}
		if _, score := r.findHeader(rows); score > best {
			best, fitting = score, []string{name}
		} else if score == best && score > 0 {
			fitting = append(fitting, name)
		}
	}
	switch {
	case fitting == nil:
		return "", errors.New("it has no visible sheet")
	case len(fitting) > 1:
		return "", fault.Invalidf("", "the sheets %s all have the study's columns: import them one at a time, with sheet=NAME", fault.List(fitting))
	case len(names) > 1:
		r.warn("of the workbook's %d sheets, only %s was read: name another with sheet=NAME", len(names), fault.Quote(fitting[0]))
	}
	return fitting[0], nil
}

// readSheet reads each cell as stored, for all its digits, and as shown, which tells percentages and dates.
func readSheet(book *excelize.File, name string, limit int) (rows []row, err error) {
	stored, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	shown, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	for number, cells := 1, 0; len(rows) < limit && stored.Next() && shown.Next(); number++ {
		next := row{number: number, hidden: stored.GetRowOpts().Hidden}
		if next.cells, err = stored.Columns(excelize.Options{RawCellValue: true}); err == nil {
			next.shown, err = shown.Columns()
		}
		if cells += len(next.cells); cells > maxCells {
			err = errTooManyCells
		}
		if err != nil {
			return nil, err
		}
		if !allBlank(next.cells) {
			rows = append(rows, next)
		}
	}
	return rows, errors.Join(stored.Close(), shown.Close())
}
