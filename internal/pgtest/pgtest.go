//go:build unix

// Package pgtest gives tests databases on a real Postgres: the one that
// ASKTELL_TEST_POSTGRES names, or else one that it starts and stops itself.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

var errNotInstalled = errors.New("found no initdb: install Postgres, or set ASKTELL_TEST_POSTGRES to a server's URL")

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
	address, err := server()
	if errors.Is(err, errNotInstalled) && os.Getenv("CI") != "true" {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
	name := "asktell_test_" + strings.ReplaceAll(uuid.NewString(), "-", "")
	execute(t, address, "CREATE DATABASE "+name)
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
	c, err := newCluster()
	if err != nil {
		return "", err
	}
	stop = func() {
		_ = c.run("pg_ctl", "stop", "--mode=immediate") // fails only if it never started
		_ = os.RemoveAll(c.data)
	}
	port, err := freePort()
	if err == nil {
		err = c.run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
	}
	if err == nil {
		options := fmt.Sprintf("-p %d -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off", port)
		err = c.run("pg_ctl", "start", "--wait", "--log", filepath.Join(c.data, "log"), "--options", options)
	}
	return fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", port), err
}

type cluster struct {
	programs, data string
	owner          *syscall.Credential
}

func newCluster() (*cluster, error) {
	// Debian keeps the server's programs off the PATH.
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if onPath, err := exec.LookPath("initdb"); err == nil && len(found) == 0 {
		found = append(found, onPath)
	}
	if len(found) == 0 {
		return nil, errNotInstalled
	}
	data, err := os.MkdirTemp("", "asktell-postgres-")
	c := &cluster{programs: filepath.Dir(found[len(found)-1]), data: data}
	if err != nil || os.Geteuid() != 0 {
		return c, err
	}
	nobody, err := user.Lookup("nobody") // Postgres refuses to run as root
	if err != nil {
		return nil, err
	}
	uid, _ := strconv.Atoi(nobody.Uid)
	gid, _ := strconv.Atoi(nobody.Gid)
	c.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	return c, os.Chown(data, uid, gid)
}

func (c *cluster) run(program string, args ...string) error {
	cmd := exec.CommandContext(context.Background(), filepath.Join(c.programs, program), append(args, "--pgdata", c.data)...)
	cmd.Dir, cmd.SysProcAttr = c.data, &syscall.SysProcAttr{Credential: c.owner}
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return nil
}

func freePort() (int, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}
