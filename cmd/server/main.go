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
	"asktell/internal/web/demo"
)

const (
	// drainTimeout is how long the requests in progress may take after a signal.
	drainTimeout   = 25 * time.Second
	headerTimeout  = 10 * time.Second
	maxHeaderBytes = 64 << 10
)

func main() {
	var f flags
	kong.Parse(&f,
		kong.Name("asktell"),
		kong.Description("Suggests the next experiment, and records what it measured."),
		kong.DefaultEnvars("ASKTELL"),
		kong.Vars{"version": "asktell " + release()},
		flagHelp,
	)
	work := f.serve
	if f.HealthCheck {
		work = f.checkHealth
	}
	if err := work(); err != nil {
		fmt.Fprintln(os.Stderr, "asktell:", err)
		os.Exit(1)
	}
}

func (f flags) serve() (err error) {
	tuneRuntime()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	log := f.logger()
	encryption, err := f.tls()
	if err != nil {
		return err
	}
	listener, err := f.listen(ctx, log)
	if err != nil {
		return err
	}
	db, err := store.Open(ctx, f.Database)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	for _, warning := range db.Warnings {
		log.Warn(warning)
	}

	svc := service.New(db)
	go svc.Tidy(ctx, log)
	if f.Demo {
		if err := demo.Start(ctx, svc, log); err != nil {
			return err
		}
	}

	options := httpapi.Options{Log: log, AdminKey: f.AdminKey, AllowedHosts: f.AllowedHosts}
	options.MemoryBudget, options.MemoryLimit = fitToMemory()
	server := &http.Server{
		Handler:           httpapi.New(svc, options),
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       httpapi.DefaultGrace,
		MaxHeaderBytes:    maxHeaderBytes,
		IdleTimeout:       -1, // a robot may keep one connection across an experiment of hours
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
		TLSConfig:         encryption,
	}
	failed := make(chan error, 1)
	go func() {
		if encryption != nil {
			failed <- server.ServeTLS(listener, "", "")
		} else {
			failed <- server.Serve(listener)
		}
	}()
	f.greet(listener.Addr().(*net.TCPAddr))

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

const exampleStudy = `{"name": "hello", ` +
	`"parameters": [{"name": "x", "type": "float", "min": 0, "max": 1}], ` +
	`"objectives": [{"name": "y", "goal": "maximize"}]}`

func (f flags) greet(address *net.TCPAddr) {
	curl := "curl"
	if f.AdminKey != "" {
		curl += ` -H "Authorization: Bearer $ASKTELL_ADMIN_KEY"`
	}
	fmt.Printf(`asktell is listening on %[1]s://%[2]s
Create a study, and ask what to try first:
  %[4]s %[1]s://%[3]s/studies -d '%[5]s'
  %[4]s %[1]s://%[3]s/suggest -d '{"study": "hello"}'
Or open the dashboard: %[1]s://%[3]s/ui/
`, f.scheme(), address, reachable(*address), curl, exampleStudy)
}
