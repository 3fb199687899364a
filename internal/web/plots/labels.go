package plots

import (
	"fmt"
	"strconv"
	"strings"

	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/web/chart"
)

// Titled returns a name with its unit.
func Titled(name, unit string) string {
	if unit == "" || strings.Contains(name, "("+unit+")") {
		return name
	}
	return name + " (" + unit + ")"
}

// Setting writes a value for people: exactly if that is short, as it is on a step, and else to six digits.
func Setting(value any) string {
	number, ok := value.(float64)
	if !ok {
		return fmt.Sprint(value)
	}
	if short := chart.Number(number, 11); short == chart.Number(number, 15) {
		return short
	}
	return chart.Number(number, 6)
}

// Signed puts the sign of a censored result before its text, as in "< 5".
func Signed(side study.Censoring, text string) string {
	if side == "" {
		return text
	}
	return side.Sign() + " " + text
}

func describe(settings space.Settings) string {
	const most = 8
	var text strings.Builder
	for _, s := range settings[:min(len(settings), most)] {
		text.WriteString("\n" + s.Name + ": " + Setting(s.Value))
	}
	if len(settings) > most {
		text.WriteString("\n…")
	}
	return text.String()
}

func tip(s *study.Study, e *study.Entry) chart.Tip {
	text := "Trial " + strconv.Itoa(e.ID)
	if e.State != study.Completed {
		text += ", " + string(e.State)
	}
	if e.Cheap {
		text += ", a cheap estimate"
	}
	for _, o := range s.Outcomes {
		if value, ok := e.Values[o.Name]; ok {
			result := Signed(e.Censored[o.Name], chart.Number(value, 6))
			text += strings.TrimSuffix("\n"+o.Name+": "+result+" "+o.Unit(), " ")
		}
	}
	return chart.Tip{Text: text + describe(e.Parameters), Trial: e.ID}
}
