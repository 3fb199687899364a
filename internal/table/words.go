package table

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

func trim(text string) string { return strings.TrimFunc(text, invisible) }

// invisible is true of white space, a byte-order mark, a space of no width and NUL.
func invisible(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == 0 }

// fold removes what people vary without meaning to: case, spacing, and the forms of a letter.
func fold(text string) string {
	text = norm.NFKC.String(trim(text))
	text = strings.ToLower(strings.ReplaceAll(text, "_", " "))
	return strings.Join(strings.Fields(text), " ")
}

// formulaStart matches text that a spreadsheet would run, and text that looks as if it had been guarded.
var formulaStart = regexp.MustCompile(`^[\s\pZ]*[=+\-@'＝＋－＠]|^[\t\r\n]`)

// guard makes a spreadsheet take a user's text as text.
func guard(text string) string {
	if formulaStart.MatchString(text) {
		return "'" + text
	}
	return text
}

func unguard(cell string) string {
	if text, guarded := strings.CutPrefix(cell, "'"); guarded && formulaStart.MatchString(text) {
		return text
	}
	return cell
}
