// Package charset recognises the forms of Unicode that editors and shells save text in.
package charset

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

// Mark is the byte-order mark, in UTF-8.
const Mark = "\ufeff"

// UTF16 returns the encoding of text that starts so, or nil if it is not UTF-16.
// Without a mark, the zero byte of a first ASCII character gives the order away.
func UTF16(start []byte) encoding.Encoding {
	switch {
	case len(start) < 2:
	case start[0] == 0 || bytes.HasPrefix(start, []byte{0xfe, 0xff}):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case start[1] == 0 || bytes.HasPrefix(start, []byte{0xff, 0xfe}):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return nil
}

// ToUTF8 drops a byte-order mark, and converts UTF-16.
func ToUTF8(data []byte) ([]byte, error) {
	if wide := UTF16(data); wide != nil {
		return wide.NewDecoder().Bytes(data)
	}
	return bytes.TrimPrefix(data, []byte(Mark)), nil
}

// Stream is ToUTF8 for a reader.
func Stream(source io.Reader) io.Reader {
	buffered := bufio.NewReader(source)
	start, _ := buffered.Peek(len(Mark)) // the next read meets the error again
	if wide := UTF16(start); wide != nil {
		return wide.NewDecoder().Reader(buffered)
	}
	if string(start) == Mark {
		_, _ = buffered.Discard(len(Mark))
	}
	return buffered
}
