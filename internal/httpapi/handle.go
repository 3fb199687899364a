package httpapi

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/go-json-experiment/json"

	"asktell/internal/fault"
	"asktell/internal/service"
)

const maxIdempotencyKey = 255

// handler returns an error, a body to be sent as JSON, or an http.Handler that writes one.
type handler func(*request) (body any, err error)

func serving(h http.Handler) handler { return func(*request) (any, error) { return h, nil } }

func (s *server) handle(rt route) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		req := &request{
			Request: r, responseHeader: w.Header(), status: cmp.Or(rt.write, http.StatusOK),
			largeBodies: s.largeBodies, memory: s.memory,
		}
		defer req.release()

		body, err := s.answer(req, rt)
		writer, _ := body.(http.Handler)
		text, written := body.([]byte)
		if err == nil && !written && writer == nil && body != nil {
			text, err = json.Marshal(body, json.Deterministic(true))
		}
		if err == nil && req.createsStudy && req.status == http.StatusCreated {
			err = req.locateStudy(text)
		}
		if err == nil && req.recast != nil {
			writer, err = req.recast(text)
		}

		switch {
		case err != nil:
			fail(w, r, err)
		case writer != nil:
			writer.ServeHTTP(w, req.Request)
		default:
			writeBody(w, req.status, "application/json", text)
		}
	}
}

func (s *server) answer(r *request, rt route) (_ any, err error) {
	if rt.role != "" {
		if r.Request, err = s.admit(r.Request, rt.role); err != nil {
			return nil, err
		}
	}
	if err := r.checkQuery(rt.query); err != nil {
		return nil, err
	}
	if key := r.Header.Get("Idempotency-Key"); key != "" && rt.write != 0 {
		return s.once(r, rt, key)
	}
	return rt.handler(r)
}

// once runs a write that has an idempotency key. It looks for an earlier answer only
// if the write fails, as a repeat must, so that the first attempt costs no lookup.
func (s *server) once(r *request, rt route, key string) (any, error) {
	if len(key) > maxIdempotencyKey {
		return nil, fault.Invalidf("", "the Idempotency-Key is over the limit of %d bytes", maxIdempotencyKey).
			WithRemedy("use a shorter one, such as a UUID")
	}
	r.digest = sha256.New()
	fmt.Fprintf(r.digest, "%s %q %q\n", r.Method, r.URL.Path, r.URL.Query().Encode())
	retry := &service.Retry{Key: key, Request: r.digest, Status: rt.write}
	r.Request = r.WithContext(service.WithRetry(r.Context(), retry))

	body, err := rt.handler(r)
	if err == nil || r.bodyLost || fault.KindOf(err) == fault.Unavailable {
		return body, err
	}

	status, answer, refusal := s.service.Replay(r.Context())
	if status == 0 {
		return nil, errors.Join(refusal, err)
	}
	r.status = status
	r.responseHeader.Set("Idempotent-Replayed", "true")
	return answer, nil
}

func writeBody(w http.ResponseWriter, status int, contentType string, text []byte) {
	if len(text) > 0 {
		text = append(text, '\n')
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("Content-Length", strconv.Itoa(len(text)))
		w.Header().Set("X-Content-Type-Options", "nosniff")
	}
	w.WriteHeader(status)
	_, _ = w.Write(text) // if the caller has left, there is no one to tell
}
