package minimize_test

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// solveStandard reports whether the method converges at n = 1200, and checks that claim against a fresh gradient.
func solveStandard(t *testing.T, method string, definition *problem.Definition) (minimize.Result, bool) {
	const n = 1200
	p, err := definition.Build(n)
	if err != nil {
		t.Fatal(err)
	}
	start, err := definition.StartAt(n, problem.Start{})
	if err != nil {
		t.Fatal(err)
	}
	got := runContract(t, mustSolver(t, method, nil), p, start, minimize.Settings{})
	g := make([]float64, n)
	p.Gradient(g, got.X)
	solved := floats.Norm(g, 2) <= 1e-6
	if solved != (got.Status == minimize.Converged) {
		t.Errorf("%s on %s: |g| = %g, yet %s", method, definition.Name, floats.Norm(g, 2), describe(got))
	}
	return got, solved
}

func TestDefaultLBFGSSolvesAndreisProblems(t *testing.T) {
	if testing.Short() {
		t.Skip("solves 93 problems at n = 1200")
	}
	definitions, err := problem.Set("andrei")
	if err != nil {
		t.Fatal(err)
	}
	peer := scipyEvaluations(t)
	var solved int
	var ratios []float64
	for _, definition := range definitions {
		got, ok := solveStandard(t, "lbfgs", definition)
		if !ok {
			t.Logf("%s: %s", definition.Name, describe(got))
			continue
		}
		solved++
		if theirs, both := peer[definition.Name]; both {
			// One of SciPy's evaluations gives both f and the gradient.
			ratios = append(ratios, float64(max(got.FEvals, got.GEvals))/theirs)
		}
	}
	if t.Logf("solved %d of %d", solved, len(definitions)); solved < 88 {
		t.Error("want at least 88")
	}
	mean := stat.GeometricMean(ratios, nil)
	if t.Logf("%.3f times SciPy's evaluations over the %d that both solve", mean, len(ratios)); !(mean <= 1) {
		t.Error("want at most 1")
	}
}

// scipyEvaluations returns the counts of SciPy 1.10.1's L-BFGS-B, with memory 10 and the same stop rule, on the
// problems that it solves at n = 1200.
func scipyEvaluations(t *testing.T) map[string]float64 {
	content, err := os.ReadFile("testdata/lbfgsb.csv")
	if err != nil {
		t.Fatal(err)
	}
	counts := map[string]float64{}
	for _, line := range strings.Fields(string(content))[1:] {
		name, count, _ := strings.Cut(line, ",")
		if counts[name], err = strconv.ParseFloat(count, 64); err != nil {
			t.Fatal(err)
		}
	}
	return counts
}

func TestDefaultsConvergeAfterFStopsResolving(t *testing.T) {
	for _, name := range []string{"raydan-1", "diagonal-1", "hager"} {
		definition, err := problem.Lookup(name)
		if err != nil {
			t.Fatal(err)
		}
		optimum, _, err := definition.OptimumAt(1200)
		if err != nil {
			t.Fatal(err)
		}
		for _, method := range []string{"lbfgs", "cg"} {
			if got, ok := solveStandard(t, method, definition); !ok || math.Abs(got.F-optimum) > 1e-12*math.Abs(optimum) {
				t.Errorf("%s on %s: %s, want f = %v", method, name, describe(got), optimum)
			}
		}
	}
}
