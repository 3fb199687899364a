package store

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

// encode returns JSON as it is to be stored.
func (s session) encode(text []byte) string {
	if s.pool.onlyASCII {
		return asciiJSON(text)
	}
	return string(text)
}

// asciiJSON escapes every letter beyond ASCII. The text then means the same in any
// encoding that a Postgres database, a connection or a dump may have.
func asciiJSON(text []byte) string {
	var escaped strings.Builder
	escaped.Grow(len(text))
	for _, letter := range string(text) {
		if letter < utf8.RuneSelf {
			escaped.WriteByte(byte(letter))
			continue
		}
		for _, unit := range utf16.AppendRune(nil, letter) {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	return escaped.String()
}

// unescaped undoes asciiJSON, for the parts that are kept as they are spelt, such as metadata.
func unescaped(text []byte) []byte {
	if !bytes.Contains(text, []byte(`\u`)) {
		return text
	}
	plain, err := jsontext.AppendFormat(nil, text)
	if err != nil { // decoding it says what is wrong
		return text
	}
	return plain
}

// escapeStoredText brings the rows of schema 1 into ASCII. They hold UTF-8 whatever the encoding of
// the database, and Postgres would convert that a second time when a dump is restored into another.
// Doing so again is harmless, and a server on schema 1 still reads them.
func (s *Store) escapeStoredText(ctx context.Context) error {
	const allUTF8 = `SELECT current_setting('server_encoding') = 'UTF8' AND current_setting('client_encoding') = 'UTF8'`
	var sound bool
	err := s.reader.direct().row(ctx, allUTF8).Scan(&sound)
	if err != nil || sound {
		return err
	}
	for _, place := range [][2]string{
		{"studies", "optimizer_state"}, {"definitions", "definition"}, {"trials", "trial"}, {"receipts", "answer"},
	} {
		if err := s.escapeColumn(ctx, place[0], place[1]); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) escapeColumn(ctx context.Context, table, column string) error {
	find := fmt.Sprintf(`SELECT ctid::text, %[2]s FROM %[1]s WHERE %[2]s ~ '[^ -~]'`, table, column)
	replace := fmt.Sprintf(`UPDATE %[1]s SET %[2]s = $3 WHERE ctid = $1::text::tid AND %[2]s = $2`, table, column)
	return s.dialect.transact(ctx, func(tx session) error {
		return s.reader.direct().patiently().each(ctx, func(rows *sql.Rows) error {
			var row, text string
			if err := rows.Scan(&row, &text); err != nil || !utf8.ValidString(text) {
				return failure(err)
			}
			return tx.exec(ctx, replace, row, text, asciiJSON([]byte(text)))
		}, find)
	})
}
