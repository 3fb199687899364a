package httpapi

import (
	"bytes"
	"hash"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/go-chi/chi/v5"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
	"asktell/internal/strictjson"
	"asktell/internal/table/charset"
)

const (
	// A list has so many items a page.
	defaultLimit, maxLimit = 100, 10_000

	maxBody = 32 << 20
	// Only a few large bodies are let in at a time, since each is held whole before its needs are known.
	largeBody, maxLargeBodies = 1 << 20, 8
)

var (
	// anyQuery, as the query parameters of a route, lets all through.
	anyQuery = []string{"*"}

	errTooLarge = fault.New(fault.TooLarge, "the body is over the limit of 32 MiB").
			WithRemedy("send it in several requests")
	errCrowded = fault.New(fault.Busy, "the server is at its limit of %d bodies over 1 MiB at a time", maxLargeBodies).
			WithRemedy("try again shortly")
)

type request struct {
	*http.Request
	responseHeader http.Header
	// status is that of a success.
	status int
	// recast, unless it is nil, turns the JSON of a success into another format.
	recast func([]byte) (http.Handler, error)
	// createsStudy is set if a 201 is to have the study's Location.
	createsStudy bool
	// digest is nil without an idempotency key. bodyLost is whether it lacks part of the body.
	digest   hash.Hash
	bodyLost bool

	largeBodies chan struct{}
	large       bool
	// share is how much of memory it holds.
	memory *memory
	share  int64
}

// checkQuery refuses what would otherwise be ignored in silence.
func (r *request) checkQuery(known []string) error {
	if slices.Equal(known, anyQuery) {
		return nil
	}
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return fault.New(fault.Unreadable, "cannot read the query (%v)", err).WithRemedy("percent-encode its signs")
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if !slices.Contains(known, name) {
			return fault.Unknown("", "query parameter", name, known)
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
		return 0, fault.Invalidf("", "?%s= takes a whole number from %d to the limit of %d, not %s",
			name, least, most, fault.Quote(text))
	}
	return n, nil
}

// takeRoom counts the request among those with a large body, until release.
func (r *request) takeRoom() error {
	select {
	case r.largeBodies <- struct{}{}:
		r.large = true
		return nil
	default:
		return errCrowded
	}
}

func (r *request) release() {
	if r.large {
		<-r.largeBodies
	}
	if r.share > 0 {
		_ = r.memory.resize(r.share, 0) // it can always shrink
	}
}

// read returns the whole body.
func (r *request) read() ([]byte, error) {
	r.bodyLost = true // until all of it has been read
	if r.ContentLength > maxBody {
		return nil, errTooLarge
	}

	var body bytes.Buffer
	_, err := body.ReadFrom(io.LimitReader(r.Body, largeBody))
	if err == nil && body.Len() == largeBody {
		if err := r.takeRoom(); err != nil {
			return nil, err
		}
		_, err = body.ReadFrom(io.LimitReader(r.Body, maxBody-largeBody+1))
	}
	if err != nil {
		return nil, errBroken(err)
	} else if body.Len() > maxBody {
		return nil, errTooLarge
	}
	r.bodyLost = false
	return body.Bytes(), nil
}

func errBroken(cause error) error {
	return fault.New(fault.Unreadable, "the body did not arrive whole (%v)", cause).WithRemedy("send it again")
}

// decode reads the body as JSON, whatever its Content-Type.
func (r *request) decode(v any) error {
	data, err := r.read()
	if err != nil {
		return err
	}
	if data, err = charset.ToUTF8(data); err != nil {
		return errBroken(err)
	}
	if err := r.need(needOf(sizeOfJSON(data))); err != nil {
		r.bodyLost = true
		return err
	}
	if len(bytes.TrimSpace(data)) == 0 {
		data = []byte("{}")
	}
	if r.digest != nil {
		// A retry may have its fields in another order. What is not JSON stays as it is, and is refused below.
		canonical := jsontext.Value(data).Clone()
		_ = canonical.Canonicalize(jsontext.CanonicalizeRawInts(false))
		r.digest.Write(canonical)
	}
	return strictjson.Decode(data, v)
}
