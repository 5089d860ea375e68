package page

import (
	"encoding/json"
	"net/http"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/optsweep/optsweep/runner/client"
)

type live struct {
	client *client.Client
	feeds  feeds
}

var routes = []struct {
	pattern string
	serve   func(*live, http.ResponseWriter, *http.Request) error
}{
	{"GET /{$}", (*live).servePage},
	{"GET /api/status", (*live).serveStatus},
	{"GET /api/sweeps/{id}/failures", (*live).serveFailures},
	{"GET /api/sweeps/{id}/data", (*live).serveData},
	{"GET /sweeps/{id}/report.html", (*live).serveReport},
}

// Routes lists the patterns that Live serves.
var Routes = func() (patterns []string) {
	for _, route := range routes {
		patterns = append(patterns, route.pattern)
	}
	return patterns
}()

// Live returns the read-only live page of a coordinator. The caller checks the token. It asks the coordinator for
// nothing while no page is open.
func Live(c *client.Client, solvers SolverLabels) http.Handler {
	l, mux := &live{client: c, feeds: feeds{solvers: solvers}}, http.NewServeMux()
	for _, route := range routes {
		mux.HandleFunc(route.pattern, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Security-Policy", livePage().policy+"; frame-ancestors 'none'")
			if err := route.serve(l, w, r); err != nil {
				http.Error(w, status.Convert(err).Message(), httpStatus(err))
			}
		})
	}
	return mux
}

func httpStatus(err error) int {
	switch status.Code(err) {
	case codes.NotFound:
		return http.StatusNotFound
	case codes.Unavailable, codes.Canceled, codes.DeadlineExceeded:
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

// The handlers return the errors that come before their first byte. A later one means that the reader has gone.

func (l *live) servePage(w http.ResponseWriter, _ *http.Request) error {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = livePage().write(w, content{Title: "optsweep"}, nil)
	return nil
}

func (l *live) serveStatus(w http.ResponseWriter, r *http.Request) error {
	state, err := l.status(r.Context())
	if err == nil {
		writeJSON(w, state)
	}
	return err
}

func (l *live) serveFailures(w http.ResponseWriter, r *http.Request) error {
	var failures []failure
	err := l.feeds.use(r.Context(), l.client, r.PathValue("id"), func(f *feed) error {
		failures = f.listFailures()
		return nil
	})
	if err == nil {
		writeJSON(w, map[string]any{"failures": failures})
	}
	return err
}

func (l *live) serveData(w http.ResponseWriter, r *http.Request) error {
	s, err := l.study(r)
	if err == nil {
		w.Header().Set("Content-Type", "application/octet-stream")
		_ = s.encode(w)
	}
	return err
}

func (l *live) serveReport(w http.ResponseWriter, r *http.Request) error {
	s, err := l.study(r)
	if err == nil {
		w.Header().Set("Content-Security-Policy", reportPage().policy+"; frame-ancestors 'none'")
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_ = s.writeReport(w)
	}
	return err
}

func (l *live) study(r *http.Request) (s *study, err error) {
	err = l.feeds.use(r.Context(), l.client, r.PathValue("id"), func(f *feed) (err error) {
		s, err = f.latestStudy()
		return err
	})
	return s, err
}

func writeJSON(w http.ResponseWriter, value any) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value)
}
