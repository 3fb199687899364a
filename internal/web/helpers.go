package web

import (
	"fmt"
	"html/template"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/study"
	"asktell/internal/web/chart"
	"asktell/internal/web/plots"
)

var helpers = template.FuncMap{
	"titled":   plots.Titled,
	"setting":  plots.Setting,
	"exact":    exact,
	"instant":  func(t time.Time) string { return t.Format(time.RFC3339) },
	"list":     func(items ...any) []any { return items },
	"json":     func(v any) (string, error) { return toJSON(v) },
	"pretty":   func(v any) (string, error) { return toJSON(v, jsontext.WithIndent("  ")) },
	"count":    func(counts map[study.State]int, state study.State) int { return counts[state] },
	"plural":   plural,
	"amount":   amount,
	"sentence": func(text string) string { return strings.ToUpper(text[:1]) + text[1:] + "." },
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func toJSON(v any, options ...json.Options) (string, error) {
	text, err := json.Marshal(v, append(options, json.Deterministic(true))...)
	return string(text), err
}

// exact has every digit, for a field that is sent back.
func exact(value any) string {
	if number, ok := value.(float64); ok {
		return strconv.FormatFloat(number, 'g', -1, 64)
	} else if value == nil {
		return ""
	}
	return fmt.Sprint(value)
}

// formatPrediction writes a mean with as many digits as its uncertainty leaves meaningful.
func formatPrediction(p study.Prediction) string {
	digits := 6.0
	if p.Std > 0 && p.Mean != 0 {
		digits = min(max(math.Floor(math.Log10(math.Abs(p.Mean)))-math.Floor(math.Log10(p.Std))+2, 1), 10)
	}
	return chart.Number(p.Mean, int(digits)) + " ± " + chart.Number(p.Std, 2)
}
