package xlsx

import (
	"fmt"
	"strconv"
)

// style is what bears on meaning of a cell's style.
type style struct {
	format *Format
	font   font
}

type styles struct {
	ofCells []style
	// meaningful has, for each style of conditional formatting, whether it strikes out or has a number format.
	meaningful []bool
}

// builtInFormat returns a code that means the same as one that a workbook gives only by its number. Those from 27
// on are of East Asian and Thai locales (ECMA-376, part 1, 18.8.30).
func builtInFormat(id int) (code string, known bool) {
	among := func(first, last int) bool { return first <= id && id <= last }
	switch {
	case id == 9 || id == 10 || id == 67 || id == 68:
		return "0%", true
	case id == 46 || id == 79:
		return "[h]:mm", true
	case among(14, 22) || among(27, 36) || among(45, 47) || among(50, 58) || among(71, 81):
		return "yyyy-mm-dd", true
	case id == 0 || id == 49:
		return "General", true
	}
	return "0.00", among(1, 70)
}

func (w *Workbook) readStyles(part string) error {
	var sheet struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Fonts []font `xml:"fonts>font"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
			Font   int `xml:"fontId,attr"`
		} `xml:"cellXfs>xf"`
		Conditional []struct {
			Font   font      `xml:"font"`
			Format *struct{} `xml:"numFmt"`
		} `xml:"dxfs>dxf"`
	}
	if err := w.decode(part, &sheet); err != nil {
		return err
	}
	formats := map[int]*Format{}
	for _, f := range sheet.Formats {
		formats[f.ID] = ParseFormat(f.Code)
	}
	for _, c := range sheet.Cells {
		if _, parsed := formats[c.Format]; !parsed {
			formats[c.Format] = &Format{Code: fmt.Sprint("number ", c.Format)} // without sections, it is unclear
			if code, known := builtInFormat(c.Format); known {
				formats[c.Format] = ParseFormat(code)
			}
		}
		s := style{format: formats[c.Format]}
		if 0 <= c.Font && c.Font < len(sheet.Fonts) {
			s.font = sheet.Fonts[c.Font]
		}
		w.styles.ofCells = append(w.styles.ofCells, s)
	}
	for _, c := range sheet.Conditional {
		w.styles.meaningful = append(w.styles.meaningful, c.Font.struck() || c.Format != nil)
	}
	return nil
}

// of returns the style that a cell's attribute names. The first is the default, and may be left out.
func (s styles) of(attribute string) (style, error) {
	if attribute == "" || attribute == "0" {
		if len(s.ofCells) == 0 {
			return style{}, nil
		}
		return s.ofCells[0], nil
	}
	return item(s.ofCells, attribute, "style")
}

// item returns the one at an index that the file gives as text.
func item[T any](list []T, index, what string) (found T, err error) {
	i, err := strconv.Atoi(index)
	if err != nil || i < 0 || i >= len(list) {
		return found, fmt.Errorf("there is no %s %.20q", what, index)
	}
	return list[i], nil
}
