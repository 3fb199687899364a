package surrogate

import (
	"math/bits"
	"sync"

	"asktell/internal/numeric/linalg"
)

// scratch is memory that is borrowed for a call, so that kernels and GPs hold
// none, and can be used concurrently. It is not cleared.
type scratch struct {
	data []float64
	used int
}

// spare is by the logarithm of the size.
var spare [bits.UintSize]sync.Pool

// borrow returns room for n elements.
func borrow(n int) *scratch {
	size := bits.Len(uint(n))
	if s, ok := spare[size].Get().(*scratch); ok {
		return s
	}
	return &scratch{data: make([]float64, 1<<size)}
}

func (s *scratch) release() {
	s.used = 0
	spare[bits.Len(uint(len(s.data)-1))].Put(s)
}

// take returns the next n elements.
func (s *scratch) take(n int) []float64 {
	s.used += n
	return s.data[s.used-n : s.used]
}

// borrowMatrix returns a matrix that is valid until its scratch is released.
func borrowMatrix(rows, width int) (linalg.Matrix, *scratch) {
	stride := linalg.Stride(width)
	s := borrow(rows * stride)
	return linalg.Matrix{Data: s.take(rows * stride), Stride: stride}, s
}
