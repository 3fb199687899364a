package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/xuri/excelize/v2"

	"asktell/internal/study"
)

// simple has the parameter x, which these fields may describe, and the outcome y in a unit.
func simple(x, unit string) *study.Study {
	if !strings.Contains(x, "type") {
		x += `"type": "float", "min": 0, "max": 1`
	}
	if !strings.Contains(x, "name") {
		x += `, "name": "x"`
	}
	const definition = `{"name": "s", "parameters": [{%s}],
		"objectives": [{"name": "y", "goal": "maximize", "unit": %q}]}`
	var d study.Definition
	must(0, json.Unmarshal(fmt.Appendf(nil, definition, x, unit), &d))
	return must(study.New(d))
}

// outcomeOf is the rows that a file gives, as "x,y" with a state or an exclusion, and then its warnings; or its error.
func outcomeOf(file string, s *study.Study) string {
	f, err := Read([]byte(file), s, Options{})
	if err != nil {
		return "refused: " + err.Error()
	}
	var rows []string
	for _, r := range f.Rows {
		if len(r.Parameters) == 0 {
			continue
		}
		row := strings.TrimRight(fmt.Sprintf("%v,%v,%s", r.Parameters[0].Value, r.Values["y"], r.State), ",")
		if r.Excluded {
			row += ",excluded"
		}
		rows = append(rows, row)
	}
	return strings.Join(rows, " ") + "; " + strings.Join(f.Warnings, "; ")
}

// reading is a file, and what outcomeOf it must start with and contain.
type reading struct{ file, starts, contains string }

func checkReadings(t *testing.T, s *study.Study, readings map[string]reading) {
	t.Helper()
	for name, r := range readings {
		got := outcomeOf(r.file, s)
		hasMore := r.contains == "" && got != r.starts+" "
		if !strings.HasPrefix(got, r.starts) || !strings.Contains(got, r.contains) || hasMore {
			t.Errorf("%s: got %s\nwant %s ... %s", name, got, r.starts, r.contains)
		}
	}
}

// rewritten replaces text in a workbook's XML, to get what another writer would have left.
func rewritten(file string, replacements ...string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, part := range must(zip.NewReader(strings.NewReader(file), int64(len(file)))).File {
		content := string(must(io.ReadAll(must(part.Open()))))
		must(strings.NewReplacer(replacements...).WriteString(must(archive.Create(part.Name)), content))
	}
	must(0, archive.Close())
	return out.String()
}

func styled(from, to string, style excelize.Style) func(*excelize.File) {
	return func(book *excelize.File) { must(0, book.SetCellStyle("Sheet1", from, to, must(book.NewStyle(&style)))) }
}

func merged(from, to string) func(*excelize.File) {
	return func(book *excelize.File) { must(0, book.MergeCell("Sheet1", from, to)) }
}

func rich(cell, text, more string, font excelize.Font) func(*excelize.File) {
	return func(book *excelize.File) {
		must(0, book.SetCellRichText("Sheet1", cell, []excelize.RichTextRun{{Text: text}, {Text: more, Font: &font}}))
	}
}

var (
	xy             = cells{"x", "y"}
	raised, struck = excelize.Font{VertAlign: "superscript"}, excelize.Font{Strike: true}
)

const inB2 = `refused: row 2, column "y": `

// withB2 has XML of its own for the result, in a workbook with these attributes of calculation.
func withB2(cell, calculation string) string {
	file := workbook(nil, xy, cells{0.5, 777}, cells{0.6, 0})
	return rewritten(file, `<c r="B2"><v>777</v></c>`, cell, `<calcPr `, `<calcPr `+calculation+` `)
}

