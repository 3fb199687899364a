package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"asktell/internal/fault"
)

// receiptLife is how long an answer is replayed.
const receiptLife = 7 * 24 * time.Hour

// errAnswered is for a write whose receipt exists already. It has had no effect. The caller gets that
// receipt's answer, and this only if a failover has lost it in the meantime, when the write is due again.
var errAnswered = fault.New(fault.Busy,
	"an earlier copy of this request was answered, but its answer has just been lost").
	WithRemedy("send it again")

// Receipt is the first answer to a request that may be sent again. It is stored
// in the transaction of its effect, so that there is both or neither.
type Receipt struct {
	ID, Request string
	Status      int
	Answer      []byte
	At          time.Time
}

// insertReceipt waits for a concurrent duplicate to commit or fail.
const insertReceipt = `
	INSERT INTO receipts (id, request, study_id, status, answer, created_at) VALUES ($1, $2, $3, $4, $5, $6)
	ON CONFLICT (id) DO UPDATE SET request = $2, study_id = $3, status = $4, answer = $5, created_at = $6
	WHERE receipts.created_at < $7`

// keep does nothing for nil.
func (r *Receipt) keep(ctx context.Context, tx session, studyID string) error {
	if r == nil {
		return nil
	}
	kept, err := tx.changes(ctx, insertReceipt,
		r.ID, r.Request, studyID, r.Status, tx.encode(r.Answer), r.At.UnixMicro(), oldestReceipt(r.At))
	if err == nil && !kept {
		return errAnswered
	}
	return err
}

func oldestReceipt(now time.Time) int64 { return now.Add(-receiptLife).UnixMicro() }

// Keep stores the receipt of a request that had no effect on a study.
func (s *Store) Keep(ctx context.Context, studyID string, r *Receipt) error {
	return s.write(ctx, func(tx session) error { return r.keep(ctx, tx, studyID) })
}

// Receipt returns the one with this id, or nil.
func (s *Store) Receipt(ctx context.Context, id string, now time.Time) (*Receipt, error) {
	r := &Receipt{ID: id}
	err := s.reader.direct().row(ctx, `SELECT request, status, answer FROM receipts WHERE id = $1 AND created_at >= $2`,
		id, oldestReceipt(now)).Scan(&r.Request, &r.Status, &r.Answer)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	r.Answer = unescaped(r.Answer)
	return r, err
}

// DropOldReceipts deletes those that are no longer replayed, a few at a time so that no write waits long.
func (s *Store) DropOldReceipts(ctx context.Context, now time.Time) (err error) {
	const drop = `
		DELETE FROM receipts
		WHERE created_at < $1 AND id IN (SELECT id FROM receipts WHERE created_at < $1 LIMIT 1000)`
	for more := true; more && err == nil; {
		err = s.dialect.transact(ctx, func(tx session) (err error) {
			more, err = tx.changes(ctx, drop, oldestReceipt(now))
			return err
		})
	}
	return err
}
