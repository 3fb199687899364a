// Package httpapi serves the routes of api/openapi.yaml.
package httpapi

import (
	"log/slog"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"asktell/api"
	"asktell/internal/fault"
	"asktell/internal/service"
)

type server struct {
	service *service.Service
	log     *slog.Logger
}

// New returns the handler of every route.
func New(svc *service.Service, log *slog.Logger) chi.Router {
	s, metrics, r := &server{svc, log}, newMetrics(), chi.NewRouter()
	r.Use(metrics.measure, s.recoverPanics, middleware.StripSlashes, middleware.GetHead)
	r.NotFound(s.handle(func(req *request) (int, any, error) {
		return 0, nil, fault.New(fault.NotFound, "there is no route %s: GET /openapi.yaml lists the routes, and GET /studies the studies", fault.Quote(req.URL.Path))
	}, anyQuery))
	r.MethodNotAllowed(methodNotAllowed(r))

	r.Post("/studies", s.handle(s.createStudy))
	r.Get("/studies", s.handle(s.listStudies, "after", "limit"))
	r.Get("/studies/{study}", s.handle(s.getStudy))
	r.Patch("/studies/{study}", s.handle(s.changeStudy))
	r.Delete("/studies/{study}", s.handle(s.deleteStudy, "confirm"))

	r.Post("/suggest", s.handle(s.suggest))
	r.Post("/observe", s.handle(s.observe))
	r.Post("/studies/{study}/suggest", s.handle(s.suggest))
	r.Post("/studies/{study}/observe", s.handle(s.observe))

	r.Get("/studies/{study}/trials", s.handle(s.listTrials, "state", "after", "limit"))
	r.Post("/studies/{study}/trials", s.handle(s.queueTrials))
	r.Get("/studies/{study}/trials/{id}", s.handle(s.getTrial))
	r.Patch("/studies/{study}/trials/{id}", s.handle(s.correctTrial))

	r.Get("/studies/{study}/best", s.handle(s.best))
	r.Post("/studies/{study}/predict", s.handle(s.predict))
	r.Get("/studies/{study}/diagnostics", s.handle(s.diagnostics))

	r.Get("/healthz", s.handle(s.health, anyQuery))
	r.Get("/readyz", s.handle(s.ready, anyQuery))
	r.Get("/metrics", metrics.handler.ServeHTTP)
	r.Get("/openapi.yaml", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/yaml")
		_, _ = w.Write(api.Spec)
	})
	return r
}

func methodNotAllowed(routes chi.Routes) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var allowed []string
		for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPatch, http.MethodDelete} {
			if routes.Match(chi.NewRouteContext(), method, strings.TrimSuffix(r.URL.Path, "/")) {
				allowed = append(allowed, method)
			}
		}
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		writeProblem(w, wrongMethod, "", "this route does not take "+fault.Quote(r.Method)+": use "+strings.Join(allowed, " or "))
	}
}