func TestACellIsReadByItsTypeAndItsMarks(t *testing.T) {
	const onLoad = `fullCalcOnLoad="1"`
	one := func(edit func(*excelize.File), y any) string { return workbook(edit, xy, cells{0.5, y}) }
	three := func(edit func(*excelize.File)) string {
		return workbook(edit, cells{"x", "y", "state"}, cells{0.1, 1, "failed"}, cells{0.2, 2}, cells{0.3, 3})
	}
	inArray := rewritten(workbook(nil, cells{"note", "y", "x"}, cells{777, 0, 0.5}),
		`<v>777</v>`, `<f t="array" ref="A2:B2">C2*{1,2}</f>`)
	inTwoUnits := func(book *excelize.File) {
		formatted("B2", `0"h"`)(book)
		formatted("B3", `0" min"`)(book)
	}

	checkReadings(t, simple("", ""), map[string]reading{
		"a formula": {
			withB2(`<c r="B2"><f>A2-A2</f><v>0</v></c>`, ""),
			"0.5,0 0.6,0;", "every formula in the column",
		},
		"left as 0": {
			withB2(`<c r="B2"><f>A2*100</f><v>0</v></c>`, onLoad),
			inB2, "never been calculated",
		},
		"left empty":           {withB2(`<c r="B2"><f>A2*100</f><v></v></c>`, ""), inB2, "never been calculated"},
		"left without a value": {withB2(`<c r="B2" t="str"><f>A2*100</f></c>`, ""), inB2, "never been calculated"},
		"perhaps out of date": {
			withB2(`<c r="B2"><f>A2*100</f><v>50</v></c>`, onLoad),
			"0.5,50 0.6,0;", "row 2: a formula was read as it was last",
		},
		"within an array": {inArray, inB2, "never been calculated"},
		"inline, without places": {
			withB2(`<c t="inlineStr"><is><t>7</t><rPh><t>1</t></rPh></is></c>`, ""),
			"0.5,7 0.6,0;", "",
		},
		"a date in ISO":          {withB2(`<c r="B2" t="d"><v>2024</v></c>`, ""), inB2, "date or time"},
		"an error":               {withB2(`<c r="B2" t="e"><v>#REF!</v></c>`, ""), inB2, "not a number"},
		"XML that breaks off":    {withB2(`<c r="B2" t="str"><v>R&D</v></c>`, ""), "refused", "breaks off in row 2"},
		"XML without its end":    {rewritten(three(nil), "</worksheet>", ""), "refused", "breaks off"},
		"a text that is missing": {withB2(`<c r="B2" t="s"><v>9</v></c>`, ""), "refused", "no shared text"},
		"false":                  {one(nil, false), inB2, `"FALSE" is not a number`},
		"true":                   {one(nil, true), inB2, `"TRUE" is not a number`},
		"a footnote":             {one(rich("B2", "8", "1", raised), 0), inB2, "footnote"},
		"a lowered digit": {
			one(rich("B2", "8", "1", excelize.Font{VertAlign: "subscript"}), 0),
			inB2, "lowered",
		},
		"bold in part":    {one(rich("B2", "8", "1", excelize.Font{Bold: true}), 0), "0.5,81;", ""},
		"struck in part":  {one(rich("B2", "8", "1", struck), 0), inB2, "struck out"},
		"a struck result": {one(styled("B2", "B2", excelize.Style{Font: &struck}), 8), inB2, "struck out"},
		"a struck row": {
			three(styled("A3", "B3", excelize.Style{Font: &struck})),
			"0.1,1,failed 0.2,2,excluded 0.3,3;", "row 3: struck out",
		},
		"a merged state":   {three(merged("C2", "C4")), "0.1,1,failed 0.2,2,failed 0.3,3,failed;", ""},
		"a merged setting": {three(merged("A3", "A4")), "0.1,1,failed 0.2,2 0.2,3;", ""},
		"a merged result":  {three(merged("B3", "B4")), `refused: row 4, column "y"`, "merged over several rows"},
		"merged across":    {three(merged("A2", "B2")), inB2, "merged with the one on its left"},
		"a header over two": {
			workbook(merged("B1", "C1"), xy, cells{0.5, 1, 2}),
			`refused: row 1, column "y"`, "merged over column C",
		},
		"two units": {
			workbook(inTwoUnits, xy, cells{0.1, 2}, cells{0.2, 2}),
			"refused: row 3", "one unit",
		},
		"a footnote in text": {"x,y\n0.5,8¹\n", inB2, "footnote"},
		"a power in text":    {"x,y\n0.5,10³\n", inB2, "power"},
		"a circled mark":     {"x,y\n0.5,8①\n", inB2, "not a plain number"},
		"full-width digits":  {"x,y\n０．５,８１\n", "0.5,81;", ""},
	})

	checkReadings(t, simple("", "%"), map[string]reading{
		"a lost format": {
			workbook(formatted("B2", "0%"), xy, cells{0.1, 0.4}, cells{0.2, 0.5}),
			"0.1,40 0.2,0.5;", "row 3: a plain number of at most 1",
		},
		"a range": {"x,y\n0.5,5-1%\n", inB2, "not a plain number"},
	})
}

