package formula_test

import (
	"math"
	"os"
	"regexp"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/problem"
)

// These tests run over the notation's own list, so a new function meets them without being added anywhere.

func TestEveryFunctionHasTheDerivativesOfItsValues(t *testing.T) {
	for _, name := range formula.Functions() {
		if name == "rows" || name == "columns" { // they take an array, and are constant
			continue
		}
		calls := 0
		for _, arguments := range []string{"(x[1]*x[2])", "(1 + x[1]*x[2])", "(x[1], x[2])", "(x[1] < x[2], x[1]^2, x[2])", "(k=1..2, x[k]^2)"} {
			f, err := formula.Compile(name+arguments, 2, nil)
			x := []float64{0.4, 0.7}
			if err != nil || math.IsNaN(f.Value(x)) {
				continue
			}
			calls++
			if err := problem.CheckGradient(f, x); err != nil {
				t.Errorf("%s%s: %v", name, arguments, err)
			}
			// The first row of the Hessian is the gradient of the gradient's first component.
			slope := func(x []float64) float64 {
				g := make([]float64, 2)
				f.Gradient(g, x)
				return g[0]
			}
			row := func(dst, x []float64) { f.HessianProduct(dst, x, []float64{1, 0}) }
			if err := problem.CheckGradient(problem.Func(2, slope, row), x); err != nil {
				t.Errorf("the second derivatives of %s%s: %v", name, arguments, err)
			}
		}
		if calls == 0 {
			t.Errorf("%s takes none of these arguments, so it is not checked", name)
		}
	}
}

func TestTheManualNamesEveryFunction(t *testing.T) {
	page, err := os.ReadFile("../../docs/reference/formulas.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range formula.Functions() {
		if !regexp.MustCompile("(?m)^\\|.*`" + name + "[`(]").Match(page) {
			t.Errorf("no table of formulas.md has %s", name)
		}
	}
}
