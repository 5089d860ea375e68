package e2e

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/optsweep/optsweep/internal/testenv"
)

func TestOwnProblemsPage(t *testing.T) {
	u := pythonUser(t)
	followPage(u, "reference/own-problems.md")
	wantStatuses(t, u.read("optsweep-results/chain/results.csv"), "converged converged")
}

// The example's fit is worked out again, by the classical Runge-Kutta method and gonum's simplex search.
func TestODEExample(t *testing.T) {
	u := pythonUser(t)
	counts := table(t, projectFile(t, "examples/ode/counts.csv"))
	observed := func(row map[string]string) complex128 {
		return complex(number(t, row["hares"]), number(t, row["lynxes"]))
	}
	misfit := func(x []float64) (sum float64) {
		rates := func(y complex128) complex128 {
			return complex(real(y)*(x[0]-x[1]*imag(y)), imag(y)*(x[3]*real(y)-x[2]))
		}
		const steps, h = 200, 1.0 / 200
		y := observed(counts[0])
		for _, row := range counts[1:] {
			for range steps {
				k1 := rates(y)
				k2 := rates(y + h/2*k1)
				k3 := rates(y + h/2*k2)
				y += h / 6 * (k1 + 2*k2 + 2*k3 + rates(y+h*k3))
			}
			miss := y - observed(row)
			sum += real(miss)*real(miss) + imag(miss)*imag(miss)
		}
		return sum
	}
	madeFrom := []float64{0.8, 0.4, 0.6, 0.2}
	want, err := optimize.Minimize(optimize.Problem{Func: misfit}, madeFrom, nil, &optimize.NelderMead{SimplexSize: 0.01})
	check(t, err)

	sweep := filepath.Join(testenv.Root(t), "examples/ode/sweep.yaml")
	u.launch(exec.Command(filepath.Join(u.bin, "coordinator"), "run", sweep, "--out", "out", "--workers", "1")).wait(0)
	wantStatuses(t, u.read("out/results.csv"), "converged converged")
	for _, row := range table(t, u.read("out/results.csv")) {
		if f := number(t, row["f"]); !(math.Abs(f-want.F) <= 1e-6*want.F) {
			t.Errorf("%s reaches %v, want %v", row["solver"], f, want.F)
		}
	}
}

const busyProblem = `import os, time
from optsweep_problem import serve
def f(x, fail):
    assert x[0] >= 2, "outside the bounds"
    if fail == 1: raise OSError("the mesh is torn")
    if fail == 2: os._exit(7)
    until = time.process_time() + 0.005
    while time.process_time() < until: pass
    return (x[0] - TARGET) ** 2
serve(residuals=lambda x, fail: f(x, fail) ** 0.5, gradient=lambda x, fail: 2 * (x - TARGET))
`

func TestOwnSolverOnOwnProblemThroughAServer(t *testing.T) {
	testenv.Long(t, "starts Python many times")
	u := pythonUser(t)
	u.write("solver.py", `from optsweep_solver import serve
def solve(problem, x):
    for _ in range(10): problem.value(x)
    return x - problem.gradient(x) / 2
serve(solve, handles="bounds")`)
	const sweep = "solvers: {program: s, version: 1}\nproblems: {name: p, WHAT, version: 1, start: [0], lower: 2, parameters: {fail: [1, 2, 0]}}"
	u.write("command.yaml", strings.Replace(sweep, "WHAT", "command: [touch, ran]", 1))
	u.write("path.yaml", strings.Replace(sweep, "WHAT", "program: /bin/touch", 1))
	u.write("s.yaml", strings.Replace(sweep, "WHAT", "program: p", 1))
	u.serve("")
	u.run("coordinator submit command.yaml"+asClient, 2, `problem "p" has a command`)
	u.run("coordinator submit path.yaml"+asClient, 2, "not a name")
	u.run("coordinator submit s.yaml"+asClient, 0)
	work := func(programs ...string) *process {
		return u.launch(exec.Command(filepath.Join(u.bin, "worker"), append([]string{"--access", "server/worker.access", "--slots", "1"}, programs...)...))
	}
	work("--program", "s=python3 solver.py")
	eventually(t, "status to name what is missing", func() bool { return strings.Contains(u.run("coordinator status 1"+asClient, 0), "program:p") })
	u.run("coordinator cancel 1"+asClient, 0)
	work("--program", "s=python3 solver.py", "--program", "p=python3 model.py")

	for _, step := range [][2]string{{"3", "0 reused"}, {"3", "1 reused"}, {"4", "0 reused"}} {
		u.write("model.py", strings.ReplaceAll(busyProblem, "TARGET", step[0]))
		u.run("coordinator submit s.yaml --wait"+asClient, 0, step[1])
		results := u.run("coordinator results --format csv"+asClient, 0)
		wantStatuses(t, results, "error error converged")
		rows := table(t, results)
		if !strings.Contains(rows[0]["message"], "OSError: the mesh is torn (model.py, line 5, in f)") || !strings.Contains(rows[1]["message"], "exit status 7") {
			t.Errorf("got\n%s", results)
		}
		last := strings.Split(u.run("coordinator results --format jsonl"+asClient, 0), "\n")[2]
		if !strings.Contains(last, `"x":[`+step[0]+`]`) || !strings.Contains(last, `"problem_code":"sha256=`) ||
			!strings.Contains(last, `"problem_seconds":0.`) || number(t, rows[2]["cpu_seconds"]) < 10*0.005 {
			t.Errorf("got %s", last)
		}
	}
	if _, err := os.Stat(u.path("ran")); err == nil {
		t.Error("the command ran")
	}
}

