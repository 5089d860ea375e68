package browser

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/optsweep/optsweep/internal/output/page"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
)

const smallSweep = `name: small
problems: [wood, beale, {name: log, n: 1, minimize: "log(x[1])", start: [-1]}]
solvers: [lbfgs]
`

func request(h http.Handler, method, path string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(method, path, nil))
	return w
}

func finish(t *testing.T, cluster *Cluster, id string) {
	t.Helper()
	for _, err := range cluster.Client.Watch(t.Context(), &pb.WatchRequest{Id: id, Content: pb.RowContent_ROW_CONTENT_NONE}) {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestRoutesOnlyRead(t *testing.T) {
	cluster := StartCluster(t)
	h, id := page.Live(cluster.Client, plan.SolverLabels), cluster.Submit(smallSweep)
	for _, route := range page.Routes {
		pattern := strings.TrimSuffix(strings.TrimPrefix(route, "GET "), "{$}")
		path := strings.Replace(pattern, "{id}", id, 1)
		w := request(h, http.MethodGet, path)
		if policy := w.Header().Get("Content-Security-Policy"); w.Code != http.StatusOK ||
			!strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("GET %s: status %d, policy %q", path, w.Code, policy)
		}
		for _, method := range []string{http.MethodPost, http.MethodPut, http.MethodDelete} {
			if w := request(h, method, path); w.Code != http.StatusMethodNotAllowed {
				t.Errorf("%s %s: status %d", method, path, w.Code)
			}
		}
		if path != pattern {
			w := request(h, http.MethodGet, strings.Replace(pattern, "{id}", "%3Cscript%3E", 1))
			if kind := w.Header().Get("Content-Type"); w.Code != http.StatusNotFound || !strings.HasPrefix(kind, "text/plain") {
				t.Errorf("%s for an unknown sweep: status %d, type %s", route, w.Code, kind)
			}
		}
	}
	if w := request(h, http.MethodGet, "/assets/page.css"); w.Code != http.StatusNotFound {
		t.Errorf("an unlisted path: status %d", w.Code)
	}
}

func TestStatusAndFailuresCountEachRowOnce(t *testing.T) {
	cluster := StartCluster(t)
	h, id := page.Live(cluster.Client, plan.SolverLabels), cluster.Submit(smallSweep)
	cluster.StartWorker("w")
	var readers sync.WaitGroup
	for range 3 {
		cluster.Allow("lbfgs", 1)
		for range 4 {
			readers.Go(func() {
				if w := request(h, http.MethodGet, "/api/sweeps/"+id+"/data"); w.Code != http.StatusOK {
					t.Errorf("status %d: %s", w.Code, w.Body)
				}
			})
		}
	}
	finish(t, cluster, id)
	readers.Wait()

	// Decoded without the package's own types, since scripts rely on the names.
	var answer map[string][]map[string]any
	for _, path := range []string{"/api/status", "/api/sweeps/" + id + "/failures"} {
		if err := json.Unmarshal(request(h, http.MethodGet, path).Body.Bytes(), &answer); err != nil {
			t.Fatal(err)
		}
	}
	for list, want := range map[string]map[string]any{
		"sweeps":   {"id": id, "name": "small", "state": "finished", "rows": 3.0, "done": 3.0, "reused": 0.0, "errors": 0.0},
		"workers":  {"name": "w", "slots": 16.0, "draining": false},
		"failures": {"solver": "lbfgs", "status": "non_finite", "runs": 1.0},
	} {
		for name, value := range want {
			if len(answer[list]) != 1 || answer[list][0][name] != value {
				t.Errorf("%s is %v, want one with %s = %v", list, answer[list], name, value)
			}
		}
	}
	if saved := request(h, http.MethodGet, "/sweeps/"+id+"/report.html").Body.String(); !strings.Contains(saved, "lbfgs solved 2 of 3 instances") {
		t.Error("the report of the finished sweep lacks rows")
	}
}
