package store

import (
	"context"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"asktell/internal/study"
	"asktell/internal/testutil/pgtest"
)

// These are databases as sites really run them.

func tryPut(t *testing.T, s *Store, id string, trials ...*study.Trial) error {
	_, err := s.Update(t.Context(), id, Cursor{}, func(Delta) (*Change, error) {
		return &Change{Trials: trials, At: at}, nil
	})
	return err
}

func parse(t *testing.T, database string) *url.URL {
	t.Helper()
	address, err := url.Parse(database)
	check(t, err)
	return address
}

// alter changes a default of a Postgres database, for the sessions that start afterwards.
func alter(t *testing.T, database, change string) {
	t.Helper()
	name := parse(t, database).Path[1:]
	execute(t, plain(t, database), "SET default_transaction_read_only = off", "ALTER DATABASE "+name+" "+change)
}

func TestACursorThatAFailoverLostGetsTheWholeStudy(t *testing.T) {
	cluster, err := pgtest.NewCluster("-c fsync=off")
	pgtest.Require(t, err)
	defer cluster.Remove()
	s := open(t, cluster.URL)
	kept := put(t, s, create(t, s, "a").ID, Change{Trials: []*study.Trial{trial(1, 1)}})
	check(t, cluster.Lag())
	lost := put(t, s, kept.ID, Change{Trials: []*study.Trial{trial(2, 2)}})
	check(t, cluster.FailOver())
	s = open(t, cluster.URL)
	for id := 2; id <= 4; id++ { // the study is behind the lost write, then level with it, and then ahead
		fromLost, err := s.Read(t.Context(), kept.ID, lost.Cursor)
		check(t, err)
		fromKept, err := s.Read(t.Context(), kept.ID, kept.Cursor)
		check(t, err)
		whole := fromLost.Whole && len(fromLost.Trials) == id-1 && fromLost.Definition != nil
		onlyNew := !fromKept.Whole && len(fromKept.Trials) == id-2
		if !whole || !onlyNew {
			t.Errorf("with %d trials: %+v, and %+v", id-1, fromLost, fromKept)
		}
		put(t, s, kept.ID, Change{Trials: []*study.Trial{trial(id, 70)}})
	}
}

func TestACursorTooOldToProveGetsTheWholeStudy(t *testing.T) {
	s := open(t, filepath.Join(t.TempDir(), "test.db"))
	old := put(t, s, create(t, s, "a").ID, Change{Trials: []*study.Trial{trial(1, 1)}})
	put(t, s, old.ID, Change{Trials: []*study.Trial{trial(2, 2)}})
	execute(t, s.writer.DB, fmt.Sprint("UPDATE studies SET version = ", old.Version+ancestorsKept))
	put(t, s, old.ID, Change{Trials: []*study.Trial{trial(3, 3)}})
	if delta, err := s.Read(t.Context(), old.ID, old.Cursor); err != nil || !delta.Whole || len(delta.Trials) != 3 {
		t.Error(delta, err)
	}
}

func TestAWriteSetsWhatItReliesOn(t *testing.T) {
	database := pgtest.Database(t)
	alter(t, database, "SET default_transaction_isolation = serializable")
	alter(t, database, "SET synchronous_commit = off")
	var isolation, commit string
	check(t, open(t, database).write(t.Context(), func(tx session) error {
		const query = `SELECT current_setting('transaction_isolation'), current_setting('synchronous_commit')`
		return tx.row(t.Context(), query).Scan(&isolation, &commit)
	}))
	if isolation != "read committed" || commit != "on" {
		t.Error(isolation, commit)
	}
}

func TestAReadOnlySpellIsHonouredAndLeavesNoTrace(t *testing.T) {
	database := pgtest.Database(t)
	running := open(t, database)
	head := create(t, running, "a")
	alter(t, database, "SET default_transaction_read_only = on")
	running.writer.SetMaxIdleConns(0) // as if its sessions had been ended
	running.writer.SetMaxIdleConns(postgresConnections)
	if err := running.Ready(t.Context()); !errors.Is(err, errReadOnly) {
		t.Errorf("readiness is %v", err)
	}
	started := open(t, database)
	check(t, started.Ready(t.Context()))
	for _, s := range []*Store{running, started} {
		_, err := s.Find(t.Context(), "a")
		check(t, err)
		write := tryPut(t, s, head.ID, trial(1, 1))
		if ready := s.Ready(t.Context()); !errors.Is(write, errReadOnly) || !errors.Is(ready, errReadOnly) {
			t.Errorf("a write gave %v, and readiness is %v", write, ready)
		}
		_, err = s.Find(t.Context(), "a") // which leaves a read-only session in the pool
		check(t, err)
	}
	alter(t, database, "RESET default_transaction_read_only")
	check(t, tryPut(t, started, head.ID, trial(1, 1)))
	check(t, running.Ready(t.Context()))
}

