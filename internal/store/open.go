// Package store keeps studies in SQLite or Postgres. Each query is written
// once; the dialects differ only in how they connect, migrate and lock.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
	_ "modernc.org/sqlite" // the driver

	"asktell/internal/fault"
)

const (
	postgresConnections = 16
	sqliteReaders       = 4
	connectTimeout      = 10 * time.Second
	// lookupTimeout bounds the small read that every request starts with, so that a
	// database that hangs is an outage like any other.
	lookupTimeout = 10 * time.Second
	// postgresLock also has the lock freed if its server freezes or is cut off. It
	// is set for the transaction, since PgBouncer keeps no setting of a session.
	postgresLock = ` AND set_config('idle_in_transaction_session_timeout', '2min', true) <> '' FOR UPDATE`
)

// Store is a migrated database. It is safe for concurrent use.
type Store struct {
	reader, writer *pool
	// lockClause makes a SELECT lock its row. SQLite's one writer needs none.
	lockClause string
	// snapshot makes a transaction see one state throughout.
	snapshot *sql.TxOptions
	// schema is the version that this release migrates to.
	schema int64
}

// Open connects to a postgres:// URL or a SQLite file, and migrates it.
func Open(ctx context.Context, database string) (*Store, error) {
	switch scheme, _, isURL := strings.Cut(database, "://"); {
	case isURL && (scheme == "postgres" || scheme == "postgresql"):
		return openPostgres(ctx, database)
	case isURL || database == "" || database == ":memory:":
		return nil, errors.New("the database must be the path of a SQLite file, or a postgres:// URL")
	default:
		return openSQLite(ctx, database)
	}
}

func openPostgres(ctx context.Context, address string) (*Store, error) {
	config, err := pgx.ParseConfig(address)
	if err != nil { // its text may hold the password
		return nil, errors.New("cannot read the Postgres URL: write it as postgres://user:password@host:5432/database, with signs in the password percent-encoded")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	if !strings.Contains(address, "default_query_exec_mode=") {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe // named statements do not survive PgBouncer
	}
	db := stdlib.OpenDB(*config)
	db.SetMaxOpenConns(postgresConnections)
	db.SetMaxIdleConns(postgresConnections)
	s := &Store{reader: &pool{DB: db}, lockClause: postgresLock, snapshot: &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}}
	s.writer = s.reader
	locker, err := lock.NewPostgresTableLocker(lock.WithTableLockTimeout(time.Second, 300))
	if err == nil {
		err = db.PingContext(ctx)
	}
	if err == nil {
		err = s.migrate(ctx, goose.DialectPostgres, "postgres", goose.WithLocker(locker))
	}
	if err != nil {
		return nil, s.abandon(err, "cannot use Postgres; check that it runs and that the URL is right")
	}
	return s, nil
}

func openSQLite(ctx context.Context, path string) (*Store, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	file := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	dsn := file.String() + "?_pragma=busy_timeout(30000)&_pragma=foreign_keys(1)"
	s := &Store{reader: &pool{}, writer: &pool{}}
	if s.writer.DB, err = sql.Open("sqlite", dsn+"&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_txlock=immediate"); err != nil {
		return nil, err
	}
	if s.reader.DB, err = sql.Open("sqlite", dsn+"&_pragma=query_only(1)"); err != nil {
		return nil, errors.Join(err, s.writer.Close())
	}
	s.writer.SetMaxOpenConns(1)
	s.reader.SetMaxOpenConns(sqliteReaders)
	s.reader.SetMaxIdleConns(sqliteReaders)
	if err = s.migrate(ctx, goose.DialectSQLite3, "sqlite"); err == nil {
		// Those of a round, where parsing would be a sixth of the work.
		err = errors.Join(s.reader.prepare(ctx, findHead), s.writer.prepare(ctx, selectHeadByID, updateHead, upsertTrialsQuery(1), insertReceipt))
	}
	if err != nil {
		return nil, s.abandon(err, "cannot use "+path+"; check that its folder exists and can be written to, and that it is a SQLite file")
	}
	return s, nil
}

// abandon closes a store that could not be opened, and adds advice to a cause that has none.
func (s *Store) abandon(cause error, advice string) error {
	if !errors.Is(cause, errNewer) {
		cause = fmt.Errorf("%s: %w", advice, cause)
	}
	return errors.Join(cause, s.Close())
}

// Pools returns the pools of connections, by name, for their statistics.
func (s *Store) Pools() map[string]*sql.DB {
	if s.reader == s.writer {
		return map[string]*sql.DB{"postgres": s.reader.DB}
	}
	return map[string]*sql.DB{"sqlite_readers": s.reader.DB, "sqlite_writer": s.writer.DB}
}

// Close releases the connections.
func (s *Store) Close() error { return errors.Join(s.reader.Close(), s.writer.Close()) }

var errUnavailable = fault.New(fault.Unavailable, "the database did not answer: try again shortly, and see the server's log if this goes on")

// failure marks an error of the database as one that a retry may get past.
func failure(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", errUnavailable, err)
}
