package store

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/go-cmp/cmp"
	"github.com/pressly/goose/v3"

	"asktell/internal/fault"
	"asktell/internal/study"
	"asktell/internal/testutil/pgtest"
)

func TestServersMayStartTogether(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		errs := make([]error, 6)
		var group sync.WaitGroup
		for i := range errs {
			group.Go(func() {
				s, err := Open(t.Context(), database)
				if err == nil {
					err = errors.Join(s.Ready(t.Context()), s.Close())
				}
				errs[i] = err
			})
		}
		group.Wait()
		check(t, errors.Join(errs...))
	})
}

func TestANewerDatabaseIsRefusedUntouched(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		s := open(t, database)
		const migrated = `INSERT INTO goose_db_version (version_id, is_applied) VALUES (1000, true)`
		check(t, s.writer.direct().exec(t.Context(), migrated))
		if err := s.Ready(t.Context()); !errors.Is(err, errNewer) {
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

// A failover can lose the receipt between the collision and its lookup.
func TestACollisionWithAReceiptMayBeRetried(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		s := open(t, database)
		check(t, s.Keep(t.Context(), "", &Receipt{ID: "k", At: at}))
		if err := s.Keep(t.Context(), "", &Receipt{ID: "k", At: at}); fault.KindOf(err) != fault.Busy {
			t.Error(err)
		}
	})
}

// plain connects as any program would, with none of the store's settings.
func plain(t *testing.T, database string) *sql.DB {
	t.Helper()
	driver := "sqlite"
	if strings.Contains(database, "://") {
		driver = "pgx"
	}
	db, err := sql.Open(driver, database)
	check(t, err)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

func execute(t *testing.T, db *sql.DB, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		_, err := db.ExecContext(t.Context(), statement)
		check(t, err)
	}
}

// storeAs fills a database as the release with an earlier schema would have.
func storeAs(t *testing.T, database string, schema int64, rows string) {
	t.Helper()
	dialect, folder := goose.DialectSQLite3, "sqlite"
	if strings.Contains(database, "://") {
		dialect, folder = goose.DialectPostgres, "postgres"
	}
	db := plain(t, database)
	provider, err := goose.NewProvider(dialect, db, os.DirFS("../../migrations/"+folder))
	check(t, err)
	_, err = provider.UpTo(t.Context(), schema)
	check(t, err)
	execute(t, db, rows)
}

func frozenRows(t *testing.T, schema int64) string {
	t.Helper()
	rows, err := os.ReadFile(fmt.Sprintf("testdata/schema-%d.sql", schema))
	check(t, err)
	return string(rows)
}

// checkWhole requires the store to give back the study "s" and the key that the rows hold.
func checkWhole(t *testing.T, s *Store, rows string) {
	t.Helper()
	head, err := s.Find(t.Context(), "s")
	check(t, err)
	delta, err := s.Read(t.Context(), head.ID, Cursor{})
	check(t, err)
	read := []any{delta.Definition, jsontext.Value(head.OptimizerState)}
	for _, trial := range delta.Trials {
		read = append(read, trial)
	}
	for _, value := range read {
		text, err := json.Marshal(value, json.Deterministic(true))
		check(t, err)
		if !strings.Contains(rows, strings.ReplaceAll(string(text), "'", "''")) {
			t.Errorf("this is not what was stored: %s", text)
		}
	}
	keys, err := s.Keys(t.Context())
	check(t, err)
	if len(delta.Trials) != strings.Count(rows, "INTO trials") || len(keys) != 1 || keys[0].Studies[0] != "s" {
		t.Errorf("%d trials, and the keys %v", len(delta.Trials), keys)
	}
}

// The files have the rows that a server wrote with each schema. Every release must read them whole.
func TestRowsOfEverySchemaAreReadWhole(t *testing.T) {
	for schema := int64(1); schema <= 5; schema++ {
		pgtest.EachDatabase(t, func(t *testing.T, database string) {
			storeAs(t, database, schema, frozenRows(t, schema))
			checkWhole(t, open(t, database), frozenRows(t, schema))
		})
	}
}

// Schema 1 holds UTF-8, which Postgres takes for text in the connection's encoding.
func TestTextSurvivesAnyEncodingAndADumpIntoAnother(t *testing.T) {
	beyondASCII := strings.NewReplacer("@SUM(A1)", "µ-wave 温 🧪", `"a":[1]`, `"é":[1]`, "matern52 + additive", "Matérn")
	rows := beyondASCII.Replace(frozenRows(t, 1))
	for _, encoding := range []string{"LATIN1", "WIN1252", "SQL_ASCII"} {
		database := pgtest.DatabaseWith(t, "ENCODING '"+encoding+"' LOCALE 'C' TEMPLATE template0")
		storeAs(t, database, 1, rows)
		s := open(t, database)
		checkWhole(t, s, rows)
		written := put(t, s, create(t, s, "new").ID, Change{Trials: []*study.Trial{trial(1, 1)}})

		converted := open(t, database+"&client_encoding=UTF8") // as a restore into UTF-8 reads it
		checkWhole(t, converted, rows)
		read, err := converted.Read(t.Context(), written.ID, Cursor{})
		check(t, err)
		if diff := cmp.Diff(written.Trials, read.Trials); diff != "" {
			t.Error(encoding, diff)
		}
	}
}

func TestAnotherProgramsMigrationsAreNotTakenForOurs(t *testing.T) {
	for _, version := range []string{"1", "2", "20240101120000"} {
		pgtest.EachDatabase(t, func(t *testing.T, database string) {
			execute(t, plain(t, database),
				`CREATE TABLE goose_db_version (version_id BIGINT, is_applied BOOLEAN)`,
				`INSERT INTO goose_db_version VALUES (0, true), (`+version+`, true)`,
				`CREATE TABLE studies (title TEXT)`)
			if _, err := Open(t.Context(), database); !errors.Is(err, errForeign) {
				t.Errorf("version %s: %v", version, err)
			}
		})
	}
}
