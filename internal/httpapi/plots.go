package httpapi

import (
	"bytes"
	"math"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"

	"asktell/internal/fault"
	"asktell/internal/web/plots"
)

func (s *server) plot(r *request) (any, error) {
	kind, format, _ := strings.Cut(chi.URLParam(r.Request, "plot"), ".")
	if format != "svg" && format != "png" {
		return nil, fault.New(fault.NotFound, "a plot's name ends in .svg or .png, as in convergence.svg")
	}
	since, err := r.queryInt("since", 0, 0, math.MaxInt)
	if err != nil {
		return nil, err
	}
	query := r.URL.Query()
	figure, err := plots.Draw(r.Context(), s.service, plots.Request{
		Study:   r.study(),
		Kind:    kind,
		Outcome: query.Get("outcome"),
		X:       query.Get("x"),
		Y:       query.Get("y"),
		Show:    query.Get("show"),
		Along:   query.Get("along"),
		Since:   int64(since),
	})
	if err != nil {
		return nil, err
	}

	write, contentType := figure.SVG, "image/svg+xml"
	if format == "png" {
		write, contentType = figure.PNG, "image/png"
	}
	var file bytes.Buffer
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("Content-Security-Policy", "default-src 'none'; img-src data:")
		w.Header().Set("Cache-Control", "no-store")
		_, _ = file.WriteTo(w) // if the caller has left, there is no one to tell
	}), write(&file)
}
