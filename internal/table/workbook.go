package table

import (
	"errors"
	"slices"

	"asktell/internal/fault"
	"asktell/internal/table/xlsx"
)

const maxUnpacked = 256 << 20

// openWorkbook reads the one sheet that has the study's columns.
func (r *reader) openWorkbook(data []byte) error {
	err := r.readWorkbook(data)
	switch {
	case errors.Is(err, xlsx.ErrTooLarge):
		return errTooManyCells
	case err != nil && fault.KindOf(err) == 0:
		return fault.New(fault.Unreadable, "the file is not a whole .xlsx workbook (%v)", err).
			WithRemedy("save it as one, or as CSV, and send it with curl --data-binary, not -d")
	}
	return err
}

func checkUnpacked(data []byte) error {
	size, err := xlsx.UnpackedSize(data)
	if err == nil && size > maxUnpacked {
		return fault.New(fault.TooLarge, "the workbook unpacks to more than the limit of 256 MiB").
			WithRemedy("save the sheet with the results alone, or as CSV")
	}
	return err
}

func (r *reader) readWorkbook(data []byte) error {
	if err := checkUnpacked(data); err != nil {
		return err
	}
	book, err := xlsx.Open(data)
	if err != nil {
		return err
	}
	chosen, err := r.chooseSheet(book)
	if err != nil {
		return err
	}

	cells, err := book.Read(chosen, xlsx.Limits{Rows: maxRows + 1, Cells: maxCells})
	r.rows = rowsOf(cells)
	if len(cells.Rows) > maxRows {
		return errTooManyRows
	}
	if cells.Conditional {
		r.warn("the sheet has conditional formatting that strikes cells out or changes their number format, " +
			"which was not applied: check the rows that it affects")
	}
	return err
}

func (r *reader) chooseSheet(book *xlsx.Workbook) (none xlsx.Sheet, _ error) {
	if r.SheetName != "" {
		i := slices.Index(sheetNames(book.Sheets), r.SheetName)
		if i < 0 {
			return none, fault.Unknown("", "sheet", r.SheetName, sheetNames(book.Sheets))
		}
		return book.Sheets[i], nil
	}

	var fitting []xlsx.Sheet
	best := -1
	for _, s := range book.Sheets {
		if s.Hidden {
			continue
		}
		top, err := book.Read(s, xlsx.Limits{Rows: maxHeaderRow, Cells: maxCells})
		if err != nil {
			return none, err
		}
		if _, score := r.findHeader(rowsOf(top)); score > best {
			best = score
			fitting = []xlsx.Sheet{s}
		} else if score == best && score > 0 {
			fitting = append(fitting, s)
		}
	}

	switch {
	case fitting == nil:
		return none, errors.New("it has no visible sheet")
	case len(fitting) > 1:
		return none, fault.Invalidf("", "the sheets %s all have the study's columns", fault.List(sheetNames(fitting))).
			WithRemedy("import them one at a time, with sheet=NAME")
	case len(book.Sheets) > 1:
		r.warn("of the workbook's %d sheets, only %s was read: name another with sheet=NAME",
			len(book.Sheets), fault.Quote(fitting[0].Name))
	}
	return fitting[0], nil
}

func sheetNames(sheets []xlsx.Sheet) (names []string) {
	for _, s := range sheets {
		names = append(names, s.Name)
	}
	return names
}

func rowsOf(cells xlsx.Cells) []row {
	rows := make([]row, 0, len(cells.Rows))
	for _, r := range cells.Rows {
		if !allBlank(r.Texts) {
			rows = append(rows, row{number: r.Number, cells: r.Texts, traits: r.Traits, hidden: r.Hidden})
		}
	}
	return rows
}
