package httpapi

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"

	"github.com/go-chi/chi/v5"
	"github.com/go-json-experiment/json"
	"golang.org/x/text/encoding/unicode"

	"asktell/internal/fault"
	"asktell/internal/strictjson"
)

const maxBody = 32 << 20

// anyQuery, as the only query parameter of a route, lets all through.
const anyQuery = "*"

var errTooLarge = fault.New(fault.TooLarge, "the body is over the limit of 32 MiB: send it in several requests")

type request struct {
	*http.Request
	responseHeader http.Header
}

// handler returns a status and a body to be sent as JSON, or an error.
type handler func(*request) (status int, body any, err error)

// handle serves h, which knows the named query parameters.
func (s *server) handle(h handler, query ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		r.Body = http.MaxBytesReader(w, r.Body, maxBody)
		req := &request{r, w.Header()}
		if err := req.check(query); err != nil {
			s.fail(w, r, err)
			return
		}
		status, body, err := h(req)
		var text []byte
		if err == nil && body != nil {
			text, err = json.Marshal(body, json.Deterministic(true))
		}
		if err != nil {
			s.fail(w, r, err)
			return
		}
		writeBody(w, status, "application/json", text)
	}
}

func writeBody(w http.ResponseWriter, status int, contentType string, text []byte) {
	if text != nil {
		text = append(text, '\n')
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("Content-Length", strconv.Itoa(len(text)))
		w.Header().Set("X-Content-Type-Options", "nosniff")
	}
	w.WriteHeader(status)
	_, _ = w.Write(text) // if the caller has left, there is no one to tell
}

// check refuses what would otherwise be ignored in silence.
func (r *request) check(query []string) error {
	if r.Header.Get("Idempotency-Key") != "" && r.Method != http.MethodGet {
		return fault.Invalidf("", "this server does not support Idempotency-Key: remove the header. "+
			"An observe with trial, and a suggest with worker, are safe to repeat without it")
	}
	if slices.Contains(query, anyQuery) {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(r.URL.Query())) {
		if !slices.Contains(query, name) {
			return fault.Unknown("", "query parameter", name, query)
		}
	}
	return nil
}

func (r *request) study() string { return chi.URLParam(r.Request, "study") }

func (r *request) queryInt(name string, fallback, least, most int) (int, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, fault.Invalidf("", "?%s= takes a whole number from %d to the limit of %d, not %s", name, least, most, fault.Quote(text))
	}
	return n, nil
}

// decode reads the body as JSON, whatever its Content-Type.
func (r *request) decode(v any) error {
	if r.ContentLength > maxBody {
		return errTooLarge
	}
	data, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return errTooLarge
	}
	if err == nil {
		data, err = toUTF8(data)
	}
	if err != nil {
		return fault.New(fault.Unreadable, "the body did not arrive whole (%v): send it again", err)
	}
	if len(bytes.TrimSpace(data)) == 0 {
		data = []byte("{}")
	}
	return strictjson.Decode(data, v)
}

// toUTF8 drops a byte-order mark, and converts UTF-16. JSON starts with an ASCII
// character, so without a mark a zero byte gives the order away.
func toUTF8(data []byte) ([]byte, error) {
	switch {
	case len(data) < 2:
		return data, nil
	case data[0] == 0 || bytes.HasPrefix(data, []byte{0xfe, 0xff}):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	case data[1] == 0 || bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	}
	return bytes.TrimPrefix(data, []byte("\xef\xbb\xbf")), nil
}
