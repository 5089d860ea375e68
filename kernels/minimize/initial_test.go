package minimize_test

import (
	"math"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/vec"
)

func forEveryQuasiNewtonForm(t *testing.T, options minimize.Options, test func(*testing.T, *minimize.Solver)) {
	for _, method := range minimize.Methods() {
		if method.Family != "Quasi-Newton" || method.Handles != 0 {
			continue
		}
		for _, form := range []string{"", "direct"} {
			all := minimize.Options{"scaling": "none"}
			for name, value := range options {
				all[name] = value
			}
			if form != "" {
				all["form"] = form
			}
			if solver, err := minimize.New(method.Name, all); err == nil {
				t.Run(method.Name+form, func(t *testing.T) { test(t, solver) })
			} else if form == "" {
				t.Error(err)
			}
		}
	}
}

const coupledQuadratic = "sum(i=1..n, i^2*(x[i]-1)^2) + sum(i=1..n-1, 3*(x[i+1]-x[i]-1)^2) + sum(i=1..n, x[i])^2"

func TestTheHessianAsInitialMatrixSolvesAQuadraticAtOnce(t *testing.T) {
	forEveryQuasiNewtonForm(t, minimize.Options{"initial": "hessian"}, func(t *testing.T, solver *minimize.Solver) {
		got := runContract(t, solver, compileContract(t, coupledQuadratic, 11), make([]float64, 11), minimize.Settings{})
		if got.Status != minimize.Converged || got.Iterations != 1 || got.HEvals != 1 {
			t.Error(describe(got))
		}
		got = runContract(t, solver, compileContract(t, "cos(x[1]) + (x[1]-x[2])^2", 2), []float64{0.3, 0.3}, minimize.Settings{})
		if got.Status != minimize.Converged || math.Abs(got.F+1) > 1e-10 {
			t.Errorf("from an indefinite Hessian: %s", describe(got))
		}
	})
}

// With exact steps on a quadratic, the Broyden class from B₀ = P makes the iterates of CG preconditioned by P.
func TestAnInitialDiagonalGivesPreconditionedCG(t *testing.T) {
	p, settings := compileContract(t, coupledQuadratic, 11), minimize.Settings{Stop: minimize.Stop{Iterations: new(5)}}
	want := runMethod(t, "linear-cg", minimize.Options{"preconditioner": "jacobi"}, p, make([]float64, 11), settings)
	for method, options := range map[string]minimize.Options{
		"bfgs": {"form": "direct"}, "dfp": {}, "broyden-class": {"scaling": "none"}, "lbfgs": {"memory": 2},
	} {
		options["initial"], options["line_search"] = "diagonal", "exact"
		if got := runMethod(t, method, options, p, make([]float64, 11), settings); vec.Distance(got.X, want.X) > 1e-9 {
			t.Errorf("%s reaches %v, want %v", method, got.X, want.X)
		}
	}
}

func TestTheFirstStepAndEveryRestartUseTheInitialMatrix(t *testing.T) {
	p, fixed := compileContract(t, "x[1]^2 + x[2]^2", 2), map[string]any{"rule": "fixed", "first": 1}
	for _, c := range []struct {
		name  string
		value any
		want  []float64
	}{{"initial", 4, []float64{1. / 4, 1. / 4}}, {"initial_diagonal", []float64{4, 8}, []float64{1. / 4, 9. / 16}}} {
		forEveryQuasiNewtonForm(t, minimize.Options{c.name: c.value, "line_search": fixed, "restart": 1}, func(t *testing.T, solver *minimize.Solver) {
			got := runContract(t, solver, p, []float64{1, 1}, minimize.Settings{Stop: minimize.Stop{Iterations: new(2)}})
			if vec.Distance(got.X, c.want) > 1e-15 {
				t.Errorf("%s: x = %v, want %v", c.name, got.X, c.want)
			}
		})
	}
	got := runMethod(t, "bfgs", minimize.Options{"initial_diagonal": []any{1, 2, 3}}, p, []float64{1, 1}, minimize.Settings{})
	if _, err := minimize.New("bfgs", minimize.Options{"initial": 1, "initial_diagonal": []any{1}}); err == nil || !strings.Contains(got.Message, "do not divide") {
		t.Errorf("two choices gave %v, and three entries %s", err, describe(got))
	}
}
