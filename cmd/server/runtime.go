package main

import (
	"math"
	"runtime"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"asktell/internal/numeric/parallel"
)

// spareThreads run reads and writes while every core computes. Without them, Go's
// scheduler would make each step of an observe wait its turn for 10 ms.
const spareThreads = 4

// ballast is never touched, so it takes no memory. It keeps the collector from
// running several times a suggestion while the heap is small.
var ballast []byte

func tuneRuntime() {
	runtime.GOMAXPROCS(parallel.Cores + spareThreads)
	ballast = make([]byte, 32<<20)
	runtime.KeepAlive(ballast)
}

// fitToMemory returns the bytes that large requests may take together, and the container's limit. Each is 0 if nothing
// says. The budget is half of GOMEMLIMIT, which leaves the rest to the cache and the fits.
func fitToMemory() (budget, limit int64) {
	if container, err := memlimit.FromCgroup(); err == nil && container < math.MaxInt64 {
		limit = int64(container)
	}
	target := debug.SetMemoryLimit(-1) // which only reads it
	if target == math.MaxInt64 && limit > 0 {
		target = limit / 5 * 4
		debug.SetMemoryLimit(target)
	}
	if target == math.MaxInt64 {
		return 0, limit
	}
	return target / 2, limit
}
