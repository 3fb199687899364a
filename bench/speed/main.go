// Command speed times the server through HTTP, with durable writes, and the
// peers beside it. It prints the tables of docs/benchmarks.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/alecthomas/kong"

	"asktell/bench/live"
)

type bench struct {
	Only     []string `default:"${parts}" enum:"${parts}" help:"What to measure: ${enum}."`
	Peers    []string `help:"Peers to time beside asktell: optuna-gp, botorch, egobox."`
	Python   string   `default:"python3" help:"An interpreter that has bench/requirements.txt."`
	Database string   `help:"A postgres:// URL, in place of a new SQLite file."`
	Rounds   int      `default:"40" help:"Rounds to time for each figure; peers get at most 7."`

	binary string
}

// flagVars has the texts that the tags of bench refer to, since a tag cannot be broken over lines.
var flagVars = kong.Vars{"parts": "rounds,objectives,plate,scale,candidates,gradients,observe"}

func main() {
	var b bench
	command := kong.Parse(&b, kong.Name("speed"), flagVars)
	command.FatalIfErrorf(b.run(context.Background()))
}

func (b *bench) run(ctx context.Context) (err error) {
	folder, err := os.MkdirTemp("", "asktell-speed")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	if b.binary, err = live.Build(ctx, folder); err != nil {
		return err
	}
	if b.Database == "" {
		b.Database = filepath.Join(folder, "speed.db")
	}

	parts := map[string]func(context.Context, *live.Server) error{
		"rounds": b.rounds, "objectives": b.objectives, "plate": b.plate, "scale": b.scale,
		"candidates": b.candidates, "gradients": b.gradients, "observe": b.observe,
	}
	for _, name := range b.Only {
		server, err := live.Start(ctx, b.binary, b.Database) // a new one, for its peak memory
		if err != nil {
			return err
		}
		fmt.Printf("\n%s\n\n", name)
		err = parts[name](ctx, server)
		server.Kill()
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func header(cells ...string) {
	row(cells...)
	fmt.Println("|" + strings.Repeat(" ---: |", len(cells)))
}

func row(cells ...string) { fmt.Printf("| %s |\n", strings.Join(cells, " | ")) }
