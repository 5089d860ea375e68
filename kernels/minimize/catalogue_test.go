package minimize_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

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
	solved := 0
	for _, definition := range definitions {
		if got, ok := solveStandard(t, "lbfgs", definition); ok {
			solved++
		} else {
			t.Logf("%s: %s", definition.Name, describe(got))
		}
	}
	if t.Logf("solved %d of %d", solved, len(definitions)); solved < 88 {
		t.Error("want at least 88")
	}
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
