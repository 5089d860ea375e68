package program

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

func python(t testing.TB) string {
	testenv.Long(t, "imports SciPy again and again")
	return testenv.Python(t, "scipy")
}

func pythonPool(t testing.TB, script string, flags ...string) *Pool {
	return poolOf(t, append(append([]string{python(t)}, flags...), "-c", script)...)
}

func TestSciPyMethodsSolve(t *testing.T) {
	pool := poolOf(t, python(t), "-m", "optsweep_scipy")
	solve := func(name string, n int, method string, want ...string) Outcome {
		return wantEnding(t, pool, standardJob(name, n, map[string]any{"method": method}), want...)
	}
	for _, method := range []string{"L-BFGS-B", "BFGS", "CG", "SLSQP", "trust-constr", "Newton-CG", "trust-ncg", "trust-krylov", "trust-exact"} {
		got := solve("rosenbrock", 2, method, "converged")
		if usesHessian := strings.HasPrefix(method, "trust") || method == "Newton-CG"; got.F > 1e-10 || usesHessian != (got.HEvals > 0) {
			t.Errorf("%s: %+v", method, got)
		}
	}
	for _, method := range []string{"Nelder-Mead", "Powell"} {
		if got := solve("beale", 2, method); got.F > 1e-10 || got.GEvals > 0 {
			t.Errorf("%s: %+v", method, got)
		}
	}
	for _, method := range []string{"SLSQP", "trust-constr"} {
		if got := solve("hs77", 5, method, "converged"); math.Abs(got.F-0.24150513) > 1e-6 || len(got.Multipliers) != 2 {
			t.Errorf("%s: %+v", method, got)
		}
	}
	sphere := &problem.Definition{Minimize: "sum(i=1..n, (x[i]-2)^2)", SubjectTo: []string{"sum(i=1..n, x[i]^2) = n"}, Start: problem.Point{Formula: "i/n"}}
	for _, hessian := range []string{"exact", "bfgs"} { // large enough for sparse matrices
		job := jobOn(sphere, 120, map[string]any{"method": "trust-constr", "hessian": hessian})
		if got := wantEnding(t, pool, job, "converged"); math.Abs(got.F-120) > 1e-5 {
			t.Errorf("%s: %+v", hessian, got)
		}
	}
	wantEnding(t, pool, standardJob("wood", 4, nil), "converged")
	solve("hs6", 2, "BFGS", "skipped: BFGS takes no constraints")
	wantEnding(t, pool, standardJob("wood", 4, map[string]any{"maxcorr": 3}), "error", "Unknown solver options: maxcorr")
}

