package store

import (
	"context"
	"database/sql"
	"strings"
	"time"

	"asktell/internal/access"
	"asktell/internal/fault"
)

// AddKey stores a key under the hash of its secret.
func (s *Store) AddKey(ctx context.Context, k access.Key, hash string, receipt *Receipt) error {
	const insert = `
		INSERT INTO access_keys (name, hash, role, studies, created_at) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT DO NOTHING`
	taken := fault.At(fault.Conflict, "/name", "a key named %q exists or has been revoked", k.Name).
		WithRemedy("choose another name")
	return s.writeKey(ctx, receipt, taken, insert,
		k.Name, hash, string(k.Role), strings.Join(k.Studies, " "), k.CreatedAt.UnixMicro())
}

// RevokeKey ends a key's use, on every server at once. Doing so again is no error.
func (s *Store) RevokeKey(ctx context.Context, name string, at time.Time, receipt *Receipt) error {
	const revoke = `UPDATE access_keys SET revoked_at = coalesce(revoked_at, $2) WHERE name = $1`
	unknown := fault.New(fault.NotFound, "there is no key of that name").WithRemedy("GET /keys lists them")
	return s.writeKey(ctx, receipt, unknown, revoke, name, at.UnixMicro())
}

func (s *Store) writeKey(ctx context.Context, receipt *Receipt, ifNoRow error, query string, args ...any) error {
	return s.write(ctx, func(tx session) error {
		if written, err := tx.changes(ctx, query, args...); err != nil {
			return err
		} else if !written {
			return ifNoRow
		}
		return receipt.keep(ctx, tx, "")
	})
}

// Keys returns all, by name.
func (s *Store) Keys(ctx context.Context) ([]access.Key, error) { return s.keys(ctx, `ORDER BY name`) }

// Key returns the one with this hash, or nil.
func (s *Store) Key(ctx context.Context, hash string) (*access.Key, error) {
	return s.key(ctx, `WHERE hash = $1`, hash)
}

// KeyNamed returns the one with this name, or nil.
func (s *Store) KeyNamed(ctx context.Context, name string) (*access.Key, error) {
	return s.key(ctx, `WHERE name = $1`, name)
}

func (s *Store) key(ctx context.Context, clause, value string) (*access.Key, error) {
	keys, err := s.keys(ctx, clause, value)
	if len(keys) == 0 || err != nil {
		return nil, err
	}
	return &keys[0], nil
}

func (s *Store) keys(ctx context.Context, clause string, args ...any) (keys []access.Key, err error) {
	err = s.reader.direct().each(ctx, func(rows *sql.Rows) error {
		var k access.Key
		var studies string
		var created int64
		var revoked sql.NullInt64
		err := rows.Scan(&k.Name, &k.Role, &studies, &created, &revoked)
		k.CreatedAt = storedTime(created)
		if revoked.Valid {
			k.RevokedAt = storedTime(revoked.Int64)
		}
		if studies != "" {
			k.Studies = strings.Fields(studies)
		}
		keys = append(keys, k)
		return failure(err)
	}, `SELECT name, role, studies, created_at, revoked_at FROM access_keys `+clause, args...)
	return keys, err
}