func TestOfSeveralHostsTheWritableOneIsUsed(t *testing.T) {
	var hosts []string
	for _, readOnly := range []string{"on", "off"} {
		cluster, err := pgtest.NewCluster("-c fsync=off -c default_transaction_read_only=" + readOnly)
		pgtest.Require(t, err)
		t.Cleanup(cluster.Remove)
		hosts = append(hosts, parse(t, cluster.URL).Host)
	}
	create(t, open(t, "postgres://postgres@"+strings.Join(hosts, ",")+"/postgres?sslmode=disable"), "a")
}

func TestALockIsNamedAndFailsReadiness(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		t.Parallel()
		s, other := open(t, database), plain(t, database)
		head := create(t, s, "a")
		if strings.Contains(database, "://") {
			execute(t, other, "SELECT 1")
			tx, err := other.BeginTx(t.Context(), nil)
			check(t, err)
			_, err = tx.ExecContext(t.Context(), "LOCK TABLE trials IN EXCLUSIVE MODE")
			check(t, err)
			defer func() { check(t, tx.Rollback()) }()
		} else {
			execute(t, other, "BEGIN IMMEDIATE")
		}
		ready := make(chan error)
		go func() { ready <- s.Ready(t.Context()) }()
		if err := tryPut(t, s, head.ID, trial(1, 1)); !errors.Is(err, errLocked) || !Stalled(err) {
			t.Errorf("a write gave %v", err)
		}
		if <-ready == nil {
			t.Error("it is ready")
		}
	})
}

// relay passes connections on to a host until it is told to fall silent.
func relay(t *testing.T, host string, silent *atomic.Bool) string {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			server, err := net.Dial("tcp", host)
			if err != nil {
				return
			}
			context.AfterFunc(t.Context(), func() { _, _ = client.Close(), server.Close() })
			go func() { _, _ = io.Copy(server, client) }()
			go func() {
				buffer := make([]byte, 4096)
				for n, err := server.Read(buffer); err == nil && !silent.Load(); n, err = server.Read(buffer) {
					_, _ = client.Write(buffer[:n])
				}
			}()
		}
	}()
	return listener.Addr().String()
}

func TestADatabaseThatHangsWithinAWriteIsGivenUp(t *testing.T) {
	var silent atomic.Bool
	address := parse(t, pgtest.Database(t))
	address.Host = relay(t, address.Host, &silent)
	s := open(t, address.String())
	head := create(t, s, "a")
	s.writer.patience = time.Second
	_, err := s.Update(t.Context(), head.ID, Cursor{}, func(Delta) (*Change, error) {
		time.Sleep(1200 * time.Millisecond) // computing is not the database's silence
		return &Change{Trials: []*study.Trial{trial(1, 1)}}, nil
	})
	check(t, err)
	for name, work := range map[string]func(session) error{
		"a statement": func(tx session) error { silent.Store(true); return tx.exec(t.Context(), "SELECT 1") },
		"the commit":  func(session) error { silent.Store(true); return nil },
	} {
		silent.Store(false)
		if err := s.write(t.Context(), work); !errors.Is(err, errSilent) || !Stalled(err) {
			t.Errorf("in %s: %v", name, err)
		}
	}
}

func TestAFullDiskIsNamedAndFailsReadiness(t *testing.T) {
	s := open(t, filepath.Join(t.TempDir(), "test.db"))
	head := create(t, s, "a")
	execute(t, s.writer.DB, "PRAGMA max_page_count = 1") // no more than it has
	var err error
	for id := 1; id < 1000 && err == nil; id++ {
		err = tryPut(t, s, head.ID, trial(id, 1))
	}
	if ready := s.Ready(t.Context()); !errors.Is(err, errFull) || !errors.Is(ready, errFull) {
		t.Errorf("a write gave %v, and readiness is %v", err, ready)
	}
	execute(t, s.writer.DB, "PRAGMA max_page_count = 100000")
	check(t, s.Ready(t.Context()))
	if err := failure(&pgconn.PgError{Code: "53100"}); !errors.Is(err, errFull) {
		t.Error(err)
	}
}

