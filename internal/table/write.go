package table

import (
	"encoding/csv"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"asktell/internal/study"
	"asktell/internal/table/charset"
)

// Export is trials that are to be written as CSV.
type Export struct {
	Study   *study.Study
	StudyID string
	Trials  []*study.Trial
	// Decimal is Comma for a spreadsheet that expects those, and semicolons between cells.
	Decimal Decimal
	// RunSheet leaves out all but the settings, and empty cells for the results.
	RunSheet bool
}

// Write has a byte-order mark, by which Excel knows UTF-8.
func (e Export) Write(to io.Writer) error {
	if _, err := io.WriteString(to, charset.Mark); err != nil {
		return err
	}
	w := csv.NewWriter(to)
	w.UseCRLF = true
	if e.Decimal == Comma {
		w.Comma = ';'
	}

	fields := e.fields()
	cells := make([]string, len(fields))
	for i, f := range fields {
		cells[i] = guard(f.name)
	}
	err := w.Write(cells)
	for k := 0; k < len(e.Trials) && err == nil; k++ {
		for i, f := range fields {
			cells[i] = e.cell(e.Trials[k], f)
		}
		err = w.Write(cells)
	}
	w.Flush()
	return w.Error()
}

// fields leaves out the optional ones that no trial has, and adds the outcomes that the study no longer has.
func (e Export) fields() []*field {
	former := map[string]bool{}
	optional := map[kind]bool{}
	for _, t := range e.Trials {
		for name := range t.Values {
			former[name] = true
		}
		optional[derivative] = optional[derivative] || len(t.Gradients) > 0
	}
	fields := slices.DeleteFunc(fieldsOf(e.Study), func(f *field) bool {
		switch f.kind {
		case outcome:
			delete(former, f.name)
		case cost:
			return !e.Study.DeclaresCosts() && !slices.ContainsFunc(e.Trials, hasCost)
		case deviation, derivative, excluded, metadata, remark:
			return e.RunSheet || f.kind == derivative && !optional[derivative] ||
				!slices.ContainsFunc(e.Trials, func(t *study.Trial) bool { return e.cell(t, f) != "" })
		}
		return false
	})
	for _, name := range slices.Sorted(maps.Keys(former)) {
		if i := slices.IndexFunc(fields, func(f *field) bool { return f.kind == cost }); i >= 0 && namesCost(name) {
			fields[i].name = fields[i].longName // or else the former outcome would be read back as the cost
		}
		fields = append(fields, &field{kind: outcome, name: name, of: name})
	}
	return fields
}

func hasCost(t *study.Trial) bool { return t.Cost != nil }

func (e Export) cell(t *study.Trial, f *field) string {
	switch {
	case f.kind == parameter:
		return e.setting(t, f)
	case f.kind == outcome:
		return t.Censored[f.of].Sign() + e.number(t.Values, f.of)
	case f.kind == deviation:
		return e.number(t.Std, f.of)
	case f.kind == derivative:
		return e.number(t.Gradients[f.of], f.by)
	case f.kind == cost && hasCost(t):
		return e.format(*t.Cost)
	case f.kind == trialID && t.ID > 0:
		return strconv.Itoa(t.ID)
	case f.kind == state && !e.RunSheet:
		return string(t.State)
	case f.kind == excluded && t.Excluded:
		return "true"
	case f.kind == metadata:
		return guard(string(t.Metadata))
	case f.kind == trialUID:
		return t.UID
	case f.kind == studyID:
		return e.StudyID
	case f.of == "source":
		return string(t.Source)
	case f.of == "worker":
		return guard(t.Worker)
	case f.of == "observed_at" && !t.ObservedAt.IsZero():
		return t.ObservedAt.Format(time.RFC3339)
	}
	return ""
}

func (e Export) setting(t *study.Trial, f *field) string {
	value, ok := t.Parameters.Get(f.name)
	if number, isNumber := value.(float64); isNumber {
		return e.format(number)
	} else if !ok {
		return ""
	} else if f.levels != nil && f.levels.cells[value] != "" {
		return f.levels.cells[value]
	}
	return plain(value)
}

func (e Export) number(numbers map[string]float64, name string) string {
	if number, ok := numbers[name]; ok {
		return e.format(number)
	}
	return ""
}

// format adds a fourth decimal where three could be taken for thousands.
func (e Export) format(number float64) string {
	text := formatNumber(number)
	if e.Decimal != Comma {
		return text
	}
	if _, decimals, _ := strings.Cut(text, "."); len(decimals) == 3 && !strings.Contains(text, "E") {
		text += "0"
	}
	return strings.Replace(text, ".", ",", 1)
}
