package httpapi

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"regexp"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/google/uuid"
)

var requestID = regexp.MustCompile(`^[\w.:=/+-]{1,128}$`)

// note is what the handlers add to a request's line in the log.
type note struct {
	id, key, study string
	cause          error
}

type noteKey struct{}

func noteOf(r *http.Request) *note { return r.Context().Value(noteKey{}).(*note) }

// logRequests writes one line for each. It leaves out paths, queries and the messages
// of refusals, where a caller may have put a secret by mistake.
func (s *server) logRequests(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		begun := time.Now()
		n := &note{id: r.Header.Get("X-Request-Id")}
		if !requestID.MatchString(n.id) {
			n.id = uuid.NewString()
		}
		w.Header().Set("X-Request-Id", n.id)
		recorder := middleware.NewWrapResponseWriter(w, r.ProtoMajor)
		defer func() { s.logRequest(r, n, cmp.Or(recorder.Status(), http.StatusOK), time.Since(begun)) }()
		next.ServeHTTP(recorder, r.WithContext(context.WithValue(r.Context(), noteKey{}, n)))
	})
}

func (s *server) logRequest(r *http.Request, n *note, status int, took time.Duration) {
	route := routePattern(r.Context())
	attributes := []slog.Attr{
		slog.String("request_id", n.id),
		slog.String("method", r.Method),
		slog.String("route", route),
		slog.Int("status", status),
		slog.Float64("ms", float64(took.Microseconds())/1000),
		slog.String("remote", r.RemoteAddr),
	}
	if n.key != "" {
		attributes = append(attributes, slog.String("key", n.key))
	}
	if study := cmp.Or(chi.URLParam(r, "study"), n.study); study != "" && status < http.StatusBadRequest {
		attributes = append(attributes, slog.String("study", study))
	}

	level := slog.LevelInfo
	if n.cause != nil {
		level = slog.LevelError
		attributes = append(attributes, slog.Any("error", n.cause))
	} else if status < http.StatusBadRequest && (route == "/healthz" || route == "/readyz" || route == "/metrics") {
		level = slog.LevelDebug
	}
	s.Log.LogAttrs(r.Context(), level, "request", attributes...)
}
