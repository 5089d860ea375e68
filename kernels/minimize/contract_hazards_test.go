package minimize_test

import (
	"math"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
)

// Each case is a way in which optimisers commonly fail their users.
func TestContractHazards(t *testing.T) {
	nonFinite := func(naming string) func(minimize.Result) bool {
		return func(r minimize.Result) bool {
			return r.Status == minimize.NonFinite && r.Iterations == 0 && r.FEvals <= 1 && strings.Contains(r.Message, naming)
		}
	}
	reaches := func(f, x float64) func(minimize.Result) bool {
		return func(r minimize.Result) bool {
			return r.Status == minimize.Converged && math.Abs(r.F-f) < 1e-9 && math.Abs(r.X[0]-x) < 1e-5
		}
	}
	cases := []struct {
		name, formula string
		start         []float64
		right         func(minimize.Result) bool
	}{
		{"NaN at the start", "log(x[1])", []float64{-1}, nonFinite("f = NaN")},
		{"infinity at the start", "1/x[1]^2", []float64{0}, nonFinite("f = +Inf")},
		{"infinite gradient", "sqrt(x[1])", []float64{0}, nonFinite("gradient")},
		{"trial outside the domain", "x[1] - log(x[1])", []float64{50}, reaches(1, 1)},
		{"one variable", "(x[1]-3)^2", []float64{10}, reaches(0, 3)},
		{"start at the answer", "x[1]^2", []float64{0}, func(r minimize.Result) bool {
			return r.Status == minimize.Converged && r.Iterations == 0
		}},
		{"start at a maximum", "cos(x[1]) + cos(x[2])", []float64{0, 0}, func(r minimize.Result) bool {
			return r.Status == minimize.Converged && r.F == 2 && r.Diagnostics.Verdict == "maximum"
		}},
		{"runaway", "x[1] - x[2]^2", []float64{0, 1}, func(r minimize.Result) bool {
			return r.Status == minimize.Unbounded && r.F <= -1 && !math.IsInf(r.F, 0)
		}},
	}
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		for _, c := range cases {
			p := compileContract(t, c.formula, len(c.start))
			got := runContract(t, solver, p, c.start, minimize.Settings{Diagnostics: true})
			if quadraticOnly(t, solver) && !p.IsQuadratic() {
				if got.Status != minimize.Skipped {
					t.Errorf("%s: %s", c.name, describe(got))
				}
			} else if !c.right(got) {
				t.Errorf("%s: %s", c.name, describe(got))
			}
		}
	})
}

func TestContractZeroToleranceEnds(t *testing.T) {
	formulas := []string{
		"sum(i=1..n, i*(x[i]-sqrt(i+1))^2) + sum(i=1..n, x[i]/3)^2",
		"sum(i=1..n, exp(x[i]) - (i+0.1)*x[i]) + sum(i=1..n, x[i]/7)^2",
	}
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		for _, source := range formulas {
			p := compileContract(t, source, 4)
			if quadraticOnly(t, solver) && !p.IsQuadratic() {
				continue
			}
			got := runContract(t, solver, p, make([]float64, 4), minimize.Settings{Stop: minimize.Stop{Gradient: new(0.0)}, Trace: true})
			exact := got.Status == minimize.Converged && got.GradientNorm == 0
			if !exact && got.Status != minimize.Stalled || got.Iterations > 2000 || got.GradientNorm > 1e-5 {
				t.Errorf("%s: %s", source, describe(got))
			}
			for _, iterate := range got.Trace {
				if !exact && iterate.F < got.F {
					t.Errorf("%s: returned f = %v, but iterate %d had %v", source, got.F, iterate.Iteration, iterate.F)
				}
			}
		}
	})
}
