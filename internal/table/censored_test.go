package table

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"asktell/internal/study"
)

func resultsOf(f *File) string {
	var results []string
	for _, r := range f.Rows {
		results = append(results, fmt.Sprint(r.Censored["yield"].Sign(), r.Values["yield"]))
	}
	return strings.Join(results, " ")
}

func TestASignCensorsAResult(t *testing.T) {
	const top = "temperature;solvent;yield\n"
	for file, want := range map[string]string{
		top + "1;DMF;<5\n2;DMF; > 99 %\n3;DMF;7\n":             "<5 >99 7",
		top + "1;DMF;≤0,5\n2;DMF;≥ 1,200\n3;DMF;<=-2\n":        "<0.5 >1.2 <-2",
		workbook(nil, header, cells{1, "DMF", "< 0.5"}, first): "<0.5 71.25",
		top + "<1;DMF;5\n":   "",
		top + "1;DMF;<LOD\n": "",
		top + "1;DMF;<<5\n":  "",
		top + "1;DMF;<5 g\n": "",
		top + "1;DMF;<\n":    "",
	} {
		f, err := Read([]byte(file), define("éther"), Options{})
		if (err != nil) != (want == "") || err == nil && resultsOf(f) != want {
			t.Errorf("%.60q: %+v, %v", file, f, err)
		}
	}
}

func TestCensoredResultsSurviveExportAndImport(t *testing.T) {
	s := define("éther")
	f := must(Read([]byte("temperature,solvent,yield\n1,DMF,<1.125\n2.5,DMF,>-1e-9\n3,DMF,4\n"), s, Options{}))
	var trials []*study.Trial
	for _, r := range f.Rows {
		record := study.Record{State: study.Completed, Parameters: r.Parameters, Values: r.Values, Censored: r.Censored}
		trials = append(trials, &study.Trial{Record: record})
	}
	for _, decimal := range []Decimal{Point, Comma} {
		var text bytes.Buffer
		must(0, Export{Study: s, Trials: trials, Decimal: decimal}.Write(&text))
		if got := resultsOf(must(Read(text.Bytes(), s, Options{}))); got != "<1.125 >-1e-09 4" {
			t.Errorf("%s from %s", got, &text)
		}
	}
}
