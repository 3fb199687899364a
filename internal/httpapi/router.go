// Package httpapi serves the routes of api/openapi.yaml.
package httpapi

import (
	"cmp"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"asktell/api"
	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/web"
)

// DefaultGrace is how long a caller may keep a transfer waiting.
const DefaultGrace = 30 * time.Second

// Options are the server's settings.
type Options struct {
	Log *slog.Logger
	// AdminKey turns authentication on.
	AdminKey string
	// AllowedHosts are the names, besides localhost, that it answers under without authentication.
	AllowedHosts []string
	// Grace is DefaultGrace if it is 0.
	Grace time.Duration
	// MemoryBudget is the bytes that large requests may take together, or 0 for DefaultMemoryBudget.
	MemoryBudget int64
	// MemoryLimit is the bytes at which the process would be killed, or 0.
	MemoryLimit int64
}

type server struct {
	Options
	service *service.Service
	// largeBodies has an item for each that is being read or worked on.
	largeBodies chan struct{}
	memory      *memory
}

// route is one operation of the spec.
type route struct {
	line string
	// role is the least that may call it; "" needs no key.
	role access.Role
	// write is the status of a write's success, and 0 for a read.
	write   int
	handler handler
	query   []string
}

func (s *server) routes() []route {
	const read, done, created, deleted = 0, http.StatusOK, http.StatusCreated, http.StatusNoContent
	var (
		suggestOptions = []string{"format", "decimal"}
		trialsOptions  = []string{"state", "after", "limit", "format", "decimal"}
		plotOptions    = []string{"outcome", "x", "y", "show", "along", "since"}
	)
	return []route{
		{"POST /studies", access.Admin, created, s.createStudy, nil},
		{"GET /studies", access.Viewer, read, s.listStudies, []string{"after", "limit"}},
		{"GET /studies/{study}", access.Viewer, read, s.getStudy, nil},
		{"PATCH /studies/{study}", access.Admin, done, s.changeStudy, nil},
		{"DELETE /studies/{study}", access.Admin, deleted, s.deleteStudy, []string{"confirm"}},

		{"POST /suggest", access.Worker, done, s.suggest, suggestOptions},
		{"POST /observe", access.Worker, done, s.observe, nil},
		{"POST /studies/{study}/suggest", access.Worker, done, s.suggest, suggestOptions},
		{"POST /studies/{study}/observe", access.Worker, done, s.observe, nil},

		{"GET /studies/{study}/trials", access.Viewer, read, s.listTrials, trialsOptions},
		{"POST /studies/{study}/trials", access.Admin, created, s.queueTrials, nil},
		{"GET /studies/{study}/trials/{id}", access.Viewer, read, s.getTrial, nil},
		{"PATCH /studies/{study}/trials/{id}", access.Admin, done, s.correctTrial, nil},
		{"POST /studies/{study}/trials/{id}/report", access.Worker, done, s.report, nil},

		{"GET /studies/{study}/best", access.Viewer, read, s.best, nil},
		{"POST /studies/{study}/predict", access.Viewer, read, s.predict, nil},
		{"GET /studies/{study}/diagnostics", access.Viewer, read, s.diagnostics, nil},
		{"GET /studies/{study}/related", access.Viewer, read, s.related, nil},
		{"GET /studies/{study}/plots/{plot}", access.Viewer, read, s.plot, plotOptions},

		{"POST /studies/{study}/import", access.Admin, done, s.importTrials, importOptions},
		{"GET /studies/{study}/export", access.Viewer, read, s.exportStudy, nil},
		{"POST /studies/restore", access.Admin, created, s.restoreStudy, []string{"name"}},

		{"POST /keys", access.Admin, created, s.createKey, nil},
		{"GET /keys", access.Admin, read, s.listKeys, nil},
		{"DELETE /keys/{name}", access.Admin, deleted, s.revokeKey, nil},

		{"GET /healthz", "", read, s.health, anyQuery},
		{"GET /readyz", "", read, s.ready, anyQuery},
		{"GET /openapi.yaml", access.Viewer, read, serving(http.HandlerFunc(serveSpec)), anyQuery},
	}
}

// New returns the handler of every route.
func New(svc *service.Service, options Options) chi.Router {
	options.Grace = cmp.Or(options.Grace, DefaultGrace)
	s := &server{Options: options, service: svc, largeBodies: make(chan struct{}, maxLargeBodies)}
	s.memory = &memory{budget: cmp.Or(options.MemoryBudget, DefaultMemoryBudget), limit: options.MemoryLimit}
	metrics := newMetrics(svc.Metrics())

	r := chi.NewRouter()
	r.Use(s.pace, metrics.measure, s.logRequests, recoverPanics, dropKeyCookie)
	r.Use(middleware.StripSlashes, middleware.GetHead)
	r.NotFound(noRoute)
	r.MethodNotAllowed(methodNotAllowed(r))

	metricsRoute := route{"GET /metrics", access.Viewer, 0, serving(metrics.handler), anyQuery}
	for _, route := range append(s.routes(), metricsRoute) {
		method, pattern, _ := strings.Cut(route.line, " ")
		r.Method(method, pattern, s.handle(route))
	}
	web.Mount(r, svc, web.Host{Admit: s.admit, Explain: explain, SignIn: s.signIn, SignOut: s.signOut})
	return r
}

func serveSpec(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/yaml")
	_, _ = w.Write(api.Spec)
}

func noRoute(w http.ResponseWriter, r *http.Request) {
	fail(w, r, fault.New(fault.NotFound, "there is no route %s", fault.Quote(r.URL.Path)).
		WithRemedy("GET /openapi.yaml lists the routes, and GET /studies the studies"))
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
		detail := "this route does not take " + fault.Quote(r.Method) + ": use " + strings.Join(allowed, " or ")
		writeProblem(w, wrongMethod, "", detail)
	}
}
