package fault

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

const (
	maxQuotedRunes = 80
	maxListedNames = 15
)

// Unknown refuses a name that is not among the known ones, and offers the nearest.
func Unknown(pointer, what, name string, known []string) error {
	unknown := Invalidf(pointer, "unknown %s %s", what, Quote(name))
	if len(known) == 0 {
		return unknown.WithRemedy("none is expected here, so remove it")
	}
	return unknown.WithRemedy("did you mean %s? Known: %s", Quote(Nearest(name, known)), List(known))
}

// Nearest returns the known name that is fewest edits from name, ignoring case.
func Nearest(name string, known []string) string {
	name = strings.ToLower(shorten(name))
	nearest, least := "", math.MaxInt
	for _, candidate := range known {
		folded := strings.ToLower(shorten(candidate))
		edits := 2 * levenshtein.ComputeDistance(name, folded)
		if len(name) > 2 && strings.HasPrefix(folded, name) {
			edits = min(edits, 3) // an abbreviation, such as "temp"
		}
		if edits < least {
			nearest, least = candidate, edits
		}
	}
	return nearest
}

// Quote quotes a caller's text for a message, shortened if it is long.
func Quote(text string) string { return strconv.Quote(shorten(text)) }

// List quotes the first few names for a message.
func List(names []string) string { return list(names, Quote) }

func list[T any](items []T, show func(T) string) string {
	var shown []string
	for _, item := range items[:min(len(items), maxListedNames)] {
		shown = append(shown, show(item))
	}
	text := strings.Join(shown, ", ")
	if more := len(items) - maxListedNames; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}

func shorten(text string) string {
	runes := 0
	for i := range text {
		runes++
		if runes > maxQuotedRunes {
			return text[:i] + "…"
		}
	}
	return text
}

// Rows names the first few of a file's rows for a message.
func Rows(rows []int) string {
	if len(rows) == 1 {
		return fmt.Sprint("row ", rows[0])
	}
	return "rows " + list(rows, strconv.Itoa)
}
