package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"time"

	"github.com/pressly/goose/v3"

	"asktell/internal/fault"
	"asktell/migrations"
)

// migrationAttempts is more than one because servers that start together race
// to create the very tables that they would take turns by.
const migrationAttempts = 6

var errNewer = fault.New(fault.Unavailable, "the database is from a newer release of asktell: run that release, or restore a backup from before the upgrade")

// migrate writes nothing to a database that is current, or newer.
func (s *Store) migrate(ctx context.Context, dialect goose.Dialect, folder string, options ...goose.ProviderOption) error {
	files, err := fs.Sub(migrations.Files, folder)
	if err != nil {
		return err
	}
	for attempt := range migrationAttempts {
		time.Sleep(time.Duration(attempt) * rand.N(100*time.Millisecond))
		// A new one each time, since a provider tries only once to create its table of versions.
		provider, invalid := goose.NewProvider(dialect, s.writer.DB, files, options...)
		if invalid != nil {
			return invalid
		}
		s.schema = int64(len(provider.ListSources()))
		if err := s.Ping(ctx); err == nil || errors.Is(err, errNewer) {
			return err
		}
		if _, err = provider.Up(ctx); err == nil {
			return s.Ping(ctx)
		}
	}
	return err
}

// Ping reports whether the database answers, with the schema of this release.
func (s *Store) Ping(ctx context.Context) error {
	var version int64
	err := s.reader.QueryRowContext(ctx, `SELECT max(version_id) FROM goose_db_version`).Scan(&version)
	switch {
	case err == nil && version > s.schema:
		return fmt.Errorf("%w (its schema is version %d, and this release knows %d)", errNewer, version, s.schema)
	case err == nil && version < s.schema:
		err = fmt.Errorf("its schema is version %d, and not %d: restart the server to migrate it", version, s.schema)
	}
	return failure(err)
}
