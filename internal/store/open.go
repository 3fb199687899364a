// Package store keeps studies in SQLite or Postgres. Each query is written
// once; the dialects differ only in how they connect, migrate and lock.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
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
	"asktell/migrations"
)

const (
	postgresConnections = 16
	sqliteReaders       = 4
	connectTimeout      = 10 * time.Second
)

// Store is a migrated database. It is safe for concurrent use.
type Store struct {
	reader, writer *pool
	// lockClause makes a SELECT lock its row. SQLite's one writer needs none.
	lockClause string
	// snapshot makes a transaction see one state throughout.
	snapshot *sql.TxOptions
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
	db := stdlib.OpenDB(*config)
	db.SetMaxOpenConns(postgresConnections)
	db.SetMaxIdleConns(postgresConnections)
	s := &Store{reader: &pool{DB: db}, writer: &pool{DB: db}, lockClause: " FOR UPDATE", snapshot: &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}}
	locker, err := lock.NewPostgresTableLocker(lock.WithTableLockTimeout(time.Second, 300))
	if err == nil {
		err = db.PingContext(ctx)
	}
	if err == nil {
		err = s.migrate(ctx, goose.DialectPostgres, "postgres", goose.WithLocker(locker))
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot use Postgres; check that it runs and that the URL is right: %w", err), s.Close())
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
		// Those of a round, where parsing would be a sixth of the work. pgx keeps its own.
		err = errors.Join(s.reader.prepare(ctx, findHead), s.writer.prepare(ctx, selectHeadByID, updateHead, upsertTrialsQuery(1)))
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot use %s; check that its folder exists and can be written to, and that it is a SQLite file: %w", path, err), s.Close())
	}
	return s, nil
}

func (s *Store) migrate(ctx context.Context, dialect goose.Dialect, folder string, options ...goose.ProviderOption) error {
	files, err := fs.Sub(migrations.Files, folder)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(dialect, s.writer.DB, files, options...)
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error {
	var studies int
	return failure(s.reader.QueryRowContext(ctx, `SELECT count(*) FROM studies WHERE id = ''`).Scan(&studies))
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
