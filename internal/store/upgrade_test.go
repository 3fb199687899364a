package store

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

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
