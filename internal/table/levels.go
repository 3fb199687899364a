package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/table/units"
	"asktell/internal/table/xlsx"
)

// levels finds a category's values by their cells.
type levels struct {
	labels []string
	cells  map[any]string
	exact  map[string]any
	folded map[string][]any
	// byNumber has those that are numbers or start with one, such as "007" and "5 mM", by that number.
	byNumber map[float64][]numericLevel
}

type numericLevel struct {
	value any
	unit  string
}

// asStored has as many digits as a workbook keeps.
func asStored(number float64) float64 { return space.Rounded(number, 15) }

func newLevels(values []any) *levels {
	l := &levels{
		cells:    map[any]string{},
		exact:    map[string]any{},
		folded:   map[string][]any{},
		byNumber: map[float64][]numericLevel{},
	}
	for _, texts := range []bool{false, true} { // so that the text "1" gives way to the number
		for _, value := range values {
			if _, isText := value.(string); isText == texts {
				l.add(value)
			}
		}
	}
	return l
}

func (l *levels) add(value any) {
	cell := plain(value)
	for cell == "" || l.exact[cell] != nil {
		cell = "'" + cell
	}
	l.cells[value] = cell
	l.exact[cell] = value

	label := unguard(plain(value))
	l.labels = append(l.labels, label)
	l.folded[fold(label)] = append(l.folded[fold(label)], value)
	if n := readNumber(label); n.valid&point != 0 {
		l.byNumber[asStored(n.byPoint)] = append(l.byNumber[asStored(n.byPoint)], numericLevel{value, n.unit})
	}
}

// plain is a value as a cell.
func plain(value any) string {
	switch value := value.(type) {
	case string:
		return guard(value)
	case float64:
		return formatNumber(value)
	}
	return fmt.Sprint(value)
}

// level reads a cell in the column of a category.
func (r *reader) level(from row, i int) (any, error) {
	c := &r.columns[i]
	cell := from.cell(i)
	traits := from.traitsAt(i)
	if traits.Type != xlsx.Number {
		value, err := c.levels.find(cell)
		if err != nil && traits.Type == xlsx.Date {
			err = checkType(from, i)
		}
		return value, err
	}

	q, err := quantityOf(cell, traits.Format)
	if err != nil {
		return nil, err
	}
	alike := c.levelsOf(q)
	if exact, ok := c.levels.exact[formatNumber(q.stored)]; ok && traits.Format == nil {
		alike = []any{exact}
	}
	return c.levels.only(alike, trim(formatNumber(q.value)+" "+q.label))
}

// levelsOf returns the values that a workbook's number could be.
func (c *column) levelsOf(q quantity) (alike []any) {
	inColumnsUnit := (!q.percent || c.unit.Percent) && (c.unit.None() || q.label == "" || labelFits(q.label, c.unit))
	for _, level := range c.levels.byNumber[asStored(q.value)] {
		inOwnUnit := level.unit != "" && q.label != "" && labelFits(q.label, units.Parse(level.unit))
		if inOwnUnit || level.unit == "" && inColumnsUnit {
			alike = append(alike, level.value)
		}
	}
	for _, level := range c.levels.byNumber[asStored(q.stored)] { // a share that is only shown as a percentage
		if q.percent && c.unit.None() && level.unit == "" {
			alike = append(alike, level.value)
		}
	}
	return alike
}

// footnote is raised text at the end of a cell.
var footnote = regexp.MustCompile(`[⁰¹²³⁴⁵⁶⁷⁸⁹\p{Lm}]+$`)

func (l *levels) find(cell string) (any, error) {
	for _, form := range []string{cell, trim(cell), guard(cell)} {
		if value, ok := l.exact[form]; ok {
			return value, nil
		}
	}

	alike := l.folded[fold(unguard(cell))]
	if bare := footnote.ReplaceAllString(trim(cell), ""); bare != trim(cell) && alike != nil {
		if readNumber(bare).valid != 0 && readNumber(bare).unit == "" {
			alike = nil // 8¹ is never 81
		} else {
			alike = slices.Concat(alike, l.folded[fold(bare)]) // L1² may be L12, or L1 with a footnote
		}
	}
	if n := readNumber(cell); alike == nil && n.unit == "" {
		if n.valid&point != 0 && l.cells[n.byPoint] != "" {
			alike = append(alike, n.byPoint)
		}
		if n.valid&comma != 0 && l.cells[n.byComma] != "" && !slices.Contains(alike, any(n.byComma)) {
			alike = append(alike, n.byComma)
		}
	}
	return l.only(alike, cell)
}

func (l *levels) only(alike []any, cell string) (any, error) {
	switch len(alike) {
	case 0:
		return nil, fault.Unknown("", "value", cell, l.labels)
	case 1:
		return alike[0], nil
	}
	shown := func(value any) string { return fault.Quote(strings.TrimPrefix(plain(value), "'")) }
	return nil, fault.Invalidf("", "%s could be %s or %s", fault.Quote(cell), shown(alike[0]), shown(alike[1])).
		WithRemedy("write it as the study does, as plain text")
}
