// Command limits plays problems with and without a fidelity, costs, a max_move or interchangeable
// slots, and prints how the regrets compare. docs/benchmarks.md explains its use.
package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/alecthomas/kong"
	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"asktell/bench/campaign"
	"asktell/bench/problems"
	"asktell/internal/numeric/parallel"
)

const (
	// steps is at how many shares of the budget the regret is taken.
	steps = 40
	// leastRegret keeps a campaign that ends at the very optimum from deciding a mean of logarithms.
	leastRegret = 1e-8
)

type flags struct {
	Features []string `help:"The features to run, in place of all."`
	Only     []string `help:"The problems to run, in place of all."`
	Seeds    int      `default:"24" help:"Campaigns for each problem, with and without."`
	First    int      `help:"The first seed."`
	Jobs     int      `default:"2" help:"Campaigns at a time."`
}

func main() {
	var f flags
	command := kong.Parse(&f, kong.Name("limits"))
	command.FatalIfErrorf(f.run(context.Background()))
}

func (f *flags) run(ctx context.Context) error {
	chosen := slices.DeleteFunc(problems.Comparisons(), func(c problems.Comparison) bool {
		return f.Features != nil && !slices.Contains(f.Features, c.Feature) ||
			f.Only != nil && !slices.Contains(f.Only, c.Name)
	})
	if len(chosen) == 0 {
		return fmt.Errorf("no problem among %v has a feature among %v", f.Only, f.Features)
	}
	fmt.Println("| feature | problem | regret without | with | ratio at half the budget | at all of it | " +
		"share of the budget to the same regret |\n| --- | --- | ---: | ---: | ---: | ---: | ---: |")
	for _, c := range chosen {
		with, without, err := f.play(ctx, c)
		if err != nil {
			return fmt.Errorf("%s, %s: %w", c.Feature, c.Name, err)
		}
		goal := without.mean(steps - 1)
		fmt.Printf("| %s | %s | %.2g | %.2g | %s | %s | %s |\n", c.Feature, c.Name, math.Exp(goal),
			math.Exp(with.mean(steps-1)), ratio(with, without, steps/2-1), ratio(with, without, steps-1),
			with.shareTo(goal))
	}
	return nil
}

func (f *flags) play(ctx context.Context, c problems.Comparison) (with, without curves, err error) {
	with, without = make(curves, f.Seeds), make(curves, f.Seeds)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(f.Jobs)
	for k := range f.Seeds {
		group.Go(func() error {
			free, err := parallel.Take(ctx) // so that campaigns borrow only the cores that are idle
			if err != nil {
				return err
			}
			defer free()
			// An instance's Regret remembers what it has seen, so each campaign gets its own.
			instance, _ := c.New(f.First + k)
			if with[k], err = campaign.Spend(ctx, instance, steps); err != nil {
				return err
			}
			_, instance = c.New(f.First + k)
			without[k], err = campaign.Spend(ctx, instance, steps)
			return err
		})
	}
	return with, without, group.Wait()
}

// curves has the regrets of each seed, by step.
type curves [][]float64

func (c curves) logs(step int) (logs []float64) {
	for _, regrets := range c {
		logs = append(logs, math.Log(max(regrets[step], leastRegret)))
	}
	return logs
}

func (c curves) mean(step int) float64 { return stat.Mean(c.logs(step), nil) }

// shareTo returns that of the budget at which the mean has first come down to a goal.
func (c curves) shareTo(goal float64) string {
	for step := range steps {
		if c.mean(step) <= goal {
			return fmt.Sprintf("%.2f", float64(step+1)/steps)
		}
	}
	return "over 1"
}

// ratio is the geometric mean over the seeds, with its 90% interval.
func ratio(with, without curves, step int) string {
	differences := with.logs(step)
	for k, log := range without.logs(step) {
		differences[k] -= log
	}
	mean, sd := stat.MeanStdDev(differences, nil)
	margin := 1.645 * stat.StdErr(sd, float64(len(differences)))
	return fmt.Sprintf("%.2f (%.2f-%.2f)", math.Exp(mean), math.Exp(mean-margin), math.Exp(mean+margin))
}
