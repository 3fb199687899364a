package table

import (
	"cmp"
	"maps"
	"slices"
	"unicode/utf8"

	"asktell/internal/fault"
	"asktell/internal/table/units"
	"asktell/internal/table/xlsx"
)

const (
	// maxHeaderRow is how many rows with text are searched for the header.
	maxHeaderRow = 50
	// maxColumns is how wide it may be.
	maxColumns = 16384
)

type column struct {
	header string
	// field is nil for a column that is kept as metadata.
	*field
	// unit is the field's, or else the header's.
	unit units.Unit
	// isID is set for the lab's own ids, which are metadata too.
	isID bool

	// label is what the number format of the latest cell with one added.
	label string
	// fractions are the rows with a plain number that would pass for a share,
	// which matters if the column hasPercentages.
	fractions      []int
	hasPercentages bool
}

func (c column) is(k kind) bool { return c.field != nil && c.kind == k }

// identifies reports whether the column says which experiment a row is.
func (c column) identifies() bool { return c.is(parameter) || c.is(trialID) }

func (c column) isResult() bool { return c.field != nil && outcome <= c.kind && c.kind <= cost }

// findHeader returns the position of the first row that names the most fields, and how many.
func (r *reader) findHeader(rows []row) (position, score int) {
	for i, candidate := range rows[:min(len(rows), maxHeaderRow)] {
		named := map[*field]bool{}
		cells := candidate.cells[:min(len(candidate.cells), maxColumns)]
		m := r.matcher
		m.implied = r.optunaMapping(cells)
		for _, cell := range cells {
			fields, _, _ := m.match(cell)
			for _, f := range fields {
				named[f] = true
			}
		}
		if len(named) > score {
			position, score = i, len(named)
		}
	}
	return position, score
}

func (r *reader) checkOptions() error {
	for _, header := range slices.Sorted(maps.Keys(r.Mapping)) {
		if name := r.Mapping[header]; name != "" && r.mappable[name] == nil {
			return fault.Unknown("", "name in the mapping", name, studysNames(r.study))
		}
	}
	return r.Decimal.Check()
}

func (r *reader) readHeader() error {
	position, score := r.findHeader(r.rows)
	if score == 0 {
		return fault.Invalidf("", "found no header among the file's first %d rows", maxHeaderRow).
			WithRemedy("name the columns as the study does (%s), or send a mapping", fault.List(studysNames(r.study)))
	}
	r.header = r.rows[position]
	if len(r.header.cells) > maxColumns {
		return fault.New(fault.TooLarge, "row %d is over the limit of %d columns", r.header.number, maxColumns).
			WithRemedy("send the file with curl --data-binary, since -d drops line ends")
	}

	var above row
	for _, above = range r.rows[:position] {
		r.note(above.number, "above the header, and skipped")
	}
	r.rows = r.rows[position+1:]

	r.implied = r.optunaMapping(r.header.cells)
	for _, header := range slices.Sorted(maps.Keys(r.Mapping)) {
		if r.columnHeaded(header) < 0 {
			return fault.Unknown("", "column in the mapping", header, r.header.cells)
		}
	}
	if err := r.assignColumns(); err != nil {
		return err
	}
	if err := cmp.Or(r.claimIDColumn(), r.checkMergedHeader()); err != nil {
		return err
	}
	r.nameTheRest()
	r.warnOfOptunasOrder()
	return cmp.Or(r.checkUnitsAbove(above), r.checkColumns())
}

// columnHeaded returns the position of a column that the caller names, or -1.
func (r *reader) columnHeaded(name string) int {
	return slices.IndexFunc(r.header.cells, func(cell string) bool { return fold(unguard(cell)) == fold(name) })
}