// Each mistake makes a point that is no minimum pass the stop rule, or stalls the run.
func TestWrongDerivativesAreNoticed(t *testing.T) {
	u := pythonUser(t)
	u.write("model.py", `import sys
from optsweep_problem import serve
def r(x, slip): return [x[0] - 1, x[1] - 2, x[0] + x[1]]
def f(x, slip): return sum(v * v for v in r(x, slip))
if sys.argv[1] == "f": serve(f, lambda x, slip: [4 * x[0] + 2 * x[1] - 2, 2 * x[0] + 4 * x[1] - 4 + slip])
if sys.argv[1] == "r": serve(residuals=r, residual_jacobian=lambda x, slip: [[1, 0], [0, 1], [1 + slip, 1]])
if sys.argv[1] == "c": serve(f, constraints=lambda x, slip: [x[0] - x[1]], constraint_jacobian=lambda x, slip: [[1, -1 - slip]])
`)
	u.write("s.yaml", `problems:
  - {name: f, command: [python3, model.py, f], start: [-1.2, 1], parameters: {slip: [0, 1]}}
  - {name: r, command: [python3, model.py, r], start: [-1.2, 1], parameters: {slip: [0, 1]}}
  - {name: c, command: [python3, model.py, c], start: [-1.2, 1], parameters: {slip: [0, 1]}}
solvers: interior-point
stop: {gradient: 1e-6, iterations: 50}`)
	ranking := u.run("coordinator run s.yaml --out out --workers 1", 0, "Wrong derivatives in 3 rows")
	if !strings.Contains(ranking, "derivatives look wrong") || strings.Contains(ranking, "scale") {
		t.Errorf("the ranking does not give the cause:\n%s", ranking)
	}
	wrong := map[string]string{"f": "f by variable 2", "r": "residual 3 by variable 1", "c": "constraint 1 by variable 2"}
	for _, row := range table(t, u.read("out/results.csv")) {
		slipped := row["parameters"] == "slip=1"
		if strings.Contains(row["message"], "look wrong") != slipped || slipped && !strings.Contains(row["message"], wrong[row["problem"]]) {
			t.Errorf("%s %s: %s", row["problem"], row["parameters"], row["message"])
		}
		if solved := row["solved"] == "true"; solved == slipped && row["problem"] != "c" {
			t.Errorf("%s %s: solved is %v", row["problem"], row["parameters"], solved)
		}
	}
}

// The method stays inside the bounds, and only the judge tries the bound itself, where the logarithm raises an error.
func TestAnErrorAtTheJudgesOwnTrialKeepsTheResult(t *testing.T) {
	u := pythonUser(t)
	u.write("model.py", `from math import log
from optsweep_problem import serve
serve(lambda x: x[0] + x[0] ** 2 * log(x[0]), lambda x: [1 + x[0] + 2 * x[0] * log(x[0])])
`)
	u.write("s.yaml", `problems: [{name: edge, command: [python3, model.py], start: [0.1], lower: 0}]
solvers: interior-point`)
	u.run("coordinator run s.yaml --out out --workers 1", 0, "1 computed")
	if row := table(t, u.read("out/results.csv"))[0]; row["solved"] != "true" {
		t.Errorf("%s: %s", row["status"], row["message"])
	}
}
