package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"runtime/debug"
	"strings"

	"github.com/alecthomas/kong"
)

// shortKey is the length below which an admin key draws a warning.
const shortKey = 16

// version is set by the linker for a release.
var version string

type flags struct {
	Listen   string `default:"127.0.0.1:8080" placeholder:"HOST:PORT" help:"${listen} (default: ${default})."`
	Database string `default:"asktell.db" placeholder:"PATH|URL" help:"${database} (default: ${default})."`
	Demo     bool   `help:"${demo}."`

	AdminKey             string   `placeholder:"KEY" help:"${admin_key}."`
	AllowUnauthenticated bool     `help:"${allow_unauthenticated}."`
	AllowedHosts         []string `placeholder:"NAME" help:"${allowed_hosts}."`
	TLSCert              string   `name:"tls-cert" and:"tls" placeholder:"FILE" help:"${tls_cert}."`
	TLSKey               string   `name:"tls-key" and:"tls" placeholder:"FILE" help:"${tls_key}."`

	LogFormat   string           `enum:"text,json" default:"text" help:"${log_format}."`
	LogLevel    slog.Level       `default:"info" help:"${log_level}."`
	HealthCheck bool             `env:"-" help:"${health_check}."`
	Version     kong.VersionFlag `env:"-" help:"${print_version}."`
}

// flagHelp has the texts that the tags of flags refer to, since a tag cannot be broken over lines.
var flagHelp = kong.Vars{
	"listen":   "Address to serve on",
	"database": "A SQLite file, a postgres:// URL, or keywords as psql takes them",
	"demo":     "Add a study that a simulated robot is working on",

	"admin_key":             "Turns authentication on, with this key as the first admin's",
	"allow_unauthenticated": "Listen beyond loopback without --admin-key",
	"allowed_hosts":         "Names to answer under without --admin-key, besides localhost and IP addresses; * for any",
	"tls_cert":              "Serve HTTPS with this PEM certificate chain",
	"tls_key":               "The certificate's PEM private key",

	"log_format":    "text or json",
	"log_level":     "debug, info, warn or error",
	"health_check":  "Ask the server that runs with the same flags whether it is ready, and exit with 0 if so",
	"print_version": "Print the version",
}

func release() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func (f flags) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: f.LogLevel}
	if f.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

// tls returns nil for plain HTTP.
func (f flags) tls() (*tls.Config, error) {
	if f.TLSCert == "" && f.TLSKey == "" {
		return nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(f.TLSCert, f.TLSKey)
	if _, unread := errors.AsType[*os.PathError](err); unread {
		cause := errors.Unwrap(err) // without the path, which may be a key that was given in its place
		return nil, fmt.Errorf("cannot read --tls-cert and --tls-key; give the paths of two PEM files: %w", cause)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use --tls-cert and --tls-key; "+
			"give a PEM certificate and its private key: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}}, nil
}

// listen refuses to open a server without keys to the network by accident.
func (f flags) listen(ctx context.Context, log *slog.Logger) (net.Listener, error) {
	const advice = "cannot listen; choose another address with --listen HOST:PORT: %w"
	address, err := net.ResolveTCPAddr("tcp", f.Listen)
	exposed := err == nil && !address.IP.IsLoopback()
	switch {
	case err != nil:
		return nil, fmt.Errorf(advice, err)
	case f.AdminKey != strings.TrimSpace(f.AdminKey):
		return nil, errors.New("the admin key starts or ends with a space or a line break, " +
			"which no header can carry: remove it")
	case exposed && f.AdminKey == "" && !f.AllowUnauthenticated:
		return nil, fmt.Errorf("anyone who reaches %s could read and delete every study: "+
			"turn authentication on with --admin-key, "+
			"or, on a network that you trust, add --allow-unauthenticated", f.Listen)
	case exposed && f.AdminKey != "" && len(f.AdminKey) < shortKey:
		log.Warn("the admin key is short enough to be guessed: make one with `openssl rand -hex 24`")
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address.String())
	if err != nil {
		return nil, fmt.Errorf(advice, err)
	}
	return listener, nil
}
