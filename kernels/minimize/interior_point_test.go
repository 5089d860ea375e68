package minimize_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// generalCase is a problem with bounds and constraints of any kind, and its least f.
type generalCase struct {
	name, objective     string
	rows                []string
	lower, upper, start []float64
	f                   float64
}

// withinBounds fails the test on any evaluation outside the model's bounds. Those of c are at the same points.
type withinBounds struct {
	*formula.Function
	t            *testing.T
	lower, upper []float64
}

func (p withinBounds) Value(x []float64) float64 {
	for j, v := range x {
		if p.lower != nil && v < p.lower[j] || p.upper != nil && v > p.upper[j] {
			p.t.Errorf("x[%d] = %v is outside its bounds", j+1, v)
		}
	}
	return p.Function.Value(x)
}

func (c generalCase) solve(t *testing.T, options minimize.Options, settings minimize.Settings) minimize.Result {
	t.Helper()
	f := compileContract(t, c.objective, len(c.start))
	model := &problem.Model{Problem: withinBounds{f, t, c.lower, c.upper}, Lower: c.lower, Upper: c.upper}
	if c.rows != nil {
		rows, err := (&formula.Scope{N: len(c.start)}).CompileConstraints(c.rows)
		if err != nil {
			t.Fatal(err)
		}
		model.Constraints, model.Lagrangian = rows, formula.NewLagrangian(f, rows)
		model.ConstraintLower, model.ConstraintUpper = rows.Ranges()
	}
	return runMethod(t, "interior-point", options, model, c.start, settings)
}

func repeated(value float64, n int) []float64 { return slices.Repeat([]float64{value}, n) }

var hs71 = generalCase{
	"HS71", "x[1]*x[4]*(x[1]+x[2]+x[3]) + x[3]", []string{"prod(i=1..4, x[i]) >= 25", "sum(i=1..4, x[i]^2) = 40"},
	repeated(1, 4), repeated(5, 4), []float64{1, 5, 5, 1}, 17.0140173,
}

func TestInteriorPointSolvesEveryKindOfProblem(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []generalCase{
		hs71,
		{"bounds alone", "100*(x[2]-x[1]^2)^2 + (1-x[1])^2", nil, nil, []float64{0.5, inf}, []float64{-1.2, 1}, 0.25},
		{"a degenerate bound", "x[1]^2 + (x[2]-1)^2", nil, repeated(0, 2), nil, repeated(3, 2), 0},
		{"a range", "(x[1]-3)^2 + (x[2]+3)^2", []string{"0 <= x[1] - x[2] <= 2"}, nil, nil, repeated(0, 2), 8},
		{"a fixed variable", "sqrt(x[1]) + x[2]^2 + x[3]^2", []string{"x[1] + x[2] + x[3] = 6", "x[1] <= 4"}, []float64{4, -inf, -inf}, []float64{4, inf, inf}, repeated(0, 3), 4},
		{"redundant equalities", "x[1] + x[2]", []string{"x[1]^2 + x[2]^2 = 2", "3*x[1]^2 + 3*x[2]^2 = 6"}, nil, nil, []float64{1, -2}, -2},
		{"more equations than unknowns", "x[1]", []string{"x[1]*x[2] = 6", "x[1] + x[2] = 5", "x[2] - x[1] = 1"}, nil, nil, repeated(1, 2), 2},
		{"inequalities without an interior", "x[1]^2 + x[2]^2", []string{"x[1] + x[2] >= 2", "x[1] + x[2] <= 2"}, nil, nil, repeated(5, 2), 2},
		{"bounds without an interior", "x[1] + (x[3]-1)^2", []string{"x[1] + x[2] = 0"}, repeated(0, 3), nil, repeated(1, 3), 0},
		{"a start where f is undefined", "sum(i=1..n, x[i]*log(x[i]))", []string{"sum(i=1..n, x[i]) = 1"}, repeated(0, 50), nil, repeated(0, 50), -math.Log(50)},
		{"a start where the Jacobian vanishes", "(x[1]^2-4)^2", []string{"x[1]^2 = 1"}, nil, nil, []float64{0}, 9},
		{"bad scaling", "1e6*(x[1]-2e-3)^2 + 1e-6*(x[2]-3e3)^2", []string{"1e3*x[1] + 1e-3*x[2] <= 3"}, nil, nil, repeated(0, 2), 2},
		{"a linear programme", "-3*x[1] - 5*x[2]", []string{"2*x[2] <= 12", "3*x[1] + 2*x[2] <= 18"}, repeated(0, 2), []float64{4, inf}, repeated(0, 2), -36},
		{"Maratos's effect", "2*(x[1]^2 + x[2]^2 - 1) - x[1]", []string{"x[1]^2 + x[2]^2 = 1"}, nil, nil, []float64{0.8, 0.6}, -1},
		// Line searches without a restoration stop short of feasibility here (Wächter and Biegler, 2000).
		{"a jam at the bounds", "x[1]", []string{"x[1]^2 - x[2] = 1", "x[1] - x[3] = 0.5"}, []float64{-inf, 0, 0}, nil, []float64{-2, 3, 1}, 1},
	} {
		for _, hessian := range []string{"auto", "lbfgs"} {
			t.Run(c.name+", "+hessian, func(t *testing.T) {
				got := c.solve(t, minimize.Options{"hessian": hessian}, minimize.Settings{})
				if got.Status != minimize.Converged || math.Abs(got.F-c.f) > 1e-5 || got.Iterations > 100 || hessian == "lbfgs" && got.HEvals > 0 {
					t.Errorf("%s and %d Hessians; want f = %v", describe(got), got.HEvals, c.f)
				}
			})
		}
	}
}

