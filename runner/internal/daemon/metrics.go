package daemon

import (
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/optsweep/optsweep/internal/version"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/coordinator"
)

// MetricsRoute is where the metrics are served, as a pattern of http.ServeMux.
const MetricsRoute = "GET /metrics"

// Metrics shows the counts to Prometheus, with the usual metrics of a Go process. No label holds a user's text, so
// the number of series is fixed.
func Metrics(counts *coordinator.Counts) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(prometheus.WrapRegistererWithPrefix("optsweep_", registry))
	gauge := func(name, help string, count *atomic.Int64) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, reader(count, 1))
	}
	counter := func(name, help string, count *atomic.Int64) {
		add.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, reader(count, 1))
	}
	gauge("workers", "Workers that are connected.", &counts.Workers)
	gauge("slots", "Tasks that the connected workers can run at once.", &counts.Slots)
	gauge("tasks_leased", "Tasks that a worker runs or has queued.", &counts.LeasedTasks)
	gauge("tasks_waiting", "Tasks that are expanded and wait for a worker.", &counts.WaitingTasks)
	counter("workers_lost_total", "Workers that died or fell silent.", &counts.LostWorkers)
	counter("tasks_retried_total", "Tasks that lost their worker.", &counts.RetriedTasks)
	counter("results_dropped_total", "Results that came after another for the same task, or were no longer wanted.", &counts.RepeatedResults)
	counter("store_commits_total", "Writes of results to disk.", &counts.Commits)
	add.NewCounterFunc(prometheus.CounterOpts{Name: "store_commit_seconds_total", Help: "Time spent in writing results to disk."},
		reader(&counts.CommitNanoseconds, 1e-9))
	for number, name := range pb.Status_name {
		if pb.Status(number) != pb.Status_STATUS_UNSPECIFIED {
			add.NewCounterFunc(prometheus.CounterOpts{
				Name: "results_total", Help: "Results stored, by status.",
				ConstLabels: prometheus.Labels{"status": strings.ToLower(strings.TrimPrefix(name, "STATUS_"))},
			}, reader(&counts.Results[number], 1))
		}
	}
	add.NewGauge(prometheus.GaugeOpts{
		Name: "build_info", Help: "Always 1; the label gives the release.", ConstLabels: prometheus.Labels{"version": version.String()},
	}).Set(1)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

func reader(count *atomic.Int64, unit float64) func() float64 {
	return func() float64 { return unit * float64(count.Load()) }
}
