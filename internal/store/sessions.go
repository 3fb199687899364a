package store

import (
	"context"
	"database/sql"
	"errors"
	"time"
)

// AddSession stores a browser's session under the hash of its token, and drops those that have expired by now.
func (s *Store) AddSession(ctx context.Context, hash, keyName string, now, expires time.Time) error {
	return s.write(ctx, func(tx session) error {
		if err := tx.exec(ctx, `DELETE FROM sessions WHERE expires_at <= $1`, now.UnixMicro()); err != nil {
			return err
		}
		return tx.exec(ctx, `INSERT INTO sessions (id, key_name, expires_at) VALUES ($1, $2, $3)`,
			hash, keyName, expires.UnixMicro())
	})
}

// Session returns the name of the key that a session was started with, or "" if it is unknown or over.
func (s *Store) Session(ctx context.Context, hash string, now time.Time) (keyName string, err error) {
	err = s.reader.direct().row(ctx, `SELECT key_name FROM sessions WHERE id = $1 AND expires_at > $2`,
		hash, now.UnixMicro()).Scan(&keyName)
	if errors.Is(err, sql.ErrNoRows) {
		return "", nil
	}
	return keyName, err
}

// DropSession ends a session, on every server at once.
func (s *Store) DropSession(ctx context.Context, hash string) error {
	return s.write(ctx, func(tx session) error { return tx.exec(ctx, `DELETE FROM sessions WHERE id = $1`, hash) })
}