func TestACategoryIsFoundByTheStoredValue(t *testing.T) {
	for _, c := range []struct {
		levels string
		cell   any
		edit   func(*excelize.File)
		want   string // "" for a refusal
	}{
		{`[0.2, 0.25, 0.3]`, 0.25, formatted("A2", "0.0"), "0.25"},
		{`[0.2, 0.3]`, 0.25, formatted("A2", "0.0"), ""},
		{`[0.2, 0.3]`, 0.30000000000000004, nil, "0.3"},
		{`["007", "8"]`, 7, formatted("A2", "000"), "007"},
		{`["007", "7"]`, 7, formatted("A2", "000"), ""},
		{`["5%", "10%"]`, 0.05, formatted("A2", "0%"), "5%"},
		{`[0.05, 5]`, 0.05, formatted("A2", "0%"), "0.05"},
		{`[0.05, 5], "unit": "%"`, 0.05, formatted("A2", "0%"), "5"},
		{`["5 mM", "5 M"]`, 5, formatted("A2", `0" M"`), "5 M"},
		{`[2, 120], "unit": "min"`, 2, formatted("A2", `0" h"`), ""},
		{`[true, false]`, false, nil, "false"},
		{`[0, 1]`, false, nil, ""},
		{`[45293, "1-2"]`, 45293, formatted("A2", "d-m"), ""},
		{`[1, 1000]`, "1,000", nil, ""},
		{`["K2CO3", "KOH"]`, "", rich("A2", "K2CO", "3", excelize.Font{VertAlign: "subscript"}), "K2CO3"},
		{`["L1", "L2"]`, "", rich("A2", "L", "1", raised), "L1"},
		{`["L1", "L12"]`, "", rich("A2", "L1", "2", raised), ""},
		{`[80, 81]`, "", rich("A2", "8", "1", raised), ""},
	} {
		want := reading{workbook(c.edit, xy, cells{c.cell, 1}), c.want + ",1;", ""}
		if c.want == "" {
			want.starts, want.contains = `refused: row 2, column "x"`, " "
		}
		s := simple(`"type": "categorical", "values": `+c.levels, "")
		checkReadings(t, s, map[string]reading{fmt.Sprint(c.cell, " among ", c.levels): want})
	}
}

func TestUnitsInHeadersAndCellsCompareByMeaning(t *testing.T) {
	for _, c := range []struct {
		parameter, header, cell string
		same                    bool
	}{
		{`"unit": "mL/min", `, "x (mL min-1)", "0.5", true},
		{`"unit": "mL/min", `, "X / mL min⁻¹", "0.5 ml/min", true},
		{`"unit": "J/mol/K", `, "x (J/(mol K))", "0.5", true},
		{`"unit": "equiv", `, "x equiv.", "0.5 eq", true},
		{`"name": "flow (mL/min)", `, "Flow [mL min-1]", "0.5", true},
		{`"name": "polymer_mw", `, "Polymer MW", "0.5", true},
		{`"unit": "mW", `, "x (MW)", "0.5", false},
		{`"unit": "mW", `, "x MW", "0.5", false},
		{`"unit": "mW", `, "x", "0.5 MW", false},
		{`"name": "power (mW)", `, "power (MW)", "0.5", false},
		{`"name": "power_mW", `, "power_MW", "0.5", false},
		{`"unit": "mM", `, "x [mm]", "0.5", false},
		{`"unit": "g/m³", `, "x [g/m2]", "0.5", false},
	} {
		got := outcomeOf(c.header+",y\n"+c.cell+",1\n", simple(c.parameter, ""))
		if c.same && got != "0.5,1; " || !c.same && !strings.HasPrefix(got, "refused: row") {
			t.Errorf("%+v: %s", c, got)
		}
	}
	checkReadings(t, simple(`"unit": "mW", `, ""), map[string]reading{
		"above the header":  {"kW,\nx,y\n0.5,1\n", "refused: row 1", "not the study's"},
		"with a footnote":   {"x (mW)ᵃ,y\n0.5,1\n", "0.5,1;", ""},
		"none in the study": {"x,y (predicted)\n0.5,1\n", "0.5,1;", "no unit in the study"},
		"in capitals":       {"X (MW),Y\n0.5,1\n", "refused: row 1", "measures"},
		"a row of units":    {"x,y\nMW,\n0.5,1\n", "refused: row 2", "not the study's"},
		"a raised power": {
			workbook(rich("A1", "x / mW s", "-1", raised), xy, cells{0.5, 1}),
			"refused: row 1", "measures",
		},
	})
}

