package table

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"

	"asktell/internal/fault"
	"asktell/internal/table/charset"
)

// A code page is guessed by looking in so many of a file's first bytes for up to so many words.
const (
	guessBytes = 64 << 10
	guessWords = 200
)

// codePages are those that Excel saves CSV in, the commonest first.
var codePages = []string{
	"windows-1252", "windows-1250", "windows-1251", "windows-1253", "windows-1254",
	"windows-1255", "windows-1256", "windows-1257", "windows-1258", "windows-874",
	"gbk", "shift_jis", "euc-kr", "big5", "macintosh",
}

// webNames turns Windows' names of the East Asian code pages into those that htmlindex knows.
var webNames = strings.NewReplacer("cp932", "shift_jis", "cp936", "gbk", "cp949", "euc-kr", "cp950", "big5")

// decode returns the file as UTF-8.
func (r *reader) decode(data []byte) (string, error) {
	wide := charset.UTF16(data)
	switch marked := bytes.HasPrefix(data, []byte(charset.Mark)); {
	case wide != nil:
		return wide.NewDecoder().String(string(data))
	case r.Encoding != "" && !marked:
		return decodeAs(r.Encoding, data)
	case utf8.Valid(data):
		return unicode.UTF8BOM.NewDecoder().String(string(data))
	}
	if text, mostly := mendUTF8(bytes.TrimPrefix(data, []byte(charset.Mark))); mostly {
		r.warn("the file is UTF-8 but for a few bytes, which were read as windows-1252: check its accents")
		return text, nil
	}
	return r.guessCodePage(data), nil
}

func decodeAs(name string, data []byte) (string, error) {
	e, err := htmlindex.Get(webNames.Replace(name))
	if err != nil {
		return "", fault.Unknown("", "encoding", name, append([]string{"utf-8"}, codePages...))
	}
	text, err := e.NewDecoder().String(string(data))
	if before, _, broken := strings.Cut(text, "\ufffd"); err != nil || broken && !utf8.Valid(data) {
		return "", fault.New(fault.Unreadable, "row %d is not %s", 1+strings.Count(before, "\n"), name).
			WithRemedy("name another encoding, or save the file as UTF-8")
	}
	return text, nil
}

// mendUTF8 reads stray bytes as windows-1252, and reports whether they are the exception.
func mendUTF8(data []byte) (_ string, mostly bool) {
	var text strings.Builder
	var sound, stray int
	for len(data) > 0 {
		letter, size := utf8.DecodeRune(data)
		if letter == utf8.RuneError && size == 1 {
			letter = charmap.Windows1252.DecodeByte(data[0])
			stray++
		} else if size > 1 {
			sound++
		}
		text.WriteRune(letter)
		data = data[size:]
	}
	return text.String(), sound >= stray
}

// guessCodePage takes the one in which most of the study's own words appear. Only
// metadata can suffer from a wrong guess, since all else must match the study.
func (r *reader) guessCodePage(data []byte) string {
	words := r.wordsBeyondASCII()
	read := func(name string, data []byte) string {
		e, _ := htmlindex.Get(name)                    // the names are known
		text, _ := e.NewDecoder().String(string(data)) // what it cannot read, it replaces
		return text
	}

	best, most := codePages[0], 0
	for _, name := range codePages {
		text := fold(read(name, data[:min(len(data), guessBytes)]))
		found := 0
		for _, word := range words {
			if strings.Contains(text, word) {
				found++
			}
		}
		if found > most {
			best, most = name, found
		}
	}
	r.warn("the file is not UTF-8, and was read as %s: "+
		"if its text looks wrong, name its code page, as in encoding=windows-1251", best)
	return read(best, data)
}

// wordsBeyondASCII returns, folded, those of the study and the mapping that can tell code pages apart.
func (r *reader) wordsBeyondASCII() (words []string) {
	add := func(word string) {
		word = fold(word)
		if len(words) < guessWords && utf8.RuneCountInString(word) < len(word) {
			words = append(words, word)
		}
	}
	for header := range r.Mapping {
		add(header)
	}
	for _, f := range r.fields {
		add(f.name)
		add(f.declared)
		for _, level := range f.values {
			add(fmt.Sprint(level))
		}
	}
	return words
}
