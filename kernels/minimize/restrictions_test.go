package minimize_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

func ownWith(handles problem.Features, run ownRun) *minimize.Solver {
	solver, _ := minimize.NewOwn(minimize.Method{Name: "own", Handles: handles, Run: run}, nil)
	return solver
}

// jumping reports one point, with the multipliers if there are any.
func jumping(x, lambda []float64) *minimize.Solver {
	return ownWith(problem.Restrictions, func(s *minimize.Session, _ []float64, _ minimize.Options) error {
		s.IterateWithMultipliers(x, lambda)
		return nil
	})
}

// generalModel is problem 71 of Hock and Schittkowski.
func generalModel(t *testing.T) *problem.Model {
	m := problem.ModelOf(withEqualities(t, 4, "x[1]*x[4]*(x[1]+x[2]+x[3]) + x[3]", "prod(i=1..4, x[i])", "sum(i=1..4, x[i]^2)"))
	m.Lower, m.Upper = []float64{1, 1, 1, 1}, []float64{5, 5, 5, 5}
	m.ConstraintLower, m.ConstraintUpper = []float64{25, 40}, []float64{math.Inf(1), 40}
	return m
}

// The solution and the multipliers are Hock and Schittkowski's, to more digits.
func TestJudgeOfTheGeneralProblem(t *testing.T) {
	solution, lambda := []float64{1, 4.742999637264, 3.821149984185, 1.379408293173}, []float64{-0.552293660, 0.161468567}
	for _, given := range [][]float64{nil, lambda, {7, -3}} {
		got := runContract(t, jumping(solution, given), generalModel(t), []float64{1, 5, 5, 1}, minimize.Settings{Diagnostics: true})
		if got.Status != minimize.Converged || vec.Distance(got.Multipliers, lambda) > 1e-7 || got.Diagnostics.Verdict != minimize.Minimum ||
			vec.Distance(got.BoundMultipliers, []float64{-1.087871229, 0, 0, 0}) > 1e-6 ||
			!slices.Equal(got.ActiveBounds, []int{0}) || !slices.Equal(got.ActiveConstraints, []int{0, 1}) {
			t.Errorf("given %v: %+v", given, got)
		}
		if len(got.History) != 1 || got.StartF != 16 {
			t.Errorf("the start is not feasible, but the history is %v", got.History)
		}
	}
	flipped := generalModel(t)
	flipped.ConstraintLower[0], flipped.ConstraintUpper[0] = math.Inf(-1), 25
	if got := runContract(t, jumping(solution, lambda), flipped, []float64{1, 5, 5, 1}, minimize.Settings{}); got.Status == minimize.Converged || got.AtFloor {
		t.Errorf("with a multiplier of the wrong sign: %s", describe(got))
	}
}

// On the chain x[1] ≥ 1, x[i+1] ≥ x[i] + 1, the least sum has x[i] = i, and λ[i] = -(n + 1 - i). Every row is there twice.
func TestMultipliersOfManyDependentRowsAreEstimated(t *testing.T) {
	for _, n := range []int{5, 3000} {
		rows := []string{"x[1] - 1", "for i=1..n-1: x[i+1] - x[i] - 1"}
		m := problem.ModelOf(withEqualities(t, n, "sum(i=1..n, x[i])/n", append(append(rows, rows...), "for i=1..n: x[i] + 7")...))
		m.ConstraintUpper = slices.Repeat([]float64{math.Inf(1)}, 3*n)
		solution := make([]float64, n)
		for i := range solution {
			solution[i] = float64(i + 1)
		}
		got := runContract(t, standingSolver(), m, solution, minimize.Settings{})
		if got.Status != minimize.Converged || math.Abs(got.Multipliers[0]+got.Multipliers[n]+1) > 1e-6 || len(got.ActiveConstraints) != 2*n {
			t.Errorf("n = %d: %s", n, describe(got))
		}
		solution[n-1] += 0.5
		if got := runContract(t, standingSolver(), m, solution, minimize.Settings{}); got.Status == minimize.Converged || got.AtFloor {
			t.Errorf("n = %d, with slack in the last row: %s", n, describe(got))
		}
	}
}

