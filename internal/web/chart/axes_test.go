package chart

import (
	"strings"
	"testing"
)

func TestTicksAreRoundNumbers(t *testing.T) {
	for want, axis := range map[string]Axis{
		"0 0.1 0.2 0.3":                         {Min: -0.01, Max: 0.33},
		"-0.4 -0.2 0 0.2 0.4":                   Span("", 0, 0),
		"1 2":                                   {Min: 1, Max: 2, Whole: true},
		"1e-6 0.0001 0.01 1":                    {Min: 1e-6, Max: 1, Log: true},
		"3 10 30 100":                           {Min: 2, Max: 120, Log: true},
		"1000.0005 1000.001 1000.0015 1000.002": {Min: 1000.0005, Max: 1000.0021},
		"-1e300 -5e299 0 5e299 1e300":           Span("", -1e308, 1e308),
	} {
		var texts []string
		for _, tick := range axis.ticks(4) {
			texts = append(texts, tick.text)
		}
		if got := strings.Join(texts, " "); got != want {
			t.Errorf("%+v: got %s, want %s", axis, got, want)
		}
	}
}

func TestNumbersKeepTheirWholePart(t *testing.T) {
	for want, number := range map[string]float64{
		"123457": 123456.7, "0.0123": 0.012345, "-1.23e-7": -1.2345e-7, "1e9": 1e9, "100": 99.99,
	} {
		if got := Number(number, 3); got != want {
			t.Errorf("%v: got %s, want %s", number, got, want)
		}
	}
}
