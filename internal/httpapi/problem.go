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

// statusCallerLeft is nginx's code for a request whose caller gave up. Only the metrics see it.
const statusCallerLeft = 499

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

// fail is the one place where an error becomes a status.
func fail(w http.ResponseWriter, r *http.Request, err error) {
	if r.Context().Err() != nil && fault.KindOf(err) != fault.Unreadable { // one that was too slow may still listen
		w.WriteHeader(statusCallerLeft)
		return
	}
	kind, pointer, detail := internal, "", "the server failed on this request: its log has the cause, under the request id "+noteOf(r).id
	if known, ok := errors.AsType[*fault.Error](err); ok {
		kind, pointer, detail = problemTypes[known.Kind], known.Pointer, known.Detail
	}
	if kind.status >= http.StatusInternalServerError {
		noteOf(r).cause = err
	}
	writeProblem(w, kind, pointer, detail)
}

func writeProblem(w http.ResponseWriter, kind problemType, pointer, detail string) {
	switch kind.status {
	case http.StatusServiceUnavailable, http.StatusTooManyRequests:
		w.Header().Set("Retry-After", "1")
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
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