func TestInteriorPointFindsThePublishedMultipliers(t *testing.T) {
	got := hs71.solve(t, nil, minimize.Settings{})
	if vec.Distance(got.Multipliers, []float64{-0.5522937, 0.1614686}) > 1e-5 || math.Abs(got.BoundMultipliers[0]+1.087871) > 1e-5 {
		t.Errorf("λ = %v and z = %v", got.Multipliers, got.BoundMultipliers)
	}
}

func TestInteriorPointEndsQuicklyWithoutASolution(t *testing.T) {
	for _, c := range []generalCase{
		{"parallel planes", "x[1]^2", []string{"x[1] + x[2] = 1", "x[1] + x[2] = 2"}, nil, nil, repeated(0, 2), 0},
		{"discs apart", "x[1]", []string{"x[1]^2 + x[2]^2 <= 1", "(x[1]-5)^2 + x[2]^2 <= 1"}, nil, nil, repeated(1, 2), 0},
		{"beyond the bounds", "x[1]*x[2]", []string{"x[1] + x[2] >= 3"}, repeated(0, 2), repeated(1, 2), repeated(0, 2), 0},
		{"no real root", "x[1]", []string{"x[1]^2 + 1 = 0"}, nil, nil, []float64{3}, 0},
		{"against a fixed variable", "x[2]^2", []string{"x[1] >= 2"}, []float64{1, 0}, repeated(1, 2), repeated(1, 2), 0},
	} {
		for _, hessian := range []string{"auto", "lbfgs"} {
			got := c.solve(t, minimize.Options{"hessian": hessian}, minimize.Settings{})
			if got.Status != minimize.Breakdown || !strings.Contains(got.Message, "infeasible") || got.Iterations > 200 {
				t.Errorf("%s, %s: %s", c.name, hessian, describe(got))
			}
		}
	}
	ray := generalCase{"a ray", "-x[1] - x[2]", []string{"x[1] - x[2] <= 1"}, repeated(0, 2), nil, repeated(1, 2), 0}
	if got := ray.solve(t, nil, minimize.Settings{}); got.Status != minimize.Unbounded || got.Iterations > 200 {
		t.Error(describe(got))
	}
}

// The values of f are Ipopt's.
func TestInteriorPointSteersInFewIterationsAndLittleMemory(t *testing.T) {
	const n = 20_000
	c := generalCase{
		objective: "sum(i=1..n/2, x[i]^2 + 0.1*x[n/2+i]^2)*2/n", start: repeated(0, n),
		rows: []string{"x[1] = 1", "for i=1..n/2-1: x[i+1] = x[i] + 2/n*(x[n/2+i] - x[i]^3)"},
	}
	for want, lower := range map[float64][]float64{0.2703508: nil, 0.3010798: append(repeated(math.Inf(-1), n/2), repeated(-1, n/2)...)} {
		c.lower = lower
		got := c.solve(t, nil, minimize.Settings{MemoryLimit: 1200 * n})
		if got.Status != minimize.Converged || math.Abs(got.F-want) > 1e-6 || got.Iterations > 15 || got.HEvals == 0 {
			t.Errorf("%s, want f = %v", describe(got), want)
		}
	}
}

func TestInteriorPointApproximatesAHessianThatIsTooLarge(t *testing.T) {
	const n = 3000
	c := generalCase{objective: "sum(i=1..n, (x[i]-2)^2) + (sum(i=1..n, x[i])/n)^2", upper: repeated(1, n), start: repeated(0, n)}
	got := c.solve(t, nil, minimize.Settings{MemoryLimit: 10e6})
	if got.Status != minimize.Converged || math.Abs(got.F-(n+1)) > 1e-3 || got.HEvals != 0 {
		t.Error(describe(got))
	}
}

func TestInteriorPointGivesTheSameBitsOnEveryPath(t *testing.T) {
	defer func(path vec.Path) { _ = vec.Use(path) }(vec.Active())
	c := generalCase{
		objective: "sum(i=1..n, cos(i*x[i])) + sum(i=1..n, x[i]/i)^2", lower: repeated(-1, 40), start: repeated(0.5, 40),
		rows: []string{"sum(i=1..n, x[i]^2) = 30", "for i=1..n-1: x[i]*x[i+1] <= 0.1"},
	}
	seen := map[string]bool{}
	for _, path := range vec.Available() {
		if err := vec.Use(path); err != nil {
			t.Fatal(err)
		}
		seen[fmt.Sprint(c.solve(t, nil, minimize.Settings{}), c.solve(t, minimize.Options{"hessian": "lbfgs"}, minimize.Settings{}))] = true
	}
	if len(seen) != 1 {
		t.Errorf("%d different results", len(seen))
	}
}

func TestNewtonFactorsAGridInLittleMemory(t *testing.T) {
	const n = 150 * 150 // the envelope would take 27 MB
	const coupling = "sum(i=1..n-1, (x[i+1]-x[i])^2) + sum(i=1..n-150, (x[i+150]-x[i])^2)"
	settings := minimize.Settings{MemoryLimit: 20e6, Stop: minimize.Stop{Iterations: new(20)}}
	convex := newtonFormula(t, coupling+" + sum(i=1..n, exp(x[i]) - (2+sin(i))*x[i])", n)
	newtonDamped.run(t, minimize.Converged, convex, make([]float64, n), settings)
	newtonMarquardt.run(t, minimize.Converged, convex, make([]float64, n), settings)

	saddle := newtonFormula(t, coupling+" - sum(i=1..n, 0.9*x[i]^2 + sin(i)*x[i])", n)
	settings.MemoryLimit = 26e6
	if got := newtonPure.run(t, minimize.Converged, saddle, make([]float64, n), settings); got.Iterations != 1 {
		t.Errorf("a quadratic took %d iterations", got.Iterations)
	}
}
