package httpapi

import (
	"bytes"
	"io"
	"sync"

	"asktell/internal/fault"
	"asktell/internal/table"
)

// DefaultMemoryBudget is for a server that knows of no limit on its memory.
const DefaultMemoryBudget = 800 << 20

// What a request adds to the server's peak, with the collector's slack. They are fitted to
// files of 2 to 51 columns and of long notes, and to the same as JSON, by the peak of a server that got one.
const (
	bytesPerRow, bytesPerCell, bytesPerTextByte = 3840, 260, 8
	bytesPerExportByte                          = 7

	// smallNeed is not counted, so that no import keeps an ordinary result out.
	smallNeed = 16 << 20
)

func needOf(s table.Size) int64 {
	return bytesPerRow*s.Rows + bytesPerCell*s.Cells + bytesPerTextByte*s.TextBytes
}

// sizeOfJSON takes two objects for a row, as an observation has.
func sizeOfJSON(data []byte) table.Size {
	count := func(sign byte) int64 { return int64(bytes.Count(data, []byte{sign})) }
	return table.Size{Rows: count('{') / 2, Cells: count(':'), TextBytes: int64(len(data))}
}

// memory admits large requests by what they will take, which the size of a body says little about.
type memory struct {
	mu                  sync.Mutex
	used, budget, limit int64
}

// resize changes a request's share. One that is over the whole budget may run alone.
func (m *memory) resize(from, to int64) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch others := m.used - from; {
	case to > from && m.limit > 0 && to*2/3 > m.limit: // under pressure, the collector does without a third
		return fault.New(fault.TooLarge,
			"this needs about %d MiB of memory, and the server has %d", to>>20, m.limit>>20).
			WithRemedy("send it in smaller parts, or give the server more")
	case to > from && others > 0 && others+to > m.budget:
		return fault.New(fault.Busy,
			"this needs about %d MiB of memory, and other large requests hold %d of the %d that are set aside for them",
			to>>20, others>>20, m.budget>>20).WithRemedy("try again shortly")
	}
	m.used += to - from
	return nil
}

// need raises the request's share to so many bytes, until release.
func (r *request) need(bytes int64) error {
	if bytes < smallNeed || bytes <= r.share {
		return nil
	}
	err := r.memory.resize(r.share, bytes)
	if err == nil {
		r.share = bytes
	}
	return err
}

// meteredExport raises a request's share as an export arrives, since its length may not be declared.
type meteredExport struct {
	io.Reader
	request *request
	read    int64
}

func (m *meteredExport) Read(p []byte) (int, error) {
	if err := m.request.need(bytesPerExportByte * max(m.read, m.request.ContentLength)); err != nil {
		return 0, err
	}
	n, err := m.Reader.Read(p)
	m.read += int64(n)
	return n, err
}
