package xlsx

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/nfp"
)

// Format is a parsed number format.
type Format struct {
	Code     string
	sections []section
	// forText is the section for cells of text.
	forText Meaning
}

// Meaning is what a format says about one value, beyond how many digits to show.
type Meaning struct {
	// Date is set for a date or a time, and Duration too if that is elapsed time.
	Date, Duration bool
	// Percent is set if the number is shown times 100, with the sign.
	Percent bool
	// Before and After are the text around the number, as "h" in `0 "h"`.
	Before, After string
	// Replaced is set if only text is shown, and not the number.
	Replaced bool
	// Unclear is set if the number is shown scaled in another way, or the format cannot be read.
	Unclear bool
}

// section is a format's part between semicolons.
type section struct {
	Meaning
	operator string
	operand  float64
}

// standIn replaces each literal before nfp sees the code. It does not keep to quotes:
// it takes the sign in 0"%" for a percentage, and a semicolon in them for a new section.
const standIn = "\ue000"

var (
	// piece is a literal, or something whose characters must not be taken for one.
	piece     = regexp.MustCompile(`(?s)"[^"]*"?|\\.|[_*].|\[[^\]]*\]`)
	condition = regexp.MustCompile(`^\[(<>|<=|>=|<|>|=) *([-+]?[\d.]+(?:[eE][-+]?\d+)?)\]$`)
	elapsed   = regexp.MustCompile(`(?i)^\[(h+|m+|s+)\]$`)
	// exponent has both signs, of which nfp knows one.
	exponent = regexp.MustCompile(`([0#?.])[eE][-+]([0#?])`)
	// scaling is a comma that no digit follows, which divides by 1,000.
	scaling = regexp.MustCompile(`[0#?.],+([^0#?,]|$)`)
	// fraction has the digits of a fixed denominator, which are no literal.
	fraction = regexp.MustCompile(`([0#?]) ?/ ?[0-9#?]+`)
)

// ParseFormat returns nil for the general format.
func ParseFormat(code string) *Format {
	if code == "" || strings.EqualFold(code, "General") {
		return nil
	}
	f := &Format{Code: code}
	var pieces []string
	masked := piece.ReplaceAllStringFunc(strings.ReplaceAll(code, standIn, ""), func(found string) string {
		pieces = append(pieces, found)
		return standIn
	})
	for i, part := range strings.Split(masked, ";") {
		own := pieces[:strings.Count(part, standIn)]
		pieces = pieces[len(own):]
		if s := parseSection(part, own); i == 3 || strings.Contains(part, "@") {
			f.forText = s.Meaning
		} else {
			f.sections = append(f.sections, s)
		}
	}
	if f.sections == nil { // a format for text shows a number as it is
		f.sections = []section{{}}
	}
	return f
}

func parseSection(masked string, pieces []string) section {
	s := section{Meaning: Meaning{Replaced: true, Unclear: scaling.MatchString(masked)}}
	masked = fraction.ReplaceAllString(exponent.ReplaceAllString(masked, "$1$2"), "$1")
	parser := nfp.NumberFormatParser()
	for _, parsed := range parser.Parse(strings.ReplaceAll(masked, standIn, `\`+standIn)) {
		for _, token := range parsed.Items {
			if token.TValue == standIn && len(pieces) > 0 {
				s.addPiece(pieces[0])
				pieces = pieces[1:]
			} else {
				s.addToken(token)
			}
		}
	}
	s.Unclear = s.Unclear && !s.Date || len(pieces) > 0
	return s
}

func (s *section) addToken(token nfp.Token) {
	switch token.TType {
	case nfp.TokenTypeZeroPlaceHolder, nfp.TokenTypeHashPlaceHolder, nfp.TokenTypeDigitalPlaceHolder,
		nfp.TokenTypeGeneral, nfp.TokenTypeTextPlaceHolder:
		s.addDigits()
	case nfp.TokenTypeDateTimes:
		s.Date = true
	case nfp.TokenTypePercent:
		s.Unclear = s.Unclear || s.Percent // a second sign multiplies again
		s.Percent = true
		s.addLiteral("%")
	case nfp.TokenTypeDecimalPoint, nfp.TokenTypeThousandsSeparator:
	default:
		s.addLiteral(strings.Trim(token.TValue, ","))
	}
}

// addDigits is for a place where the number is shown.
func (s *section) addDigits() {
	// Text between digits, as in 0"."00 or 00":"00, makes another number of them.
	s.Unclear = s.Unclear || strings.Trim(s.After, " '\u00a0") != ""
	s.Replaced = false
	s.After = ""
}

func (s *section) addLiteral(text string) {
	if s.Replaced {
		s.Before += text
	} else {
		s.After += text
	}
}

func (s *section) addPiece(piece string) {
	switch parts := condition.FindStringSubmatch(piece); {
	case piece[0] == '"':
		s.addLiteral(strings.Trim(piece, `"`))
	case piece[0] == '\\':
		s.addLiteral(piece[1:])
	case parts != nil:
		s.operator = parts[1]
		s.operand, _ = strconv.ParseFloat(parts[2], 64) // what is no number is 0 to Excel too
	case elapsed.MatchString(piece):
		s.Date, s.Duration = true, true
	case strings.HasPrefix(piece, "[$"): // a currency, and after a dash a locale
		currency, _, _ := strings.Cut(strings.Trim(piece[2:], "]"), "-")
		s.addLiteral(currency)
	} // the rest is padding, a colour or a script for digits
}

func (s section) admits(number float64) bool {
	switch s.operator {
	case "<":
		return number < s.operand
	case "<=":
		return number <= s.operand
	case ">":
		return number > s.operand
	case ">=":
		return number >= s.operand
	case "=":
		return number == s.operand
	case "<>":
		return number != s.operand
	}
	return true
}

// Of returns the meaning of the section that shows a number. f may be nil.
func (f *Format) Of(number float64) Meaning {
	if f == nil {
		return Meaning{}
	}
	for i, s := range f.sections {
		switch conditional := f.sections[0].operator != ""; {
		case s.operator != "":
		case i == 0 && len(f.sections) == 2:
			s.operator = ">="
		case i == 0 && len(f.sections) > 2:
			s.operator = ">"
		case i == 1 && (!conditional || len(f.sections) > 2):
			s.operator = "<"
		}
		if s.admits(number) {
			return s.Meaning
		}
	}
	return Meaning{Unclear: true}
}

// OfText returns the meaning for a cell of text. f may be nil.
func (f *Format) OfText() Meaning {
	if f == nil {
		return Meaning{}
	}
	return f.forText
}
