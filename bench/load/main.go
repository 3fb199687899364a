//go:build unix

// Command load runs many clients on many studies of one server, on a Postgres of
// its own. It then compares observe's throughput with pgbench's on the same statements.
package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"sync/atomic"
	"time"

	"github.com/alecthomas/kong"
	"golang.org/x/sync/errgroup"

	"asktell/bench/live"
	"asktell/internal/service"
	"asktell/internal/testutil/pgtest"
)

// campaignLength is how many trials a study gets before a new one takes its place, so that the data stays level.
const campaignLength = 16

type load struct {
	Studies int           `default:"1000"`
	Clients int           `default:"200"`
	Rounds  time.Duration `default:"3m" help:"How long to run campaigns for."`
	Observe time.Duration `default:"10s" help:"How long each of three runs of observe, and of pgbench, takes."`

	server  *live.Server
	cluster *pgtest.Cluster
}

type object = map[string]any

func main() {
	var l load
	command := kong.Parse(&l, kong.Name("load"))
	command.FatalIfErrorf(l.run(context.Background()))
}

func (l *load) run(ctx context.Context) (err error) {
	folder, err := os.MkdirTemp("", "asktell-load")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	binary, err := live.Build(ctx, folder)
	if err != nil {
		return err
	}

	if l.cluster, err = pgtest.NewCluster(""); err != nil {
		return err
	}
	defer l.cluster.Remove()
	if l.server, err = live.Start(ctx, binary, l.cluster.URL); err != nil {
		return err
	}
	defer l.server.Kill()

	for i := range l.Studies {
		if err := l.create(ctx, i); err != nil {
			return err
		}
	}
	if err := l.campaigns(ctx); err != nil {
		return err
	}
	return l.throughput(ctx, folder)
}

func path(study int) string { return fmt.Sprint("/studies/", study) }

func (l *load) create(ctx context.Context, study int) error {
	return l.server.Post(ctx, "/studies", object{
		"name":       fmt.Sprint(study),
		"objectives": []object{{"name": "y", "goal": "minimize"}},
		"parameters": []object{
			{"name": "a", "type": "float", "min": 0, "max": 1},
			{"name": "b", "type": "float", "min": 0, "max": 1},
		},
	}, nil)
}

func (l *load) delete(ctx context.Context, study int) error {
	return l.server.Call(ctx, http.MethodDelete, fmt.Sprint(path(study), "?confirm=", study), "", nil, nil)
}

// task is what a client does to one study in one turn.
type task func(ctx context.Context, study int) error

// crowd has every client call work on its own studies, in turn, and returns the calls a second. Any refusal ends it.
func (l *load) crowd(ctx context.Context, d time.Duration, work task) (float64, error) {
	var calls atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	begun := time.Now()
	for client := range min(l.Clients, l.Studies) {
		group.Go(func() (err error) {
			for study := client; err == nil && time.Since(begun) < d; {
				err = work(ctx, study)
				calls.Add(1)
				study += l.Clients
				if study >= l.Studies {
					study = client
				}
			}
			return err
		})
	}
	err := group.Wait()
	return float64(calls.Load()) / time.Since(begun).Seconds(), err
}

func (l *load) campaigns(ctx context.Context) error {
	const parts = 6
	fmt.Println("| after | rounds a second | MiB |\n| ---: | ---: | ---: |")
	for part := range time.Duration(parts) {
		rate, err := l.crowd(ctx, l.Rounds/parts, l.round)
		memory, unread := l.server.MiB()
		if err := errors.Join(err, unread); err != nil {
			return err
		}
		fmt.Printf("| %v | %.0f | %d |\n", (part+1)*l.Rounds/parts, rate, memory)
	}
	return nil
}

func (l *load) round(ctx context.Context, study int) error {
	var answer service.Suggestion
	if err := l.server.Post(ctx, path(study)+"/suggest", nil, &answer); err != nil {
		return err
	}

	t := answer.Trials[0]
	a, b := t.Parameters[0].Value.(float64)-0.3, t.Parameters[1].Value.(float64)-0.6
	result := object{"trial": t.ID, "value": a*a + b*b}
	if err := l.server.Post(ctx, path(study)+"/observe", result, nil); err != nil || t.ID < campaignLength {
		return err
	}
	return errors.Join(l.delete(ctx, study), l.create(ctx, study))
}
