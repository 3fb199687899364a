// Package xlsx reads the cells of a workbook as they are stored: each with its type, its
// number format and its marks. It renders nothing, and XML that breaks off is an error.
package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"asktell/internal/table/charset"
)

// ErrTooLarge is for a sheet with more cells than the reader was allowed.
var ErrTooLarge = errors.New("the sheet has too many cells")

// Workbook is an open file.
type Workbook struct {
	// Sheets are those that have cells, and are not charts.
	Sheets []Sheet

	parts   map[string]*zip.File
	strings []text
	styles  styles
	// recalculate is set if the file's writer asks for its formulas to be calculated on opening.
	recalculate bool
	// manual is set if formulas are only calculated on request, and not before saving.
	manual   bool
	from1904 bool
}

// Sheet is one of a workbook's.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// Is reports whether a file starts as a workbook does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// UnpackedSize goes by the sizes that the archive declares, which reading it enforces.
func UnpackedSize(data []byte) (size int64, err error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return 0, err
	}
	for _, part := range archive.File {
		size += int64(min(part.UncompressedSize64, 1<<32)) // so that the sum cannot overflow
	}
	return size, nil
}

// Open reads all but the sheets' cells.
func Open(data []byte) (*Workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	w := &Workbook{parts: map[string]*zip.File{}}
	for _, part := range archive.File {
		w.parts[partName(part.Name)] = part
	}
	root, err := w.relationships("")
	if err != nil {
		return nil, err
	}
	main := root.ofType("officeDocument")
	related, err := w.relationships(main)
	if err == nil {
		err = w.readIndex(main, related)
	}
	if part := related.ofType("styles"); err == nil && part != "" {
		err = w.readStyles(part)
	}
	if part := related.ofType("sharedStrings"); err == nil && part != "" {
		err = w.readStrings(part)
	}
	return w, err
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// read gives a part's XML to parse, and then reads it to its end, where the archive checks its sum.
func (w *Workbook) read(name string, parse func(*xml.Decoder) error) error {
	part := w.parts[partName(name)]
	if part == nil {
		return fmt.Errorf("it lacks its part %q", name)
	}
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	decoder := xml.NewDecoder(charset.Stream(content))
	decoder.CharsetReader = func(label string, input io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(label)
		if err != nil || strings.HasPrefix(strings.ToLower(label), "utf-16") { // which Stream has converted
			return input, err
		}
		return encoding.NewDecoder().Reader(input), nil
	}
	if err := parse(decoder); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, content)
	return err
}

func (w *Workbook) decode(name string, into any) error {
	return w.read(name, func(decoder *xml.Decoder) error { return decoder.Decode(into) })
}

type relationship struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type relationships []relationship

// relationships returns those of a part, or for "" of the file, with the full names of their targets.
func (w *Workbook) relationships(of string) (relationships, error) {
	var list struct {
		All relationships `xml:"Relationship"`
	}
	folder, name := path.Split(of)
	err := w.decode(folder+"_rels/"+name+".rels", &list)
	for i, r := range list.All {
		if !strings.HasPrefix(r.Target, "/") {
			list.All[i].Target = path.Join(folder, r.Target)
		}
		list.All[i].Type = path.Base(r.Type) // the rest differs between the strict and the usual form
	}
	return list.All, err
}

func (all relationships) ofType(kind string) (part string) {
	if i := slices.IndexFunc(all, func(r relationship) bool { return r.Type == kind }); i >= 0 {
		return all[i].Target
	}
	return ""
}

func (w *Workbook) readIndex(part string, related relationships) error {
	var index struct {
		Properties struct {
			From1904 string `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Calculation struct {
			OnLoad string `xml:"fullCalcOnLoad,attr"`
			OnSave string `xml:"calcOnSave,attr"`
			Mode   string `xml:"calcMode,attr"`
		} `xml:"calcPr"`
	}
	if err := w.decode(part, &index); err != nil {
		return err
	}

	w.from1904 = isTrue(index.Properties.From1904)
	w.recalculate = isTrue(index.Calculation.OnLoad)
	w.manual = index.Calculation.Mode == "manual" && isFalse(index.Calculation.OnSave)

	byID := map[string]relationship{}
	for _, r := range related {
		byID[r.ID] = r
	}
	for _, s := range index.Sheets {
		if r := byID[s.ID]; r.Type == "worksheet" {
			hidden := s.State != "" && s.State != "visible"
			w.Sheets = append(w.Sheets, Sheet{Name: s.Name, Hidden: hidden, part: r.Target})
		}
	}
	return nil
}

func isTrue(attribute string) bool  { return attribute == "1" || attribute == "true" }
func isFalse(attribute string) bool { return attribute == "0" || attribute == "false" }

// children calls visit for each element within the one that has just started. visit must read its element to the end.
func children(decoder *xml.Decoder, visit func(xml.StartElement) error) error {
	for {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := visit(token); err != nil {
				return err
			}
		case xml.EndElement:
			return nil
		}
	}
}

// topChildren is children for a document's root.
func topChildren(decoder *xml.Decoder, visit func(xml.StartElement) error) error {
	for {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		if _, isRoot := token.(xml.StartElement); isRoot {
			return children(decoder, visit)
		}
	}
}

// content returns the text of the element that has just started.
func content(decoder *xml.Decoder) (string, error) {
	var text []byte
	for {
		token, err := decoder.Token()
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.CharData:
			text = append(text, token...)
		case xml.StartElement:
			return "", fmt.Errorf("the element %s is within a value", token.Name.Local)
		case xml.EndElement:
			return string(text), nil
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
