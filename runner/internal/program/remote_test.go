package program

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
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

// What the fake problem does at its tenth evaluation, by the parameter "do".
const (
	behave = iota
	raise
	crash
	hang
	chatter
	answerShort
	quitAfterTask
)

// fakeProblem is f = Σ (x_i - 1)², written from the manual. Its processor time is its number of evaluations.
func fakeProblem() {
	fmt.Print("optsweep uses fake=1.0\noptsweep problem 1\n")
	var settings struct{ Parameters struct{ Do int } }
	evaluations := 0.0
	for since := 0; ; {
		var header struct{ Kind, Length uint32 }
		if binary.Read(os.Stdin, binary.LittleEndian, &header) != nil {
			os.Exit(0)
		}
		body := make([]byte, header.Length)
		_, _ = io.ReadFull(os.Stdin, body)
		switch header.Kind {
		case 'P':
			if settings.Parameters.Do == quitAfterTask {
				os.Exit(0)
			}
			since = 0
			_ = json.Unmarshal(body[8+8*binary.LittleEndian.Uint64(body):], &settings)
			os.Stdout.Write(frame('R', []uint64{0, 0, 0}))
		case 't':
			os.Stdout.Write(frame('R', evaluations))
		default:
			evaluations++
			since++
			if since != 10 || !misbehave(settings.Parameters.Do) {
				os.Stdout.Write(frame('R', shiftedSquares(body)))
			}
		}
	}
}

func shiftedSquares(body []byte) (f float64) {
	x := make([]float64, len(body)/8)
	_, _ = binary.Decode(body, binary.LittleEndian, x)
	for _, value := range x {
		f += (value - 1) * (value - 1)
	}
	return f
}

func misbehave(do int) (answered bool) {
	switch do {
	case raise:
		os.Stdout.Write(frame('E', []byte("no\nconvergence")))
	case crash:
		fmt.Fprintln(os.Stderr, "last words")
		os.Exit(3)
	case hang:
		time.Sleep(time.Hour)
	case chatter:
		fmt.Println("Result: 3")
	case answerShort:
		os.Stdout.Write(frame('R', float32(1)))
	default:
		return false
	}
	return true
}

// solveRemote returns a method's result on the pool's problem, and its status and message as a row would have them.
func solveRemote(ctx context.Context, pool *Pool, method string, timeout time.Duration, d problem.Definition) (result minimize.Result, cpu float64, ending string) {
	start := d.Start.Repeat
	remote, err := pool.OpenProblem(context.WithoutCancel(ctx), Call{Program: "p", Timeout: timeout}, d.Parameters, start)
	if err != nil {
		return result, 0, "error: " + err.Error()
	}
	defer remote.Close()
	defer remote.Limit(ctx)()
	defer func() {
		if cause := recover(); cause != nil {
			ending = "error: " + cause.(EvaluationError).Error()
		}
	}()
	d.Source = remote
	p, err := d.Build(len(start))
	if err != nil {
		return result, 0, "error: " + err.Error()
	}
	before, _ := remote.Clock()
	result = must(minimize.Run(ctx, method, p, start))
	after, _ := remote.Clock()
	return result, after - before, fmt.Sprint(result.Status, ": ", result.Message)
}

func doing(do int) problem.Definition {
	return problem.Definition{Start: point(3, 5, 8), Parameters: map[string]float64{"do": float64(do)}}
}

func TestAProblemsFailureCostsOneRow(t *testing.T) {
	pool := fakePool(t, "problem")
	for do, want := range map[int]string{
		raise:         "error: the problem failed: no | convergence",
		crash:         "error: the problem failed: the program ended (exit status 3); standard error: ",
		chatter:       `error: the problem failed: the program wrote "Result: 3\n"`,
		answerShort:   "error: the problem failed: the program sent a message 'R' of 4 bytes: want 8",
		quitAfterTask: "converged",
	} {
		if _, _, got := solveRemote(t.Context(), pool, "lbfgs", 0, doing(do)); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
		result, calls, got := solveRemote(t.Context(), pool, "lbfgs", 0, doing(behave))
		if result.Status != minimize.Converged || result.F > 1e-12 {
			t.Errorf("after %q came %q", want, got)
		}
		if counted := float64(result.FEvals) + result.Counters["check_f_evals"]; counted != calls || result.FEvals < 12 {
			t.Errorf("the program made %v evaluations, and the result has %d and %v", calls, result.FEvals, result.Counters)
		}
	}
	if _, _, got := solveRemote(t.Context(), fakePool(t, ""), "lbfgs", 0, doing(behave)); !strings.Contains(got, "is a solver, and the sweep names it as a problem") {
		t.Errorf("got %q", got)
	}
}