// The harmonic functions on a grid leave too many degrees of freedom for a basis, and no narrow band. For f = c·x
// with c a combination of the rows plus e, the reduced gradient is that of e·x.
func TestReducedGradientOfALargeSparseProblem(t *testing.T) {
	const side, n = 70, 4900
	row := "4*x[i+70] - x[i] - x[i+140] - x[i+69] - x[i+71]"
	for tilt, want := range map[string]float64{"": 0, " + sum(i=1..n, x[i])/70000": 1e-3} {
		p := withEqualities(t, n, "sum(i=1..n-140, sin(i)*("+row+"))"+tilt, "for i=1..n-140: "+row)
		got := runContract(t, standingSolver(), p, make([]float64, n), minimize.Settings{Stop: minimize.Stop{Iterations: new(0)}, MemoryLimit: 50e6})
		if math.Abs(got.GradientNorm-want) > 1e-8 || want == 0 && math.Abs(got.Multipliers[side]+math.Sin(side+1)) > 1e-7 {
			t.Errorf("want |g| = %v: %s", want, describe(got))
		}
	}
}

// Beside c = 0, the row x[1]·c seems independent wherever c is not quite 0, and huge multipliers balance any gradient.
func TestHugeMultipliersProveNothing(t *testing.T) {
	const c = 1e-8
	p := withEqualities(t, 2, "x[1]", "x[2]", "x[1]*x[2]")
	for _, given := range [][]float64{nil, {1 / c, -1 / c}} {
		if got := runContract(t, jumping([]float64{1, c}, given), p, []float64{2, 2}, minimize.Settings{}); got.Status == minimize.Converged || got.AtFloor {
			t.Errorf("given %v: %s", given, describe(got))
		}
	}
}

func TestJudgeOfBounds(t *testing.T) {
	model := &problem.Model{
		Problem: compileContract(t, "(x[1]+1)^2 + (x[2]-3)^2 + x[3] + x[4]/1e5", 4),
		Lower:   []float64{0, 0, 2, 0}, Upper: []float64{1, 9, 2, 1e12},
	}
	got := runContract(t, jumping([]float64{0, 3, 2, 0}, nil), model, []float64{5, 1, 0, 0}, minimize.Settings{})
	if got.Status != minimize.Converged || got.StartF != 10 || !strings.Contains(got.Message, "projected onto the bounds, in 2 of 4") ||
		!slices.Equal(got.BoundMultipliers, []float64{-2, 0, -1, -1e-5}) || !slices.Equal(got.ActiveBounds, []int{0, 2, 3}) {
		t.Errorf("got %+v", got)
	}
	for name, x := range map[string][]float64{"just outside": {-1e-12, 3, 2, 0}, "where x absorbs the gradient": {0, 3, 2, 1e12}} {
		got := runContract(t, jumping(x, nil), model, []float64{1, 1, 2, 0}, minimize.Settings{})
		if got.Status == minimize.Converged || got.F != 10 || len(got.History) != 1 {
			t.Errorf("%s: %+v", name, got)
		}
	}
	model.Lower[1] = 10
	if _, err := standingSolver().Solve(t.Context(), model, make([]float64, 4), minimize.Settings{}); err == nil || !strings.Contains(err.Error(), "variable 2") {
		t.Errorf("crossed bounds gave %v", err)
	}
}

func TestAMismatchIsSkipped(t *testing.T) {
	needy, _ := minimize.NewOwn(minimize.Method{Name: "needy", Handles: problem.Restrictions, Needs: problem.Residuals, Run: replay(nil)}, nil)
	for want, solver := range map[string]*minimize.Solver{
		"lbfgs does not handle bounds and equality constraints and inequality": mustSolver(t, "lbfgs", nil),
		"sqp does not handle bounds and inequality constraints":                mustSolver(t, "sqp", nil),
		"own does not handle bounds and inequality constraints":                ownSolver(replay(nil)),
		"needy needs residuals": needy,
	} {
		got := runContract(t, solver, generalModel(t), make([]float64, 4), minimize.Settings{})
		if got.Status != minimize.Skipped || !strings.HasPrefix(got.Message, want) || got.Message != solver.Method().Mismatch(generalModel(t).Features()) {
			t.Error(describe(got))
		}
	}
}

