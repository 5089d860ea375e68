package program

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/problem"
)

// known is a problem with its least value.
type known struct {
	problem.Definition
	n     int
	least float64
}

func point(values ...float64) problem.Point { return problem.Point{Repeat: values} }

var (
	// Hock and Schittkowski's problem 71.
	hs71 = known{problem.Definition{
		Minimize: "x[1]*x[4]*(x[1]+x[2]+x[3]) + x[3]", SubjectTo: []string{"x[1]*x[2]*x[3]*x[4] >= 25", "sum(i=1..4, x[i]^2) = 40"},
		Start: point(1, 5, 5, 1), Lower: point(1), Upper: point(5),
	}, 4, 17.0140173}
	// The point of a ring that is nearest to (3, 4) lies 5 - 2 from it.
	ring = known{problem.Definition{Minimize: "(x[1]-3)^2 + (x[2]-4)^2", SubjectTo: []string{"1 <= x[1]^2 + x[2]^2 <= 4"}, Start: point(1, 0.5)}, 2, 9}
	// The valley x[2] = x[1]^2 is cut off at x[1] = 1/2.
	cutValley = known{problem.Definition{
		Residuals: []string{"10*(x[2] - x[1]^2)", "1 - x[1]"}, Start: point(-1.2, 1), Lower: point(-2), Upper: point(0.5, 2),
	}, 2, 0.25}
)

func (k known) job(options map[string]any) Job { return jobOn(&k.Definition, k.n, options) }

func (k known) wantSolved(t *testing.T, pool *Pool, options map[string]any) Outcome {
	t.Helper()
	got := wantEnding(t, pool, k.job(options), "converged")
	if !(math.Abs(got.F-k.least) <= 1e-5) {
		t.Errorf("with %v got f = %v, want %v", options, got.F, k.least)
	}
	return got
}

func method(name string) map[string]any { return map[string]any{"method": name} }

func TestSciPyTakesBoundsInequalitiesAndResiduals(t *testing.T) {
	pool := poolOf(t, python(t), "-m", "optsweep_scipy")
	for _, name := range []string{"L-BFGS-B", "TNC", "Nelder-Mead", "trf", "dogbox"} {
		cutValley.wantSolved(t, pool, method(name))
	}
	for _, name := range []string{"SLSQP", "trust-constr", "COBYLA"} {
		hs71.wantSolved(t, pool, method(name))
		ring.wantSolved(t, pool, method(name))
	}
	for _, name := range []string{"dogleg", "lm"} {
		wantEnding(t, pool, standardJob("rosenbrock", 2, method(name)), "converged")
		wantEnding(t, pool, cutValley.job(method(name)), "skipped: "+name+" takes no bounds")
	}
	wantEnding(t, pool, standardJob("raydan-1", 2, method("trf")), "skipped: trf needs residuals")
}

// The manual once told users to keep a copy of optsweep_solver beside their sweeps.
func TestAdaptersPassOverAnOlderCopyOfTheirModule(t *testing.T) {
	pool := poolOf(t, python(t), "-m", "optsweep_scipy")
	if err := os.WriteFile(filepath.Join(pool.commands[0].Dir, "optsweep_solver.py"), []byte("def serve(solve): pass"), 0o600); err != nil {
		t.Fatal(err)
	}
	cutValley.wantSolved(t, pool, nil)
}

