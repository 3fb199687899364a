package service

import (
	"context"
	"sync"

	"asktell/internal/fault"
	"asktell/internal/store"
)

// maxWaiting bounds the requests in all the lines of one kind.
const maxWaiting = 4096

// turns lines up requests, a line for each study.
type turns struct {
	mu             sync.Mutex
	lines          map[string]*line
	total, longest int
}

type line struct {
	turn    chan struct{}
	waiting int
	// outage is the next one, which all who have joined since the last will hear of.
	outage *outage
}

// outage is a turn that waited in vain for the database. It fails those in line
// as well, since each would otherwise add its own wait to that of the ones before.
type outage struct {
	known chan struct{}
	err   error
}

func newOutage() *outage { return &outage{known: make(chan struct{})} }

func newTurns(longest int) *turns { return &turns{lines: map[string]*line{}, longest: longest} }

// run does work in the study's turn. If the line is full, it refuses at once.
func (t *turns) run(ctx context.Context, id string, work func() error) error {
	l, next, err := t.join(id)
	if err != nil {
		return err
	}
	defer t.leave(id)
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
		err := work()
		if store.Stalled(err) {
			t.announce(l, err)
		}
		return err
	case <-next.known:
		return next.err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (t *turns) announce(l *line, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	l.outage.err = err
	close(l.outage.known)
	l.outage = newOutage()
}

func (t *turns) join(id string) (*line, *outage, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	l := t.lines[id]
	switch {
	case l != nil && l.waiting >= t.longest:
		return nil, nil, fault.New(fault.Busy, "the study has reached the limit of %d waiting requests", t.longest).
			WithRemedy("try again shortly, or send fewer and larger ones")
	case t.total >= maxWaiting:
		return nil, nil, fault.New(fault.Busy, "the server has reached the limit of %d waiting requests", maxWaiting).
			WithRemedy("try again shortly")
	case l == nil:
		l = &line{turn: make(chan struct{}, 1), outage: newOutage()}
		t.lines[id] = l
	}
	l.waiting++
	t.total++
	return l, l.outage, nil
}

func (t *turns) leave(id string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.total--
	t.lines[id].waiting--
	if t.lines[id].waiting == 0 {
		delete(t.lines, id)
	}
}

// length counts the requests that wait or have their turn.
func (t *turns) length() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.total
}
