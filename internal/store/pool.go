package store

import (
	"cmp"
	"context"
	"database/sql"
	"time"
)

// pool is connections to a database, with some statements prepared.
type pool struct {
	*sql.DB
	prepared map[string]*sql.Stmt
	// patience is how long a call may go without an answer.
	patience time.Duration
	// onlyASCII is set where the encoding of the database is the site's choice.
	onlyASCII bool
}

// prepare saves parsing the queries for each call.
func (p *pool) prepare(ctx context.Context, queries ...string) (err error) {
	p.prepared = map[string]*sql.Stmt{}
	for _, query := range queries {
		p.prepared[query], err = p.PrepareContext(ctx, query) //nolint:sqlclosecheck // closed with the pool
		if err != nil {
			return err
		}
	}
	return nil
}

// session runs queries on a pool, within a transaction unless tx is nil.
type session struct {
	pool     *pool
	tx       *sql.Tx
	patience time.Duration
}

// patiently returns a session for a statement that may take long.
func (s session) patiently() session {
	s.patience = longPatience
	return s
}

// statement is a query that only lacks its arguments.
type statement interface {
	ExecContext(ctx context.Context, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, args ...any) (*sql.Rows, error)
}

func (s session) statement(ctx context.Context, query string) statement {
	switch prepared := s.pool.prepared[query]; {
	case prepared != nil && s.tx != nil:
		return s.tx.StmtContext(ctx, prepared)
	case prepared != nil:
		return prepared
	case s.tx != nil:
		return unprepared{s.tx, query}
	default:
		return unprepared{s.pool.DB, query}
	}
}

func (s session) exec(ctx context.Context, query string, args ...any) error {
	_, err := s.changes(ctx, query, args...)
	return err
}

// changes is exec, and reports whether any row was written.
func (s session) changes(ctx context.Context, query string, args ...any) (bool, error) {
	w := watch(ctx, s.patience)
	defer w.end()
	result, err := s.statement(w.ctx, query).ExecContext(w.ctx, args...)
	if err != nil {
		return false, w.failure(err)
	}
	rows, err := result.RowsAffected()
	return rows > 0, failure(err)
}

// scanner is a row, or the query for one.
type scanner interface{ Scan(into ...any) error }

type scanFunc func(into ...any) error

func (f scanFunc) Scan(into ...any) error { return f(into...) }

// row is for a query with one row at most. Its Scan gives sql.ErrNoRows if there is none.
func (s session) row(ctx context.Context, query string, args ...any) scanner {
	return scanFunc(func(into ...any) error {
		missing := sql.ErrNoRows
		err := s.each(ctx, func(rows *sql.Rows) error {
			missing = nil
			return failure(rows.Scan(into...))
		}, query, args...)
		return cmp.Or(err, missing)
	})
}

// each calls visit on every row.
func (s session) each(ctx context.Context, visit func(*sql.Rows) error, query string, args ...any) error {
	w := watch(ctx, s.patience)
	defer w.end()
	rows, err := s.statement(w.ctx, query).QueryContext(w.ctx, args...)
	if err != nil {
		return w.failure(err)
	}
	defer rows.Close()
	for rows.Next() {
		w.restart()
		if err := visit(rows); err != nil {
			return err
		}
	}
	return w.failure(rows.Err())
}

type unprepared struct {
	on interface {
		ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
		QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	}
	query string
}

func (u unprepared) ExecContext(ctx context.Context, args ...any) (sql.Result, error) {
	return u.on.ExecContext(ctx, u.query, args...)
}

func (u unprepared) QueryContext(ctx context.Context, args ...any) (*sql.Rows, error) {
	return u.on.QueryContext(ctx, u.query, args...)
}

// direct is a session without a transaction, for a read.
func (p *pool) direct() session { return session{pool: p, patience: p.patience} }

// transact runs work in a transaction, and commits unless it fails.
func (p *pool) transact(ctx context.Context, options *sql.TxOptions, work func(session) error) error {
	w := watch(ctx, p.patience)
	defer w.end()
	tx, err := p.BeginTx(w.ctx, options)
	if err != nil {
		return w.failure(err)
	}
	defer func() {
		w.restart()
		_ = tx.Rollback() // does nothing after a commit
	}()
	w.pause() // each statement has a watchdog of its own
	if err := work(session{p, tx, p.patience}); err != nil {
		return err
	}
	w.restart()
	return w.failure(tx.Commit())
}
