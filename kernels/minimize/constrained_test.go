package minimize_test

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/constrained"
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

var constrainedNames = []string{"qnr1", "qnr2", "qnr3", "rqn", "sqp"}

func constrainedCase(t *testing.T, d *problem.Definition, n int) (problem.Problem, []float64) {
	t.Helper()
	p, err := d.Build(n)
	if err != nil {
		t.Fatal(err)
	}
	start, err := d.StartAt(n, problem.Start{})
	if err != nil {
		t.Fatal(err)
	}
	return p, start
}

func constrainedCatalogued(t *testing.T, name string, n int) (problem.Problem, []float64) {
	t.Helper()
	d, err := problem.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return constrainedCase(t, d, n)
}

// The verdict is checked from the problem itself: the returned multipliers must balance the gradient at the returned point.
func TestConstrainedMethodsSolveTheEqualitySet(t *testing.T) {
	set, err := problem.Set("equality")
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range set {
		n := d.Size.Default()
		p, start := constrainedCase(t, d, n)
		optimum, known, _ := d.OptimumAt(n)
		constraints := p.(problem.Constrainer)
		for _, method := range constrainedNames {
			for _, basis := range []string{"orthogonal", "partition"} {
				r := runMethod(t, method, minimize.Options{"basis": basis}, p, start, minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-8)}})
				if r.Status != minimize.Converged || known && r.F > optimum+1e-6*max(1, math.Abs(optimum)) {
					t.Fatalf("%s, %s, %s: %s at f = %g: %s", d.Name, method, basis, r.Status, r.F, r.Message)
				}
				c, jac, gradient, pull := make([]float64, len(r.Multipliers)), constraints.NewJacobian(), make([]float64, n), make([]float64, n)
				constraints.Constraints(c, r.X)
				constraints.Jacobian(jac, r.X)
				p.Gradient(gradient, r.X)
				jac.TransposedProduct(pull, r.Multipliers)
				if vec.Add(pull, pull, gradient); math.Abs(vec.Norm(pull)-r.GradientNorm) > 1e-10 || vec.Norm1(c) != r.ConstraintNorm {
					t.Errorf("%s, %s, %s: reported %g and %g, measured %g and %g", d.Name, method, basis, r.GradientNorm, r.ConstraintNorm, vec.Norm(pull), vec.Norm1(c))
				}
			}
		}
	}
}

func TestConstrainedCountersReachTheResult(t *testing.T) {
	p, start := constrainedCatalogued(t, "HS56", 7)
	r := runMethod(t, "qnr2", minimize.Options{"basis": "partition"}, p, start, minimize.Settings{Stop: minimize.Stop{Gradient: new(1e-8)}})
	for name, want := range map[string]float64{
		"c_evals": 76, "linearisations": 23, "restorations": 22, "updates": 11, "skipped_curvature": 8, "skipped_criterion": 1,
		"unit_steps": 12, "basis_changes": 1, "resets": 0, "rescues": 0,
	} {
		if got, ok := r.Counters[name]; !ok || got != want {
			t.Errorf("%s = %v, want %v", name, got, want)
		}
	}
	if got := []int{r.Iterations, r.FEvals, r.GEvals, r.SkippedUpdates}; !slices.Equal(got, []int{22, 54, 23, 9}) {
		t.Errorf("iterations, evaluations and skipped updates: %v", got)
	}

	r = runMethod(t, "qnr2", nil, p, start, minimize.Settings{Stop: minimize.Stop{Evaluations: new(9)}})
	if r.Status != minimize.EvaluationLimit || r.FEvals+r.GEvals != 9 || r.Counters["linearisations"] != float64(r.GEvals) {
		t.Errorf("under a budget: %+v", r)
	}
}

func TestConstrainedOptionsReachTheIterator(t *testing.T) {
	p, start := constrainedCatalogued(t, "HS77", 5)
	want := constrained.DefaultOptions(constrained.QNR2)
	want.Basis, want.Decrease, want.Shrink, want.ArcExponent, want.Criterion = constrained.Partition, 0.3, 0.4, 1.5, 0.5
	want.PenaltyMargin, want.PenaltyGrowth, want.Additions = 2, 3, constrained.Additions{StepCap: true}
	it, err := constrained.New(p, start, want)
	for k := 0; k < 8 && err == nil; k++ {
		err = it.Step()
	}
	if err != nil {
		t.Fatal(err)
	}
	r := runMethod(t, "qnr2", minimize.Options{
		"basis": "partition", "c1": 0.3, "shrink": 0.4, "arc_exponent": 1.5, "criterion": 0.5,
		"penalty_margin": 2, "penalty_growth": 3, "additions": false, "step_cap": true,
	}, p, start, minimize.Settings{Stop: minimize.Stop{Iterations: new(8)}, Trace: true})
	if got := r.Trace[len(r.Trace)-1].X; !slices.Equal(got, it.X()) {
		t.Errorf("the eighth iterate is %v, want %v", got, it.X())
	}
}

