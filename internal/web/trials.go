package web

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/go-chi/chi/v5"

	"asktell/internal/fault"
	"asktell/internal/space"
	"asktell/internal/study"
	"asktell/internal/web/plots"
)

// maxPending is how many pending trials have a form at a time: four plates.
const trialsPerPage, maxPending = 50, 384

// column is one of a table of trials.
type column struct {
	// Key names it in a URL.
	Key, Heading string
	Numeric      bool
	// value is nil where a trial has none.
	value func(*study.Trial) any
	// outcome is "" unless the column is one of results, which may be censored.
	outcome string
	// Link sorts by it, and Order is how the table is sorted by it now, if it is.
	Link, Order string
}

// Text returns a trial's cell.
func (c column) Text(e *study.Entry) string {
	if value := c.value(e.Trial); value != nil {
		return plots.Signed(e.Censored[c.outcome], plots.Setting(value))
	}
	return ""
}

func valueOf(values map[string]float64, name string) any {
	if value, ok := values[name]; ok {
		return value
	}
	return nil
}

// grid is trials with their settings and outcomes.
type grid struct {
	UI                   string
	Parameters, Outcomes []column
	Entries              []*study.Entry
}

func newGrid(s studyPage, entries []*study.Entry) grid {
	g := grid{UI: s.UI, Entries: entries}
	for _, d := range s.Space.Dims {
		g.Parameters = append(g.Parameters, column{
			Key:     "." + d.Name,
			Heading: plots.Titled(d.Name, d.Unit),
			Numeric: d.Numeric(),
			value: func(t *study.Trial) any {
				value, _ := t.Parameters.Get(d.Name)
				return value
			},
		})
	}
	for _, o := range s.Outcomes {
		g.Outcomes = append(g.Outcomes, column{
			Key:     "." + o.Name,
			Heading: plots.Titled(o.Name, o.Unit()),
			Numeric: true,
			value:   func(t *study.Trial) any { return valueOf(t.Values, o.Name) },
			outcome: o.Name,
		})
	}
	return g
}

// The list of trials has these columns before those of the grid, and after them.
var (
	firstColumns = []column{
		{Key: "id", Heading: "Trial", Numeric: true, value: func(t *study.Trial) any { return float64(t.ID) }},
		{Key: "state", Heading: "State", value: func(t *study.Trial) any { return string(t.State) }},
	}
	lastColumns = []column{
		{Key: "source", Heading: "Source", value: func(t *study.Trial) any { return string(t.Source) }},
		{Key: "updated", Heading: "Updated", value: updatedAt},
	}
)

func updatedAt(t *study.Trial) any { return float64(t.UpdatedAt.UnixMicro()) }

type trialsPage struct {
	studyPage
	Pending grid
	Context []*space.Dim
	States  []study.State

	// Columns are the id, the state, the grid's, any cost, the source and the time.
	Columns            []column
	Entries            []*study.Entry
	Query              url.Values
	First, Last, Total int
	Previous, Next     string
}

func trials(r *http.Request, s studyPage) (page, error) {
	s.Tab = "trials"
	pending := s.Running.Slice()
	t := &trialsPage{
		studyPage: s,
		Pending:   newGrid(s, pending[:min(len(pending), maxPending)]),
		States:    study.States,
		Query:     r.URL.Query(),
	}
	for _, i := range s.Space.Context() {
		t.Context = append(t.Context, s.Space.Dims[i])
	}
	var costs []column
	if s.Summary.ShowsCosts {
		costs = []column{costColumn}
	}
	t.Columns = slices.Concat(firstColumns, t.Pending.Outcomes, t.Pending.Parameters, costs, lastColumns)

	state := study.State(t.Query.Get("state"))
	t.Entries = s.Entries.Where(func(e *study.Entry) bool { return state == "" || e.State == state })
	t.sort()
	t.turn()
	return page{template: "trials.html", Title: "Trials of ", Data: t}, nil
}

// link returns this page's address with some of its query changed.
func (t *trialsPage) link(changes ...string) string {
	query := url.Values{"state": t.Query["state"], "sort": t.Query["sort"], "order": t.Query["order"]}
	for pair := range slices.Chunk(changes, 2) {
		query.Set(pair[0], pair[1])
	}
	return "?" + query.Encode() + "#all"
}

// sort puts the latest first unless it is asked otherwise, and empty cells last either way.
func (t *trialsPage) sort() {
	by := &t.Columns[max(slices.IndexFunc(t.Columns, func(c column) bool { return c.Key == t.Query.Get("sort") }), 0)]
	sign := -1
	by.Order = "descending"
	if t.Query.Get("order") == "ascending" {
		sign = 1
		by.Order = "ascending"
	}

	for i, c := range t.Columns {
		order := "descending"
		if c.Order == order {
			order = "ascending"
		}
		t.Columns[i].Link = t.link("sort", c.Key, "order", order)
	}
	slices.SortFunc(t.Entries, func(a, b *study.Entry) int {
		return cmp.Or(compare(by.value(a.Trial), by.value(b.Trial), sign), sign*(a.ID-b.ID))
	})
}

func compare(a, b any, sign int) int {
	x, xIsNumber := a.(float64)
	y, yIsNumber := b.(float64)
	switch {
	case a == b:
		return 0
	case a == nil:
		return 1
	case b == nil:
		return -1
	case xIsNumber && yIsNumber:
		return sign * cmp.Compare(x, y)
	}
	return sign * cmp.Compare(fmt.Sprint(a), fmt.Sprint(b))
}

// turn keeps the page that is asked for, or the nearest that there is.
func (t *trialsPage) turn() {
	t.Total = len(t.Entries)
	pages := max((t.Total+trialsPerPage-1)/trialsPerPage, 1)
	number, _ := strconv.Atoi(t.Query.Get("page"))
	number = min(max(number, 1), pages)

	t.First = (number-1)*trialsPerPage + 1
	t.Last = min(number*trialsPerPage, t.Total)
	t.Entries = t.Entries[t.First-1 : t.Last]
	if number > 1 {
		t.Previous = t.link("page", strconv.Itoa(number-1))
	}
	if number < pages {
		t.Next = t.link("page", strconv.Itoa(number+1))
	}
}

type trialPage struct {
	studyPage
	Shown  candidate
	States []study.State
}

// Entry returns the trial as today's definition sees it.
func (p trialPage) Entry() *study.Entry { return p.Entries.At(p.Shown.Trial.ID - 1) }

// ReportedCost returns the trial's, or nil.
func (p trialPage) ReportedCost() any { return reportedCost(p.Shown.Trial) }

func trial(r *http.Request, s studyPage) (page, error) {
	s.Tab = "trials"
	id, err := strconv.Atoi(chi.URLParam(r, "id"))
	if err != nil {
		return page{}, fault.New(fault.NotFound, "there is no such trial").
			WithRemedy("a trial's id is a whole number from 1")
	}
	t, err := s.Trial(id)
	if err != nil {
		return page{}, err
	}
	return page{template: "trial.html", Title: fmt.Sprintf("Trial %d of ", id), Data: trialPage{
		s, candidate{Trial: t, Settings: t.Parameters, Predicted: t.Predicted}, study.ReportedStates,
	}}, nil
}
