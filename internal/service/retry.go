package service

import (
	"context"
	"encoding/hex"
	"hash"
	"log/slog"
	"time"

	"github.com/go-json-experiment/json"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/store"
)

// Retry marks a write that may be sent again, and is to have one effect.
type Retry struct {
	// Key is the caller's name for the request. Each caller has its own.
	Key string
	// Request has been given all of the request by the time that the service is called.
	Request hash.Hash
	// Status is stored with the answer.
	Status int
}

type retryKey struct{}

// WithRetry returns the context for such a write. If the write then fails, for
// whatever reason, Replay says whether it had succeeded before.
func WithRetry(ctx context.Context, r *Retry) context.Context {
	return context.WithValue(ctx, retryKey{}, r)
}

// receipt returns nil for a write without a Retry.
func (s *Service) receipt(ctx context.Context, answer any) (_ *store.Receipt, err error) {
	r, ok := ctx.Value(retryKey{}).(*Retry)
	if !ok {
		return nil, nil
	}
	receipt := &store.Receipt{
		ID:      access.Hash(access.Caller(ctx).Name + " " + r.Key),
		Request: hex.EncodeToString(r.Request.Sum(nil)),
		Status:  r.Status,
		At:      s.now(),
	}
	if answer != nil {
		receipt.Answer, err = json.Marshal(answer, json.Deterministic(true))
	}
	return receipt, err
}

// Replay returns the first success of a write with a Retry, or a status of 0 if there was none.
func (s *Service) Replay(ctx context.Context) (status int, answer []byte, err error) {
	sent, err := s.receipt(ctx, nil)
	if sent == nil {
		return 0, nil, err
	}
	first, err := s.store.Receipt(ctx, sent.ID, sent.At)
	if first == nil || err != nil {
		return 0, nil, err
	}
	if first.Request != sent.Request {
		return 0, nil, fault.Invalidf("", "this Idempotency-Key was used for another request in the last 7 days").
			WithRemedy("give each request a key of its own, such as a UUID")
	}
	return first.Status, first.Answer, nil
}

// Acknowledge keeps the answer to a write with a Retry that found nothing to do.
func (s *Service) Acknowledge(ctx context.Context, studyID string, status int, answer any) error {
	receipt, err := s.receipt(ctx, answer)
	if receipt == nil || err != nil {
		return err
	}
	receipt.Status = status
	return s.store.Keep(ctx, studyID, receipt)
}

// Tidy deletes the answers that are too old to be replayed, now and hourly until ctx ends.
func (s *Service) Tidy(ctx context.Context, log *slog.Logger) {
	for ctx.Err() == nil {
		if err := s.store.DropOldReceipts(ctx, s.now()); err != nil && ctx.Err() == nil {
			log.Warn("could not delete old answers", "error", err)
		}
		select {
		case <-time.After(time.Hour):
		case <-ctx.Done():
		}
	}
}
