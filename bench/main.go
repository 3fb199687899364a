// Command bench runs asktell, or a peer, on the benchmark problems, and writes
// a line of JSON for each campaign. docs/benchmarks.md explains its use.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/alecthomas/kong"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/sync/errgroup"

	"asktell/bench/campaign"
	"asktell/bench/problems"
	"asktell/internal/numeric/parallel"
	"asktell/internal/strictjson"
	"asktell/internal/study"
)

type flags struct {
	Only   []string `default:"standard,tuning" help:"Suites and problems to run."`
	Tables []string `type:"existingdir" help:"Folders of tables, each with an index.json."`
	Seeds  int      `default:"20" help:"Campaigns for each problem."`
	First  int      `help:"The first seed."`
	Jobs   int      `default:"2" help:"Campaigns at a time."`

	Peer   string `help:"${peer}."`
	Python string `default:"python3" help:"An interpreter that has bench/requirements.txt."`

	Study       string  `help:"JSON to lay over each definition."`
	Batch       int     `help:"Points asked for at a time, in place of the problem's own number."`
	CheckBest   bool    `help:"Also measure how often the intervals of the predicted optimum hold."`
	Descriptors bool    `help:"Give categories their published descriptors."`
	OnFailure   string  `default:"infeasible" enum:"infeasible,failed" help:"How a failed experiment is reported."`
	Outlier     float64 `aliases:"absurd" help:"Report this in place of one early result."`
	Given       int     `help:"Start each campaign on a function with so many results at random points."`
	Until       float64 `help:"End a campaign once its regret is this low."`
	Share       float64 `default:"1" help:"Run only this share of each budget."`
	Budget      int     `help:"Experiments in each campaign, in place of the problem's own number."`

	Twin    string  `default:"" enum:",exact,biased,useless" help:"${twin}."`
	Bias    float64 `default:"0.05" help:"The size of a biased twin's error, as a share of the typical gradient."`
	Rescale bool    `help:"Shift and scale the results and the float parameters."`
}

// flagHelp has the longer texts that the tags of flags refer to, since a tag cannot be broken over lines.
var flagHelp = kong.Vars{
	"peer": "Run this peer instead of asktell, such as ax, baybe, optuna-gp or cma. bench/peers has them all",
	"twin": "Report the gradients of this kind of twin of a function: exact, biased or useless",
}

// line is one campaign's record.
type line struct {
	Problem string `json:"problem"`
	Suite   string `json:"suite"`
	Table   bool   `json:"table"`
	Seed    int    `json:"seed"`
	campaign.Result
}

func main() {
	var f flags
	command := kong.Parse(&f, kong.Name("bench"), flagHelp)
	command.FatalIfErrorf(f.run(context.Background()))
}

func (f *flags) selected() ([]problems.Problem, error) {
	all := problems.Functions()
	for _, folder := range f.Tables {
		tables, err := problems.Tables(folder, f.Descriptors)
		if err != nil {
			return nil, err
		}
		all = append(all, tables...)
	}
	for _, name := range f.Only {
		if !slices.ContainsFunc(all, func(p problems.Problem) bool { return p.Name == name || p.Suite == name }) {
			return nil, fmt.Errorf("there is no suite or problem %q; for a table, name its folder with --tables", name)
		}
	}
	return slices.DeleteFunc(all, func(p problems.Problem) bool {
		return !slices.Contains(f.Only, p.Name) && !slices.Contains(f.Only, p.Suite)
	}), nil
}

func (f *flags) run(ctx context.Context) error {
	selected, err := f.selected()
	if err != nil {
		return err
	}

	var mu sync.Mutex
	var next int
	output := jsontext.NewEncoder(os.Stdout)
	// exchange writes a finished campaign's line, if any, and takes the next job.
	exchange := func(done *line) (job int, err error) {
		mu.Lock()
		defer mu.Unlock()
		if done != nil {
			err = json.MarshalEncode(output, done)
		}
		job = next
		next++
		return job, err
	}

	group, ctx := errgroup.WithContext(ctx)
	for range f.Jobs {
		group.Go(func() error { return f.work(ctx, selected, exchange) })
	}
	return group.Wait()
}

// work plays campaigns until no job is left. The jobs go through all problems with one seed, then with the next.
func (f *flags) work(ctx context.Context, selected []problems.Problem, exchange func(*line) (int, error)) (err error) {
	var player campaign.Player = &campaign.Product{}
	if f.Peer != "" {
		peer, err := campaign.NewPeer(ctx, f.Python, f.Peer)
		if err != nil {
			return err
		}
		defer peer.Close()
		player = peer
	}

	var done *line
	for {
		job, err := exchange(done)
		if err != nil || job >= f.Seeds*len(selected) {
			return err
		}
		problem := selected[job%len(selected)]
		seed := f.First + job/len(selected)
		done, err = f.play(ctx, player, problem, seed)
		if err != nil && !errors.Is(err, campaign.ErrUnsupported) {
			return fmt.Errorf("%s, seed %d: %w", problem.Name, seed, err)
		}
	}
}

func (f *flags) play(ctx context.Context, player campaign.Player, problem problems.Problem, seed int) (*line, error) {
	free, err := parallel.Take(ctx) // so that campaigns borrow only the cores that are idle
	if err != nil {
		return nil, err
	}
	defer free()

	instance := problem.Instance(seed)
	if strings.TrimSpace(f.Study) != "" {
		if err := strictjson.Decode([]byte(f.Study), &instance.Definition); err != nil {
			return nil, err
		}
	}
	instance.Budget = int(f.Share * float64(cmp.Or(f.Budget, instance.Budget)))
	if f.Twin != "" {
		instance = instance.WithTwin(f.Twin, f.Bias)
	}
	if f.Rescale {
		instance = instance.Rescaled()
	}

	result, err := campaign.Run(ctx, player, instance, f.rules())
	if err != nil {
		return nil, err
	}
	return &line{problem.Name, problem.Suite, instance.Rows != nil, seed, result}, nil
}

func (f *flags) rules() campaign.Rules {
	return campaign.Rules{
		Batch:     f.Batch,
		CheckBest: f.CheckBest,
		OnFailure: study.State(f.OnFailure),
		Outlier:   f.Outlier,
		Until:     f.Until,
		Given:     f.Given,
	}
}
