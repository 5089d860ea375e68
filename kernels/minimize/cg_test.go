package minimize_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optsweep/optsweep/kernels/minimize"
)

var allBetas = []string{"fr", "pr", "pr+", "hs", "dy", "hz"}

func TestEveryBetaFollowsLinearCGOnAQuadratic(t *testing.T) {
	p := compileContract(t, "2*x[1]^2 + 1.5*x[2]^2 + x[3]^2 + x[1]*x[2] + x[2]*x[3] - x[1] - 2*x[2] - 3*x[3]", 3)
	want := [][]float64{{0, 0, 0}, {7.0 / 25, 14.0 / 25, 21.0 / 25}, {16.0 / 325, 107.0 / 325, 423.0 / 325}, {2.0 / 9, 1.0 / 9, 13.0 / 9}}
	for _, beta := range allBetas {
		got := runContract(t, mustSolver(t, "cg", minimize.Options{"beta": beta, "line_search": "exact"}), p, want[0], minimize.Settings{Trace: true})
		if !slices.EqualFunc(got.Trace, want, func(it minimize.Iterate, x []float64) bool { return floats.EqualApprox(it.X, x, 1e-12) }) {
			t.Errorf("%s: %+v", beta, got.Trace)
		}
	}
}

func TestCGEndsInNExactStepsOnRandomQuadratics(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		n := 2 + random.IntN(6)
		p := compileContract(t, fmt.Sprintf("sum(i=1..n, (i+%v)*(x[i]-sin(i))^2) + sum(i=1..n, cos(%v*i)*x[i])^2", random.Float64(), 6*random.Float64()), n)
		for _, beta := range allBetas {
			got := runContract(t, mustSolver(t, "cg", minimize.Options{"beta": beta, "line_search": "exact"}), p, make([]float64, n),
				minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-9), Iterations: &n}})
			if got.Status != minimize.Converged {
				t.Errorf("%s, n = %d: %s", beta, n, describe(got))
			}
		}
	}
}

// Inexact steps on a non-quadratic tell the formulas apart.
func TestBetasMatchTheirFormulas(t *testing.T) {
	p := compileContract(t, "sum(i=1..n, exp(x[i]) - i*x[i]) + sum(i=1..n, x[i])^2", 3)
	const step = 0.02
	g, next := make([]float64, 3), make([]float64, 3)
	p.Gradient(g, make([]float64, 3))
	d := floats.ScaleTo(make([]float64, 3), -1, g)
	x := floats.ScaleTo(make([]float64, 3), step, d)
	p.Gradient(next, x)
	y := floats.SubTo(make([]float64, 3), next, g)
	dot := floats.Dot
	for beta, value := range map[string]float64{
		"fr": dot(next, next) / dot(g, g), "pr": dot(next, y) / dot(g, g), "pr+": math.Max(0, dot(next, y)/dot(g, g)),
		"hs": dot(next, y) / dot(d, y), "dy": dot(next, next) / dot(d, y),
		"hz": dot(floats.AddScaledTo(make([]float64, 3), y, -2*dot(y, y)/dot(d, y), d), next) / dot(d, y),
	} {
		solver := mustSolver(t, "cg", minimize.Options{"beta": beta, "restart": "none", "line_search": map[string]any{"rule": "fixed", "first": step}})
		got := runContract(t, solver, p, make([]float64, 3), minimize.Settings{Trace: true, Stop: minimize.Stop{Iterations: new(2)}})
		want := floats.AddScaledTo(make([]float64, 3), x, -step, next)
		if floats.AddScaled(want, step*value, d); !floats.EqualApprox(got.Trace[2].X, want, 1e-13) {
			t.Errorf("%s: second iterate %v, want %v", beta, got.Trace[2].X, want)
		}
	}
}

func TestFletcherReevesAlwaysDescendsWithStrongWolfeSteps(t *testing.T) {
	solver := mustSolver(t, "cg", minimize.Options{"beta": "fr", "restart": "none", "line_search": map[string]any{"rule": "strong-wolfe", "c2": 0.45}})
	p := compileContract(t, "sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)", 4)
	random := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		start := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		got := runContract(t, solver, p, start, minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-3), Iterations: new(100)}})
		if got.Counters["resets"] != 0 || got.Iterations < 10 {
			t.Errorf("from %v: %v resets, %s", start, got.Counters["resets"], describe(got))
		}
	}
}

func TestRestartsReturnToSteepestDescent(t *testing.T) {
	p := compileContract(t, "sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)", 4)
	for _, method := range []string{"cg", "lbfgs"} {
		for restart, period := range map[any]int{1: 1, 3: 3, "n": 4} {
			solver := mustSolver(t, method, minimize.Options{"restart": restart, "line_search": "exact"})
			got := runContract(t, solver, p, []float64{-1.2, 1, -1.2, 1}, minimize.Settings{Trace: true, Stop: minimize.Stop{Iterations: new(12)}})
			for k, iterate := range got.Trace[1:] {
				if steepest := iterate.Cosine > 1-1e-12; steepest != (k%period == 0) {
					t.Errorf("%s, restart %v: cosine %v in iteration %d", method, restart, iterate.Cosine, k+1)
				}
			}
			if got.Counters["resets"] != float64(12/period) {
				t.Errorf("%s, restart %v: %v resets", method, restart, got.Counters["resets"])
			}
		}
	}
}

func TestAdaptiveRestartsComeOnlyWhenFTurnsQuadratic(t *testing.T) {
	solve := func(source, restart string) minimize.Result {
		start := slices.Repeat([]float64{3, -1, 0, 1}, 25)
		return runContract(t, mustSolver(t, "cg", minimize.Options{"restart": restart}), compileContract(t, source, len(start)), start, minimize.Settings{})
	}
	if got := solve("sum(i=1..n, i^2*x[i]^2)", "dai-kou"); got.Counters["resets"] != 0 || got.Iterations < 50 {
		t.Errorf("on a quadratic: %v resets, %s", got.Counters["resets"], describe(got))
	}
	const powell = "sum(i=1..n/4, (x[4*i-3]+10*x[4*i-2])^2 + 5*(x[4*i-1]-x[4*i])^2 + (x[4*i-2]-2*x[4*i-1])^4 + 10*(x[4*i-3]-x[4*i])^4)"
	with, without := solve(powell, "dai-kou"), solve(powell, "none")
	if with.Status != minimize.Converged || with.Counters["resets"] == 0 || 2*with.Iterations > without.Iterations {
		t.Errorf("with restarts: %s; without: %s", describe(with), describe(without))
	}
}
