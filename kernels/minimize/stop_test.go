package minimize_test

import (
	"math"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
)

// halver takes x to x/2 in each iteration on x²/2, so every stop rule has a known count.
func halver(t *testing.T) *minimize.Solver {
	return mustSolver(t, "gradient", minimize.Options{"line_search": map[string]any{"rule": "fixed", "first": 0.5}})
}

func TestStopRules(t *testing.T) {
	p := compileContract(t, "x[1]^2/2", 1)
	for _, c := range []struct {
		stop       minimize.Stop
		iterations int
		message    string
	}{
		{minimize.Stop{}, 30, "|g| = 9.54e-07 <= 1e-06"},
		{minimize.Stop{Gradient: new(1.0)}, 10, "|g| = 1 <= 1"},
		{minimize.Stop{RelativeGradient: new(0.125)}, 3, "|g|/|g0| = 0.125"},
		{minimize.Stop{Step: new(0x1p-30)}, 40, "step = "}, // past the default rule on the gradient, which is off
		{minimize.Stop{FChange: new(1.5)}, 10, "change of f = 1.5"},
		{minimize.Stop{Gradient: new(1.0), Distance: new(0.25)}, 12, "distance to the minimiser 0.25 <= 0.25"},
		{minimize.Stop{Gradient: new(1.0), Step: new(64.0)}, 4, "step = 64"},
		{minimize.Stop{Gradient: new(1.0), Iterations: new(10)}, 10, "|g| = 1"},
	} {
		got := runContract(t, halver(t), p, []float64{1024}, minimize.Settings{Stop: c.stop, Minimizer: []float64{0}})
		if got.Status != minimize.Converged || got.Iterations != c.iterations || !strings.Contains(got.Message, c.message) {
			t.Errorf("got %s, want %d iterations and %q", describe(got), c.iterations, c.message)
		}
	}
}

func TestFailedRunReturnsItsBestIterate(t *testing.T) {
	overshooter := mustSolver(t, "gradient", minimize.Options{"line_search": map[string]any{"rule": "fixed", "first": 3}})
	for _, iterations := range []int{5, 5000} {
		got := runContract(t, overshooter, compileContract(t, "x[1]^2/2", 1), []float64{1}, minimize.Settings{Stop: minimize.Stop{Iterations: &iterations}})
		want := minimize.IterationLimit
		if iterations == 5000 {
			want = minimize.NonFinite
		}
		if got.Status != want || got.X[0] != 1 || got.F != 0.5 || got.GradientNorm != 1 {
			t.Errorf("got %s at %v, want %s at the start", describe(got), got.X, want)
		}
	}
}

func TestBadArguments(t *testing.T) {
	p := compileContract(t, "x[1]^2", 1)
	for want, c := range map[string]struct {
		start    []float64
		settings minimize.Settings
	}{
		"the start has 2 coordinates":     {[]float64{1, 2}, minimize.Settings{}},
		"gradient = -1":                   {[]float64{1}, minimize.Settings{Stop: minimize.Stop{Gradient: new(-1.0)}}},
		"step = NaN":                      {[]float64{1}, minimize.Settings{Stop: minimize.Stop{Step: new(math.NaN())}}},
		"iterations = -1":                 {[]float64{1}, minimize.Settings{Stop: minimize.Stop{Iterations: new(-1)}}},
		"needs a known minimiser":         {[]float64{1}, minimize.Settings{Stop: minimize.Stop{Distance: new(1.0)}}},
		"the minimiser has 2 coordinates": {[]float64{1}, minimize.Settings{Minimizer: []float64{0, 0}}},
	} {
		if _, err := halver(t).Solve(t.Context(), p, c.start, c.settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}

func TestHistoryIsThinnedAndEndsAtTheBestValue(t *testing.T) {
	crawler := mustSolver(t, "gradient", minimize.Options{"line_search": map[string]any{"rule": "fixed", "first": 1e-5}})
	got := runContract(t, crawler, compileContract(t, "x[1]^2/2", 1), []float64{1}, minimize.Settings{})
	history := got.History
	if len(history) > 100 || history[0].F != 0.5 || history[len(history)-1].F != got.F {
		t.Fatalf("%d entries from %v to %v", len(history), history[0], history[len(history)-1])
	}
	for k := 10; k < len(history); k++ {
		if float64(history[k].Evaluations) > 1.1*float64(history[k-1].Evaluations)+4 {
			t.Errorf("a gap from %v to %v", history[k-1], history[k])
		}
	}
}

func TestLongTraceIsThinnedEvenly(t *testing.T) {
	crawler := mustSolver(t, "gradient", minimize.Options{"line_search": map[string]any{"rule": "fixed", "first": 1e-6}})
	const iterations = 25001
	got := runContract(t, crawler, compileContract(t, "sum(i=1..n, (x[i]-1)^2)", 100), make([]float64, 100),
		minimize.Settings{Trace: true, Stop: minimize.Stop{Iterations: new(iterations)}})
	for k, iterate := range got.Trace {
		if want := min(2*k, iterations); iterate.Iteration != want {
			t.Fatalf("line %d is iteration %d, want %d", k, iterate.Iteration, want)
		}
	}
	if last := got.Trace[len(got.Trace)-1]; last.Iteration != iterations || last.F != got.F {
		t.Errorf("the trace ends at iteration %d", last.Iteration)
	}
}
