package problems

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"

	"asktell/internal/space"
	"asktell/internal/study"
)

// knownTables gives the suite and the budget of each table that is benchmarked.
var knownTables = map[string]struct {
	suite  string
	budget int
}{
	"arylation":      {Standard, 40},
	"amination":      {Standard, 40},
	"crossed_barrel": {Standard, 50},
	"agnp":           {Standard, 30},
	"p3ht":           {Standard, 30},
	"perovskite":     {Standard, 20},
	"photo_pce10":    {Standard, 40},
	"arylation_cost": {Lab, labBudget},
	"svm_digits":     {Tuning, 30},
	"tree_digits":    {Tuning, 30},
	"network_digits": {HeldOut, 30},
}

// table is a replay of measurements, with replicates averaged.
type table struct {
	Parameters []space.Parameter `json:"parameters"`
	Objectives []study.Objective `json:"objectives"`

	budget      int
	rows        []space.Settings
	values      map[string]Values // by the text of a row
	descriptors map[string]struct {
		Values map[string][]float64 `json:"values"`
	}
}

// Tables returns the known tables that a folder's index.json lists.
func Tables(folder string, withDescriptors bool) ([]Problem, error) {
	var index map[string]*table
	if err := readJSON(filepath.Join(folder, "index.json"), &index); err != nil {
		return nil, err
	}
	var problems []Problem
	for _, name := range slices.Sorted(maps.Keys(index)) {
		known, ok := knownTables[name]
		if !ok {
			continue
		}
		t := index[name]
		t.budget = known.budget
		if err := t.read(filepath.Join(folder, name+".csv")); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if withDescriptors {
			err := readJSON(filepath.Join(folder, name+".descriptors.json"), &t.descriptors)
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return nil, err
			}
		}
		problems = append(problems, Problem{name, known.suite, t.instance})
	}
	return problems, nil
}

func readJSON(path string, v any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, v)
}

func readCSV(path string) ([][]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return csv.NewReader(file).ReadAll()
}

func (t *table) read(path string) error {
	records, err := readCSV(path)
	if err != nil {
		return err
	}
	return t.add(records[0], records[1:])
}

// add gives an empty table its rows.
func (t *table) add(header []string, records [][]string) error {
	t.values = map[string]Values{}
	replicates := map[string]float64{}
	for _, record := range records {
		row, values, err := t.parse(header, record)
		if err != nil {
			return err
		}
		key := fmt.Sprint(row)
		replicates[key]++
		if replicates[key] == 1 {
			t.rows = append(t.rows, row)
			t.values[key] = Values{}
		}
		for name, v := range values {
			t.values[key][name] += (v - t.values[key][name]) / replicates[key]
		}
	}
	return nil
}

func (t *table) parse(header, record []string) (row space.Settings, values Values, err error) {
	cell := func(name string, numeric bool) any {
		column := slices.Index(header, name)
		if column < 0 {
			err = fmt.Errorf("there is no column %q", name)
			return 0.0
		}
		if !numeric {
			return record[column]
		}
		number, cause := strconv.ParseFloat(record[column], 64)
		err = cmp.Or(err, cause)
		return number
	}
	for _, p := range t.Parameters {
		row = append(row, space.Setting{Name: p.Name, Value: cell(p.Name, p.Type != space.Categorical)})
	}
	values = Values{}
	for _, o := range t.Objectives {
		values[o.Name] = cell(o.Name, true).(float64)
	}
	return row, values, err
}

// levels returns the distinct values of a column, in order.
func (t *table) levels(column int) []any {
	seen := map[any]bool{}
	for _, row := range t.rows {
		seen[row[column].Value] = true
	}
	return slices.SortedFunc(maps.Keys(seen), func(a, b any) int {
		if text, ok := a.(string); ok {
			return cmp.Compare(text, b.(string))
		}
		return cmp.Compare(a.(float64), b.(float64))
	})
}

// instance shuffles the rows and the levels. A table that is not a full
// factorial becomes candidates.
func (t *table) instance(rng *rand.Rand) Instance {
	instance := Instance{
		Definition: study.Definition{Objectives: t.Objectives},
		Budget:     t.budget,
		Rows:       slices.Clone(t.rows),
		Measure:    func(s space.Settings) Values { return t.values[fmt.Sprint(s)] },
		Regret:     t.regret(),
	}
	rng.Shuffle(len(t.rows), func(i, j int) { instance.Rows[i], instance.Rows[j] = instance.Rows[j], instance.Rows[i] })

	combinations := 1.0
	for column := range t.Parameters {
		combinations *= float64(len(t.levels(column)))
	}
	factorial := combinations == float64(len(t.rows))
	if !factorial {
		instance.Definition.Candidates = instance.Rows
	}

	for column, indexed := range t.Parameters {
		levels := t.levels(column)
		p := space.Parameter{Name: indexed.Name, Type: space.Discrete, Values: levels, Log: indexed.Log}
		if indexed.Type == space.Categorical {
			rng.Shuffle(len(levels), func(i, j int) { levels[i], levels[j] = levels[j], levels[i] })
			p.Type = space.Categorical
			p.Descriptors = t.descriptors[p.Name].Values
		} else if !factorial {
			p.Type = space.Float
			p.Values = nil
			p.Min, p.Max = new(levels[0].(float64)), new(levels[len(levels)-1].(float64))
		}
		instance.Definition.Parameters = append(instance.Definition.Parameters, p)
	}
	return instance
}

// regret is, with several objectives, the share of the table's hypervolume that
// is missing, measured from its worst values.
func (t *table) regret() func([]Values) float64 {
	var everything []Values
	for _, row := range t.rows {
		everything = append(everything, t.values[fmt.Sprint(row)])
	}
	best, worst := make(vector, len(t.Objectives)), make(vector, len(t.Objectives))
	for j, o := range t.Objectives {
		byUtility := func(a, b Values) int { return cmp.Compare(o.Utility(a[o.Name]), o.Utility(b[o.Name])) }
		best[j] = slices.MaxFunc(everything, byUtility)[o.Name]
		worst[j] = slices.MinFunc(everything, byUtility)[o.Name]
	}

	if len(t.Objectives) == 1 {
		return simpleRegret(t.Objectives[0], best[0], math.Inf(1), func(Values) bool { return true })
	}
	most := hypervolume(t.Objectives, worst, everything)
	return func(measured []Values) float64 { return 1 - hypervolume(t.Objectives, worst, measured)/most }
}
