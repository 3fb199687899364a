package store

import (
	"context"
	"database/sql"
	"errors"
)

// ancestorsKept is how many writes a reader may be behind, and still read only what is new.
const ancestorsKept = 4096

const insertAncestor = `
	INSERT INTO ancestors (study_id, slot, version, write_id) VALUES ($1, $2, $3, $4)
	ON CONFLICT (study_id, slot) DO UPDATE SET version = excluded.version, write_id = excluded.write_id`

// keepAncestor notes a head that is about to be replaced.
func keepAncestor(ctx context.Context, tx session, h Head) error {
	return tx.exec(ctx, insertAncestor, h.ID, h.Version%ancestorsKept, h.Version, h.WriteID)
}

// isAncestor reports whether the stored study is known to have come from the write that a cursor
// is at. It has not if a failover or a restore lost that write, however far it has gone on since.
func isAncestor(ctx context.Context, tx session, id string, c Cursor) (bool, error) {
	if c == (Cursor{}) {
		return false, nil
	}
	err := tx.row(ctx, `SELECT 1 FROM ancestors WHERE study_id = $1 AND slot = $2 AND version = $3 AND write_id = $4`,
		id, c.Version%ancestorsKept, c.Version, c.WriteID).Scan(new(int))
	if errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	return err == nil, err
}
