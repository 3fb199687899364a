//go:build unix

package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"time"
)

var errNotInstalled = errors.New("is not installed")

// Cluster is a Postgres server on loopback, in a folder of its own.
type Cluster struct {
	URL string

	// folder holds data, which is the running server's, and standby.
	folder, data, standby string
	programs, options     string
	port                  int
	owner                 *syscall.Credential
	bouncer               *exec.Cmd
}

// NewCluster creates and starts one, with options for postgres.
func NewCluster(options string) (_ *Cluster, err error) {
	// Debian keeps the server's programs off the PATH.
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if onPath, err := exec.LookPath("initdb"); err == nil && len(found) == 0 {
		found = append(found, onPath)
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("the Postgres server %w", errNotInstalled)
	}

	c := &Cluster{programs: filepath.Dir(found[len(found)-1])}
	if c.port, err = FreePort(); err != nil {
		return nil, err
	}
	c.URL = urlAt(c.port)
	c.options = fmt.Sprintf("-p %d -c listen_addresses=127.0.0.1 -c unix_socket_directories= %s", c.port, options)

	if err = c.makeFolder(); err == nil {
		err = c.run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
	}
	if err == nil {
		err = c.Start()
	}
	if err != nil {
		c.Remove()
		return nil, err
	}
	return c, nil
}

func urlAt(port int) string {
	return fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", port)
}

func (c *Cluster) makeFolder() (err error) {
	c.folder, err = os.MkdirTemp("", "asktell-postgres-")
	c.data = filepath.Join(c.folder, "data")
	if err != nil || os.Geteuid() != 0 {
		return err
	}
	nobody, err := user.Lookup("nobody") // Postgres refuses to run as root
	if err != nil {
		return err
	}
	uid, _ := strconv.Atoi(nobody.Uid)
	gid, _ := strconv.Atoi(nobody.Gid)
	c.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	return os.Chown(c.folder, uid, gid)
}

// Start returns once the server has recovered, and takes connections.
func (c *Cluster) Start() error {
	return c.run("pg_ctl", "start", "--wait", "--log", filepath.Join(c.folder, "log"), "--options", c.options)
}

// Crash stops the server without a checkpoint or a word to its clients.
func (c *Cluster) Crash() error { return c.run("pg_ctl", "stop", "--mode=immediate") }

// Lag makes a standby that has all that is committed by now, and will get nothing more.
func (c *Cluster) Lag() error {
	c.standby = c.data + "+"
	return c.runIn(c.standby, "pg_basebackup", "--dbname", c.URL, "--checkpoint=fast", "--no-sync")
}

// FailOver crashes the server, and starts the standby of Lag in its place.
func (c *Cluster) FailOver() error {
	if err := c.Crash(); err != nil {
		return err
	}
	c.data = c.standby
	return c.Start()
}

// Remove stops the server and deletes its data.
func (c *Cluster) Remove() {
	if c.bouncer != nil {
		_ = c.bouncer.Process.Kill()
		_ = c.bouncer.Wait()
	}
	_ = c.Crash() // fails only if it is not running
	_ = os.RemoveAll(c.folder)
}

// Program returns the path of one that comes with Postgres.
func (c *Cluster) Program(name string) string { return filepath.Join(c.programs, name) }

func (c *Cluster) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(context.Background(), program, args...)
	cmd.Dir = c.folder
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: c.owner}
	return cmd
}

func (c *Cluster) run(program string, args ...string) error { return c.runIn(c.data, program, args...) }

func (c *Cluster) runIn(data, program string, args ...string) error {
	if output, err := c.command(c.Program(program), append(args, "--pgdata", data)...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return nil
}

const bouncerSettings = `[databases]
postgres = host=127.0.0.1 port=%d user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 5
server_login_retry = 0.2
`

// Bounce starts a PgBouncer in transaction mode, with few connections so that they change hands, and returns its URL.
func (c *Cluster) Bounce() (string, error) {
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			return "", fmt.Errorf("PgBouncer %w", errNotInstalled)
		}
	}
	port, err := FreePort()
	settings := filepath.Join(c.folder, "pgbouncer.ini")
	if err == nil {
		err = os.WriteFile(settings, fmt.Appendf(nil, bouncerSettings, c.port, port), 0o644)
	}
	bouncer := c.command(program, settings)
	if err == nil {
		err = bouncer.Start()
	}
	if err != nil {
		return "", err
	}
	c.bouncer = bouncer
	for range 200 {
		var conn net.Conn
		if conn, err = net.Dial("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
			return urlAt(port), conn.Close()
		}
		time.Sleep(25 * time.Millisecond)
	}
	return "", err
}

// FreePort returns a port of loopback that was free a moment ago.
func FreePort() (int, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}
