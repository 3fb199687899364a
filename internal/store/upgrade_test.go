package store

import (
	"bytes"
	"database/sql"
	"errors"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/pressly/goose/v3"

	"asktell/internal/pgtest"
)

func TestServersMayStartTogether(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		errs := make([]error, 6)
		var group sync.WaitGroup
		for i := range errs {
			group.Go(func() {
				s, err := Open(t.Context(), database)
				if errs[i] = err; err == nil {
					errs[i] = errors.Join(s.Ping(t.Context()), s.Close())
				}
			})
		}
		group.Wait()
		check(t, errors.Join(errs...))
	})
}

func TestANewerDatabaseIsRefusedUntouched(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		s := open(t, database)
		check(t, s.writer.direct().exec(t.Context(), `INSERT INTO goose_db_version (version_id, is_applied) VALUES (1000, true)`))
		if err := s.Ping(t.Context()); !errors.Is(err, errNewer) {
			t.Errorf("a server that was running is still ready: %v", err)
		}
		contents := func() []byte {
			if !strings.Contains(database, "://") {
				check(t, s.Close())
				file, err := os.ReadFile(database)
				check(t, err)
				return file
			}
			var rows []byte // xmin changes with any write to a row
			check(t, s.reader.QueryRowContext(t.Context(), `SELECT string_agg(xmin::text, ' ')
				FROM (SELECT xmin FROM goose_db_version UNION ALL SELECT xmin FROM goose_lock) AS written`).Scan(&rows))
			return rows
		}
		before := contents()
		if _, err := Open(t.Context(), database); !errors.Is(err, errNewer) || !bytes.Equal(before, contents()) {
			t.Errorf("it was changed, or the error is %v", err)
		}
	})
}

func TestOldReceiptsAreDropped(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		s := open(t, database)
		check(t, s.Keep(t.Context(), "", &Receipt{ID: "old", At: at}))
		check(t, s.Keep(t.Context(), "", &Receipt{ID: "new", At: at.Add(time.Hour)}))
		check(t, s.DropOldReceipts(t.Context(), at.Add(receiptLife+time.Minute)))
		for id, kept := range map[string]bool{"old": false, "new": true} {
			if r, err := s.Receipt(t.Context(), id, at); err != nil || (r != nil) != kept {
				t.Errorf("%s: %v, %v", id, r, err)
			}
		}
	})
}

// The file has the rows that a server wrote with the first schema. Every release must read them whole.
func TestRowsOfTheFirstSchemaAreReadWhole(t *testing.T) {
	rows, err := os.ReadFile("testdata/schema-1.sql")
	check(t, err)
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		driver, dialect, folder := "sqlite", goose.DialectSQLite3, "sqlite"
		if strings.Contains(database, "://") {
			driver, dialect, folder = "pgx", goose.DialectPostgres, "postgres"
		}
		db, err := sql.Open(driver, database)
		check(t, err)
		provider, err := goose.NewProvider(dialect, db, os.DirFS("../../migrations/"+folder))
		check(t, err)
		_, err = provider.UpTo(t.Context(), 1)
		check(t, err)
		_, err = db.ExecContext(t.Context(), string(rows))
		check(t, errors.Join(err, db.Close()))

		s := open(t, database)
		head, err := s.Find(t.Context(), "s")
		check(t, err)
		delta, err := s.Read(t.Context(), head.ID, Cursor{})
		check(t, err)
		read := []any{delta.Definition}
		for _, trial := range delta.Trials {
			read = append(read, trial)
		}
		for _, value := range read {
			text, err := json.Marshal(value, json.Deterministic(true))
			if check(t, err); !strings.Contains(string(rows), strings.ReplaceAll(string(text), "'", "''")) {
				t.Errorf("this is not what was stored: %s", text)
			}
		}
		keys, err := s.Keys(t.Context())
		if check(t, err); len(delta.Trials) != strings.Count(string(rows), "INTO trials") || len(keys) != 1 || keys[0].Studies[0] != "s" {
			t.Errorf("%d trials, and the keys %v", len(delta.Trials), keys)
		}
	})
}
