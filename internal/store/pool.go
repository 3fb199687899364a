package store

import (
	"context"
	"database/sql"
)

// pool is connections to a database, with some statements prepared.
type pool struct {
	*sql.DB
	prepared map[string]*sql.Stmt
}

// prepare saves parsing the queries for each call.
func (p *pool) prepare(ctx context.Context, queries ...string) (err error) {
	p.prepared = map[string]*sql.Stmt{}
	for _, query := range queries {
		if p.prepared[query], err = p.PrepareContext(ctx, query); err != nil { //nolint:sqlclosecheck // closed with the pool
			return err
		}
	}
	return nil
}

// session runs queries on a pool, within a transaction unless tx is nil.
type session struct {
	pool *pool
	tx   *sql.Tx
}

// statement is a query that only lacks its arguments.
type statement interface {
	ExecContext(ctx context.Context, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, args ...any) *sql.Row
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
	_, err := s.statement(ctx, query).ExecContext(ctx, args...)
	return failure(err)
}

// changes is exec, and reports whether any row was written.
func (s session) changes(ctx context.Context, query string, args ...any) (bool, error) {
	result, err := s.statement(ctx, query).ExecContext(ctx, args...)
	if err != nil {
		return false, failure(err)
	}
	rows, err := result.RowsAffected()
	return rows > 0, failure(err)
}

func (s session) row(ctx context.Context, query string, args ...any) *sql.Row {
	return s.statement(ctx, query).QueryRowContext(ctx, args...)
}

// each calls visit on every row.
func (s session) each(ctx context.Context, visit func(*sql.Rows) error, query string, args ...any) error {
	rows, err := s.statement(ctx, query).QueryContext(ctx, args...)
	if err != nil {
		return failure(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return failure(rows.Err())
}

type unprepared struct {
	on interface {
		ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
		QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
		QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
	}
	query string
}

func (u unprepared) ExecContext(ctx context.Context, args ...any) (sql.Result, error) {
	return u.on.ExecContext(ctx, u.query, args...)
}

func (u unprepared) QueryContext(ctx context.Context, args ...any) (*sql.Rows, error) {
	return u.on.QueryContext(ctx, u.query, args...)
}

func (u unprepared) QueryRowContext(ctx context.Context, args ...any) *sql.Row {
	return u.on.QueryRowContext(ctx, u.query, args...)
}

// direct is a session without a transaction.
func (p *pool) direct() session { return session{pool: p} }

// transact runs work in a transaction, and commits unless it fails.
func (p *pool) transact(ctx context.Context, options *sql.TxOptions, work func(session) error) error {
	tx, err := p.BeginTx(ctx, options)
	if err != nil {
		return failure(err)
	}
	defer func() { _ = tx.Rollback() }() // does nothing after a commit
	if err := work(session{p, tx}); err != nil {
		return err
	}
	return failure(tx.Commit())
}
