package minimize_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	denseQ3         = "2*x[1]^2 + 1.5*x[2]^2 + x[3]^2 + x[1]*x[2] + x[2]*x[3] - x[1] - 2*x[2] - 3*x[3]"
	denseRosenbrock = "sum(i=1..n-1, 100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2)"
)

var (
	denseForms     = []string{"inverse", "direct"}
	denseUnitSteps = minimize.Options{"safeguard": "none", "line_search": map[string]any{"rule": "fixed", "first": 1}}
	denseExact     = minimize.Options{"line_search": "exact"}
)

func denseFormula(t testing.TB, source string, n int) problem.Problem {
	t.Helper()
	p, err := formula.Compile(source, n, nil)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// denseTextbook adds the form, and no scaling, to options.
func denseTextbook(form string, options minimize.Options) minimize.Options {
	all := minimize.Options{"form": form, "scaling": "none"}
	maps.Copy(all, options)
	return all
}

func denseTraced(iterations int) minimize.Settings {
	return minimize.Settings{Trace: true, Stop: minimize.Stop{Gradient: new(1e-9), Iterations: &iterations}}
}

func denseNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || !(vec.Distance(got, want) <= tolerance*vec.Norm(want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func denseSameIterates(t *testing.T, what string, got, want minimize.Result, tolerance float64) {
	t.Helper()
	if got.Iterations != want.Iterations || got.Iterations == 0 {
		t.Fatalf("%s: %d iterations, want %d", what, got.Iterations, want.Iterations)
	}
	for k, iterate := range got.Trace {
		denseNear(t, fmt.Sprint(what, ": iterate ", k), iterate.X, want.Trace[k].X, tolerance)
	}
}

// denseQuadratic returns a random quadratic whose Hessian is diagonally dominant.
func denseQuadratic(t *testing.T, r *rand.Rand, n int) problem.Problem {
	source := "0"
	for i := 1; i <= n; i++ {
		source += fmt.Sprintf(" + %v*x[%d]^2 - %v*x[%d]", 0.5+r.Float64(), i, 0.1+r.Float64(), i)
		for j := 1; j < i; j++ {
			source += fmt.Sprintf(" + %v*x[%d]*x[%d]", r.Float64()/float64(n), i, j)
		}
	}
	return denseFormula(t, source, n)
}

func TestQuasiNewtonExactStepsOnQ3(t *testing.T) {
	iterates := [][]float64{{7.0 / 25, 14.0 / 25, 21.0 / 25}, {16.0 / 325, 107.0 / 325, 423.0 / 325}, {2.0 / 9, 1.0 / 9, 13.0 / 9}}
	for method, want := range map[string][]float64{
		"bfgs":          {7.0 / 25, 75.0 / 182, 13.0 / 27},
		"dfp":           {7.0 / 25, 6.0 / 13, 577.0 / 975},
		"broyden-class": {7.0 / 25, 159.0 / 364, 65563.0 / 122850},
		"sr1":           {7.0 / 25, 25.0 / 52, 1537.0 / 2187},
	} {
		for _, form := range denseForms {
			result := runMethod(t, method, denseTextbook(form, denseExact), denseFormula(t, denseQ3, 3), make([]float64, 3), denseTraced(9))
			var steps []float64
			for k, iterate := range result.Trace[1:] {
				steps = append(steps, iterate.Step)
				denseNear(t, method+" "+form+" iterate", iterate.X, iterates[min(k, 2)], 1e-13)
			}
			denseNear(t, method+" "+form+" steps", steps, want, 1e-13)
		}
	}
}

func TestQuasiNewtonUnitStepsOnQ3(t *testing.T) {
	for method, want := range map[string]int{"sr1": 4, "broyden": 6} {
		for _, form := range denseForms {
			result := runMethod(t, method, denseTextbook(form, denseUnitSteps), denseFormula(t, denseQ3, 3), make([]float64, 3), denseTraced(20))
			if result.Status != minimize.Converged || result.Iterations != want {
				t.Errorf("%s %s: %s after %d iterations, want %d", method, form, result.Status, result.Iterations, want)
			}
		}
	}
}

func TestQuasiNewtonTerminationOnQuadratics(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for n := 2; n <= 6; n++ {
		p, start := denseQuadratic(t, r, n), make([]float64, n)
		cg := runMethod(t, "linear-cg", minimize.Options{"preconditioner": "none"}, p, start, denseTraced(n))
		for _, form := range denseForms {
			options := denseTextbook(form, denseExact)
			if result := runMethod(t, "broyden", options, p, start, denseTraced(n)); n > 2 && result.Status == minimize.Converged {
				t.Errorf("n = %d: exact steps gave broyden finite termination", n)
			}
			options["phi"] = r.Float64()
			class := runMethod(t, "broyden-class", options, p, start, denseTraced(n))
			denseSameIterates(t, "broyden-class against linear-cg", class, cg, 1e-10)
			for name, result := range map[string]minimize.Result{
				"broyden-class in n exact steps": class,
				"sr1 in n+1 unit steps":          runMethod(t, "sr1", denseTextbook(form, denseUnitSteps), p, start, denseTraced(n+1)),
				"broyden in 2n unit steps":       runMethod(t, "broyden", denseTextbook(form, denseUnitSteps), p, start, denseTraced(2*n)),
			} {
				if result.Status != minimize.Converged {
					t.Errorf("n = %d, %s, %s: %s", n, form, name, result.Message)
				}
			}
		}
	}
}

// Dixon, Math. Programming 2, 1972.
func TestBroydenClassSharesItsIteratesUnderExactSteps(t *testing.T) {
	p, start := denseFormula(t, "sum(i=1..n, exp(i*x[i]/2) - x[i]) + sum(i=1..n-1, (x[i] - x[i+1])^4)", 5), []float64{1, -1, 0.5, 0, 1}
	want := runMethod(t, "bfgs", denseTextbook("inverse", denseExact), p, start, denseTraced(8))
	for _, form := range denseForms {
		for _, phi := range []float64{0, 0.3, 1} {
			options := denseTextbook(form, minimize.Options{"line_search": "exact", "phi": phi})
			denseSameIterates(t, fmt.Sprint(form, " ", phi), runMethod(t, "broyden-class", options, p, start, denseTraced(8)), want, 1e-6)
		}
	}
}

func TestQuasiNewtonEquivalences(t *testing.T) {
	p, start := denseFormula(t, denseRosenbrock, 10), slices.Repeat([]float64{-1.2, 1}, 5)
	run := func(method string, options minimize.Options) minimize.Result {
		options["line_search"] = map[string]any{"rule": "wolfe", "first": 1, "c2": 0.5}
		return runMethod(t, method, options, p, start, denseTraced(8))
	}
	for method, scalings := range map[string][]string{
		"bfgs": {"none", "first", "every"}, "dfp": {"none", "first", "every"}, "broyden-class": {"none", "first", "every"},
		"sr1": {"none", "first"}, "broyden": {"none", "first"},
	} {
		for _, scaling := range scalings {
			denseSameIterates(t, method+" in both forms with scaling "+scaling,
				run(method, minimize.Options{"scaling": scaling, "form": "direct"}), run(method, minimize.Options{"scaling": scaling}), 1e-8)
		}
	}
	bfgs := run("bfgs", minimize.Options{"scaling": "none"})
	denseSameIterates(t, "lbfgs with every pair", run("lbfgs", minimize.Options{"scaling": "none"}), bfgs, 1e-8)
	denseSameIterates(t, "cautious-bfgs with no skip", run("cautious-bfgs", minimize.Options{"scaling": "none"}), bfgs, 0)
	for _, method := range []string{"bfgs", "sr1", "broyden", "psb"} {
		restarted := run(method, minimize.Options{"restart": 1})
		denseSameIterates(t, method+" restarted at every step", restarted, run("gradient", minimize.Options{}), 0)
		if resets := restarted.Counters["resets"]; resets != 8 {
			t.Errorf("%s counted %v restarts in 8 iterations", method, resets)
		}
	}
}

func TestQuasiNewtonSafeguards(t *testing.T) {
	// The first unit step sees negative curvature, so the second direction climbs.
	p, x1 := denseFormula(t, "cos(x[1])", 1), 0.1+math.Sin(0.1)
	secant := math.Sin(x1) * (x1 - 0.1) / (math.Sin(0.1) - math.Sin(x1))
	for safeguard, want := range map[string][]float64{"none": {x1 + secant, 0}, "reverse": {x1 - secant, 0}, "reset": {x1 + math.Sin(x1), 1}} {
		for _, method := range []string{"sr1", "broyden", "psb"} {
			options := minimize.Options{"safeguard": safeguard, "scaling": "none", "line_search": denseUnitSteps["line_search"]}
			result := runMethod(t, method, options, p, []float64{0.1}, denseTraced(2))
			denseNear(t, method+" with "+safeguard+": x and resets", []float64{result.Trace[2].X[0], result.Counters["resets"]}, want, 1e-10)
		}
	}
	options := minimize.Options{"safeguard": "none", "scaling": "none", "line_search": map[string]any{"rule": "armijo", "first": 1}}
	if result := runMethod(t, "sr1", options, p, []float64{0.1}, denseTraced(9)); result.Status != minimize.Breakdown {
		t.Errorf("an unguarded search uphill ended in %s", result.Status)
	}
	if result := runMethod(t, "bfgs", options, p, []float64{0.1}, denseTraced(30)); result.Status != minimize.Converged || result.SkippedUpdates == 0 {
		t.Errorf("bfgs through negative curvature: %s with %d skips", result.Status, result.SkippedUpdates)
	}
}

func TestQuasiNewtonMemoryEstimates(t *testing.T) {
	n := 600
	for _, method := range []string{"bfgs", "sr1", "broyden", "psb"} {
		for _, options := range []minimize.Options{nil, {"form": "direct"}} {
			n += 16 // a run of the same size would reuse the last one's memory
			p, start := denseFormula(t, denseRosenbrock, n), make([]float64, n)
			if method == "psb" {
				options = nil
			}
			solver, err := minimize.New(method, options)
			if err != nil {
				t.Fatal(err)
			}
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			runMethod(t, method, options, p, start, minimize.Settings{Stop: minimize.Stop{Iterations: new(3)}})
			runtime.ReadMemStats(&after)
			if share := float64(after.TotalAlloc-before.TotalAlloc) / float64(solver.Memory(n)); share < 0.9 || share > 1.1 {
				t.Errorf("%s %v allocated %.2f times its estimate", method, options, share)
			}
		}
	}
}

// BenchmarkQuasiNewtonIteration times whole runs of 200 iterations on the ill-conditioned quadratic tridia.
func BenchmarkQuasiNewtonIteration(b *testing.B) {
	const n = 1000
	p, start := denseFormula(b, "(x[1] - 1)^2 + sum(i=2..n, i*(2*x[i] - x[i-1])^2)", n), slices.Repeat([]float64{1}, n)
	for _, c := range [][2]string{
		{"bfgs", "inverse"}, {"bfgs", "direct"}, {"dfp", "direct"}, {"sr1", "inverse"}, {"sr1", "direct"},
		{"broyden", "inverse"}, {"psb"}, {"gonum-bfgs"},
	} {
		b.Run(c[0]+"/"+c[1], func(b *testing.B) {
			options, iterations := minimize.Options{}, 0
			if c[1] != "" {
				options["form"] = c[1]
			}
			for b.Loop() {
				iterations += runMethod(b, c[0], options, p, start, minimize.Settings{Stop: minimize.Stop{Iterations: new(200)}}).Iterations
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(iterations), "ns/iteration")
		})
	}
}
