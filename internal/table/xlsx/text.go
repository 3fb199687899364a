package xlsx

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
)

// font is what bears on meaning of a cell's font, or of a run's.
type font struct {
	Strike *struct {
		Value string `xml:"val,attr"`
	} `xml:"strike"`
	Position struct {
		Value string `xml:"val,attr"`
	} `xml:"vertAlign"`
}

func (f font) struck() bool { return f.Strike != nil && !isFalse(f.Strike.Value) }

// run is a stretch of rich text. Without a font of its own it has the cell's.
type run struct {
	Font *font  `xml:"rPr"`
	Text string `xml:"t"`
}

// text is a string as the workbook stores it. Phonetic guides are left out.
type text []run

func (w *Workbook) readStrings(part string) error {
	return w.read(part, func(decoder *xml.Decoder) error {
		return topChildren(decoder, func(element xml.StartElement) error {
			if element.Name.Local != "si" {
				return decoder.Skip()
			}
			t, err := readText(decoder)
			w.strings = append(w.strings, t)
			return err
		})
	})
}

func readText(decoder *xml.Decoder) (t text, err error) {
	err = children(decoder, func(element xml.StartElement) (err error) {
		var next run
		switch element.Name.Local {
		case "t":
			next.Text, err = content(decoder)
		case "r":
			err = decoder.DecodeElement(&next, &element)
		default:
			return decoder.Skip()
		}
		next.Text = unescape(next.Text)
		t = append(t, next)
		return err
	})
	return t, err
}

var escape = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape restores the characters that XML cannot hold, such as _x000D_.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escape.ReplaceAllStringFunc(text, func(code string) string {
		letter, _ := strconv.ParseUint(code[2:6], 16, 16) // the pattern is of hex digits
		return string(rune(letter))
	})
}

// cell joins the runs, for a cell with this font.
func (t text) cell(ofCell font) (c Cell) {
	var struck, unstruck bool
	for _, r := range t {
		f, part := ofCell, r.Text
		if r.Font != nil {
			f = *r.Font
		}
		if strings.TrimSpace(part) != "" {
			struck = struck || f.struck()
			unstruck = unstruck || !f.struck()
			if f.Position.Value == "superscript" && len(t) > 1 {
				part = raise(part)
			} else if f.Position.Value == "subscript" && len(t) > 1 {
				c.Marks |= Subscript
			}
		}
		c.Text += part
	}
	if struck && unstruck {
		c.Marks |= PartlyStruck
	} else if struck {
		c.Marks |= Struck
	}
	return c
}

var superscripts = func() map[rune]rune {
	raised := []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ® ")
	pairs := map[rune]rune{}
	for i, letter := range []rune("0123456789+-−–()abcdefghijklmnoprstuvwxyz® ") {
		pairs[letter] = raised[i]
	}
	return pairs
}()

// raise keeps a footnote's mark or a power apart from the digits before it.
func raise(text string) string {
	var raised []rune
	for _, letter := range text {
		if superscripts[letter] == 0 {
			return "^" + text
		}
		raised = append(raised, superscripts[letter])
	}
	return string(raised)
}
