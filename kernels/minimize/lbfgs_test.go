package minimize_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// twoLoop is the textbook recursion on whole vectors.
func twoLoop(g []float64, s, y [][]float64) []float64 {
	q, alpha := slices.Clone(g), make([]float64, len(s))
	for i := len(s) - 1; i >= 0; i-- {
		alpha[i] = floats.Dot(s[i], q) / floats.Dot(s[i], y[i])
		floats.AddScaled(q, -alpha[i], y[i])
	}
	if last := len(s) - 1; last >= 0 {
		floats.Scale(floats.Dot(s[last], y[last])/floats.Dot(y[last], y[last]), q)
	}
	for i := range s {
		floats.AddScaled(q, alpha[i]-floats.Dot(y[i], q)/floats.Dot(s[i], y[i]), s[i])
	}
	floats.Scale(-1, q)
	return q
}

func TestLBFGSMovesAlongTheTwoLoopDirection(t *testing.T) {
	const n = 40
	p := compileContract(t, "sum(i=1..n/2, 100*(x[2*i]-x[2*i-1]^2)^2 + (1+i/n/1000-x[2*i-1])^2)", n)
	start := slices.Repeat([]float64{1, 6}, n/2)
	skips := 0
	for _, c := range []struct {
		memory    int
		precision string
		tolerance float64
	}{{1, "double", 1e-8}, {3, "double", 1e-8}, {10, "double", 1e-8}, {17, "double", 1e-8}, {3, "single", 1e-3}, {17, "single", 1e-3}} {
		memory := c.memory
		solver := mustSolver(t, "lbfgs", minimize.Options{"memory": memory, "precision": c.precision, "line_search": "armijo"})
		got := runContract(t, solver, p, start, minimize.Settings{Trace: true, Stop: minimize.Stop{Iterations: new(80), Gradient: new(1e-3)}})
		var s, y [][]float64
		for k, next := range got.Trace[1:] {
			x, g, gNext := got.Trace[k].X, make([]float64, n), make([]float64, n)
			p.Gradient(g, x)
			p.Gradient(gNext, next.X)
			want := floats.AddScaledTo(make([]float64, n), x, next.Step, twoLoop(g, s, y))
			if miss := floats.Distance(want, next.X, 2); miss > c.tolerance*next.StepNorm {
				t.Fatalf("%+v, iteration %d: off by %g in a step of %g", c, k+1, miss, next.StepNorm)
			}
			if move, change := floats.SubTo(want, next.X, x), floats.SubTo(g, gNext, g); floats.Dot(move, change) > 0 {
				s, y = append(s, move), append(y, change)
				s, y = s[max(0, len(s)-memory):], y[max(0, len(y)-memory):]
			}
		}
		skips += got.SkippedUpdates
	}
	if skips == 0 {
		t.Error("no run skipped an update, so that path is untested")
	}
}

// float32 ends at 1e±38, so these pairs fit only by their scales. The last problem's variables span 50 decades.
func TestSinglePrecisionSolvesProblemsOfAnyScale(t *testing.T) {
	const n = 30
	for _, c := range []struct {
		method    string
		fSize     float64
		xSizes    []float64
		curvature []float64
	}{
		{"lbfgs", 1e150, []float64{1}, []float64{1e150}},
		{"lbfgs", 1e-150, []float64{1}, []float64{1e-150}},
		{"lbfgs", 1e150, []float64{1e150}, []float64{1e-150}},
		{"lbfgs", 1e-150, []float64{1e-150}, []float64{1e150}},
		{"lbfgsb", 1e150, []float64{1}, nil},
		{"lbfgsb", 1e-100, []float64{1e-50}, nil},
		{"lbfgs", 1, []float64{1e-25, 1, 1e25}, []float64{1e50, 1, 1e-50}},
	} {
		size := func(i int) float64 { return c.xSizes[i%len(c.xSizes)] }
		// With u = x / size, f is a multiple of Σ (i+1)·(cosh(u_i - 2) - 1).
		p := problem.Func(n, func(x []float64) (f float64) {
			for i := range x {
				f += float64(i+1) * 2 * math.Pow(math.Sinh(x[i]/size(i)/2-1), 2)
			}
			return c.fSize * f
		}, func(g, x []float64) {
			for i := range x {
				g[i] = c.fSize / size(i) * float64(i+1) * math.Sinh(x[i]/size(i)-2)
			}
		})
		iterations := map[string]int{}
		for _, precision := range []string{"double", "single"} {
			options := minimize.Options{"precision": precision}
			if c.curvature != nil {
				options["initial_diagonal"] = c.curvature
			}
			got := runMethod(t, c.method, options, p, make([]float64, n), minimize.Settings{Stop: minimize.Stop{RelativeGradient: new(1e-10)}})
			for i, x := range got.X {
				if got.Status != minimize.Converged || !(math.Abs(x/size(i)-2) < 1e-6) {
					t.Fatalf("%v in %s: x[%d] = %g, %s", c, precision, i, x, describe(got))
				}
			}
			iterations[precision] = got.Iterations
		}
		if iterations["single"] > iterations["double"]*11/10 {
			t.Errorf("%v: iterations %v", c, iterations)
		}
	}
}

