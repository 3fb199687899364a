package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// pack makes the least that is a workbook, in the strict form and with paths as some writers have them.
func pack(properties, sheet string) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"_rels/.rels": `<Relationships><Relationship Id="a" Target="/book/Main.xml"
			Type="http://purl.oclc.org/ooxml/officeDocument/relationships/officeDocument"/></Relationships>`,
		`book\main.xml`: `<workbook xmlns:r="r"><workbookPr ` + properties + `/>
			<sheets><sheet name="Chart" r:id="c"/><sheet name="Data" r:id="d"/></sheets></workbook>`,
		"book/_rels/main.xml.rels": `<Relationships><Relationship Id="c" Type="x/chartsheet" Target="c.xml"/>
			<Relationship Id="d" Type="x/worksheet" Target="../data.xml"/>
			<Relationship Id="s" Type="x/styles" Target="styles.xml"/></Relationships>`,
		"book/styles.xml": `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs>
			<dxfs><dxf><font><b/></font></dxf><dxf><font><strike/></font></dxf></dxfs></styleSheet>`,
		"data.xml": sheet,
	} {
		part, _ := archive.Create(name)
		_, _ = part.Write([]byte(content))
	}
	_ = archive.Close()
	return file.Bytes()
}

func read(file []byte) (Cells, error) {
	book, err := Open(file)
	if err != nil {
		return Cells{}, err
	}
	return book.Read(book.Sheets[0], Limits{Rows: math.MaxInt, Cells: 100_000})
}

const prefixed = `<x:worksheet xmlns:x="x"><x:sheetData><x:row>
	<x:c s="1"><x:v>45293</x:v></x:c><x:c s="1"><x:v>45293.75</x:v></x:c>
	<x:c s="1"><x:v>0.5</x:v></x:c><x:c s="2"><x:v>1.25</x:v></x:c>
	<x:c r="AA1" t="str"><x:v>µ_x000A__x005F_x0041_</x:v></x:c></x:row></x:sheetData></x:worksheet>`

func TestFormsThatOtherWritersUse(t *testing.T) {
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	wide, _ := utf16.NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + prefixed)
	latin := `<?xml version="1.0" encoding="ISO-8859-1"?>` + strings.Replace(prefixed, "µ", "\xb5", 1)
	for _, sheet := range []string{prefixed, wide, latin} {
		cells, err := read(pack("", sheet))
		if err != nil {
			t.Fatal(err)
		}
		times := []string{"2024-01-02", "2024-01-02 18:00:00", "12:00:00", "30h0m0s"}
		if got := cells.Rows[0].Texts; !slices.Equal(got[:4], times) || got[26] != "µ\n_x0041_" {
			t.Errorf("%q", got)
		}
	}
	if cells, err := read(pack(`date1904="true"`, prefixed)); err != nil || cells.Rows[0].Texts[0] != "2028-01-03" {
		t.Error(cells, err)
	}
	if rows, cells, _ := Count(pack("", prefixed)); rows != 1 || cells != 5 {
		t.Error(rows, cells)
	}
}

func TestWhatFollowsTheRows(t *testing.T) {
	const rows = `<worksheet><sheetData><row><c><v>1</v></c></row></sheetData>`
	for style, want := range map[string]bool{"0": false, "1": true} {
		rules := `<conditionalFormatting><cfRule dxfId="` + style + `"/></conditionalFormatting>`
		cells, err := read(pack("", rows+rules+`</worksheet>`))
		if err != nil || cells.Conditional != want {
			t.Error(style, cells, err)
		}
	}
	everything := `<mergeCells>` + strings.Repeat(`<mergeCell ref="A1:XFD1048576"/>`, 100) + `</mergeCells>`
	if _, err := read(pack("", rows+everything+`</worksheet>`)); !errors.Is(err, ErrTooLarge) {
		t.Error(err)
	}
}

// FuzzSheet requires an error or sound rows, whatever the XML and the number format.
func FuzzSheet(f *testing.F) {
	f.Add(prefixed, `[>=1]0.0%_);[Red]\(0,"a;b"\);@`)
	f.Add(`<w><sheetData><row r="2"><c r="B2"><f t="array" ref="B2:C3"/></c></row></sheetData>`+
		`<mergeCells><mergeCell ref="C3:A1"/></mergeCells></w>`, `[$-409]h:mm;;;;"`)
	f.Fuzz(func(t *testing.T, sheet, format string) {
		ParseFormat(format).Of(1)
		cells, _ := read(pack("", sheet))
		for i, row := range cells.Rows {
			if len(row.Texts) != len(row.Traits) || i > 0 && row.Number <= cells.Rows[i-1].Number {
				t.Error(cells)
			}
		}
	})
}
