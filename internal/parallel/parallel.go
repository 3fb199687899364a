// Package parallel shares the processor's cores among the computations of a process.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"
)

var (
	// Cores is how many goroutines compute at a time.
	Cores = runtime.GOMAXPROCS(0)
	idle  = semaphore.NewWeighted(int64(Cores))
)

// Take waits for a core, in the order of asking, and returns the function that frees it.
func Take(ctx context.Context) (free func(), err error) {
	if err := idle.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	return func() { idle.Release(1) }, nil
}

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
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			run(i)
		}
	}
	pending.Add(n)
	for helpers := min(n, Cores) - 1; helpers > 0 && idle.TryAcquire(1); helpers-- {
		go func() {
			defer idle.Release(1)
			work()
		}()
	}
	work()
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
