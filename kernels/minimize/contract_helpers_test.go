package minimize_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

type contractProblem = formula.Function

func compileContract(t testing.TB, source string, n int) *contractProblem {
	t.Helper()
	f, err := formula.Compile(source, n, nil)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func runContract(t testing.TB, solver *minimize.Solver, p problem.Problem, start []float64, settings minimize.Settings) minimize.Result {
	result, err := solver.Solve(t.Context(), p, start, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func runMethod(t testing.TB, method string, options minimize.Options, p problem.Problem, start []float64, settings minimize.Settings) minimize.Result {
	t.Helper()
	return runContract(t, mustSolver(t, method, options), p, start, settings)
}

func mustSolver(t testing.TB, method string, options minimize.Options) *minimize.Solver {
	t.Helper()
	solver, err := minimize.New(method, options)
	if err != nil {
		t.Fatal(err)
	}
	return solver
}

func describe(r minimize.Result) string {
	return fmt.Sprintf("%s (%s), f = %v after %d iterations", r.Status, r.Message, r.F, r.Iterations)
}

func forEveryMethod(t *testing.T, test func(*testing.T, *minimize.Solver)) {
	for _, method := range minimize.Methods() {
		t.Run(method.Name, func(t *testing.T) { test(t, mustSolver(t, method.Name, nil)) })
	}
}

// forEveryVariant adds, to each bare method, the method with each word or switch of each option in turn.
func forEveryVariant(t *testing.T, test func(*testing.T, *minimize.Solver)) {
	for _, method := range minimize.Methods() {
		seen := map[string]bool{}
		try := func(options minimize.Options) {
			solver, err := minimize.New(method.Name, options)
			if err != nil || seen[option.Format(solver.Options())] {
				return // not a value of this option, or the default again
			}
			seen[option.Format(solver.Options())] = true
			t.Run(method.Name+option.Format(options), func(t *testing.T) { test(t, solver) })
		}
		try(nil)
		for _, spec := range method.Options {
			try(minimize.Options{spec.Name: true})
			try(minimize.Options{spec.Name: false})
			for word := range strings.FieldsSeq(strings.ReplaceAll(spec.Type.Want, ",", " ")) {
				try(minimize.Options{spec.Name: word})
			}
		}
		if len(seen) == 0 {
			t.Errorf("%s cannot be used without options", method.Name)
		}
	}
}

// quadraticOnly reports whether the solver declines other problems.
func quadraticOnly(t *testing.T, solver *minimize.Solver) bool {
	got := runContract(t, solver, compileContract(t, "x[1]^4", 1), []float64{0}, minimize.Settings{})
	return got.Status == minimize.Skipped && strings.Contains(got.Message, "quadratic")
}

func needsResiduals(solver *minimize.Solver) bool {
	return solver.Method().Needs.Has(problem.Residuals)
}

// slowResiduals is slowProblem as a sum of squares, whose Jacobian vanishes at the minimum. It counts its calls.
func slowResiduals(n int, audit *audited) problem.Problem {
	return problem.ResidualFunc(n, n, func(r, x []float64) {
		audit.values++
		for i := range r {
			sum := x[i] + x[i/2]
			r[i] = 1e4 * sum * sum * sum * sum
		}
	}, func(jac, x []float64) {
		audit.gradients++
		clear(jac)
		for i := range x {
			sum := x[i] + x[i/2]
			jac[i*n+i] += 4e4 * sum * sum * sum
			jac[i*n+i/2] += 4e4 * sum * sum * sum
		}
	})
}

// slowProblem returns a convex problem on which the solver needs many iterations. The quartic term slows Newton.
func slowProblem(t *testing.T, solver *minimize.Solver, n int) (problem.Problem, []float64) {
	source := "sum(i=1..n-1, i*(x[i+1]-x[i])^2) + sum(i=1..n, x[i]/i)^2"
	if !quadraticOnly(t, solver) {
		source = "sum(i=1..n-1, i*(x[i+1]-x[i])^4) + sum(i=1..n, x[i]^4 + log(exp(x[i]^4) + 1)/i)"
	}
	start := make([]float64, n)
	for i := range start {
		start[i] = float64(i%5+1) / 4
	}
	if needsResiduals(solver) {
		return slowResiduals(n, &audited{}), start
	}
	return compileContract(t, source, n), start
}