func TestSinglePrecisionHalvesThePairsAndDoubleIsNoOption(t *testing.T) {
	const n, memory = 1_000_000, 20
	for _, method := range []string{"lbfgs", "lbfgsb"} {
		double := mustSolver(t, method, minimize.Options{"memory": memory, "precision": "double"})
		single := mustSolver(t, method, minimize.Options{"memory": memory, "precision": "single"})
		if saved := float64(double.Memory(n)-single.Memory(n)) / (8 * n); math.Round(saved) != memory-1 {
			t.Errorf("%s: single precision saves %g vectors", method, saved)
		}
		// The resolved options are part of a task's id.
		if value, set := double.Options()["precision"]; set {
			t.Errorf("%s: the default precision is resolved to %v", method, value)
		}
	}
}

func TestUnscaledLBFGSWithAllItsPairsIsBFGS(t *testing.T) {
	p := compileContract(t, "sum(i=1..n, exp(x[i]) - i*x[i]) + sum(i=1..n, x[i])^2", 8)
	settings := minimize.Settings{Stop: minimize.Stop{Iterations: new(10)}}
	limited := runContract(t, mustSolver(t, "lbfgs", minimize.Options{"scaling": "none", "line_search": "wolfe"}), p, make([]float64, 8), settings)
	dense := runContract(t, mustSolver(t, "bfgs", minimize.Options{"scaling": "none", "line_search": "wolfe"}), p, make([]float64, 8), settings)
	if !floats.EqualApprox(limited.X, dense.X, 1e-10) || limited.Iterations != 10 {
		t.Errorf("lbfgs reaches %v, bfgs %v", limited.X, dense.X)
	}
}

func TestUphillUpdateIsSkippedAndCounted(t *testing.T) {
	p := compileContract(t, "sum(i=1..n/2, 100*(x[2*i]-x[2*i-1]^2)^2 + (1-x[2*i-1])^2)", 10)
	got := runContract(t, mustSolver(t, "lbfgs", minimize.Options{"line_search": "armijo"}), p, slices.Repeat([]float64{1, 6}, 5), minimize.Settings{})
	if got.Status != minimize.Converged || got.F > 1e-10 || got.SkippedUpdates == 0 {
		t.Errorf("%s, %d updates skipped", describe(got), got.SkippedUpdates)
	}
}

func TestTightCubicSearchSolvesRosenbrock(t *testing.T) {
	p := compileContract(t, "100*(x[2]-x[1]^2)^2 + (1-x[1])^2", 2)
	for _, method := range []string{"lbfgs", "bfgs", "cg"} {
		solver := mustSolver(t, method, minimize.Options{"line_search": map[string]any{"rule": "more-thuente", "c2": 0.1}})
		got := runContract(t, solver, p, []float64{-1.2, 1}, minimize.Settings{})
		if got.Status != minimize.Converged || math.Abs(got.X[0]-1)+math.Abs(got.X[1]-1) > 1e-5 {
			t.Errorf("%s: %s", method, describe(got))
		}
	}
}
