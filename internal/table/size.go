package table

import (
	"bytes"

	"asktell/internal/table/xlsx"
)

// Size is how much a file holds, as far as that shows without reading it.
type Size struct{ Rows, Cells, TextBytes int64 }

// Measure errs on the high side. A file that Read will refuse unread has no size.
func Measure(data []byte) Size {
	if xlsx.Is(data) {
		if checkUnpacked(data) != nil {
			return Size{}
		}
		rows, cells, text := xlsx.Count(data)
		return Size{rows, cells, text}
	}
	count := func(sign byte) int64 { return int64(bytes.Count(data, []byte{sign})) }
	rows := max(count('\n'), count('\r'))
	return Size{rows, rows + max(count(','), count(';'), count('\t'), count('|')), int64(len(data))}
}