func TestConstrainedOptionsThatMeanNothingAreRefused(t *testing.T) {
	for _, c := range []struct {
		method  string
		options minimize.Options
	}{
		{"qnr1", minimize.Options{"criterion": 1}},
		{"qnr2", minimize.Options{"criterion_decay": 1}},
		{"qnr2", minimize.Options{"correction": true}},
		{"qnr2", minimize.Options{"line_search": "wolfe"}},
		{"qnr2", minimize.Options{"basis": "partition", "continuation": false}},
		{"qnr3", minimize.Options{"c1": 0.5}},
		{"rqn", minimize.Options{"arc_exponent": 2}},
		{"sqp", minimize.Options{"step_cap": false}},
		{"sqp", minimize.Options{"continuation": true}},
	} {
		if _, err := minimize.New(c.method, c.options); err == nil {
			t.Errorf("%s took %v", c.method, c.options)
		}
	}
}

func TestConstrainedEndings(t *testing.T) {
	for _, c := range []struct {
		objective   string
		constraints []string
		options     minimize.Options
		status      minimize.Status
		says        string
	}{
		{"x[2]^2", []string{"x[1] = 1", "x[1] = 2"}, nil, minimize.Breakdown, "constraints 1 and 2 contradict each other"},
		{"x[1]", []string{"x[1]^2 + x[2]^2 + 1"}, nil, minimize.Breakdown, "constraint 1 cannot be met"},
		{"x[1]", []string{"x[2]"}, nil, minimize.Unbounded, "|x| grew"},
		{"x[1]^2", []string{"x[2] = 1", "x[2] = 1"}, nil, minimize.Converged, "|g| + |c|"},
		{"x[1]^2", []string{"x[2] = 1", "x[2] = 1"}, minimize.Options{"additions": false}, minimize.Breakdown, "rank 1"},
		{"x[1]^2", []string{"x[1] + sqrt(x[2])"}, nil, minimize.NonFinite, "constraint 1 by x[2]"},
	} {
		p, err := (&problem.Definition{Minimize: c.objective, SubjectTo: c.constraints}).Build(2)
		if err != nil {
			t.Fatal(err)
		}
		for _, method := range constrainedNames {
			r := runMethod(t, method, c.options, p, []float64{3, 0}, minimize.Settings{})
			if r.Status != c.status || !strings.Contains(r.Message, c.says) || r.Iterations > 100 || len(r.X) != 2 {
				t.Errorf("%s on %v: %s after %d iterations: %s", method, c.constraints, r.Status, r.Iterations, r.Message)
			}
		}
	}
}

func TestConstrainedMemoryLimit(t *testing.T) {
	limit := minimize.Settings{MemoryLimit: 50_000_000}
	p, start := constrainedCatalogued(t, "control", 9003)
	if r := runMethod(t, "qnr2", nil, p, start, limit); r.Status != minimize.Converged || math.Abs(r.F-0.259476723029) > 1e-8 {
		t.Errorf("qnr2: %s at f = %.12f: %s", r.Status, r.F, r.Message)
	}
	if r := runMethod(t, "sqp", nil, p, start, limit); r.Status != minimize.Skipped || !strings.Contains(r.Message, "memory limit") {
		t.Errorf("sqp: %s: %s", r.Status, r.Message)
	}
	p, err := (&problem.Definition{Minimize: "x[1]", SubjectTo: []string{"sum(i=1..n, x[i]^2) = 1"}}).Build(9003)
	if err != nil {
		t.Fatal(err)
	}
	if r := runMethod(t, "qnr2", nil, p, start, limit); r.Status != minimize.Skipped || !strings.Contains(r.Message, "9002 degrees of freedom") {
		t.Errorf("qnr2 on a sphere: %s: %s", r.Status, r.Message)
	}
}

// A run that inherits the memory of another problem's run must not see what that one left in it.
func TestConstrainedMethodsReuseMemory(t *testing.T) {
	const n = 203
	p, start := constrainedCatalogued(t, "control", n)
	elsewhere := slices.Repeat([]float64{0.3}, n)
	for _, method := range append([]string{"interior-point"}, constrainedNames...) {
		solver, err := minimize.New(method, nil)
		if err != nil {
			t.Fatal(err)
		}
		solve := func(start []float64) (minimize.Result, uint64) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			result, err := solver.Solve(t.Context(), p, start, minimize.Settings{Stop: minimize.Stop{Iterations: new(5)}})
			if err != nil {
				t.Fatal(err)
			}
			runtime.ReadMemStats(&after)
			return result, after.TotalAlloc - before.TotalAlloc
		}
		solve(start) // compiles the derivatives
		forgetSpareMemory()
		first, fresh := solve(start)
		solve(elsewhere)
		again, reusing := solve(start)
		if !slices.Equal(first.X, again.X) || !slices.Equal(first.Multipliers, again.Multipliers) {
			t.Errorf("%s: the result depends on the run before", method)
		}
		// The loop's own vectors are four.
		if saved := int(fresh) - int(reusing); saved < 20*8*n {
			t.Errorf("%s allocates %d bytes on fresh memory, and %d after another run", method, fresh, reusing)
		}
	}
}

// forgetSpareMemory displaces what earlier runs have passed on, by one block of the most that is kept.
func forgetSpareMemory() {
	var arena aligned.Arena
	arena.Vector(1 << 21)
	arena.Release()
}
