package problems

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"asktell/internal/space"
	"asktell/internal/study"
)

// A table that is no full factorial keeps keptShare of its rows, at most maxKeptRows, so that no fixed start is lucky.
const keptShare, maxKeptRows = 0.8, 600

// Family is some related tables, such as one reaction on several substrates. It may have only one.
type Family struct {
	Name  string
	tasks []*table
	// top is the share of a table's rows that are good enough.
	top float64
	// cheap has the only table by a cheap method, which costs cheapCost of a real experiment. It is nil without one.
	cheap     *table
	cheapCost float64
}

// familyEntry is one in an index.json. Task names the column that tells the tables of a file apart.
type familyEntry struct {
	File       string            `json:"file"`
	Parameters []space.Parameter `json:"parameters"`
	Objective  study.Objective   `json:"objective"`
	Task       string            `json:"task"`
	Top        float64           `json:"top"`
	Cheap      *struct {
		Column string  `json:"column"`
		Cost   float64 `json:"cost"`
	} `json:"cheap"`
}

// Families returns those that a folder's index.json lists.
func Families(folder string) (families []Family, err error) {
	var index map[string]familyEntry
	if err := readJSON(filepath.Join(folder, "index.json"), &index); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(index)) {
		entry := index[name]
		path := filepath.Join(folder, cmp.Or(entry.File, name+".csv"))
		family := Family{Name: name, top: cmp.Or(entry.Top, 0.02)}
		if family.tasks, err = entry.read(path); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if entry.Cheap != nil {
			entry.Objective.Name = entry.Cheap.Column
			cheap, err := entry.read(path)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			family.cheap, family.cheapCost = cheap[0], entry.Cheap.Cost
		}
		families = append(families, family)
	}
	return families, nil
}

func (e familyEntry) read(path string) (tasks []*table, err error) {
	records, err := readCSV(path)
	if err != nil {
		return nil, err
	}
	header := records[0]
	var names []string
	byTask := map[string][][]string{}
	for _, record := range records[1:] {
		var name string
		if column := slices.Index(header, e.Task); column >= 0 && e.Task != "" {
			name = record[column]
		}
		if byTask[name] == nil {
			names = append(names, name)
		}
		byTask[name] = append(byTask[name], record)
	}

	for _, name := range names {
		own := byTask[name]
		constant := func(p space.Parameter) bool {
			column := slices.Index(header, p.Name)
			differs := func(record []string) bool { return record[column] != own[0][column] }
			return column >= 0 && !slices.ContainsFunc(own, differs)
		}
		t := &table{
			Parameters: slices.DeleteFunc(slices.Clone(e.Parameters), constant),
			Objectives: []study.Objective{e.Objective},
		}
		if err := t.add(header, own); err != nil {
			return nil, err
		}
		tasks = append(tasks, t)
	}
	return tasks, nil
}

// Tasks returns how many tables the family has.
func (f Family) Tasks() int { return len(f.tasks) }

// Task is an instance of one of a family's tables.
type Task struct {
	Instance
	// Ranked has its rows, the best first, and Enough is the utility of the last that is good enough.
	Ranked []space.Settings
	Enough float64
}

// Task returns an instance of table k.
func (f Family) Task(k, seed int) Task {
	t := Task{Instance: f.tasks[k].instance(rand.New(rand.NewPCG(uint64(seed), uint64(k))))}
	t.Definition.Name = fmt.Sprint("task-", k)
	t.Definition.Seed = new(int64(seed))
	if t.Definition.Candidates != nil {
		t.Rows = t.Rows[:min(maxKeptRows, int(math.Round(keptShare*float64(len(t.Rows)))))]
		t.Definition.Candidates = t.Rows
	}
	utilities := map[*space.Setting]float64{}
	for _, row := range t.Rows {
		utilities[&row[0]] = t.Utility(row)
	}
	bestFirst := func(a, b space.Settings) int { return cmp.Compare(utilities[&b[0]], utilities[&a[0]]) }
	t.Ranked = slices.SortedStableFunc(slices.Values(t.Rows), bestFirst)
	t.Enough = t.Utility(t.Ranked[int(math.Ceil(f.top*float64(len(t.Ranked))))-1])
	return t
}

// Utility returns a row's result, turned so that more is better.
func (t Task) Utility(row space.Settings) float64 {
	objective := t.Definition.Objectives[0]
	return objective.Utility(t.Measure(row)[objective.Name])
}

// HasCheapMethod reports whether the family's table has a column for one.
func (f Family) HasCheapMethod() bool { return f.cheap != nil }

// WithCheapMethod returns a task with a last parameter that chooses the method. Unless
// shuffle is nil, the cheap results are dealt out to the rows at random, and so say nothing.
func (f Family) WithCheapMethod(t Task, shuffle *rand.Rand) Task {
	rows := slices.Clone(t.Rows)
	if shuffle != nil {
		shuffle.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	}
	cheap := map[string]float64{}
	for i, row := range t.Rows {
		cheap[fmt.Sprint(row)] = f.cheap.values[fmt.Sprint(rows[i])][f.cheap.Objectives[0].Name]
	}

	method := space.Parameter{Name: "method", Type: space.Categorical, Values: []any{"cheap", "full"}, Fidelity: "full"}
	t.Definition.Parameters = append(slices.Clone(t.Definition.Parameters), method)
	t.Definition.Cost = fmt.Sprintf(`%v + %v * (method == "full")`, f.cheapCost, 1-f.cheapCost)
	isCheap := func(s space.Settings) bool { return s[len(s)-1].Value == "cheap" }
	t.Cheap = isCheap
	t.Cost = func(s space.Settings) float64 {
		if isCheap(s) {
			return f.cheapCost
		}
		return 1
	}
	measure, name := t.Measure, t.Definition.Objectives[0].Name
	t.Measure = func(s space.Settings) Values {
		if isCheap(s) {
			return Values{name: cheap[fmt.Sprint(s[:len(s)-1])]}
		}
		return measure(s[:len(s)-1])
	}
	return t
}
