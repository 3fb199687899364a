package store

import (
	"context"
	"database/sql"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/pressly/goose/v3"
	_ "modernc.org/sqlite" // the driver
)

const (
	sqliteReaders = 4
	// longestPause is between two tries at a lock that another program holds.
	longestPause = 50 * time.Millisecond

	readerPragmas = "&_pragma=busy_timeout(1000)&_pragma=query_only(1)"
	writerPragmas = "&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_txlock=immediate"
)

// sqliteFile is the one connection that writes.
type sqliteFile struct {
	*pool
	path string
	// opened is the file that was at the path at the start.
	opened os.FileInfo
}

func openSQLite(ctx context.Context, path string) (*Store, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	connect := func(pragmas string, connections int) *sql.DB {
		db, _ := sql.Open("sqlite", address.String()+"?_pragma=foreign_keys(1)"+pragmas) // the driver is registered
		db.SetMaxOpenConns(connections)
		db.SetMaxIdleConns(connections)
		return db
	}

	// The writer has no busy_timeout: that wait cannot be interrupted, and those in line would each add their own.
	file := &sqliteFile{pool: &pool{DB: connect(writerPragmas, 1), patience: longPatience}, path: path}
	s := &Store{
		reader:  &pool{DB: connect(readerPragmas, sqliteReaders), patience: patience},
		writer:  file.pool,
		dialect: dialect{transact: file.write},
	}

	migrating := connect("&_pragma=busy_timeout(5000)"+writerPragmas, 1)
	err = s.migrate(ctx, migrator{db: migrating, dialect: goose.DialectSQLite3, folder: "sqlite"})
	if err = errors.Join(err, migrating.Close()); err == nil {
		file.opened, err = os.Stat(path)
	}
	if err == nil { // those of a round, where parsing would be a sixth of the work
		err = errors.Join(
			s.reader.prepare(ctx, findHead),
			s.writer.prepare(ctx, selectHeadByID, updateHead, insertAncestor, upsertTrialsQuery(1), insertReceipt))
	}
	if err != nil {
		const advice = "check that its folder exists and can be written to, and that it is a SQLite file"
		return nil, s.abandon(err, path, advice)
	}
	return s, nil
}

// write waits for another program's lock without holding the connection, so that each caller waits only its own time.
func (f *sqliteFile) write(ctx context.Context, work func(session) error) error {
	// SQLite would go on writing to a file that has been deleted.
	if now, err := os.Stat(f.path); err != nil || !os.SameFile(now, f.opened) {
		return errMoved
	}
	giveUp := time.After(patience)
	var locked error
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		begun := false
		err := f.transact(ctx, nil, func(tx session) error {
			begun = true
			return work(tx)
		})
		if locked != nil && !begun && ctx.Err() != nil {
			return locked // the caller's time went on waiting for the lock, wherever it ran out
		}
		if !errors.Is(err, errLocked) {
			return err
		}
		locked = err
		select {
		case <-time.After(pause):
		case <-giveUp:
			return locked
		}
	}
}
