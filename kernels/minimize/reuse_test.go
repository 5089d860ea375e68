package minimize_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Runs hand their memory on, so a result must hold none of it, and a run must see nothing of the one before.
func TestRunsLeaveEachOtherAlone(t *testing.T) {
	const n = 9
	p, other := compileContract(t, "sum(i=1..n, exp(x[i]) - i*x[i])", n), compileContract(t, "sum(i=1..n, i*(x[i]-3)^4)", n)
	settings := minimize.Settings{Stop: minimize.Stop{Iterations: new(12)}}
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		first := runContract(t, solver, p, make([]float64, n), settings)
		want := fmt.Sprint(first)
		runMethod(t, "lbfgsb", nil, &problem.Model{Problem: other, Upper: make([]float64, n)}, slices.Repeat([]float64{-1}, n), settings)
		runContract(t, solver, other, make([]float64, n), settings)
		if got := fmt.Sprint(first); got != want {
			t.Errorf("later runs changed a result from %s to %s", want, got)
		}
		if got := fmt.Sprint(runContract(t, solver, p, make([]float64, n), settings)); got != want {
			t.Errorf("after other runs the result is %s, and was %s", got, want)
		}
	})
}

// The judge takes the gradient's norm from the search's last pass where it can. It must be that of the point accepted.
func TestNormsFromTheSearchAreThoseOfTheIterates(t *testing.T) {
	const n = 40
	p := compileContract(t, "sum(i=1..n/2, 100*(x[2*i]-x[2*i-1]^2)^2 + (i/n-x[2*i-1])^2)", n)
	for _, rule := range []string{"hager-zhang", "more-thuente", "wolfe", "armijo", "exact"} {
		settings := minimize.Settings{Trace: true, Stop: minimize.Stop{Iterations: new(30)}}
		got := runMethod(t, "cg", minimize.Options{"line_search": rule}, p, slices.Repeat([]float64{-1.2, 1}, n/2), settings)
		for k, iterate := range got.Trace {
			g := make([]float64, n)
			if p.Gradient(g, iterate.X); iterate.GradientNorm != vec.Norm(g) {
				t.Fatalf("%s, iteration %d: |g| is %v, and was reported as %v", rule, k, vec.Norm(g), iterate.GradientNorm)
			}
		}
	}
}

// Here the search accepts a step that overflows x, at which f and its gradient are finite.
func TestOverflowOfXIsSeenAfterASearch(t *testing.T) {
	const n = 16
	p := problem.Func(n, func([]float64) float64 { return 1 }, func(g, x []float64) {
		if vec.Fill(g, -4); math.IsInf(x[0], 0) {
			vec.Fill(g, -1)
		}
	})
	options := minimize.Options{"line_search": map[string]any{"rule": "hager-zhang", "first": 1e308}}
	if got := runMethod(t, "lbfgs", options, p, make([]float64, n), minimize.Settings{}); got.Status != minimize.NonFinite || got.X[0] != 0 {
		t.Errorf("x[0] = %v: %s", got.X[0], describe(got))
	}
}