func TestIpopt(t *testing.T) {
	if exec.Command(python(t), "-c", "import ctypes.util; assert ctypes.util.find_library('ipopt')").Run() != nil {
		testenv.Missing(t, "needs coinor-libipopt-dev")
	}
	pool := poolOf(t, python(t), "-m", "optsweep_ipopt")
	for _, k := range []known{hs71, ring, cutValley} {
		exact := k.wantSolved(t, pool, map[string]any{"mu_init": 1, "mu_strategy": "monotone"})
		approximate := k.wantSolved(t, pool, map[string]any{"hessian_approximation": "limited-memory"})
		if exact.HEvals == 0 || approximate.HEvals > 0 {
			t.Errorf("got %d and %d Hessians", exact.HEvals, approximate.HEvals)
		}
	}
	// The multipliers are those of Ipopt's own tutorial.
	if got := hs71.wantSolved(t, pool, nil).Multipliers; math.Abs(got[0]+0.552294) > 1e-5 || math.Abs(got[1]-0.161469) > 1e-5 {
		t.Errorf("the multipliers are %v", got)
	}
	spent := hs71.job(nil)
	spent.Settings.Stop.Evaluations = new(9)
	wantEnding(t, pool, spent, "evaluation_limit")
	empty := problem.Definition{Minimize: "x[1]", SubjectTo: []string{"x[1]^2 + x[2]^2 <= 1", "x[1] + x[2] >= 3"}, Start: point(0)}
	wantEnding(t, pool, jobOn(&empty, 2, nil), "infeasible")
	wantEnding(t, pool, hs71.job(map[string]any{"mu_strateggy": "adaptive"}), "error", "refuses the option mu_strateggy")
}

func TestNLopt(t *testing.T) {
	python(t)
	pool := poolOf(t, testenv.Python(t, "nlopt"), "-m", "optsweep_nlopt")
	for _, name := range []string{"LD_LBFGS", "LN_BOBYQA"} {
		got := cutValley.wantSolved(t, pool, method(name))
		if usesGradient := name[1] == 'D'; usesGradient != (got.GEvals > 0) {
			t.Errorf("%s took %d gradients", name, got.GEvals)
		}
	}
	hs71.wantSolved(t, pool, method("LD_SLSQP"))
	hs71.wantSolved(t, pool, method("AUGLAG"))
	ring.wantSolved(t, pool, method("LD_MMA"))
	wantEnding(t, pool, hs71.job(method("LD_MMA")), "skipped")
	wantEnding(t, pool, ring.job(method("GN_ISRES")), "skipped: GN_ISRES needs both bounds")
	wantEnding(t, pool, ring.job(map[string]any{"vector_storrage": 3}), "error", "no setting vector_storrage")
}

func TestAProgramGetsOnlyWhatItHasDeclared(t *testing.T) {
	silent := fakePool(t, "")
	wantEnding(t, silent, cutValley.job(nil), "skipped: the problem has bounds, which the solver has not declared")
	wantEnding(t, silent, ring.job(nil), "skipped: the problem has inequalities")

	pool := pythonPool(t, `
import numpy
from optsweep_solver import Failure, serve
def solve(problem, x):
    h = problem.lagrangian_hessian(x, [3] * problem.m, sigma=0.5)
    raise Failure(" ".join(str(numpy.array(part).tolist()) for part in (sorted(problem.features), *problem.bounds, *problem.ranges, h.ravel())))
serve(solve, handles="inequalities")`)
	wantEnding(t, pool, ring.job(nil), "'inequalities'", "[-inf, -inf] [inf, inf] [1.0] [4.0] [7.0, 0.0, 0.0, 7.0]")
	wantEnding(t, pool, circleJob(), "skipped: the solver takes no equalities")
	wantEnding(t, pool, hs71.job(nil), "skipped: the problem has bounds")
}

func TestLineSearchFailuresReachPython(t *testing.T) {
	pool := pythonPool(t, `
from optsweep_solver import serve
def solve(problem, x, rule, sign):
    problem.line_search(x, sign * problem.gradient(x), rule=rule)
serve(solve)`)
	job := func(rule any, sign int) Job {
		return standardJob("wood", 4, map[string]any{"rule": rule, "sign": sign})
	}
	wantEnding(t, pool, job("wolfe", 1), "breakdown: the direction does not descend")
	wantEnding(t, pool, job("wolf", -1), "error", "ValueError", `did you mean "wolfe"`)
	wantEnding(t, pool, job(map[string]any{"rule": "armijo", "c1": 7}, -1), "error", "c1 = 7")
}
