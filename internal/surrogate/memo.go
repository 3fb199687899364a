package surrogate

import (
	"hash/maphash"
	"sync"
)

// Remembered returns functions that keep their latest values. A GP asks for those at one
// point several times, and a search over a list asks for the same points in every round.
func Remembered(f Functions) Functions {
	return &memo{Functions: f, seed: maphash.MakeSeed(), values: map[uint64][]float64{}}
}

type memo struct {
	Functions
	seed   maphash.Seed
	mu     sync.RWMutex
	values map[uint64][]float64
}

func (m *memo) At(x []float64) []float64 {
	var key uint64
	for _, v := range x {
		key = maphash.Comparable(m.seed, struct {
			earlier uint64
			next    float64
		}{key, v})
	}
	m.mu.RLock()
	values, known := m.values[key]
	m.mu.RUnlock()
	if known {
		return values
	}

	values = m.Functions.At(x)
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.values)*(len(values)+memoOverhead) > maxMemoNumbers {
		clear(m.values)
	}
	m.values[key] = values
	return values
}
