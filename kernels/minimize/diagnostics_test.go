package minimize_test

import (
	"math"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
)

func TestDiagnosticsOfARunThatHalvesItsError(t *testing.T) {
	solver := mustSolver(t, "gradient", minimize.Options{"line_search": map[string]any{"rule": "fixed", "first": 0.5}})
	got := runContract(t, solver, compileContract(t, "x[1]^2/2 + x[2]^2/2", 2), []float64{3, 4},
		minimize.Settings{Diagnostics: true, Minimizer: []float64{0, 0}}).Diagnostics
	const sum = 25 / (1 - 0.25) // of the squared gradients
	for name, pair := range map[string][2]float64{
		"rate": {got.Rate, 0.5}, "order": {got.Order, 1}, "least cosine": {got.MinCosine, 1}, "sum": {got.ZoutendijkSum, sum},
	} {
		if !(math.Abs(pair[0]-pair[1]) <= 1e-10) {
			t.Errorf("%s = %v, want %v", name, pair[0], pair[1])
		}
	}
}

// With Wolfe steps and an M-Lipschitz gradient, each step lowers f by at least c1(1-c2)/M · |g|² cos².
func TestWolfeStepsMeetZoutendijksInequality(t *testing.T) {
	const n, c1, c2 = 8, 0.1, 0.7
	const lipschitz = n + 1 // bounds the second derivatives, i - cos(x[i])
	p := compileContract(t, "sum(i=1..n, i*x[i]^2/2 + cos(x[i]))", n)
	for _, method := range []string{"gradient", "bfgs", "lbfgs", "cg"} {
		solver := mustSolver(t, method, minimize.Options{"line_search": map[string]any{"rule": "wolfe", "c1": c1, "c2": c2}})
		got := runContract(t, solver, p, []float64{5, -4, 3, -2, 1, 2, -3, 4},
			minimize.Settings{Trace: true, Diagnostics: true, Stop: minimize.Stop{Iterations: new(10)}})
		sum := 0.0
		for k, now := range got.Trace[1:] {
			before := got.Trace[k]
			term := math.Pow(before.GradientNorm*now.Cosine, 2)
			if sum += term; !(before.F-now.F >= c1*(1-c2)/lipschitz*term) {
				t.Errorf("%s, step %d: f falls by %g with |g|² cos² = %g", method, k+1, before.F-now.F, term)
			}
		}
		if !(math.Abs(got.Diagnostics.ZoutendijkSum-sum) <= 1e-12*sum) || got.Iterations != 10 {
			t.Errorf("%s: sum %v after %d steps, want %v after 10", method, got.Diagnostics.ZoutendijkSum, got.Iterations, sum)
		}
	}
}

func TestDiagnosticsTellQuadraticFromLinearConvergence(t *testing.T) {
	diagnose := func(source string) *minimize.Diagnostics {
		return runContract(t, mustSolver(t, "newton", nil), compileContract(t, source, 1), []float64{0.9},
			minimize.Settings{Diagnostics: true, Minimizer: []float64{0}, Stop: minimize.Stop{Gradient: new(1e-12)}}).Diagnostics
	}
	if got := diagnose("exp(x[1]) - x[1]"); !(math.Abs(got.Order-2) <= 0.1) {
		t.Errorf("at a regular minimum the order is %v, want 2", got.Order)
	}
	if got := diagnose("x[1]^4"); !(math.Abs(got.Order-1) <= 1e-9 && math.Abs(got.Rate-2.0/3) <= 1e-9) {
		t.Errorf("at a singular one the order is %v and the rate %v, want 1 and 2/3", got.Order, got.Rate)
	}
}