func (r *reader) checkUnitsAbove(above row) error {
	for i := range r.columns {
		cell := trim(above.cell(i))
		if utf8.RuneCountInString(cell) > 1 || cell == "K" { // a lone letter is more likely a label
			if err := r.checkUnitCell(above, i); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkUnitCell is for a row next to the header, which may give the units.
func (r *reader) checkUnitCell(from row, i int) error {
	c := r.columns[i]
	unit := units.Parse(from.cell(i))
	if c.field == nil || !c.numeric() || c.unit.None() || !unit.Known || unit.Same(c.unit) {
		return nil
	}
	err := fault.Invalidf("", "the unit %s is not the study's", fault.Quote(unit.Text)).WithRemedy("convert the column")
	return r.locate(err, from.number, c.header)
}

// assignColumns gives each field the column that names it best. The rest are metadata.
func (r *reader) assignColumns() error {
	width := len(r.header.cells)
	for _, next := range r.rows {
		if r.separator == 0 { // a workbook's cells cannot have slipped
			width = max(width, len(next.cells))
		}
	}
	r.columns = make([]column, width)

	owners := map[*field]int{}
	likenesses := map[*field]likeness{}
	for level := mapped; level > unlike; level-- {
		for i, header := range r.header.cells {
			fields, like, unit := r.match(header)
			fields = slices.DeleteFunc(slices.Clone(fields), func(f *field) bool { return likenesses[f] > level })
			if like != level || len(fields) == 0 {
				continue
			}
			switch f := fields[0]; {
			case len(fields) > 1:
				err := fault.Invalidf("", "it could be %s or %s", fault.Quote(f.name), fault.Quote(fields[1].name)).
					WithRemedy("spell it as the study does, or say which in a mapping")
				return r.inHeader(err, i)
			case like == otherUnit:
				own := cmp.Or(f.unit.Text, lastWord(f.name).Text)
				err := fault.Invalidf("", "the study measures %s in %s", fault.Quote(f.name), own).
					WithRemedy("convert the column, or, if that is the same unit, name it in a mapping")
				return r.inHeader(err, i)
			case likenesses[f] == level:
				other := xlsx.ColumnName(owners[f])
				err := fault.Invalidf("", "it is %s, and so is column %s", fault.Quote(f.name), other).
					WithRemedy("remove or rename one")
				return r.inHeader(err, i)
			default:
				r.columns[i] = r.newColumn(header, f, unit)
				owners[f] = i
				likenesses[f] = level
			}
		}
	}
	return nil
}

func (r *reader) newColumn(header string, f *field, unit units.Unit) column {
	if _, own := splitUnit(header); own.Known && f.unit.Known && !own.Same(f.unit) { // by a mapping, or in capitals
		r.warn("the column %s was read as being in %s, and not converted", fault.Quote(header), f.unit.Text)
	}
	if !f.unit.None() || unit.None() {
		unit = f.unit
	} else {
		r.warn("the column %s was read as %s, which has no unit in the study to check %s against",
			fault.Quote(header), fault.Quote(f.name), fault.Quote(unit.Text))
	}
	return column{header: header, field: f, unit: unit}
}

// inHeader places an error in the header of column i.
func (r *reader) inHeader(err error, i int) error {
	return r.locate(err, r.header.number, r.header.cell(i))
}

func (r *reader) has(k kind) bool {
	return slices.ContainsFunc(r.columns, func(c column) bool { return c.is(k) })
}

func (r *reader) nameTheRest() {
	ours := r.has(studyID)
	used := map[string]bool{}
	r.Columns = map[string]string{}
	for i := range r.columns {
		c := &r.columns[i]
		c.header = unguard(trim(r.header.cell(i)))
		if c.header == "" || used[c.header] {
			c.header = trim(c.header + " (column " + xlsx.ColumnName(i) + ")")
		}
		used[c.header] = true
		if c.is(remark) && !ours {
			c.field = nil
		}
		if c.field != nil {
			r.Columns[c.header] = c.name
		}
	}
}

func (r *reader) checkColumns() error {
	present := slices.Collect(maps.Values(r.Columns))
	missing := func(names ...string) error {
		return fault.Invalidf("", "row %d, the header, has no column for %s. It has %s",
			r.header.number, fault.List(names), fault.List(r.header.cells)).
			WithRemedy(`rename one, or send a mapping such as {"its header": %s}`, fault.Quote(names[0]))
	}

	for _, d := range r.study.Space.Dims {
		if !slices.Contains(present, d.Name) && !d.Conditional() && !r.has(trialID) {
			return missing(d.Name)
		}
	}
	if !r.has(outcome) && (!r.has(state) || r.fromOptuna()) {
		return missing(r.study.OutcomeNames()...)
	}
	for _, name := range r.study.OutcomeNames() {
		if !slices.Contains(present, name) {
			r.warn("the file has no column for the outcome %s", fault.Quote(name))
		}
	}
	return nil
}
