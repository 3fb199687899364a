package store

import (
	"context"
	"errors"
	"time"
)

const (
	// patience is how long the database may be silent. It leaves a second of the 10 that the manual promises.
	patience = 9 * time.Second
	// longPatience is for what may be slow without being stuck:
	// deleting a large study, or a wait for SQLite's one writer.
	longPatience = 2 * time.Minute
)

var errOutOfPatience = errors.New("the database stayed silent")

// watchdog ends a context once the database has been silent for too long. Unlike
// a deadline, it lets a large read or write go on for as long as it makes progress.
type watchdog struct {
	ctx      context.Context
	cancel   context.CancelCauseFunc
	timer    *time.Timer
	patience time.Duration
}

func watch(ctx context.Context, patience time.Duration) *watchdog {
	ctx, cancel := context.WithCancelCause(ctx)
	return &watchdog{ctx, cancel, time.AfterFunc(patience, func() { cancel(errOutOfPatience) }), patience}
}

func (w *watchdog) restart() { w.timer.Reset(w.patience) }
func (w *watchdog) pause()   { w.timer.Stop() }

func (w *watchdog) end() {
	w.timer.Stop()
	w.cancel(nil)
}

// failure is that of a call under the watchdog's context.
func (w *watchdog) failure(err error) error {
	err = failure(err)
	if failed, ok := errors.AsType[*failedCall](err); ok && errors.Is(context.Cause(w.ctx), errOutOfPatience) {
		failed.timedOut = true
	}
	return err
}
