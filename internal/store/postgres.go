package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
)

const (
	postgresConnections = 16
	// hostTimeout is how long one of several hosts is tried, so that a dead one leaves time for the next.
	hostTimeout = 2 * time.Second
	// migrationLockTries is how often, a second apart, a server tries for the lock of another that is migrating.
	migrationLockTries = 300

	// writeSettings are what a write relies on, whatever the site's defaults. They are set for
	// each transaction, since PgBouncer keeps no setting of a session. In order: a lock is
	// freed if its server freezes or is cut off; a wait for one ends with its own error before
	// patience does; and a commit is on disk when it returns.
	writeSettings = `SELECT
		set_config('idle_in_transaction_session_timeout', '2min', true),
		set_config('lock_timeout', '8s', true),
		set_config('synchronous_commit', coalesce(nullif(current_setting('synchronous_commit'), 'off'), 'on'), true)`

	// selectFrozen tells a primary that an administrator has made read-only from a standby.
	selectFrozen = `SELECT current_setting('default_transaction_read_only') = 'on' AND NOT pg_is_in_recovery()`
)

// postgres is a pool whose connections can all be retired at once.
type postgres struct {
	*pool
	// generation counts the retirements. Each connection notes the one in which it was made.
	generation atomic.Int64
}

func openPostgres(ctx context.Context, address string) (*Store, error) {
	config, err := pgx.ParseConfig(address)
	if err != nil {
		return nil, explainAddress(err)
	}
	if !strings.Contains(address, "default_query_exec_mode") {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe // named statements do not survive PgBouncer
	}

	p := &postgres{}
	p.pool = &pool{DB: sql.OpenDB(p.connector(*config)), patience: patience, onlyASCII: true}
	p.SetMaxOpenConns(postgresConnections)
	p.SetMaxIdleConns(postgresConnections)

	s := &Store{reader: p.pool, writer: p.pool, dialect: dialect{
		transact:   p.write,
		lockClause: ` FOR UPDATE`,
		snapshot:   &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true},
	}}
	if err := s.startPostgres(ctx); err != nil {
		return nil, s.abandon(err, "Postgres", "check that it runs and that its address is right")
	}
	return s, nil
}

func (s *Store) startPostgres(ctx context.Context) error {
	var frozen bool
	if err := s.reader.direct().row(ctx, selectFrozen).Scan(&frozen); err != nil {
		return err
	}
	s.readiness.startedFrozen.Store(frozen)

	locker, err := lock.NewPostgresTableLocker(lock.WithTableLockTimeout(time.Second, migrationLockTries))
	if err != nil {
		return err
	}
	return s.migrate(ctx, migrator{
		db:            s.writer.DB,
		dialect:       goose.DialectPostgres,
		folder:        "postgres",
		options:       []goose.ProviderOption{goose.WithLocker(locker)},
		beforeSchema2: s.escapeStoredText,
	})
}

// explainAddress quotes pgx only once it has told the parts of the address apart, since one is the password.
func explainAddress(err error) error {
	if parsing, ok := errors.AsType[*pgconn.ParseConfigError](err); ok {
		anonymous := *parsing
		anonymous.ConnString = "--database"
		text := anonymous.Error()
		if !strings.Contains(text, "failed to parse") && !strings.Contains(text, "invalid port") {
			return fmt.Errorf("cannot use Postgres; correct the setting, or the file that it names: %s", text)
		}
	}
	return errors.New(`cannot read the address of Postgres: write it as postgres://user:password@host:5432/database, ` +
		`with signs in the password percent-encoded, or as "host=db dbname=lab password='two words'"`)
}

// connector picks a host that takes writes, unless the address has target_session_attrs.
func (p *postgres) connector(config pgx.ConnConfig) driver.Connector {
	const generation = "asktell generation"
	options := []stdlib.OptionOpenDB{
		stdlib.OptionAfterConnect(func(_ context.Context, conn *pgx.Conn) error {
			conn.PgConn().CustomData()[generation] = p.generation.Load()
			return nil
		}),
		stdlib.OptionResetSession(func(_ context.Context, conn *pgx.Conn) error {
			if conn.PgConn().CustomData()[generation] != p.generation.Load() {
				return driver.ErrBadConn
			}
			return nil
		}),
	}

	severalHosts := slices.ContainsFunc(config.Fallbacks, func(f *pgconn.FallbackConfig) bool {
		return f.Host != config.Host || f.Port != config.Port
	})
	if config.ConnectTimeout == 0 && severalHosts {
		config.ConnectTimeout = hostTimeout
	} else if config.ConnectTimeout == 0 {
		config.ConnectTimeout = patience
	}

	asGiven := stdlib.GetConnector(config, options...)
	if config.ValidateConnect != nil {
		return asGiven
	}
	config.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	writable := stdlib.GetConnector(config, options...)
	if severalHosts { // a standby that lags would deny that a new study exists
		return writable
	}
	return preferWritable{writable, asGiven}
}

// preferWritable settles for a host that is read-only, so that reads go on.
type preferWritable struct {
	driver.Connector
	fallback driver.Connector
}

func (c preferWritable) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if errors.Is(err, pgconn.ErrReadOnlyConnection) {
		return c.fallback.Connect(ctx)
	}
	return conn, err
}

// write tries again on a new connection if its own is read-only. After a switchover the
// old connections stay so, while new ones reach a host that takes writes.
func (p *postgres) write(ctx context.Context, work func(session) error) (err error) {
	// Only under READ COMMITTED does a write that has waited for a row's lock go on.
	options := &sql.TxOptions{Isolation: sql.LevelReadCommitted}
	for range 2 {
		err = p.transact(ctx, options, func(tx session) error {
			if err := tx.exec(ctx, writeSettings); err != nil {
				return err
			}
			return work(tx)
		})
		if !errors.Is(err, errReadOnly) {
			break
		}
		p.generation.Add(1)
	}
	return err
}
