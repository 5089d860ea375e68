package minimize_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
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
		if needsResiduals(solver) {
			return // bounded_test.go has these cases as residuals
		}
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
		if needsResiduals(solver) {
			return // bounded_test.go has these cases as residuals
		}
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

// f is finite everywhere, but its gradient is not from -2 to 0.5, where long steps from 3 towards 1 land.
func TestContractTrialsWithoutDerivativesAreRejected(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		forEveryVariant(t, func(t *testing.T, solver *minimize.Solver) {
			options := solver.Options()
			if options["damped"] == false || options["guard"] == false || quadraticOnly(t, solver) || needsResiduals(solver) {
				return // the pure forms take their steps unseen
			}
			solvers := []*minimize.Solver{solver}
			if _, searches := options["line_search"]; searches {
				options = maps.Clone(options)
				options["line_search"] = map[string]any{"rule": "armijo", "first": 0.7}
				solvers = append(solvers, mustSolver(t, solver.Method().Name, options))
			}
			p := problem.Func(1, func(x []float64) float64 { return (x[0] - 1) * (x[0] - 1) }, func(g, x []float64) {
				g[0] = 2 * (x[0] - 1)
				if -2 < x[0] && x[0] < 0.5 {
					g[0] = bad
				}
			})
			for _, solver := range solvers {
				for _, start := range []float64{3, 8, 0.6} {
					if got := runContract(t, solver, p, []float64{start}, minimize.Settings{}); got.Status != minimize.Converged {
						t.Errorf("from %v, with a gradient of %v: %s", start, bad, describe(got))
					}
				}
			}
		})
	}
}

// infiniteCurvature has a Hessian that is not finite at the first iterate.
type infiniteCurvature struct {
	*contractProblem
	points [][]float64
}

func (p *infiniteCurvature) spoil(values, x []float64) {
	if len(p.points) == 0 || !slices.Equal(x, p.points[len(p.points)-1]) {
		p.points = append(p.points, slices.Clone(x))
	}
	if len(p.points) == 2 {
		values[0] = math.Inf(1)
	}
}

func (p *infiniteCurvature) Hessian(h *linalg.Sparse, x []float64) {
	p.contractProblem.Hessian(h, x)
	p.spoil(h.Values, x)
}

func (p *infiniteCurvature) HessianProduct(dst, x, v []float64) {
	p.contractProblem.HessianProduct(dst, x, v)
	p.spoil(dst, x)
}

func TestAnIterateWithoutAHessianIsLeft(t *testing.T) {
	for _, method := range []string{"newton", "levenberg-marquardt", "trust-newton-cg"} {
		p := &infiniteCurvature{contractProblem: compileContract(t, "x[1]^4 + (x[1]-x[2])^2 + x[2]", 2)}
		if got := runMethod(t, method, nil, p, []float64{3, 1}, minimize.Settings{}); got.Status != minimize.Converged || len(p.points) < 3 {
			t.Errorf("%s: %s", method, describe(got))
		}
	}
}

func TestMessagesNameTheRealCause(t *testing.T) {
	edge := problem.Func(1, func(x []float64) float64 { return x[0] + 0*math.Sqrt(x[0]) }, func(g, _ []float64) { g[0] = 1 })
	if got := runMethod(t, "lbfgs", nil, edge, []float64{1}, minimize.Settings{}); got.AtFloor || !strings.Contains(got.Message, "not finite") {
		t.Errorf("at the edge of the domain: %s", describe(got))
	}
	for _, method := range []string{"lbfgs", "bfgs", "cg", "newton"} {
		got := runMethod(t, method, nil, compileContract(t, "x[1] + 1/x[1]", 1), []float64{1500}, minimize.Settings{})
		if got.AtFloor && math.Abs(got.F-2) > 1e-9 || got.Status == minimize.Unbounded && (got.F > -1e30 || got.F != got.X[0]+1/got.X[0]) {
			t.Errorf("%s beside a pole: %s", method, describe(got))
		}
	}
}

// A first step on the scale of the time, 800, would take the rate to where the curve is a step and f is flat.
func TestTheFirstStepSuitsEachVariable(t *testing.T) {
	const residual = "5/(1+exp(-1.2*(i-9.5))) - x[1]/(1+exp(-x[2]*(791+i-x[3])))"
	for _, method := range []string{"lbfgs", "bfgs", "cg"} {
		p := compileContract(t, "sum(i=1..20, ("+residual+")^2)", 3)
		got := runMethod(t, method, nil, p, []float64{5, 0.3, 800}, minimize.Settings{Trace: true})
		if got.F > 1e-10 || got.Trace[1].X[1] > 5 {
			t.Errorf("%s, after a first step to %v: %s", method, got.Trace[1].X, describe(got))
		}
	}
}
