// Command transfer counts the experiments until a result among a table's best, from a cold start or given what a
// lab knows already. It writes a line of JSON for each campaign. docs/benchmarks.md explains its use.
package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/alecthomas/kong"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/sync/errgroup"

	"asktell/bench/problems"
	"asktell/internal/numeric/parallel"
)

type flags struct {
	Tables string   `required:"" type:"existingdir" help:"A folder of families of tables, with an index.json."`
	Given  []string `default:"${givens}" enum:"${givens}" help:"What the campaigns start with."`
	Only   []string `help:"The families to run, in place of all."`
	Seeds  int      `default:"96" help:"Campaigns for each family."`
	First  int      `help:"The first seed."`
	Jobs   int      `default:"2" help:"Campaigns at a time."`
}

// line is one campaign's record.
type line struct {
	Table  string  `json:"table"`
	Given  string  `json:"given"`
	Seed   int     `json:"seed"`
	Needed float64 `json:"needed"`
}

func main() {
	var f flags
	command := kong.Parse(&f, kong.Name("transfer"), kong.Vars{"givens": givens})
	command.FatalIfErrorf(f.run(context.Background()))
}

func (f *flags) run(ctx context.Context) error {
	families, err := problems.Families(f.Tables)
	if err != nil {
		return err
	}
	for _, name := range f.Only {
		if !slices.ContainsFunc(families, func(family problems.Family) bool { return family.Name == name }) {
			return fmt.Errorf("%s has no family %q", f.Tables, name)
		}
	}

	var mu sync.Mutex
	output := jsontext.NewEncoder(os.Stdout)
	write := func(l line) error {
		mu.Lock()
		defer mu.Unlock()
		return json.MarshalEncode(output, l)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(f.Jobs)
	for _, family := range families {
		for _, given := range f.Given {
			if f.Only != nil && !slices.Contains(f.Only, family.Name) || !suits(family, given) {
				continue
			}
			for seed := f.First; seed < f.First+f.Seeds; seed++ {
				group.Go(func() error { return play(ctx, family, given, seed, write) })
			}
		}
	}
	return group.Wait()
}

func play(ctx context.Context, family problems.Family, given string, seed int, write func(line) error) error {
	free, err := parallel.Take(ctx) // so that campaigns borrow only the cores that are idle
	if err != nil {
		return err
	}
	defer free()
	needed, err := experimentsNeeded(ctx, family, given, seed)
	if err != nil {
		return fmt.Errorf("%s, %s, seed %d: %w", family.Name, given, seed, err)
	}
	return write(line{Table: family.Name, Given: given, Seed: seed, Needed: needed})
}
