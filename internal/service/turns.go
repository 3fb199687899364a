package service

import (
	"context"
	"sync"
)

// turns lines up the suggests on each study, so that they share a fit and see
// each other's points rather than race.
type turns struct {
	mu    sync.Mutex
	lines map[string]*line
}

type line struct {
	turn    chan struct{}
	waiting int
}

// take waits for the study's turn, and returns the function that ends it.
func (t *turns) take(ctx context.Context, id string) (done func(), err error) {
	l := t.join(id)
	select {
	case l.turn <- struct{}{}:
		return func() { <-l.turn; t.leave(id) }, nil
	case <-ctx.Done():
		t.leave(id)
		return nil, ctx.Err()
	}
}

func (t *turns) join(id string) *line {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.lines == nil {
		t.lines = map[string]*line{}
	}
	if t.lines[id] == nil {
		t.lines[id] = &line{turn: make(chan struct{}, 1)}
	}
	t.lines[id].waiting++
	return t.lines[id]
}

func (t *turns) leave(id string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.lines[id].waiting--; t.lines[id].waiting == 0 {
		delete(t.lines, id)
	}
}
