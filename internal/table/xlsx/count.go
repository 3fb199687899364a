package xlsx

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"strings"
)

// Count returns about how many rows, cells and bytes of text all sheets have together. It
// takes little time and no memory, and leaves it to Open to say what is wrong with a file.
func Count(data []byte) (rows, cells, textBytes int64) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return 0, 0, 0
	}
	for _, part := range archive.File {
		content, err := part.Open()
		if err != nil || !strings.HasSuffix(partName(part.Name), ".xml") {
			continue
		}
		for pieces := bufio.NewReader(content); err == nil || errors.Is(err, bufio.ErrBufferFull); {
			var piece []byte
			piece, err = pieces.ReadSlice('>')
			text, tag, _ := bytes.Cut(piece, []byte("<"))
			textBytes += int64(len(text))
			if closes(tag, "row>") {
				rows++
			} else if closes(tag, "c>") {
				cells++
			}
		}
		_ = content.Close() // it was only read
	}
	return rows, cells, textBytes
}

// closes allows for a namespace's prefix.
func closes(tag []byte, name string) bool {
	start, found := bytes.CutSuffix(tag, []byte(name))
	return found && len(start) > 0 && start[0] == '/' && (len(start) == 1 || start[len(start)-1] == ':')
}
