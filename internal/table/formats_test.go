package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"asktell/internal/fault"
)

func TestNumberFormats(t *testing.T) {
	for _, c := range []struct {
		stored     float64
		code, unit string
		want       string // "" for a refusal
	}{
		{0.3, `0"%"`, "%", "0.3"}, {0.04, `0.0\%`, "%", "0.04"},
		{-0.05, `0.0%_);(0.0%)`, "%", "-5"}, {0.95, `0% "ee"`, "%", "95"},
		{0.415, `0.0%`, "mol%", "41.5"}, {0.5, `0_%`, "%", "0.5"}, {0.5, `%0`, "percent", "50"},
		{0.5, `0%`, "", ""}, {0.5, `0%%`, "%", ""},
		{0.5, `[<1]0%;0`, "%", "50"}, {5, `[<1]0%;0`, "%", "5"}, {5, `0"a;b%"`, "", "5"},
		{45293, `mmmm d, yyyy`, "", ""}, {45293, `[$-F800]dddd`, "", ""}, {45293, `yyyy"年"`, "", ""},
		{0.1, `[mm]:ss`, "min", ""}, {0.5, `h:mm AM/PM`, "", ""},
		{12.5, `0.0 "kJ mol-1"`, "", "12.5"}, {12.5, `0.0 "kJ mol-1"`, "kJ/mol", "12.5"},
		{2, `0 "h"`, "min", ""}, {2, `0\ \m\i\n`, "min", "2"},
		{2, `General "days"`, "d", "2"}, {2, `0 "MW"`, "mW", ""}, {2, `0 "min total"`, "min", "2"},
		{2, `0 "mL min-1"`, "mL", ""}, {20, `"T = "0" °C"`, "°C", "20"},
		{1.5, `# ?/?`, "h", "1.5"}, {1.5, `# ?/16`, "h", "1.5"},
		{1e-5, `0.00E-00`, "h", "1e-05"}, {1234.5, `#,##0.00;[Red]\-#,##0.00`, "h", "1234.5"},
		{3, `[Color10]0`, "h", "3"}, {3, `@`, "h", "3"}, {3, `[$€-407] #,##0.00`, "EUR/g", "3"}, {3, `$0`, "€", ""},
		{0, `_($* #,##0.00_);_($* (#,##0.00);_($* "-"??_);_(@_)`, "$", "0"}, {0, `0;-0;"n.d."`, "", ""},
		{5e6, `0.0,," MPa"`, "MPa", ""}, {5, `"<"0`, "", ""}, {0.01, `[<0.1]"<LOD";0.0`, "", ""},
		{5, `0"000"`, "", ""}, {5, `0.0"E-3"`, "", ""},
		{5, `"-"0`, "", ""}, {5, `;;;`, "", ""}, {130, `00":"00`, "", ""},
	} {
		want := reading{workbook(formatted("B2", c.code), xy, cells{0.5, c.stored}), "0.5," + c.want + ";", ""}
		if c.want == "" {
			want.starts, want.contains = inB2, " "
		}
		name := fmt.Sprint(c.stored, " as ", c.code, " in ", c.unit)
		checkReadings(t, simple("", c.unit), map[string]reading{name: want})
	}

	builtIn := workbook(styled("B2", "B2", excelize.Style{NumFmt: 2}), xy, cells{0.5, 0.25})
	for id, want := range map[int]string{
		2: "0.5,0.25;", 12: "0.5,0.25;", 44: "0.5,0.25;",
		10: "0.5,25;", 68: "0.5,25;",
		14: inB2, 31: inB2, 46: inB2, 58: inB2, 200: inB2,
	} {
		file := rewritten(builtIn, `numFmtId="2"`, fmt.Sprintf(`numFmtId="%d"`, id))
		checkReadings(t, simple("", "%"), map[string]reading{fmt.Sprint("format ", id): {file, want, " "}})
	}
}

// Each format is put together from parts whose meaning is known, so the right value owes nothing to the parser.
func TestAValueUnderARandomFormatIsReadOrRefusedButNeverChanged(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 1))
	pick := func(options ...string) string { return options[rng.IntN(len(options))] }
	// section returns its code, the factor by which it shows the number, and whether that is no result in the unit.
	section := func(unit string) (code string, factor float64, wrong bool) {
		code = pick("0", "0.00", "#,##0.0", "0.0E+00", "0.00E-00", "# ?/?", "000", "General", "#.##", "??0.0?")
		factor = 1
		switch rng.IntN(12) {
		case 0, 1:
			code, factor, wrong = code+pick("%", " %", `% "ee"`, `%\ \e\e`), 100, unit != "%"
		case 2:
			code, wrong = code+pick(`"%"`, `\%`, `" %"`), unit == "min"
		case 3:
			code, wrong = code+pick(`" min"`, `\ \m\i\n`, ` "minutes"`), unit == "%"
		case 4:
			code, wrong = code+pick(`" h"`, `\h`, `" s"`, `" d"`, `" m;s"`), unit != ""
		case 5:
			code = pick("d-mmm", "yyyy", "mm:ss.0", "[h]", "h AM/PM", `mmmm d", "yyyy`, "[$-409]dddd", "m/d/yy", "e")
			wrong = true
		case 6:
			code, wrong = pick(`0,`, `#,##0.0,,`, `"<"0`, `0"00"`, `"n.d."`, `0.0"×10³"`), true
		}
		before := pick("", "", "[Red]", "[Blue]", "_(", "* ", "[$-407]")
		after := pick("", "", "_)", "_%", `""`)
		return before + code + after, factor, wrong
	}
	refusesB2 := func(err error) bool {
		return fault.KindOf(err) == fault.Invalid && strings.HasPrefix("refused: "+err.Error(), inB2)
	}

	read, refused, needless := 0, 0, 0
	for range 300 {
		unit, book := pick("", "%", "min"), excelize.NewFile()
		must(0, book.SetSheetRow("Sheet1", "A1", &xy))
		for range 10 {
			value := must(strconv.ParseFloat(fmt.Sprintf("%de%d", rng.IntN(19999)-9999|1, rng.IntN(9)-6), 64))
			code, factor, wrong := section(unit)
			if other, otherFactor, otherWrong := section(unit); rng.IntN(2) == 0 {
				limit := []float64{0, 0, 1, -3}[rng.IntN(4)]
				code += ";" + other
				if limit != 0 {
					code = fmt.Sprintf("[>=%v]%s", limit, code)
				}
				if value < limit {
					factor, wrong = otherFactor, otherWrong
				}
			}
			must(0, book.SetSheetRow("Sheet1", "A2", &cells{0.5, value}))
			formatted("B2", code)(book)
			f, err := Read(must(book.WriteToBuffer()).Bytes(), simple("", unit), Options{})
			switch {
			case err != nil && !refusesB2(err):
				t.Errorf("%v as %s in %q: %v", value, code, unit, err)
			case err != nil && !wrong:
				needless++
				t.Logf("%v as %s in %q: %v", value, code, unit, err)
			case err != nil:
				refused++
			case wrong || math.Abs(f.Rows[0].Values["y"]-factor*value) > 1e-14*math.Abs(factor*value):
				t.Errorf("%v as %s in %q was read as %v", value, code, unit, f.Rows[0].Values)
			default:
				read++
			}
		}
	}
	if read < 1500 || refused < 500 || needless > 0 {
		t.Errorf("%d were read, %d refused, and %d refused without need", read, refused, needless)
	}
}