// SciPy alone, on its own Rosenbrock function, must make the evaluations that the worker counted.
func TestCountsAreSciPysOwn(t *testing.T) {
	pool := poolOf(t, python(t), "-m", "optsweep_scipy")
	var got strings.Builder
	for _, method := range []string{"L-BFGS-B", "BFGS", "CG"} {
		job := standardJob("rosenbrock", 2, map[string]any{"method": method})
		job.Settings.Stop.Iterations = new(12)
		r := wantEnding(t, pool, job, "iteration_limit")
		fmt.Fprintf(&got, "%d %d %.5f\n", r.FEvals, r.GEvals, r.F)
	}
	want := must(exec.Command(python(t), "-c", `
from scipy.optimize import minimize, rosen, rosen_der
for method in "L-BFGS-B", "BFGS", "CG":
    r = minimize(rosen, [-1.2, 1], jac=rosen_der, method=method, options={"maxiter": 12})
    print(r.nfev, r.njev, "%.5f" % r.fun)`).Output())
	if got.String() != strings.ReplaceAll(string(want), "\r", "") {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}

func TestPythonAdapter(t *testing.T) {
	const script = `
import sys, time
print("before the import", flush=True)
from optsweep_solver import Failure, serve

def solve(problem, x, do):
    print("chatter")
    problem.counters["lists"] = isinstance(x, list)
    if do == "newton":
        h, (f, g) = problem.hessian(x), problem.value_gradient(x)
        assert f == problem.value(x) == 2 and list(problem.hessian_product(x, [1, 3])) == [2, 6] and h[0][1] == 0
        return [x[i] - g[i] / h[i][i] for i in range(problem.n)]
    if do == "sleep":
        time.sleep(0.05)
        raise Failure("tired", "line_search_failed")
    if do == "short":
        problem.value([1])
    if do == "exit":
        sys.exit(4)
    return 1 / 0

serve(solve)`
	for flag, lists := range map[string]float64{"-u": 0, "-S": 1} { // -S hides NumPy
		pool := pythonPool(t, script, flag)
		if got := wantEnding(t, pool, bowlJob(2, "newton"), "converged: |g| = 0"); got.Counters["lists"] != lists || got.FEvals != 2 {
			t.Errorf("%s: %+v", flag, got)
		}
		if got := wantEnding(t, pool, bowlJob(2, "sleep"), "line_search_failed: tired"); got.Counters[SolverSeconds] < 0.04 || got.WallSeconds < 0.04 {
			t.Errorf("%s: %+v", flag, got)
		}
		wantEnding(t, pool, circleJob(), "skipped: the solver takes no constraints")
		wantEnding(t, pool, bowlJob(2, "short"), "error: the solver failed: ValueError", "has 2 variables")
		wantEnding(t, pool, bowlJob(2, "exit"), "error: the program ended (exit status 4)", "chatter")
		wantEnding(t, pool, bowlJob(2, ""), "error: the solver failed: ZeroDivisionError", "line 20, in solve")
	}
}

func TestCExample(t *testing.T) {
	solver := filepath.Join(t.TempDir(), "solver.exe")
	compile := exec.Command(testenv.Program(t, "cc"), "-std=c11", "-Wall", "-Wextra", "-Werror", "-o", solver, "adapter/files/solver.c", "-lm")
	if output, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	pool := poolOf(t, solver)
	solve := func(memory int) Outcome {
		return wantEnding(t, pool, standardJob("extended-rosenbrock", 100, map[string]any{"memory": memory}), "converged")
	}
	if one, other := solve(10), solve(3); one.F > 1e-10 || one.Counters[ProtocolSeconds] <= 0 || one.FEvals == other.FEvals {
		t.Errorf("got %+v and %+v", one, other)
	}
	wantEnding(t, pool, circleJob(), "skipped")
}

// BenchmarkPythonEvaluation sets a value and gradient at n = 100 against a bare round trip of as many bytes between
// the same two kinds of process. They take turns, so that both meet the same machine.
func BenchmarkPythonEvaluation(b *testing.B) {
	const n, turn = 100, 2000
	echo := exec.Command(python(b), "-c", "import os\nwhile data := os.read(0, 65536): os.write(1, data)")
	theirIn, out, _ := os.Pipe()
	in, theirOut, _ := os.Pipe()
	echo.Stdin, echo.Stdout = theirIn, theirOut
	if err := echo.Start(); err != nil {
		b.Fatal(err)
	}
	defer func() { out.Close(); _ = echo.Wait() }()
	in.Fd() // which makes reading it one blocking system call
	message := make([]byte, 8*n)
	bareTurn := func() time.Duration {
		began := time.Now()
		for range turn {
			must(out.Write(message))
			must(in.Read(message))
		}
		return time.Since(began)
	}

	pool := pythonPool(b, `
from optsweep_solver import serve
def solve(problem, x):
    while True:
        problem.value_gradient(x)
serve(solve)`)
	job := standardJob("extended-rosenbrock", n, nil)
	job.Settings.Stop.Evaluations = new(2 * turn)
	ourTurn := func() time.Duration {
		began := time.Now()
		if got := must(pool.Solve(b.Context(), job)); got.Status != minimize.EvaluationLimit || got.GEvals != turn {
			b.Fatalf("got %+v", got)
		}
		return time.Since(began)
	}
	bareTurn()
	ourTurn()
	var bare, ours time.Duration
	for b.Loop() {
		bare, ours = bare+bareTurn(), ours+ourTurn()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1e6*bare.Seconds()/turn/float64(b.N), "µs/round-trip")
	b.ReportMetric(1e6*ours.Seconds()/turn/float64(b.N), "µs/evaluation")
	b.ReportMetric(float64(ours)/float64(bare), "ratio")
}

func TestArithmeticOnListsIsBlamedOnTheMissingNumPy(t *testing.T) {
	pool := pythonPool(t, "from optsweep_solver import serve\nserve(lambda problem, x: x - 0.1 * problem.gradient(x))", "-S")
	wantEnding(t, pool, standardJob("wood", 4, nil), "error", "has no NumPy")
}

func TestAScriptThatNeverServesIsToldTo(t *testing.T) {
	wantEnding(t, pythonPool(t, "def solve(problem, x): pass"), standardJob("wood", 4, nil), "error", "must end with serve(solve)")
}
