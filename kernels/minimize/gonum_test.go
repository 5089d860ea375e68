package minimize_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/optsweep/optsweep/kernels/minimize"
)

// A baseline is only worth having if it is what gonum's users get.
func TestBaselinesEqualGonumsOwnDriver(t *testing.T) {
	const iterations = 25
	p := compileContract(t, "sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)", 6)
	start := []float64{-1.2, 1, -1.2, 1, -1.2, 1}
	for name, method := range map[string]optimize.Method{
		"gonum-lbfgs": &optimize.LBFGS{}, "gonum-bfgs": &optimize.BFGS{}, "gonum-cg": &optimize.CG{}, "gonum-nelder-mead": &optimize.NelderMead{},
	} {
		// gonum counts the start as an iteration.
		want, err := optimize.Minimize(optimize.Problem{Func: p.Value, Grad: p.Gradient}, start, &optimize.Settings{MajorIterations: iterations + 1}, method)
		if err != nil {
			t.Fatal(err)
		}
		got := runContract(t, mustSolver(t, name, nil), p, start, minimize.Settings{Stop: minimize.Stop{Iterations: new(iterations)}})
		if !slices.Equal(got.X, want.X) || got.FEvals != want.FuncEvaluations || got.GEvals != want.GradEvaluations {
			t.Errorf("%s: %v with %d and %d evaluations; gonum gives %v with %+v", name, got.X, got.FEvals, got.GEvals, want.X, want.Stats)
		}
	}
}
