package runner_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner"
	"github.com/optsweep/optsweep/store"
)

func rowsOf(t *testing.T, path, dir string) (*optsweepv1.SweepInfo, []*optsweepv1.Row) {
	t.Helper()
	sweep, err := runner.Run(t.Context(), path, runner.Options{Dir: dir})
	if err != nil {
		t.Fatal(err)
	}
	s, err := store.OpenReadOnly(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	var rows []*optsweepv1.Row
	for row, err := range s.Results(&optsweepv1.ResultsRequest{Id: sweep.Id}) {
		if err != nil {
			t.Fatal(err)
		}
		rows = append(rows, row)
	}
	return sweep, rows
}

// The values come from SciPy on the same data, the control problem's at n = 2,000 from Ipopt, and the cluster's from
// Wales and Doye (1997). Every solver must reach them from some start.
func TestExamplesReachIndependentValues(t *testing.T) {
	for example, values := range map[string]map[string]float64{
		"regression": {"5 lambda=0.01": 17.193763331, "5 lambda=0.1": 18.659452856, "5 lambda=1": 24.022058702},
		"curve-fit":  {"5": 91.609397801},
		"surface":    {"400 k=20": 1.131373570},
		"portfolio":  {"6 risk=0.01": 0.075324522, "6 risk=0.02": 0.088359815},
		"control":    {"200": 0.3037953, "2000": 0.3013258},
		"cluster":    {"39 atoms=13": -44.326801},
	} {
		t.Run(example, func(t *testing.T) {
			path := filepath.Join("..", "examples", example, "sweep.yaml")
			if text, err := os.ReadFile(path); err != nil || bytes.Count(text, []byte("\n")) >= 25 {
				t.Errorf("want a file of under 25 lines: %v", err)
			}
			_, rows := rowsOf(t, path, t.TempDir())
			gaps, instances := map[string]float64{}, map[string]bool{}
			for _, row := range rows {
				instance := strings.TrimSpace(fmt.Sprint(row.N, " ", row.Parameters))
				instances[instance] = true
				key, gap := row.Solver+" on "+instance, math.Inf(1)
				if row.Result.Status == optsweepv1.Status_STATUS_CONVERGED || row.Result.AtFloor {
					gap = math.Abs(row.Result.F - values[instance])
				}
				if least, seen := gaps[key]; !seen || gap < least {
					gaps[key] = gap
				}
			}
			for key, gap := range gaps {
				if !(gap <= 1e-6) {
					t.Errorf("%s ends %v from the known value", key, gap)
				}
			}
			if len(instances) != len(values) {
				t.Errorf("the instances are %v", instances)
			}
		})
	}
}

func TestASecondRunComputesNothing(t *testing.T) {
	const path = "../examples/regression/sweep.yaml"
	dir := t.TempDir()
	rowsOf(t, path, dir)
	if sweep, rows := rowsOf(t, path, dir); len(rows) != 9 || sweep.ReusedRows != 9 {
		t.Errorf("%d rows in %v", len(rows), sweep)
	}
}

func TestMistakesAndCancellationAreErrors(t *testing.T) {
	const path = "../examples/cluster/sweep.yaml"
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, run := range map[string]func() (*optsweepv1.SweepInfo, error){
		"Dir is empty": func() (*optsweepv1.SweepInfo, error) { return runner.Run(t.Context(), path, runner.Options{}) },
		"missing.yaml": func() (*optsweepv1.SweepInfo, error) {
			return runner.Run(t.Context(), "missing.yaml", runner.Options{Dir: t.TempDir()})
		},
		"interrupted": func() (*optsweepv1.SweepInfo, error) {
			return runner.Run(cancelled, path, runner.Options{Dir: t.TempDir()})
		},
	} {
		if _, err := run(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
