package httpapi

import (
	"cmp"
	"context"
	"net/http"

	"github.com/go-chi/chi/v5"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

type metrics struct {
	requests  *prometheus.CounterVec
	durations *prometheus.HistogramVec
	handler   http.Handler
}

func newMetrics(others prometheus.Gatherer) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return &metrics{
		requests: promauto.With(registry).NewCounterVec(prometheus.CounterOpts{
			Name: "asktell_http_requests_total", Help: "Requests answered.",
		}, []string{"route", "method", "code"}),
		durations: promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
			Name: "asktell_http_request_duration_seconds", Help: "Time taken to answer a request.",
			Buckets: prometheus.ExponentialBuckets(0.001, 3, 11),
		}, []string{"route", "method"}),
		handler: promhttp.HandlerFor(prometheus.Gatherers{registry, others}, promhttp.HandlerOpts{}),
	}
}

// measure labels by the route's pattern, so that studies add no series.
func (m *metrics) measure(next http.Handler) http.Handler {
	route := promhttp.WithLabelFromCtx("route", routePattern)
	timed := promhttp.InstrumentHandlerDuration(m.durations, next, route)
	return promhttp.InstrumentHandlerCounter(m.requests, timed, route)
}

func routePattern(ctx context.Context) string {
	return cmp.Or(chi.RouteContext(ctx).RoutePattern(), "none")
}
