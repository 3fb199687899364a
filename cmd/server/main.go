// Command server is asktell, an ask/tell optimization service.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/alecthomas/kong"

	"asktell/internal/httpapi"
	"asktell/internal/service"
	"asktell/internal/store"
)

const drainTimeout = 25 * time.Second

type flags struct {
	Listen   string `default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"Address to serve on (default: ${default})."`
	Database string `default:"asktell.db" placeholder:"PATH|URL" help:"A SQLite file, or a postgres:// URL (default: ${default})."`
}

func main() {
	var f flags
	kong.Parse(&f, kong.Name("asktell"), kong.DefaultEnvars("ASKTELL"),
		kong.Description("Suggests the next experiment, and records what it measured."))
	tuneRuntime()
	if err := run(f); err != nil {
		fmt.Fprintln(os.Stderr, "asktell:", err)
		os.Exit(1)
	}
}

func run(f flags) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", f.Listen)
	if err != nil {
		return fmt.Errorf("cannot listen; choose another address with --listen HOST:PORT: %w", err)
	}
	db, err := store.Open(ctx, f.Database)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	log := slog.New(slog.NewTextHandler(os.Stderr, nil))
	server := &http.Server{
		Handler: httpapi.New(service.New(db), log), ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 5 * time.Minute,
		IdleTimeout: -1, // a robot may keep one connection across an experiment of hours
		ErrorLog:    slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	greet(listener.Addr().(*net.TCPAddr))
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	stop() // a second signal ends the process at once
	log.Info("finishing the requests in progress")
	drain, cancel := context.WithTimeout(context.Background(), drainTimeout)
	defer cancel()
	return server.Shutdown(drain)
}

func greet(address *net.TCPAddr) {
	reachable := *address
	if address.IP.IsUnspecified() {
		reachable.IP = net.IPv4(127, 0, 0, 1)
	}
	fmt.Printf(`asktell is listening on http://%s
Create a study, and ask what to try first:
  curl http://%[2]s/studies -d '{"name": "hello", "parameters": [{"name": "x", "type": "float", "min": 0, "max": 1}], "objectives": [{"name": "y", "goal": "maximize"}]}'
  curl http://%[2]s/suggest -d '{"study": "hello"}'
`, address, &reachable)
}