func TestAHangingProblemEnds(t *testing.T) {
	pool := fakePool(t, "problem")
	solveRemote(t.Context(), pool, "lbfgs", 0, doing(behave))
	if _, _, got := solveRemote(t.Context(), pool, "lbfgs", 300*time.Millisecond, doing(hang)); !strings.Contains(got, "silent for 300ms") {
		t.Errorf("got %q", got)
	}
	// A slow machine may spend the limit before the program gets as far as hanging, so it grows until that is seen.
	for limit := 200 * time.Millisecond; ; limit *= 2 {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		result, _, got := solveRemote(ctx, pool, "lbfgs", 0, doing(hang))
		cancel()
		if result.Status != minimize.TimeLimit || limit > 10*time.Second {
			t.Fatalf("got %q, with f = %v", got, result.F)
		}
		if result.F <= 69 && strings.Contains(got, "in the middle of an evaluation") {
			break
		}
	}
}

func TestPythonProblems(t *testing.T) {
	const preamble = `
from math import inf
from optsweep_problem import serve
def f(x, a): return (x[0] - a) ** 2 + (x[1] - 4) ** 2
def g(x, a): return [2 * (x[0] - a), 2 * (x[1] - 4)]
def r(x, a): return [x[0] - a, x[1] - 4, 3]
def dr(x, a): return [[1, 0], [0, 1], [0, 0]]
def c(x, a): return x[0] ** 2 + x[1] ** 2
def dc(x, a): return [2 * x[0], 2 * x[1]]
`
	d := problem.Definition{Start: point(1, 0.5), Parameters: map[string]float64{"a": 3}}
	for arguments, want := range map[string]struct {
		method, ending string
		f              float64
		gradients      bool
	}{
		"f":                                     {"lbfgs", "converged", 0, false},
		"lambda x, a: (f(x, a), g(x, a)), True": {"lbfgs", "converged", 0, true},
		"residuals=r, residual_jacobian=dr":     {"lbfgs", "converged", 9, true},
		"f, constraints=c, constraint_lower=-inf, constraint_upper=[4]":      {"interior-point", "converged", 9, false},
		"f, g, constraints=lambda x, a: c(x, a) - 4, constraint_jacobian=dc": {"sqp", "converged", 9, true},
		"f, constraints=c, constraint_lower=1":                               {"sqp", "error: no value of the problem's constraint 1 lies between 1 and 0", 0, false},
		"f, residuals=r":                                                     {"lbfgs", "the sum of the squares of the residuals is 25.25", 0, false},
		"residuals=r, residual_jacobian=lambda x, a: [[1, 0, 0], [0, 1, 0]]": {"lbfgs", "want the shape (3, 2)", 0, false},
		"lambda x, a: 1 / 0":                                                 {"lbfgs", "ZeroDivisionError: division by zero (<string>, line 10, in <lambda>)", 0, false},
	} {
		pool := pythonPool(t, preamble+"serve("+arguments+")", "-S") // without NumPy, which takes long to load
		result, _, got := solveRemote(t.Context(), pool, want.method, 0, d)
		if !strings.Contains(got, want.ending) || math.Abs(result.F-want.f) > 1e-5 || (result.GEvals > 0) != want.gradients {
			t.Errorf("serve(%s) gave %q, f = %v and %d gradients", arguments, got, result.F, result.GEvals)
		}
	}
}

func TestCProblem(t *testing.T) {
	executable := filepath.Join(t.TempDir(), "problem.exe")
	compile := exec.Command(testenv.Program(t, "cc"), "-std=c11", "-Wall", "-Wextra", "-Werror", "-o", executable, "adapter/files/problem.c")
	if output, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	// One mass under the load 4 stretches both springs by 1, where each pulls with 1 + 1³.
	d := problem.Definition{Start: point(0), Parameters: map[string]float64{"load": 4}}
	result, _, got := solveRemote(t.Context(), poolOf(t, executable), "lbfgs", 0, d)
	if result.Status != minimize.Converged || math.Abs(result.F+2.5) > 1e-10 || result.GEvals == 0 {
		t.Errorf("got %q, with f = %v", got, result.F)
	}
}
