// Package parallel shares the processor's cores among the computations of a process.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

var (
	// Cores is how many goroutines it pays to compute on.
	Cores = runtime.GOMAXPROCS(0)
	cores = semaphore.NewWeighted(int64(Cores))
	// seats has one more, for the computation that is next.
	seats = semaphore.NewWeighted(int64(Cores + 1))
	// busy counts the computations and their helpers.
	busy atomic.Int64
)

// patience is how long the next computation waits for a core before it starts without
// one, so that long ones on every core slow it but do not stop it.
const patience = 200 * time.Millisecond

// Take waits for a turn to compute, in the order of asking, and returns the function that ends it.
func Take(ctx context.Context) (free func(), err error) {
	if err := seats.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	patient, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	hasCore := cores.Acquire(patient, 1) == nil
	busy.Add(1)
	return func() {
		busy.Add(-1)
		if hasCore {
			cores.Release(1)
		}
		seats.Release(1)
	}, nil
}

func crowded() bool { return busy.Load() > int64(Cores) }

// Each runs task(0) to task(n-1), on the caller's core and on any that are idle.
// So that the number of cores changes no answer, a task may write only what is its
// own. A task's panic is raised again in the caller.
func Each(n int, task func(i int)) {
	var (
		next    atomic.Int64
		pending sync.WaitGroup
		failure atomic.Pointer[any]
	)
	run := func(i int) {
		defer pending.Done()
		defer func() {
			if cause := recover(); cause != nil {
				failure.Store(&cause)
			}
		}()
		task(i)
	}
	work := func(giveWay func() bool) {
		for !giveWay() {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			run(i)
		}
	}
	pending.Add(n)
	for helpers := min(n, Cores) - 1; helpers > 0 && busy.Load() < int64(Cores); helpers-- {
		busy.Add(1)
		go func() {
			defer busy.Add(-1)
			work(crowded)
		}()
	}
	work(func() bool { return false })
	pending.Wait() // for the tasks: a helper that starts late is not waited for
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}

// Chunks is Each over the ranges of size items that make up n.
func Chunks(n, size int, task func(from, to int)) {
	if n <= size {
		task(0, n)
		return
	}
	Each((n+size-1)/size, func(i int) { task(i*size, min((i+1)*size, n)) })
}
