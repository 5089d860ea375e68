package constrained

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// everyPath holds a problem for each way through the linear algebra.
func everyPath(t *testing.T) []instance {
	return []instance{
		catalogued(t, "HS77"), controlInstance(30), controlInstance(100), extend(controlInstance(100), copyOf(7)),
		written(t, slices.Repeat([]float64{1}, 40), "sum(i=1..n, i*x[i]^2)", "sum(i=1..n, x[i]^2) = 1", "x[1] = x[2]"),
		written(t, slices.Repeat([]float64{0.5}, 150), "sum(i=1..n, i*(x[i] - sin(i))^2)",
			"for i=1..135: 8*x[i+7] + x[i+7]^3 = sum(j=0..14, x[i+j])/10"),
	}
}

func TestEverySIMDPathGivesTheSameBits(t *testing.T) {
	set, active := everyPath(t), vec.Active()
	t.Cleanup(func() { _ = vec.Use(active) })
	forEach(t, allMethods, func(t *testing.T, o Options) {
		for i, p := range set {
			var first []float64
			for _, path := range vec.Available() {
				if err := vec.Use(path); err != nil {
					t.Fatal(err)
				}
				it := p.begin(t, o)
				finish(it, 12, nil)
				got := slices.Concat(it.X(), it.Multipliers(), []float64{it.F(), it.Residual()})
				if first == nil {
					first = got
				}
				if !slices.Equal(got, first) {
					t.Errorf("problem %d differs on the path %v", i, path)
				}
			}
		}
	})
}

func TestIterationsAllocateNothing(t *testing.T) {
	set := everyPath(t)
	forEach(t, allMethods, func(t *testing.T, o Options) {
		for i, p := range set {
			it := p.begin(t, o)
			finish(it, 2, nil)
			// AllocsPerRun rounds its average down, so the steps go into one run. It makes another to warm up.
			if allocations := testing.AllocsPerRun(1, func() { finish(it, it.counters.Iterations+2, nil) }); allocations != 0 || it.counters.Iterations != 6 {
				t.Errorf("problem %d: %v allocations, and %d iterations", i, allocations, it.counters.Iterations)
			}
		}
	})
}

func TestWithoutConstraints(t *testing.T) {
	p := written(t, at(-1.2, 1), "100*(x[2] - x[1]^2)^2 + (1 - x[1])^2", "x[1]")
	forEach(t, allMethods, func(t *testing.T, o Options) {
		it, err := New(struct{ problem.Problem }{p.model}, p.start, o)
		if err != nil {
			t.Fatal(err)
		}
		finish(it, quickly, nil)
		if near(t, "x", it.X(), at(1, 1), 1e-7); !it.Converged() || len(it.Multipliers()) != 0 || it.counters.CEvals != 0 {
			t.Errorf("residual %g, %+v", it.Residual(), it.Counters())
		}
	})
}

// The least of a quadratic form on the sphere is its least eigenvalue, which is also minus the multiplier.
func TestManyDegreesOfFreedom(t *testing.T) {
	p := written(t, slices.Repeat([]float64{0.1}, 120), "sum(i=1..n, (1 + i/10)*x[i]^2)", "sum(i=1..n, x[i]^2) = 1")
	p.optimum = 1.1
	forEach(t, allMethods, func(t *testing.T, o Options) {
		near(t, "λ", p.solve(t, o).Multipliers(), at(-1.1), 1e-7)
	})
}

func TestATrialOutsideTheDomainIsRejected(t *testing.T) {
	p := written(t, at(50, 3), "x[1] - log(x[1]) + x[2]", "log(x[2]) + log(x[1]) = log(x[1])")
	p.optimum = 2
	forEach(t, allMethods, func(t *testing.T, o Options) { p.solve(t, o) })
}

func TestAHugeStartIsNotARunaway(t *testing.T) {
	p := written(t, at(3e11, 1), "(x[1] - 2e11)^2/4", "x[2]")
	forEach(t, allMethods, func(t *testing.T, o Options) { p.solve(t, o) })
}

type badPattern struct {
	constrainedProblem
	jac *linalg.Sparse
}

func (p badPattern) NewJacobian() *linalg.Sparse { return p.jac }

func TestBadArgumentsAreRefused(t *testing.T) {
	p := controlInstance(2)
	for field, spoil := range map[string]func(*Options){
		"Method": func(o *Options) { o.Method = "qnr4" }, "Basis": func(o *Options) { o.Basis = "" },
		"Tolerance": func(o *Options) { o.Tolerance = math.NaN() }, "Decrease": func(o *Options) { o.Decrease = 0.5 },
		"Shrink": func(o *Options) { o.Shrink = 1 }, "Backtracks": func(o *Options) { o.Backtracks = -1 },
		"ArcExponent": func(o *Options) { o.ArcExponent = 1 }, "PenaltyMargin": func(o *Options) { o.PenaltyMargin = 0 },
		"PenaltyGrowth": func(o *Options) { o.PenaltyGrowth = 0 }, "Criterion": func(o *Options) { o.Criterion = 0 },
		"CriterionDecay": func(o *Options) { o.CriterionDecay = 0 }, "MemoryLimit": func(o *Options) { o.MemoryLimit = 0 },
	} {
		o := DefaultOptions(QNR2)
		spoil(&o)
		_, err := New(p.model, p.start, o)
		if refusal, ok := errors.AsType[*option.Error](err); !ok || refusal.Path[0] != field {
			t.Errorf("a bad %s gave %v", field, err)
		}
	}
	for _, c := range []struct {
		model problem.Problem
		start []float64
		says  string
	}{
		{nil, p.start, "nil"},
		{p.model, p.start[1:], "4 coordinates"},
		{badPattern{p.model, nil}, p.start, "2 rows and 5 columns"},
		{badPattern{p.model, &linalg.Sparse{Rows: 2, Cols: 5}}, p.start, "NewJacobian"},
	} {
		if _, err := New(c.model, c.start, DefaultOptions(QNR2)); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%v, want an error that says %q", err, c.says)
		}
	}
}
