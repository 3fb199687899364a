package main

import (
	"runtime"

	"asktell/internal/parallel"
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