func TestAUnitThatHasPlainlyLostItsCaseIsReadWithAWarning(t *testing.T) {
	checkReadings(t, simple(`"unit": "mL/min", `, ""), map[string]reading{
		"": {"X (ML/MIN),Y\n0.5 mL/min,1\n", "0.5,1;", "as being in mL/min"},
	})
}

func TestQuotes(t *testing.T) {
	checkReadings(t, simple("", ""), map[string]reading{
		"a bare one before two lines": {
			"x,y,disc,note\n0.5,7,5\" disc,\"first tried\n0.7,9,then this\"\n0.6,8,a,b\n",
			"0.5,7 0.6,8;", "metadata",
		},
		"a bare one before an open": {
			"x,y,disc,note\n0.5,7,5\" disc,\"first\n0.6,8,a,b\n",
			"refused: row 2", "does not end with one",
		},
		"doubled": {"x,y,note\n\"0.5\",7,\"\"\"a\"\", b\"\n0.6,8,\"\"", "0.5,7 0.6,8;", "metadata"},
		"ditto marks": {
			"x,y,note\n0.4,6,ok\n0.5,7,\"\n0.6,8,\"\n",
			`refused: row 3, column "note"`, "ditto",
		},
		"two that pair by chance": {
			"x,y,note\n0.5,7,\"about\n0.6,8,5\"\n",
			"0.5,7;", "row 2: a cell in double quotes has lines that look like rows",
		},
	})
}

func TestSummariesAreSkippedAndExperimentsAreNot(t *testing.T) {
	const top, both, skipped = "who,x,y\nAna,0.2,30\nBo,0.4,55\n", "0.2,30 0.4,55;", "taken for a summary"
	average := func(book *excelize.File) { must(0, book.SetCellFormula("Sheet1", "B4", "AVERAGE(B2:B3)")) }
	checkReadings(t, simple("", ""), map[string]reading{
		"in a setting's column": {"x,y\n0.2,30\n0.4,55\nTotal:,85\n", both, "row 4: " + skipped},
		"with settings": {
			top + "\nAverage y,0.3,42.5\nStd. dev.,0.1,17.7\nSD,0.1,17.7\nMax,0.4,55\n",
			both, "rows 5, 6, 7, 8: " + skipped,
		},
		"in German":             {"who;x;y\nAna;0,2;30\nBo;0,4;55\nMittelwert (n=2);0,3;42,5\n", both, skipped},
		"the greatest":          {top + "Max,0.4,55\n", both, skipped},
		"labelled on the right": {"x,y,note\n0.2,30,\n0.4,55,\n,42.5,mean\n", both, skipped},
		"after each block": {
			top + "Mean,0.3,43\nSD,0.1,18\nCy,0.6,1\nDi,0.8,3\nMean,0.7,2\n",
			"0.2,30 0.4,55 0.6,1 0.8,3;", "rows 4, 5, 8: " + skipped,
		},
		"by its formula":   {workbook(average, xy, cells{0.2, 30}, cells{0.4, 55}, cells{0.3}), both, skipped},
		"a footnote":       {"x,y\n0.2,30\n0.4,55\na Isolated yield.,\n", both, "row 4: taken for a note"},
		"a lone deviation": {top + "SD,0.1,17.7\n", both, skipped},
		"without a label": {
			top + "Cy,0.9,35\n,0.5,40\n",
			"0.2,30 0.4,55 0.9,35 0.5,40;", "row 5: every number is the mean",
		},
		"a person": {top + "Max,0.6,41\n", "0.2,30 0.4,55 0.6,41;", "read as an experiment"},
		"a note": {
			"x,y,note\n0.2,30,\n0.4,55,\n0.6,42.5,mean\n",
			"0.2,30 0.4,55 0.6,42.5;", "metadata",
		},
		"a column of such words": {
			"pooling,x,y\nmax,0.2,30\nmean,0.4,55\nsum,0.6,1\n",
			"0.2,30 0.4,55 0.6,1;", "read as an experiment",
		},
		"a setting in words": {"x,y\n0.2,30\nmax,41\n0.4,55\n", "refused: row 3", "not a number"},
	})
	checkReadings(t, simple(`"type": "categorical", "values": ["max", "mean"]`, ""), map[string]reading{
		"the study's own levels": {
			"x,y\nmax,30\nmax,50\nmean,40\nTotal,120\n",
			"max,30 max,50 mean,40;", "row 5: " + skipped,
		},
	})
}

