package service

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// The purposes of a fit.
const (
	forSuggest = "suggest"
	forRead    = "read"
)

// metrics never name a study, so that studies add no series.
type metrics struct {
	registry              *prometheus.Registry
	fits, waits           *prometheus.HistogramVec
	fallbacks, sourceFits prometheus.Counter
}

func newMetrics(s *Service) *metrics {
	m := &metrics{registry: prometheus.NewRegistry()}
	auto := promauto.With(m.registry)
	seconds := func(name, help string) *prometheus.HistogramVec {
		buckets := prometheus.ExponentialBuckets(0.001, 3, 11)
		options := prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}
		return auto.NewHistogramVec(options, []string{"purpose"})
	}
	gauge := func(name, help string, read func() int) {
		auto.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read()) })
	}
	m.fits = seconds("asktell_fit_duration_seconds", "Time taken to fit and search, or to fit and answer a read.")
	m.waits = seconds("asktell_fit_wait_seconds", "Time that a study's next fit waited for a core.")
	m.fallbacks = auto.NewCounter(prometheus.CounterOpts{
		Name: "asktell_fallbacks_total",
		Help: "Trials that the design's method chose in the algorithm's place.",
	})
	m.sourceFits = auto.NewCounter(prometheus.CounterOpts{
		Name: "asktell_source_fits_total",
		Help: "Fits of studies for others to learn from.",
	})
	gauge("asktell_fit_queue_length", "Requests that are waiting for a fit, or in one.",
		func() int { return s.suggesting.length() + s.consulting.length() })
	gauge("asktell_cache_bytes", "Estimated size of the cached studies.", func() int { return s.cache.size() })
	for name, pool := range s.store.Pools() {
		m.registry.MustRegister(collectors.NewDBStatsCollector(pool, name))
	}
	return m
}

// timeFit notes how long a fit has waited, and returns the function that notes its end.
func (m *metrics) timeFit(purpose string, asked time.Time) (ended func()) {
	begun := time.Now()
	m.waits.WithLabelValues(purpose).Observe(begun.Sub(asked).Seconds())
	return func() { m.fits.WithLabelValues(purpose).Observe(time.Since(begun).Seconds()) }
}

// Metrics returns those of fits, the queue, the cache and the database's pools.
func (s *Service) Metrics() prometheus.Gatherer { return s.metrics.registry }
