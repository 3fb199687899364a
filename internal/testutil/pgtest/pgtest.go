//go:build unix

// Package pgtest gives tests databases on a real Postgres: the one that
// ASKTELL_TEST_POSTGRES names, or else one that it starts and stops itself.
package pgtest

import (
	"context"
	"errors"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

var (
	stop   = func() {}
	server = sync.OnceValues(start)
)

// Main runs a package's tests, and then stops the server if they started one.
func Main(m *testing.M) {
	defer func() { stop() }()
	m.Run()
}

// EachDatabase runs a test on a new SQLite file and on a new Postgres database.
func EachDatabase(t *testing.T, test func(t *testing.T, database string)) {
	t.Run("sqlite", func(t *testing.T) { test(t, filepath.Join(t.TempDir(), "test.db")) })
	t.Run("postgres", func(t *testing.T) { test(t, Database(t)) })
}

// Database returns the URL of a new, empty database. Without Postgres it skips
// the test, or under CI=true fails it.
func Database(t *testing.T) string {
	t.Helper()
	return DatabaseWith(t, "")
}

// DatabaseWith is Database, with options for CREATE DATABASE.
func DatabaseWith(t *testing.T, options string) string {
	t.Helper()
	address, err := server()
	Require(t, err)
	name := "asktell_test_" + strings.ReplaceAll(uuid.NewString(), "-", "")
	execute(t, address, "CREATE DATABASE "+name+" "+options)
	t.Cleanup(func() { execute(t, address, "DROP DATABASE "+name+" WITH (FORCE)") })
	parsed, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	parsed.Path = "/" + name
	return parsed.String()
}

func execute(t *testing.T, address, statement string) {
	t.Helper()
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, address)
	if err == nil {
		_, err = conn.Exec(ctx, statement)
		err = errors.Join(err, conn.Close(ctx))
	}
	if err != nil {
		t.Fatal(err)
	}
}

func start() (address string, err error) {
	if address := os.Getenv("ASKTELL_TEST_POSTGRES"); address != "" {
		return address, nil
	}
	c, err := NewCluster("-c fsync=off")
	if err != nil {
		return "", err
	}
	stop = c.Remove
	return c.URL, nil
}

// Require fails a test on an error, but outside CI=true only skips it for a program that is not installed.
func Require(t *testing.T, err error) {
	t.Helper()
	if (errors.Is(err, errNotInstalled) || errors.Is(err, exec.ErrNotFound)) && os.Getenv("CI") != "true" {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
}