func TestEqualitiesMayHaveTargets(t *testing.T) {
	model := problem.ModelOf(withEqualities(t, 2, "x[1]^2 + x[2]^2", "x[1] + x[2]"))
	model.ConstraintLower, model.ConstraintUpper = []float64{4}, []float64{4}
	shifting := ownSolver(func(s *minimize.Session, x []float64, _ minimize.Options) error {
		c := make([]float64, 1)
		s.Constraints(c, x)
		vec.Shift(x, -c[0]/2, x)
		return nil
	})
	for _, solver := range []*minimize.Solver{mustSolver(t, "qnr2", nil), shifting} {
		if got := runContract(t, solver, model, []float64{1, 1}, minimize.Settings{}); got.Status != minimize.Converged || math.Abs(got.F-8) > 1e-9 {
			t.Error(describe(got))
		}
	}
}

func TestSessionGivesTheWholeModel(t *testing.T) {
	exact, plain := generalModel(t), generalModel(t)
	plain.Problem, plain.Lagrangian = problem.Func(4, exact.Value, exact.Gradient), nil
	for _, model := range []*problem.Model{exact, plain} {
		got := runContract(t, ownWith(problem.Restrictions, func(s *minimize.Session, _ []float64, _ minimize.Options) error {
			lower, _ := s.Bounds()
			_, upper := s.Ranges()
			h := s.LagrangianHessian([]float64{2, 3, 4, 2}, 0.5, []float64{1, 10})
			if lower[3] != 1 || upper[1] != 40 || math.Abs(h.At(0, 0)-22) > 1e-7 || math.Abs(h.At(3, 0)-17.5) > 1e-7 {
				t.Errorf("the bounds are %v, the ranges %v and the Hessian %v", lower, upper, h.Values)
			}
			return nil
		}), model, []float64{1, 5, 5, 1}, minimize.Settings{})
		if byProblem := model.Lagrangian != nil; byProblem && got.HEvals != 1 || !byProblem && got.GEvals != 8 {
			t.Errorf("got %+v", got)
		}
	}
}

func TestSessionCountsResiduals(t *testing.T) {
	model := problem.ResidualFunc(1, 2, func(r, x []float64) { r[0], r[1] = x[0]-1, x[0]-3 }, func(jac, _ []float64) { jac[0], jac[1] = 1, 1 })
	got := runContract(t, ownWith(0, func(s *minimize.Session, x []float64, _ minimize.Options) error {
		r := make([]float64, s.NumResiduals())
		for {
			s.Residuals(r, x)
			jac := s.ResidualJacobian(x)
			if !s.Iterate(x) {
				return nil
			}
			x[0] -= vec.Dot(jac.Values, r) / 2
		}
	}), model, []float64{0}, minimize.Settings{})
	if got.Status != minimize.Converged || got.F != 2 || got.FEvals != 2 || got.GEvals != 2 || got.Counters["check_g_evals"] != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestRulesOnTheLargestComponentAndTheRelativeChange(t *testing.T) {
	// Each step halves x, so that g[i] = 2⁻ᵏ and f = 1000 + 50·4⁻ᵏ.
	p, start := compileContract(t, "1000 + sum(i=1..n, x[i]^2)/2", 100), slices.Repeat([]float64{1}, 100)
	halving := minimize.Options{"line_search": map[string]any{"rule": "fixed", "first": 0.5}}
	for want, stop := range map[int]minimize.Stop{10: {GradientMax: new(1e-3)}, 14: {Gradient: new(1e-3)}, 4: {RelativeFChange: new(1e-3)}} {
		if got := runMethod(t, "gradient", halving, p, start, minimize.Settings{Stop: stop}); got.Status != minimize.Converged || got.Iterations != want {
			t.Errorf("want %d iterations: %s", want, describe(got))
		}
	}
}
