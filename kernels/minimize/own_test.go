package minimize_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

type ownRun = func(*minimize.Session, []float64, minimize.Options) error

// solveNamed runs a solver on a problem of the catalogue.
func solveNamed(t *testing.T, solver *minimize.Solver, name string, settings minimize.Settings) minimize.Result {
	t.Helper()
	d, _ := problem.Lookup(name)
	n := d.Size.Fit(6)
	p, _ := d.Build(n)
	start, _ := d.StartAt(n, problem.Start{})
	result, err := solver.Solve(t.Context(), p, start, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func ownSolver(run ownRun) *minimize.Solver {
	solver, _ := minimize.NewOwn(minimize.Method{Name: "own", Constrained: true, Run: run}, nil)
	return solver
}

func replay(trace []minimize.Iterate) ownRun {
	return func(s *minimize.Session, _ []float64, _ minimize.Options) error {
		for _, it := range trace {
			s.Iterate(it.X)
		}
		return nil
	}
}

func TestOwnMethodIsCountedAndJudgedAsABuiltInOne(t *testing.T) {
	builtIn, err := minimize.New("gradient", minimize.Options{"line_search": map[string]any{"rule": "fixed", "first": 0.5}})
	if err != nil {
		t.Fatal(err)
	}
	own := ownSolver(func(s *minimize.Session, x []float64, _ minimize.Options) error {
		for g := make([]float64, len(x)); ; vec.Axpy(x, -0.5, g) {
			if s.ValueGradient(g, x); !s.Iterate(x) {
				return nil
			}
		}
	})
	for _, stop := range []minimize.Stop{
		{}, {Iterations: new(7)}, {Evaluations: new(10)}, {Step: new(1e-3)}, {FChange: new(1e-4)}, {RelativeGradient: new(1e-2)},
	} {
		settings := minimize.Settings{Stop: stop}
		got, want := solveNamed(t, own, "raydan-1", settings), solveNamed(t, builtIn, "raydan-1", settings)
		// The loop judges the start before the method asks for its gradient, and evaluates nothing else twice.
		want.Counters, want.History[0].Evaluations = map[string]float64{"check_g_evals": 1}, 1
		want.Milestones[0].GEvals = 0
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got  %+v\nwant %+v", got, want)
		}
	}
}

func TestOwnMethodGetsTheConstrainedMethodsMeasures(t *testing.T) {
	builtIn, _ := minimize.New("sqp", nil)
	for _, name := range []string{"hs6", "hs39", "hs77"} {
		want := solveNamed(t, builtIn, name, minimize.Settings{Trace: true})
		got := solveNamed(t, ownSolver(replay(want.Trace)), name, minimize.Settings{})
		if got.Status != minimize.Converged || got.Iterations != want.Iterations || got.ConstraintNorm != want.ConstraintNorm ||
			math.Abs(got.GradientNorm-want.GradientNorm) > 1e-12 || vec.Distance(got.Multipliers, want.Multipliers) > 1e-12 {
			t.Errorf("%s: got %+v, want %s after %d", name, got, want.Message, want.Iterations)
		}
	}
}

func TestOwnMethodsEnd(t *testing.T) {
	returning := func(err error) ownRun {
		return func(*minimize.Session, []float64, minimize.Options) error { return err }
	}
	forEver := func(do func(*minimize.Session, []float64)) ownRun {
		return func(s *minimize.Session, x []float64, _ minimize.Options) error {
			for {
				do(s, x)
			}
		}
	}
	for _, c := range []struct {
		run     ownRun
		status  minimize.Status
		message string
	}{
		{returning(nil), minimize.Stalled, "the solver stopped; |g| = 233 > 1e-06"},
		{returning(errors.New("singular")), minimize.Breakdown, "singular"},
		{returning(&minimize.Failure{Status: minimize.Converged, Message: "trust me"}), minimize.Breakdown, "trust me"},
		{returning(&minimize.Failure{Status: minimize.Skipped, Message: "too small"}), minimize.Skipped, "too small"},
		{func(_ *minimize.Session, x []float64, _ minimize.Options) error { x[0] = 1; return nil }, minimize.Converged, "|g| = 0"},
		{forEver(func(s *minimize.Session, x []float64) { s.Iterate(x) }), minimize.Stalled, "no longer moves"},
		{forEver(func(s *minimize.Session, _ []float64) { s.Iterate([]float64{1, math.NaN()}) }), minimize.NonFinite, "x[2] = NaN"},
		{forEver(func(s *minimize.Session, x []float64) { s.Constraints(nil, x) }), minimize.EvaluationLimit, "no new iterate"},
	} {
		if got := solveNamed(t, ownSolver(c.run), "rosenbrock", minimize.Settings{}); got.Status != c.status || !strings.Contains(got.Message, c.message) {
			t.Errorf("%s: %s; want %s with %q", got.Status, got.Message, c.status, c.message)
		}
	}
}

// gonum evaluates on goroutines of its own, where a panic would end the process, and reports no iterates here.
func TestOwnMethodMayEvaluateFromAnotherGoroutine(t *testing.T) {
	run := func(s *minimize.Session, x []float64, _ minimize.Options) error {
		over := func() (optimize.Status, error) {
			if s.Ended() {
				return optimize.Failure, context.Canceled
			}
			return optimize.NotTerminated, nil
		}
		_, err := optimize.Minimize(optimize.Problem{Func: s.Value, Status: over}, x, nil, &optimize.NelderMead{})
		return err
	}
	got := solveNamed(t, ownSolver(run), "rosenbrock", minimize.Settings{Stop: minimize.Stop{Evaluations: new(60)}})
	if best := got.History[len(got.History)-1].F; got.Status != minimize.EvaluationLimit || got.FEvals != 60 || got.F != best || best > 5 {
		t.Errorf("got %+v", got)
	}
}

func TestSessionGivesSecondDerivatives(t *testing.T) {
	product := make([]float64, 2)
	var matrix []float64
	solver := ownSolver(func(s *minimize.Session, x []float64, _ minimize.Options) error {
		s.HessianProduct(product, []float64{0, 0}, []float64{1, 2})
		s.HessianProduct(product, x, []float64{1, 2})
		matrix = slices.Clone(s.Hessian(x).Values)
		return nil
	})
	check := func(tolerance float64) {
		if vec.Distance(product, []float64{2290, 880}) > tolerance || vec.Distance(matrix, []float64{1330, 480, 200}) > tolerance {
			t.Errorf("the product is %v and the matrix %v", product, matrix)
		}
	}
	if got := solveNamed(t, solver, "rosenbrock", minimize.Settings{}); got.HEvals != 3 || got.GEvals != 0 {
		t.Errorf("got %+v", got)
	}
	check(1e-10)
	d, _ := problem.Lookup("rosenbrock")
	exact, _ := d.Build(2)
	got, _ := solver.Solve(t.Context(), problem.Func(2, exact.Value, exact.Gradient), []float64{-1.2, 1}, minimize.Settings{})
	if check(1e-4); got.HEvals != 0 || got.GEvals != 8 {
		t.Errorf("by differences: %+v", got)
	}
}
