package httpapi

import (
	"errors"
	"fmt"
	"net/http"
	"runtime/debug"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
)

// problemType is one kind of RFC 9457 problem.
type problemType struct {
	name   string
	status int
}

var (
	problemTypes = map[fault.Kind]problemType{
		fault.Unreadable:      {"unreadable", http.StatusBadRequest},
		fault.Unauthenticated: {"unauthenticated", http.StatusUnauthorized},
		fault.Forbidden:       {"forbidden", http.StatusForbidden},
		fault.Busy:            {"busy", http.StatusTooManyRequests},
		fault.NotFound:        {"not-found", http.StatusNotFound},
		fault.Conflict:        {"conflict", http.StatusConflict},
		fault.TooLarge:        {"too-large", http.StatusRequestEntityTooLarge},
		fault.Invalid:         {"invalid", http.StatusUnprocessableEntity},
		fault.Unavailable:     {"unavailable", http.StatusServiceUnavailable},
	}
	// callerLeft has nginx's code. Only the metrics and the log see it.
	callerLeft  = problemType{"caller-left", 499}
	wrongMethod = problemType{"method-not-allowed", http.StatusMethodNotAllowed}
	internal    = problemType{"internal", http.StatusInternalServerError}
)

type problem struct {
	Type   string    `json:"type"`
	Title  string    `json:"title"`
	Status int       `json:"status"`
	Detail string    `json:"detail"`
	Errors []located `json:"errors"`
}

type located struct {
	Pointer string `json:"pointer"`
	Detail  string `json:"detail"`
}

// classify is the one place where an error becomes a status. It sets the headers that go with that.
func classify(w http.ResponseWriter, r *http.Request, err error) (kind problemType, pointer, detail string) {
	if r.Context().Err() != nil && fault.KindOf(err) != fault.Unreadable { // one that was too slow may still listen
		return callerLeft, "", "the caller left"
	}

	if known, ok := errors.AsType[*fault.Error](err); ok {
		kind = problemTypes[known.Kind]
		pointer = known.Pointer
		detail = known.Error()
	} else {
		kind = internal
		detail = "the server failed on this request: its log has the cause, under the request id " + noteOf(r).id
	}

	if kind.status >= http.StatusInternalServerError {
		noteOf(r).cause = err
	}
	switch kind.status {
	case http.StatusServiceUnavailable, http.StatusTooManyRequests:
		w.Header().Set("Retry-After", "1")
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	return kind, pointer, detail
}

func fail(w http.ResponseWriter, r *http.Request, err error) {
	kind, pointer, detail := classify(w, r, err)
	writeProblem(w, kind, pointer, detail)
}

// explain is for a page, which words the error itself.
func explain(w http.ResponseWriter, r *http.Request, err error) (status int, detail string) {
	kind, _, detail := classify(w, r, err)
	return kind.status, detail
}

func writeProblem(w http.ResponseWriter, kind problemType, pointer, detail string) {
	text, _ := json.Marshal(problem{ // with invalid UTF-8 allowed, plain strings cannot fail
		Type: "urn:asktell:problem:" + kind.name, Title: http.StatusText(kind.status), Status: kind.status,
		Detail: detail, Errors: []located{{pointer, detail}},
	}, jsontext.AllowInvalidUTF8(true))
	writeBody(w, kind.status, "application/problem+json", text)
}

// recoverPanics makes a panic cost one request.
func recoverPanics(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			if cause := recover(); cause == http.ErrAbortHandler { //nolint:errorlint // as net/http compares it
				panic(cause)
			} else if cause != nil {
				fail(w, r, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
			}
		}()
		next.ServeHTTP(w, r)
	})
}
