// Package store keeps studies in SQLite or Postgres. Each query is written
// once; the dialects differ only in how they connect, migrate and lock.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"

	"asktell/internal/fault"
)

// Store is a migrated database. It is safe for concurrent use.
type Store struct {
	// Warnings are about how the database was named, for the server's log.
	Warnings []string

	reader, writer *pool
	dialect        dialect
	// schema is the version that this release migrates to.
	schema    int64
	readiness readiness
}

// dialect is what differs between the databases once they are open.
type dialect struct {
	// transact runs a write, durably and all or none. It may run work again after a rollback.
	transact func(ctx context.Context, work func(session) error) error
	// lockClause makes a SELECT lock its row. SQLite's one writer needs none.
	lockClause string
	// snapshot makes a transaction see one state throughout.
	snapshot *sql.TxOptions
}

var (
	postgresURL = regexp.MustCompile(`^postgres(ql)?://`)
	// postgresKeywords matches the start of what psql takes, as in "host=db dbname=lab".
	postgresKeywords = regexp.MustCompile(
		`^\s*(\w+=[^;\s]*\s+)*(host|port|dbname|database|user|password|passfile|service|options|ssl\w+|` +
			`connect_timeout|application_name|target_session_attrs|client_encoding|search_path)` +
			`\s*=\s*('.*|[^;\s]*(\s|$))`)
	// otherAddress matches what other programs take for a database, and nobody means as a file's name.
	otherAddress = regexp.MustCompile(
		`(?i)^\s*(postgres(ql)?|jdbc|sqlite3?|file|dbi):|^[\w.-]+:\d+$|^[^/\\]+:[^/\\]*@|` +
			`(^|[\s;'"])(host(addr)?|server|data source|dbname|database|password)\s*=`)
)

var errAddress = errors.New(`the database must be the path of a SQLite file, a postgres:// URL, ` +
	`or keywords such as "host=db dbname=lab"`)

// Open connects to Postgres, by a URL or by keywords, or to a SQLite file, and migrates the database.
func Open(ctx context.Context, database string) (*Store, error) {
	keywords := postgresKeywords.MatchString(database)
	switch {
	case postgresURL.MatchString(database):
		return openPostgres(ctx, database)
	case strings.Contains(database, "://") && !keywords || database == "" || database == ":memory:":
		return nil, errAddress
	case !keywords && !otherAddress.MatchString(database):
		return openSQLite(ctx, database)
	case exists(database):
		return openMisnamedFile(ctx, database)
	case keywords:
		return openPostgres(ctx, database)
	}
	return nil, errAddress
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// openMisnamedFile opens a file that was named after a connection string by mistake, since it may hold results.
func openMisnamedFile(ctx context.Context, path string) (*Store, error) {
	s, err := openSQLite(ctx, path)
	if err == nil {
		s.Warnings = []string{"--database looks like the address of a server, but a SQLite file has that very name, " +
			"and is in use instead: export its studies, move the file away, restart, and restore them"}
	}
	return s, err
}

// abandon closes a store that could not be opened. It gives the advice only for a cause that has none of its own.
func (s *Store) abandon(err error, what, advice string) error {
	if failed, ok := errors.AsType[*failedCall](err); ok && errors.Is(failed, errSilent) {
		err = fmt.Errorf("%s: %w", advice, failed.cause)
	} else if fault.KindOf(err) == 0 {
		err = fmt.Errorf("%s: %w", advice, err)
	}
	return errors.Join(fmt.Errorf("cannot use %s; %w", what, err), s.Close())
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
