package httpapi

import (
	"io"
	"net/http"
	"time"
)

// slowest is the rate, in bytes a second, below which a transfer is given up.
const slowest = 16 << 10

// pace bounds transfers by their size, so that a large one can finish and a stalled
// one cannot stay. The time spent computing does not count.
func (s *server) pace(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		control := http.NewResponseController(w)
		if r.Body != http.NoBody {
			paced := *r // net/http looks at the body of its own
			paced.Body = &pacedBody{ReadCloser: r.Body, control: control, grace: s.Grace}
			r = &paced
		}
		next.ServeHTTP(&pacedWriter{w, control, s.Grace}, r)
	})
}

func transferTime(bytes int) time.Duration { return time.Duration(bytes) * time.Second / slowest }

type pacedBody struct {
	io.ReadCloser
	control *http.ResponseController
	grace   time.Duration
	due     time.Time
	ended   bool
}

func (b *pacedBody) Read(p []byte) (int, error) {
	if limit := time.Now().Add(b.grace); b.due.IsZero() || b.due.After(limit) {
		b.due = limit
	}
	if !b.ended { // after the body, a deadline would cancel the request
		_ = b.control.SetReadDeadline(b.due) // it fails only where there is no connection
	}
	n, err := b.ReadCloser.Read(p)
	b.due = b.due.Add(transferTime(n))
	b.ended = err != nil
	return n, err
}

type pacedWriter struct {
	http.ResponseWriter
	control *http.ResponseController
	grace   time.Duration
}

func (w *pacedWriter) Write(p []byte) (int, error) {
	_ = w.control.SetWriteDeadline(time.Now().Add(w.grace + transferTime(len(p)))) // as above
	return w.ResponseWriter.Write(p)
}

func (w *pacedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