func TestOptunasTable(t *testing.T) {
	const table = `,number,value,datetime_start,duration,params_x,user_attrs_note,state
0,0,0.9,2030-01-01 10:00:00.1,0 days 00:00:01,0.1,a,COMPLETE
1,1,0.2,2030-01-01 10:00:01.1,0 days 00:00:01,0.5,,PRUNED
2,2,,2030-01-01 10:00:02.1,0 days 00:00:01,0.7,,FAIL
3,3,,2030-01-01 10:00:03.1,0 days 00:00:01,,,FAIL
4,4,-inf,2030-01-01 10:00:04.1,0 days 00:00:01,0.8,,COMPLETE
5,5,0.4,2030-01-01 10:00:05.1,,0.9,,RUNNING
`
	const want = "0.1,0.9,completed 0.5,0.2,stopped 0.7,0,failed 0.8,0,infeasible;"
	checkReadings(t, simple("", ""), map[string]reading{
		"as it is":           {table, want, "row 5: ended before"},
		"with a metric name": {strings.Replace(table, "value", "value_y", 1), want, "infinite"},
		"two values for one": {
			"number,values_0,values_1,params_x,state\n0,1,2,0.5,COMPLETE\n",
			"refused", `no column for "y"`,
		},
		"a plain value": {"x,value\n0.5,1\n", "refused", `no column for "y"`},
	})
	checkReadings(t, simple(`"name": "duration", `, ""), map[string]reading{
		"a name of its own": {strings.Replace(table, "_x", "_duration", 1), want, " "},
	})
	checkReadings(t, simple(`"type": "categorical", "values": ["None", "l2"]`, ""), map[string]reading{
		"None": {"value,params_x\n1,\n", "None,1;", ""},
	})

	one := simple("", "")
	objectives := append([]study.Objective{{Name: "z", Goal: study.Minimize}}, one.Objectives...)
	two := must(study.New(study.Definition{Name: "s", Parameters: one.Parameters, Objectives: objectives}))
	checkReadings(t, two, map[string]reading{
		"two objectives": {"number,values_0,values_1,params_x\n0,1,2,0.5\n", "0.5,2;", "in that order"},
	})
}

func TestMeasureSeesThroughAWorkbooksPacking(t *testing.T) {
	rows := []cells{xy}
	for range 999 {
		rows = append(rows, cells{0.5, 1})
	}
	for _, file := range []string{workbook(nil, rows...), "x,y\r\n" + strings.Repeat("0.5,1\r\n", 999)} {
		if size := Measure([]byte(file)); size.Rows != 1000 || size.Cells != 2000 {
			t.Errorf("%+v", size)
		}
	}
}

func TestAFormulaIsAResultOnlyIfItsRowMeasuredSomething(t *testing.T) {
	// The result in row 4 was calculated as 7. Beside it, C4 is 5 and D4 is empty.
	with := func(formula string) string {
		file := workbook(nil, cells{"x", "y", "start", "left"},
			cells{0.1, 30, 5, 1}, cells{0.2, 34, 5, 2}, cells{0.9, 777, 5})
		return rewritten(file,
			`<v>777</v>`, formula+`<v>7</v>`,
			`<v>34</v>`, `<f t="shared" si="0" ref="B3:B4">100*(1-D3/C3)</f><v>34</v>`)
	}
	const two, three, inB4 = "0.1,30 0.2,34", "0.1,30 0.2,34 0.9,7;", `refused: row 4, column "y"`
	readings := map[string]reading{"filled down": {with(`<f t="shared" si="0"/>`), inB4, "takes an empty cell"}}
	for formula, want := range map[string][2]string{
		"C4+2":                    {three, " "},
		"LOG10(C4)*$F$1+Other!D4": {three, " "},
		"AVERAGE(C4:D4)":          {three, " "},
		`IF(D4="",C4,D4)`:         {three, " "},
		"SUMPRODUCT(C4:D4,F1:G1)": {three, " "},
		"C4/B2":                   {three, " "},
		"3+4":                     {three, " "},
		"100*(1-D4/C4)":           {inB4, "takes an empty cell"},
		"D4*$F$1+7":               {two + " 0.9,0;", "reads only empty cells"},
		"SUM(D4:F4)":              {two + " 0.9,0;", "reads only empty cells"},
		"AVERAGE(B2,B3)":          {two + ";", "summary"},
		"(B2+B3)/2":               {two + ";", "summary"},
		"B3":                      {two + ";", "summary"},
		"SUBTOTAL(101,Table1[y])": {two + ";", "summary"},
	} {
		readings[formula] = reading{with("<f>" + formula + "</f>"), want[0], want[1]}
	}
	checkReadings(t, simple("", ""), readings)
}