func TestNothingIsWrittenToAFileThatIsGone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "test.db")
	s := open(t, path)
	head := create(t, s, "a")
	check(t, os.Remove(path))
	write := tryPut(t, s, head.ID, trial(1, 1))
	if ready := s.Ready(t.Context()); !errors.Is(write, errMoved) || !errors.Is(ready, errMoved) {
		t.Error(write, ready)
	}
}

func TestAConnectionStringNeverNamesANewFile(t *testing.T) {
	t.Chdir(t.TempDir())
	address := parse(t, pgtest.Database(t))
	password, _ := address.User.Password()
	const form = "channel_binding=prefer host=%s application_name=a;b port=%s user=%s password='%s' dbname=%s"
	keywords := fmt.Sprintf(form,
		address.Hostname(), address.Port(), address.User.Username(), password, address.Path[1:])
	create(t, open(t, keywords), "a")
	_, err := open(t, address.String()).Find(t.Context(), "a")
	check(t, err)
	for _, other := range []string{
		"Host=db;Database=lab;Password=secret", "host=db;dbname=lab", "db:5432", "postgres:lab",
		"file:lab.db?mode=memory", "lab:secret@db", `"host=db dbname=lab"`, "sqlite:lab.db",
	} {
		if _, err := Open(t.Context(), other); !errors.Is(err, errAddress) {
			t.Errorf("%s: %v", other, err)
		}
	}
	if files, _ := os.ReadDir("."); len(files) > 0 {
		t.Error(files)
	}

	create(t, open(t, "run=1.db"), "ordinary")
	misnamed, err := openSQLite(t.Context(), keywords)
	check(t, err)
	create(t, misnamed, "stranded")
	check(t, misnamed.Close())
	s := open(t, keywords)
	if _, err := s.Find(t.Context(), "stranded"); err != nil || len(s.Warnings) != 1 {
		t.Error(err, s.Warnings)
	}
}

func TestTroubleWithACertificateIsNamed(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // has a certificate for 127.0.0.1 and example.com
	defer donor.Close()
	root := filepath.Join(t.TempDir(), "root.pem")
	address := "postgres://u:secret@" + donor.Listener.Addr().String() + "/d?sslnegotiation=direct&sslmode=verify-full"
	_, err := Open(t.Context(), address+"&sslrootcert="+root)
	if err == nil || !strings.Contains(err.Error(), "root.pem") || strings.Contains(err.Error(), "secret") {
		t.Errorf("a file that is missing: %v", err)
	}

	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw})
	check(t, os.WriteFile(root, certificate, 0o600))
	donor.TLS.NextProtos = []string{"postgresql"}
	otherName := strings.Replace(address, "127.0.0.1", "localhost", 1) + "&sslrootcert=" + root
	for _, untrusted := range []string{address, otherName} {
		if _, err := Open(t.Context(), untrusted); !errors.Is(err, errCert) {
			t.Errorf("%s: %v", untrusted, err)
		}
	}
}

// SQLite's own .backup starts again whenever another process writes, and so may never end.
func TestTheManualsBackupEndsWhileTheServerWrites(t *testing.T) {
	_, err := exec.LookPath("sqlite3")
	pgtest.Require(t, err)
	manual, err := os.ReadFile("../../docs/operations.md")
	check(t, err)
	t.Chdir(t.TempDir())
	s := open(t, "asktell.db")
	head := create(t, s, "a")
	execute(t, s.writer.DB, "INSERT INTO probes VALUES (-1, hex(zeroblob(30000000)))")
	command := regexp.MustCompile("`(sqlite3 asktell.db .*?)`").FindStringSubmatch(string(manual))[1]
	backup := exec.CommandContext(t.Context(), "sh", "-c", command)
	check(t, tryPut(t, s, head.ID, trial(1, 1)))
	ended := make(chan error, 1)
	go func() { ended <- backup.Run() }()
	for id := 2; len(ended) == 0; id++ {
		check(t, tryPut(t, s, head.ID, trial(id, 1)))
		if id == 50_000 {
			t.Fatal("the backup does not end")
		}
	}
	check(t, <-ended)
	if delta, err := open(t, "backup.db").Read(t.Context(), head.ID, Cursor{}); err != nil || len(delta.Trials) == 0 {
		t.Error(delta, err)
	}
}
