package table

import (
	"strings"

	"asktell/internal/study"
)

// comparisons are the signs before a censored result, each before any that it begins with.
var comparisons = []struct {
	sign string
	side study.Censoring
}{
	{"<=", study.Below}, {"<", study.Below}, {"≤", study.Below}, {"≦", study.Below}, {"＜", study.Below},
	{">=", study.Above}, {">", study.Above}, {"≥", study.Above}, {"≧", study.Above}, {"＞", study.Above},
}

// cutSign takes the sign off a cell such as "< 5". Only an outcome can be censored.
func (c *column) cutSign(cell string) (number string, side study.Censoring) {
	if !c.is(outcome) || cell == "" || '0' <= cell[0] && cell[0] <= '9' {
		return cell, ""
	}
	for _, comparison := range comparisons {
		if rest, ok := strings.CutPrefix(trim(cell), comparison.sign); ok {
			return trim(rest), comparison.side
		}
	}
	return cell, ""
}
