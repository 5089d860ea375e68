package minimize_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// saturation returns the residuals of a fit whose answer is (240, 5.5e-7).
func saturation(r, x []float64) {
	for i := range r {
		t := 1e5 * float64(i+1)
		r[i] = 240*(1-math.Exp(-5.5e-7*t)) - x[0]*(1-math.Exp(-x[1]*t))
	}
}

func TestDifferencesSuitEachVariable(t *testing.T) {
	squares := problem.ResidualFunc(2, 14, saturation, nil).Value
	peak := func(x []float64) float64 { return -1 / (1 + (x[0]-1.7e9)*(x[0]-1.7e9)/100) }
	for _, c := range []struct {
		name        string
		f           func([]float64) float64
		start, want []float64
	}{
		{"a tiny rate", squares, []float64{400, 1e-6}, []float64{240, 5.5e-7}},
		{"a tiny rate from 0", squares, []float64{400, 0}, []float64{240, 5.5e-7}},
		{"a narrow peak far from 0", peak, []float64{1.7e9 + 4}, []float64{1.7e9}},
		{"a start that stands for 0", func(x []float64) float64 { return 5 + math.Cosh(x[0]-1) }, []float64{1e-12}, []float64{1}},
	} {
		for _, method := range []string{"bfgs", "newton"} {
			got := runMethod(t, method, nil, problem.Func(len(c.start), c.f, nil), c.start, minimize.Settings{})
			if math.Abs(got.F-c.f(c.want)) > 1e-9 || got.GEvals != 0 {
				t.Errorf("%s, %s: x = %v: %s", c.name, method, got.X, describe(got))
			}
		}
	}
}

func TestContractBudgetsBoundTheCallsOfDifferences(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		exact, start := slowProblem(t, solver, 10)
		for _, budget := range []int{1, 7, 50, 1000} {
			calls := 0
			p := problem.Func(10, func(x []float64) float64 { calls++; return exact.Value(x) }, nil)
			got := runContract(t, solver, p, start, minimize.Settings{Stop: minimize.Stop{Evaluations: &budget, Gradient: new(1e-9)}})
			if got.Status == minimize.Skipped {
				return
			}
			if calls > budget || calls != got.FEvals+int(got.Counters["check_f_evals"]) || got.F != exact.Value(got.X) {
				t.Errorf("%d calls under a budget of %d, of which it reports %d and %v: %s", calls, budget, got.FEvals, got.Counters, describe(got))
			}
		}
	})
}

func TestMethodsWithoutGradientsStillConvergeUnderDifferences(t *testing.T) {
	p := problem.Func(3, compileContract(t, "sum(i=1..n, i*(x[i]-1)^2) + x[1]*x[2]/2", 3).Value, nil)
	for _, method := range []string{"coordinate", "random-direction", "gonum-nelder-mead"} {
		got := runMethod(t, method, nil, p, make([]float64, 3), minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-5)}})
		if got.Status != minimize.Converged || got.Counters["check_f_evals"] > float64(got.FEvals)/3 {
			t.Errorf("%s, with %d calls and %v: %s", method, got.FEvals, got.Counters, describe(got))
		}
	}
}

// switchedDeadline is a context whose deadline passes when a test says so.
type switchedDeadline struct {
	context.Context
	expired bool
}

func (e *switchedDeadline) Err() error {
	if e.expired {
		return context.DeadlineExceeded
	}
	return nil
}

func TestADeadlineEndsADifferencedGradient(t *testing.T) {
	for _, method := range []string{"lbfgs", "qnr2", "coordinate"} {
		ctx, calls := &switchedDeadline{Context: t.Context()}, 0
		p := problem.Func(200, func(x []float64) float64 { calls++; ctx.expired = calls >= 5; return vec.Dot(x, x) }, nil)
		got, err := mustSolver(t, method, nil).Solve(ctx, p, slices.Repeat([]float64{1}, 200), minimize.Settings{})
		if err != nil || got.Status != minimize.TimeLimit || calls != 5 || got.F > 200 || got.StartF != 200 {
			t.Errorf("%s made %d calls: %s, error %v", method, calls, describe(got), err)
		}
	}
}

func TestDifferencesStayWithinTheBounds(t *testing.T) {
	lower, upper := []float64{0, 1, 2}, []float64{1, 1, math.Inf(1)}
	values := func(dst, x []float64) {
		for j := range x {
			if x[j] < lower[j] || x[j] > upper[j] {
				t.Fatalf("evaluated at %v", x)
			}
		}
		dst[0], dst[1] = math.Exp(x[0])*x[1], x[0]*x[2]*x[2]
	}
	model := problem.ResidualFunc(3, 2, values, nil)
	model.Lower, model.Upper, model.Constraints = lower, upper, problem.ConstraintFunc(3, 2, values, nil)
	got := runContract(t, ownWith(problem.Restrictions, func(s *minimize.Session, x []float64, _ minimize.Options) error {
		want := []float64{math.E, 0, 0, 4, 0, 4}
		if ofResiduals, ofRows := s.ResidualJacobian(x).Values, s.Jacobian(x).Values; vec.Distance(ofResiduals, want) > 1e-8 || !slices.Equal(ofResiduals, ofRows) {
			t.Errorf("the Jacobians are %v and %v", ofResiduals, ofRows)
		}
		s.LagrangianHessian(x, 1, []float64{1, 1})
		return nil
	}), model, []float64{1, 1, 2}, minimize.Settings{})
	if got.Counters["c_evals"] < 4 || got.GEvals != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestNoiseReachesTheMethodAlone(t *testing.T) {
	p, start := compileContract(t, "5 + sum(i=1..n, i*(x[i]-1)^2)", 6), make([]float64, 6)
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		settings := minimize.Settings{Noise: minimize.Noise{Relative: 1e-3, Absolute: 1e-3}, Seed: 3, Stop: minimize.Stop{Iterations: new(12), Gradient: new(0.0)}}
		got, again := runContract(t, solver, p, start, settings), runContract(t, solver, p, start, settings)
		if got.Status == minimize.Skipped {
			return
		}
		gradient := make([]float64, 6)
		f := p.ValueGradient(gradient, got.X)
		if got.F != f || got.GradientNorm != vec.Norm(gradient) || got.StartF != 26 || got.History[len(got.History)-1].F < 5 || f > 25 {
			t.Errorf("the true f is %v and |g| %v: %+v", f, vec.Norm(gradient), got)
		}
		settings.Seed++ // which changes every run but the simplex's, whose first comparisons are too clear
		if other := runContract(t, solver, p, start, settings); !reflect.DeepEqual(got, again) || slices.Equal(got.X, other.X) && solver.Method().Name != "gonum-nelder-mead" {
			t.Error("the seed does not decide the run")
		}
	})
}

func TestNoiseHasTheStatedSize(t *testing.T) {
	const draws = 4000
	sum, squares := 0.0, 0.0
	runContract(t, ownSolver(func(s *minimize.Session, x []float64, _ minimize.Options) error {
		for range draws {
			deviation := s.Value(x) - 100
			sum, squares = sum+deviation, squares+deviation*deviation
		}
		return nil
	}), compileContract(t, "x[1]^2", 1), []float64{10}, minimize.Settings{Noise: minimize.Noise{Relative: 0.03, Absolute: 4}})
	if mean, deviation := sum/draws, math.Sqrt(squares/draws); math.Abs(mean) > 0.3 || math.Abs(deviation-5) > 0.2 {
		t.Errorf("the mean is %v and the deviation %v, want 0 and 5", mean, deviation)
	}
}
