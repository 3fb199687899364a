package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"time"

	"github.com/pressly/goose/v3"

	"asktell/migrations"
)

// migrationAttempts is more than one because servers that start together race
// to create the very tables that they would take turns by.
const migrationAttempts = 6

// migrator is how a dialect is migrated.
type migrator struct {
	db      *sql.DB
	dialect goose.Dialect
	folder  string
	options []goose.ProviderOption
	// beforeSchema2, unless it is nil, does to a database of schema 1 what SQL cannot.
	beforeSchema2 func(context.Context) error
}

// migrate writes nothing to a database that is current, newer, or another program's.
func (s *Store) migrate(ctx context.Context, m migrator) error {
	files, err := fs.Sub(migrations.Files, m.folder)
	if err != nil {
		return err
	}
	begun := time.Now()
	for attempt := 0; attempt < migrationAttempts && time.Since(begun) < patience; attempt++ {
		time.Sleep(time.Duration(attempt) * rand.N(100*time.Millisecond))
		// A new one each time, since a provider tries only once to create its table of versions.
		provider, invalid := goose.NewProvider(m.dialect, m.db, files, m.options...)
		if invalid != nil {
			return invalid
		}
		s.schema = int64(len(provider.ListSources()))
		if err = s.upgrade(ctx, m, provider); err == nil || errors.Is(err, errNewer) || errors.Is(err, errForeign) {
			break
		}
	}
	return err
}

func (s *Store) upgrade(ctx context.Context, m migrator, provider *goose.Provider) error {
	version, err := s.storedSchema(ctx)
	if err != nil {
		return err
	}
	if version > 0 { // goose's table has the same name in every program that uses it
		if err := s.reader.direct().exec(ctx, `SELECT optimizer_state FROM studies WHERE false`); missingTable(err) {
			return errForeign
		}
	}
	if version == 1 && m.beforeSchema2 != nil {
		if err := m.beforeSchema2(ctx); err != nil {
			return err
		}
	}
	if version < s.schema {
		if _, err := provider.Up(ctx); err != nil {
			return failure(err)
		}
	}
	return s.checkSchema(ctx)
}

// storedSchema returns 0 for a database that has never been migrated.
func (s *Store) storedSchema(ctx context.Context) (version int64, err error) {
	err = s.reader.direct().row(ctx, `SELECT coalesce(max(version_id), 0) FROM goose_db_version`).Scan(&version)
	if missingTable(err) {
		return 0, nil
	}
	return version, err
}

// checkSchema reports whether the database answers, with the schema of this release.
func (s *Store) checkSchema(ctx context.Context) error {
	switch version, err := s.storedSchema(ctx); {
	case err != nil:
		return err
	case version > s.schema:
		return fmt.Errorf("%w (its schema is version %d, and this release knows %d)", errNewer, version, s.schema)
	case version < s.schema:
		return unavailable("the database's schema is version %d, and not %d", version, s.schema).
			WithRemedy("restart the server to migrate it")
	}
	return nil
}
