package minimize_test

import (
	"math"
	"testing"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// newtonSolver is a method that uses second derivatives, with options.
type newtonSolver struct {
	method  string
	options minimize.Options
}

var (
	newtonPure        = newtonSolver{"newton", minimize.Options{"damped": false}}
	newtonDamped      = newtonSolver{"newton", nil}
	newtonTextbook    = newtonSolver{"newton", minimize.Options{"indefinite": "gradient"}}
	newtonMarquardt   = newtonSolver{"levenberg-marquardt", nil}
	newtonHalving     = newtonSolver{"levenberg-marquardt", minimize.Options{"update": "halving"}}
	newtonTrust       = newtonSolver{"trust-newton-cg", nil}
	newtonSafeguarded = []newtonSolver{newtonDamped, newtonTextbook, newtonMarquardt, newtonHalving, newtonTrust}
)

func newtonLinearCG(preconditioner string) newtonSolver {
	return newtonSolver{"linear-cg", minimize.Options{"preconditioner": preconditioner}}
}

// run solves p and demands the status.
func (s newtonSolver) run(t testing.TB, want minimize.Status, p problem.Problem, start []float64, settings minimize.Settings) minimize.Result {
	t.Helper()
	result := runMethod(t, s.method, s.options, p, start, settings)
	if result.Status != want {
		t.Fatalf("%v: %s after %d iterations (%s), want %s", s, result.Status, result.Iterations, result.Message, want)
	}
	return result
}

func newtonBuild(t testing.TB, d *problem.Definition, n int) problem.Problem {
	t.Helper()
	p, err := d.Build(n)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func newtonFormula(t testing.TB, formula string, n int) problem.Problem {
	t.Helper()
	return newtonBuild(t, &problem.Definition{Minimize: formula}, n)
}

func newtonQuadratic(t testing.TB, entries []linalg.Entry, b []float64) (problem.Problem, *linalg.Sparse) {
	t.Helper()
	a, err := linalg.NewSymmetric(len(b), entries)
	if err != nil {
		t.Fatal(err)
	}
	return newtonBuild(t, &problem.Definition{Quadratic: &problem.Quadratic{A: a, B: b}}, len(b)), a
}

func newtonCatalogue(t testing.TB, name string, n int) (problem.Problem, []float64) {
	t.Helper()
	d, err := problem.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	n = d.Size.Fit(n)
	start, err := d.StartAt(n, problem.Start{})
	if err != nil {
		t.Fatal(err)
	}
	return newtonBuild(t, d, n), start
}

func newtonNear(t testing.TB, what string, got []float64, tolerance float64, want ...float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Errorf("%s = %.12g, want %.12g within %g", what, got, want, tolerance)
			return
		}
	}
}

// newtonAbilities returns p as hand-written problems that offer less, by what they offer.
func newtonAbilities(p problem.Problem) map[string]problem.Problem {
	return map[string]problem.Problem{
		"everything": p,
		"gradient":   struct{ problem.Problem }{p},
		"matrix": struct {
			problem.Problem
			problem.Hessianer
		}{p, p.(problem.Hessianer)},
		"products": struct {
			problem.Problem
			problem.HessianProducter
		}{p, p.(problem.HessianProducter)},
	}
}
