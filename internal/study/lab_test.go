package study

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/strictjson"
)

const maximizeY = `"objectives": [{"name": "y", "goal": "maximize"}]`

// define returns a study with these fields and, unless they have others, the one parameter x.
func define(fields string) (*Study, error) {
	if !strings.Contains(fields, `"parameters"`) {
		fields += `, "parameters": [{"name": "x", "type": "float", "min": 0, "max": 1}]`
	}
	var d Definition
	if err := strictjson.Decode([]byte(`{"name": "s", `+fields+`}`), &d); err != nil {
		return nil, err
	}
	return New(d)
}

// lab changes a campaign by callers' JSON. A change that is refused leaves it as it was.
type lab struct {
	*Campaign
	t      *testing.T
	now    time.Time
	writes int64
	// said has the warnings of the last change.
	said []string
}

func newLab(t *testing.T, fields string) *lab {
	t.Helper()
	l := &lab{t: t, now: time.Unix(1, 0)}
	s, err := define(fields)
	l.ok(err)
	l.Campaign = NewCampaign(s)
	return l
}

func (l *lab) ok(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

func (l *lab) change(f func(*Draft) error) error {
	l.writes++
	d := l.Draft(Stamp{At: l.now}, l.writes)
	err := f(d)
	if err == nil {
		l.Campaign, l.said = d.Campaign, d.Warnings()
	}
	return err
}

func (l *lab) observe(format string, args ...any) error {
	var o Observation
	l.ok(strictjson.Decode(fmt.Appendf(nil, "{"+format+"}", args...), &o))
	return l.change(func(d *Draft) error { _, err := d.Observe(o); return err })
}

// given records a result from outside.
func (l *lab) given(x float64, fields string) {
	l.t.Helper()
	l.ok(l.observe(`"parameters": {"x": %v}, %s`, x, fields))
}

func (l *lab) correct(id int, fields string) error {
	var c Correction
	l.ok(strictjson.Decode([]byte(`{"reason": "test", `+fields+`}`), &c))
	return l.change(func(d *Draft) error { _, err := d.Correct(id, c); return err })
}

// suggest fills a batch with new points, and returns its trials as "id/original".
func (l *lab) suggest(fields string, predicted map[string]Prediction) (trials string, reason Reason) {
	l.t.Helper()
	var ask Ask
	l.ok(strictjson.Decode([]byte("{"+fields+"}"), &ask))
	l.ok(l.change(func(d *Draft) error {
		b, err := d.Open(ask)
		for err == nil && d.Wanted(b) > 0 {
			err = d.Hand(b, space.Point{float64(d.Entries.Len()) / 1000}, FromModel, predicted)
		}
		if err != nil {
			return err
		}
		for _, t := range b.Trials {
			trials += fmt.Sprintf(" %d/%d", t.ID, t.original())
		}
		reason, err = d.Close(b, "")
		return err
	}))
	return strings.TrimSpace(trials), reason
}

// load imports a row for each cell of y, such as "<5". The rows have the lab's own ids.
func (l *lab) load(cells ...string) Imported {
	l.t.Helper()
	sheet := Sheet{IDColumn: "Entry", IDColumnNamed: true}
	for i, cell := range cells {
		r := Row{Number: i + 2, OwnID: fmt.Sprint(i), Extras: fmt.Appendf(nil, `{"Entry": %d}`, i)}
		body := fmt.Sprintf(`{"parameters": {"x": %v}, "values": {"y": %s}}`, float64(i)/100, strings.Trim(cell, "<"))
		l.ok(strictjson.Decode([]byte(body), &r.Observation))
		if cell[0] == '<' {
			r.Censored = map[string]Censoring{"y": Below}
		}
		sheet.Rows = append(sheet.Rows, r)
	}
	var done Imported
	l.ok(l.change(func(d *Draft) (err error) { done, err = d.Import(sheet, "id"); return err }))
	return done
}

// warns requires one warning with each of the texts, and no others.
func (l *lab) warns(texts ...string) {
	l.t.Helper()
	all := strings.Join(l.said, "\n")
	for _, text := range texts {
		if !strings.Contains(all, text) {
			l.t.Errorf("no %q in %q", text, l.said)
		}
	}
	if len(l.said) != len(texts) {
		l.t.Errorf("want %d warnings: %q", len(texts), l.said)
	}
}

// pointerOf returns where an error points, or "" for none.
func pointerOf(err error) string {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return refusal.Pointer
	}
	return ""
}

func equal[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
