package formula

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var symbols = []Symbol{
	{Name: "a"}, {Name: "b"}, {Name: "flow (mL/min)"}, {Name: "in"}, {Name: "min"}, {Name: "温度"},
	{Name: "solvent", Levels: []any{"water", "DMF", "a `b`"}},
	{Name: "wash", Levels: []any{"DMF", "water"}},
	{Name: "stir", Levels: []any{false, true}},
	{Name: "layers", Levels: []any{2.0, 8.0}},
}

var point = []float64{0.1, 0.2, 3, 4, 5, 6, 0, 1, 1, 1}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]float64{
		"1 + 2*3 - 4/8":                    6.5,
		"-2^2":                             -4,
		"2^3^2":                            512,
		"2^-1":                             0.5,
		"1e-3 * .5E3":                      0.5,
		"`flow (mL/min)` * in + 温度":        18,
		"min(min, 7, in) + max(a, b)":      4.2,
		"abs(-3) + sqrt(in) + log(exp(2))": 7,
		"sin(a)^2 + cos(a)^2":              1,
		"nonzero(a, b, a - a, 0)":          2,
		"layers / 2":                       4,
	} {
		n, err := ParseNumber(text, symbols)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := n.Value(point); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestConditions(t *testing.T) {
	for text, want := range map[string]bool{
		"a + b <= 0.3":                     true,
		"a + b == 0.3":                     true,
		"a + b > 0.3":                      false,
		"a + b < 0.3":                      false,
		"a + b != 0.3":                     false,
		"a + b <= 0.29999999999":           false,
		"0 < a < b":                        true,
		`solvent == "water" && a > 0`:      true,
		`!(solvent == "water" && in > 3)`:  false,
		`"DMF" != solvent || a > 1`:        true,
		"solvent == \"a `b`\"":             false,
		"solvent == wash":                  true,
		"stir && layers == 8":              true,
		"!stir || stir == false":           false,
		"log(a - 1) < 5":                   false,
		"!(log(a - 1) < 5)":                false,
		"1 / (a - a) > 0":                  false,
		"a > 1 && b > 1 || nonzero(a) > 0": true,
	} {
		c, err := ParseCondition(text, symbols)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := c.Holds(point); got != want {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

func TestLinearFormsAreRecognized(t *testing.T) {
	for text, want := range map[string]*Linear{
		"2*(a - b/4) + 1 <= in*sqrt(9)": {Variables: []int{0, 1, 3}, Coefficients: []float64{2, -0.5, -3}, Constant: 1},
		"-a >= b - b - 2":               {Variables: []int{0}, Coefficients: []float64{1}, Constant: -2},
		"a*b <= 1":                      nil,
		"1/a <= 1":                      nil,
	} {
		c, err := ParseCondition(text, symbols)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, c.Comparison.Linear); diff != "" {
			t.Errorf("%s: %s", text, diff)
		}
	}
}

func TestErrorsNameTheRemedy(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "empty",
		"a + b":                            "not a condition",
		"a = 1":                            "write ==",
		"a > 0 and b > 0":                  "write &&",
		"a ** 2 < 1":                       "write ^",
		"a <= b // 2":                      "write /",
		"solvnt == 1":                      `did you mean "solvent"`,
		`solvent == "watr"`:                `did you mean "water"`,
		"solvent == water":                 "quotes around a category",
		`layers == "8"`:                    "a text needs quotes",
		"solvent < 2":                      "is a category",
		"tan(a) < 1":                       "unknown function",
		"abs(a, b) < 1":                    "exactly one",
		"a % 2 == 0":                       "the operators are",
		"(a < 1":                           "brackets",
		"2 a < 1":                          "products with *",
		"`flow < 1":                        "in pairs",
		"a / 0 < 1":                        "divides by zero",
		"a < log(0)":                       "no finite value",
		"(a > 0) + (b > 0) <= 1":           "nonzero",
		strings.Repeat("a+", 2048) + "a<1": "4096",
	} {
		if _, err := ParseCondition(text, symbols); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q in it", text, err, want)
		}
	}
}

func FuzzParseCondition(f *testing.F) {
	for _, seed := range []string{
		"a + b <= 1", `!(solvent == "water" && a > 1)`, "nonzero(a, b) <= 1",
		"min(", "a.b", "1..2 < a", "_0_ < 1",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := ParseCondition(text, symbols)
		if err != nil {
			return
		}
		negated, err := ParseCondition("!("+text+")", symbols)
		if err == nil && c.Holds(point) && negated.Holds(point) {
			t.Errorf("%q holds, and so does its negation", text)
		}
	})
}
