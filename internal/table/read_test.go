package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"asktell/internal/fault"
	"asktell/internal/study"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func define(solvent string) *study.Study {
	definition := `{"name": "s", "objectives": [{"name": "yield", "goal": "maximize", "unit": "%"}], "parameters": [
		{"name": "temperature", "type": "float", "min": -20, "max": 2000, "unit": "°C"},
		{"name": "solvent", "type": "categorical", "values": ["DMF", "` + solvent + `"]}]}`
	var d study.Definition
	must(0, json.Unmarshal([]byte(definition), &d))
	return must(study.New(d))
}

const (
	clean     = "temperature,solvent,yield\n1200.5,DMF,71.25\n-5,éther,0\n"
	cleanRows = "[{temperature 1200.5} {solvent DMF}] map[yield:71.25]; [{temperature -5} {solvent éther}] map[yield:0]"
)

func show(f *File) string {
	var rows []string
	for _, r := range f.Rows {
		rows = append(rows, fmt.Sprint(define("éther").Space.Overlay(nil, r.Parameters), r.Values))
	}
	return strings.Join(rows, "; ")
}

func saved(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }

type cells = []any

func workbook(edit func(*excelize.File), rows ...cells) string {
	book := excelize.NewFile()
	for i, row := range rows {
		must(0, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	if edit != nil {
		edit(book)
	}
	return must(book.WriteToBuffer()).String()
}

func formatted(cell, format string) func(*excelize.File) {
	return func(book *excelize.File) {
		must(0, book.SetCellStyle("Sheet1", cell, cell, must(book.NewStyle(&excelize.Style{CustomNumFmt: &format}))))
	}
}

func withSheet(header cells) func(*excelize.File) {
	return func(book *excelize.File) {
		must(book.NewSheet("Other"))
		must(0, book.SetSheetRow("Other", "A1", &header))
	}
}

func hidden(row int) func(*excelize.File) {
	return func(book *excelize.File) { must(0, book.SetRowVisible("Sheet1", row, false)) }
}

var (
	header = cells{"temperature", "solvent", "yield"}
	first  = cells{1200.5, "DMF", 71.25}
	second = cells{-5, "éther", 0}
)

// awkward has files that mean the same as clean, and what each must warn of.
var awkward = map[string]struct {
	file, warning string
	Options
}{
	"clean":        {file: clean},
	"a mark, CRLF": {file: "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n")},
	"CR":           {file: strings.ReplaceAll(clean, "\n", "\r")},
	"Unicode text": {
		file: saved(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(clean, ",", "\t")),
	},
	"UTF-16 without mark": {file: saved(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
	"windows-1252":        {file: saved(charmap.Windows1252, clean), warning: "windows-1252"},
	"Mac Roman":           {file: saved(charmap.Macintosh, clean), warning: "macintosh"},
	"a named code page":   {file: saved(charmap.Windows1250, clean), Options: Options{Encoding: "cp1250"}},
	"a stray byte": {
		file:    "temperature (\xb0C),solvent,yield\n1200.5,DMF,71.25\n-5,éther,0",
		warning: "few bytes",
	},
	"semicolons, commas": {file: "sep=;\ntemperature;solvent;yield\n1.200,5;DMF;71,25\n-5;éther;0\n"},
	"quoted commas":      {file: "temperature,solvent,yield\n\"1\u00a0200,5\", DMF, \"71,25\"\n-5,éther,0\n"},
	"grouping":           {file: "temperature,solvent,yield\n\"1,200.5\",DMF,7.125E+1\n−5,éther,0.0\n"},
	"a title, empty rows": {
		file:    "\"Run\" 7, yield\n\n" + strings.ReplaceAll(clean, "\n", "\n,,\n  \n"),
		warning: "row 1: above the header",
	},
	"loose headers": {
		file: " Temperature [deg C] ,SOLVENT ,Yield（%）,\n1200.5 °C, dmf ,71.25%,\n-5,e\u0301ther,0,\n",
	},
	"a row of units": {
		file:    "temperature,solvent,yield\n°C,,%\n1200.5,DMF,71.25\n-5,éther,0\n",
		warning: "row 2: taken for a second header",
	},
	"extras, other order": {
		file: "\tyield\tnote\tsolvent\ttemperature\tyield (old)\n" +
			"0\t71.25\t5\" disc\tDMF\t1200.5\t3\n" +
			"1\t0\t\téther\t-5\t4\n",
		warning: `"(column A)", "note", "yield (old)"`,
	},
	"a mapping": {
		file:    "T,solvent,out,state\n1200.5,DMF,71.25,wet\n-5,éther,0,dry\n",
		warning: `"state"`,
		Options: Options{Mapping: map[string]string{"t": "temperature", "out": "yield", "state": ""}},
	},
	"a named decimal mark": {
		file:    "temperature;solvent;yield\n1200,500;DMF;71,250\n-5;éther;0\n",
		Options: Options{Decimal: Comma},
	},

	"a workbook": {
		file:    workbook(formatted("C4", "0"), cells{"Results"}, nil, header, first, nil, second),
		warning: "above the header",
	},
	"a workbook's percents": {file: workbook(formatted("C2", "0%"), header, cells{1200.5, "DMF", 0.7125}, second)},
	"a workbook's sign":     {file: workbook(formatted("C2", `0.0"%"`), header, first, second)},
	"a workbook's text":     {file: workbook(nil, header, cells{"1200,5", "DMF", "71,25"}, second)},
	"a workbook's notes": {
		file:    workbook(withSheet(cells{"notes on the", "yield"}), header, first, second),
		warning: `only "Sheet1"`,
	},
	"a hidden row": {file: workbook(hidden(3), header, first, second), warning: "row 3: hidden"},
	"a status": {
		file:    "temperature,solvent,yield,Status\n1200.5,DMF,71.25,ok\n-5,éther,0,Failed\n",
		warning: `row 3: the column "Status" says failed`,
	},
	"a named sheet": {
		file:    workbook(withSheet(header), header, first, second),
		Options: Options{SheetName: "Sheet1"},
	},
}

func TestAwkwardFilesReadLikeACleanOne(t *testing.T) {
	for name, c := range awkward {
		f, err := Read([]byte(c.file), define("éther"), c.Options)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		warnings := strings.Join(f.Warnings, "\n")
		if show(f) != cleanRows || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: %s\n%s", name, show(f), warnings)
		}
	}
}

func TestTheStudysWordsTellTheCodePage(t *testing.T) {
	for solvent, e := range map[string]encoding.Encoding{
		"эфир":      charmap.Windows1251,
		"エーテル":      japanese.ShiftJIS,
		"líh čistý": charmap.Windows1250,
	} {
		f, err := Read([]byte(saved(e, strings.Replace(clean, "éther", solvent, 1))), define(solvent), Options{})
		if err != nil || f.Rows[1].Parameters[1].Value != solvent {
			t.Errorf("%s: %v", solvent, err)
		}
	}
}

func TestWhatIsUnclearIsRefusedWithItsPlace(t *testing.T) {
	const top = "temperature,solvent,yield\n20,DMF,1\n"
	for file, want := range map[string]string{
		"":                  "empty",
		"a,b\n1,2\n":        "no header",
		"\xd0\xcf\x11\xe0…": ".xls",
		"PK\x03\x04 cut":    "not a whole .xlsx",

		"temperature (K),solvent,yield\n300,DMF,1\n": `row 1, column "temperature (K)": ` +
			`the study measures "temperature" in °C`,

		"temperature;solvent;yield\n1.200;DMF;1\n": `row 2, column "temperature": "1.200" could be 1.2 or 1200`,

		"temperature,solvent,yield\n":                      "no rows below",
		"temp,solvent,yield\n1,DMF,1\n":                    `no column for "temperature"`,
		"temperature,solvent,out\n1,DMF,1\n":               `no column for "yield"`,
		"temperature,solvent,yield\nK,,%\n300,DMF,1\n":     `row 2, column "temperature": the unit "K"`,
		"temperature,solvent,Yield,YIELD\n1,DMF,1,2\n":     `column "YIELD": it is "yield", and so is column C`,
		"temperature,solvent,yield,state\n1,DMF,1,solid\n": `row 2, column "state": unknown state`,
		"temperature,solvent,yield\nhot,DMF,1\n20,DMF,1\n": `row 2, column "temperature": "hot" is not a number`,

		top + "\"1,200\",DMF,1\n":              `row 3, column "temperature": "1,200" could be 1200 or 1.2`,
		top + "1.5,DMF,\"2,5\"\n1.200,DMF,1\n": `row 4, column "temperature": "1.200" could be`,
		top + "20,5,DMF,1\n":                   "row 3 has 4 cells, and the header 3",
		top + "20,\"DMF,1\n30,DMF,2\n":         "row 3: a cell starts with a double quote",
		top + "300 K,DMF,1\n":                  `"300 K" is not a plain number`,
		top + "20,DMF,~0.1\n":                  `row 3, column "yield": "~0.1" is not a number`,
		top + "20,DMF,#DIV/0!\n":               "not a number",
		top + "20,DMF,inf\n":                   "not a number",
		top + "20,DMF,1e999\n":                 "not a number",
		top + "20,DMF,1.2.3\n":                 "not a number",
		top + "20,DMF,3-\n":                    "not a plain number",
		top + "20,ether.,1\n":                  `did you mean "éther"`,

		workbook(withSheet(header), header, first):           "one at a time",
		workbook(formatted("A2", "0%"), header, first):       `row 2, column "temperature"`,
		workbook(nil, header, cells{time.Now(), "DMF", 1.5}): "date or time",
	} {
		_, err := Read([]byte(file), define("éther"), Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", file, err, want)
		}
	}
}

func TestAWorkbookIsJudgedBeforeItIsUnpacked(t *testing.T) {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, name := range []string{"xl/sharedStrings.xml", "xl/worksheets/sheet1.xml"} {
		must(archive.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, UncompressedSize64: maxUnpacked/2 + 1}))
	}
	must(0, archive.Close())
	if _, err := Read(file.Bytes(), define("éther"), Options{}); fault.KindOf(err) != fault.TooLarge {
		t.Error(err)
	}
}

// FuzzRead requires a refusal that is the caller's to mend, or trials that survive an export.
func FuzzRead(f *testing.F) {
	for _, c := range awkward {
		f.Add([]byte(c.file))
	}
	f.Add([]byte("trial,temperature,solvent,yield,state,yield std,d(yield)/d(temperature),excluded,metadata\n" +
		"1,1,DMF,1,stopped,1,1,yes,{}\n2,2,DMF,,queued\n"))
	s := define("éther")
	load := func(data []byte) ([]*study.Trial, error) {
		file, err := Read(data, s, Options{})
		if err != nil {
			return nil, err
		}
		done, err := study.NewCampaign(s).Draft(study.Stamp{}, 1).Import(file.Sheet, "here")
		return done.Trials, file.Locate(err)
	}
	records := func(trials []*study.Trial) (text string) {
		for _, t := range trials {
			text += fmt.Sprintln(t.Record, string(t.Metadata))
		}
		return text
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		trials, err := load(data)
		if err != nil && fault.KindOf(err) == 0 {
			t.Fatal(err)
		} else if len(trials) == 0 {
			return
		}
		var exported bytes.Buffer
		must(0, Export{Study: s, StudyID: "elsewhere", Trials: trials}.Write(&exported))
		if again, err := load(exported.Bytes()); err != nil || records(again) != records(trials) {
			t.Errorf("%v\n%s\n%s\n%s", err, records(trials), &exported, records(again))
		}
	})
}

func BenchmarkImport(b *testing.B) {
	s := define("éther")
	for _, n := range []int{10_000, 100_000} {
		text, rows := "temperature,solvent,yield,note\n", []cells{{"temperature", "solvent", "yield", "note"}}
		var lines strings.Builder
		for i := range n {
			fmt.Fprintf(&lines, "%v,DMF,%v,vial %d\n", float64(i%1000)/7, float64(i)/3, i)
			rows = append(rows, cells{float64(i%1000) / 7, "DMF", float64(i) / 3, fmt.Sprint("vial ", i)})
		}
		for format, file := range map[string]string{"csv": text + lines.String(), "xlsx": workbook(nil, rows...)} {
			b.Run(fmt.Sprint(format, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					f := must(Read([]byte(file), s, Options{}))
					must(study.NewCampaign(s).Draft(study.Stamp{}, 1).Import(f.Sheet, ""))
				}
			})
		}
	}
}
