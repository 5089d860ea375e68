package minimize_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// standingSolver gives up where it starts, so that only the judge's evidence counts.
func standingSolver() *minimize.Solver {
	solver, _ := minimize.NewOwn(minimize.Method{Name: "standing", Handles: problem.Restrictions,
		Run: func(*minimize.Session, []float64, minimize.Options) error {
			return &minimize.Failure{Status: minimize.LineSearchFailed, Message: "gave up"}
		}}, nil)
	return solver
}

var unreachable = minimize.Settings{Stop: minimize.Stop{Gradient: new(0.0)}}

func TestFloorIsAMatterOfThePoint(t *testing.T) {
	for _, c := range []struct {
		name, formula string
		x             []float64
		want          bool
	}{
		{"a minimum", "1e9*(exp(x[1]) - 3*x[1] + (x[2]-x[1])^2)", []float64{math.Log(3) + 1e-9, math.Log(3)}, true},
		{"four digits from it", "1e9*(exp(x[1]) - 3*x[1] + (x[2]-x[1])^2)", []float64{1.0987, 1.0987}, false},
		{"a zero residual", "1e30*(x[1]^2 - 2)^2", []float64{math.Sqrt2}, true},
		{"a valley of minima", "1e9*(1 + (x[1]*x[2] - 2)^2)", []float64{3, 2.0/3 + 1e-9}, true},
		{"a saddle", "1e9*(1 + (x[1]-1)^2 - (x[2]-1)^2)", []float64{1 + 1e-12, 1}, false},
		{"a saddle with a positive diagonal", "1e9*(1 + (x[1]-1)^2 + (x[2]-1)^2 + 3*(x[1]-1)*(x[2]-1))", []float64{1 + 1e-12, 1 + 1e-12}, false},
		{"a badly scaled saddle", "1e9 + 1e12*(x[1]-1)^2 - 1e-6*(x[2]-1)^2", []float64{1 + 1e-14, 1}, false},
		{"a maximum", "1e9*cos(x[1])", []float64{2 * math.Pi}, false},
		{"an inflection", "1e6 + x[1]^3", []float64{1e-9}, false},
		{"a plateau", "1e6 - exp(-x[1]^2)", []float64{7}, false},
		{"beside a pole below", "1/(x[1]-1)", []float64{1 - 1e-16}, false},
		{"beside a pole above", "1/(x[1]-1)^2", []float64{1 + 5e-16}, false},
		{"a kink", "abs(x[1]-x[2]) + (x[1]+x[2])^2/100", []float64{1, 1}, false},
		{"tiny values", "1e-30*(1 + (x[1]-1)^2)", []float64{1.01}, false},
	} {
		exact := compileContract(t, c.formula, len(c.x))
		for offers, p := range map[string]problem.Problem{"a Hessian": exact, "a gradient": problem.Func(len(c.x), exact.Value, exact.Gradient)} {
			if got := runContract(t, standingSolver(), p, c.x, unreachable); got.AtFloor != c.want || got.Status != minimize.LineSearchFailed {
				t.Errorf("%s, with %s: at the floor is %v: %s", c.name, offers, got.AtFloor, describe(got))
			}
		}
	}
}

// The line through readings whose times are near 4e9 has a Hessian of condition 1e32. Its least sum is 43.18883.
func TestFloorTellsTwoKindsOfStall(t *testing.T) {
	d := problem.Definition{Minimize: "sum(i=1..rows, (y[i] - x[1]*(4155915000 + t[i]) - x[2])^2)", Data: map[string][]float64{
		"t": {305, 503, 996, 1186, 1383, 1572, 1765, 1956, 2146, 2336, 2527, 2717},
		"y": {20, 122, 368, 461, 557, 651, 749, 847, 943, 1037, 1129, 1223},
	}}
	p, err := d.Build(2)
	if err != nil {
		t.Fatal(err)
	}
	kinds := map[bool]int{}
	for _, method := range []string{"lbfgs", "bfgs", "cg", "gradient", "newton", "trust-newton-cg", "levenberg-marquardt"} {
		got := runMethod(t, method, nil, p, []float64{1, 1}, minimize.Settings{Stop: minimize.Stop{Iterations: new(500)}})
		kinds[got.AtFloor]++
		if got.AtFloor != (math.Abs(got.F-43.18883) < 1e-3) || got.AtFloor != strings.Contains(got.Message, "scale defeats the stop rule") {
			t.Errorf("%s: at the floor is %v: %s", method, got.AtFloor, describe(got))
		}
	}
	if kinds[true] == 0 || kinds[false] == 0 {
		t.Errorf("only one kind of stall was met: %v", kinds)
	}
}

func TestContractFloor(t *testing.T) {
	forEveryMethod(t, func(t *testing.T, solver *minimize.Solver) {
		p := compileContract(t, "1e14*(3 + sum(i=1..n, (x[i]-sqrt(i+1))^2) + sum(i=1..n, x[i]/3)^2)", 3)
		got := runContract(t, solver, p, make([]float64, 3), minimize.Settings{Stop: minimize.Stop{Iterations: new(2000)}})
		sum := (math.Sqrt(2) + math.Sqrt(3) + 2) / 3
		reached := math.Abs(got.F/1e14/(3+sum*sum*3/4)-1) < 1e-13
		if got.Status != minimize.Converged && got.Status != minimize.Skipped && got.AtFloor != reached {
			t.Errorf("at the floor is %v: %s", got.AtFloor, describe(got))
		}
	})
}

func TestWrongGradientIsNotAtTheFloor(t *testing.T) {
	p := problem.Func(1, func(x []float64) float64 { return 1 + x[0]*x[0] }, func(g, x []float64) { g[0] = 2*x[0] + 1 })
	for _, method := range []string{"lbfgs", "newton", "trust-newton-cg"} {
		if got := runMethod(t, method, nil, p, []float64{0}, minimize.Settings{}); got.AtFloor || strings.Contains(got.Message, "rounding") {
			t.Errorf("%s: %s", method, describe(got))
		}
	}
}

func TestFloorUnderRestrictions(t *testing.T) {
	inf, off := math.Inf(1), 1e-9
	for _, n := range []int{4, 600} { // with a basis of the tangent space, and with a projection
		beside := func(value, by float64) []float64 {
			x := slices.Repeat([]float64{value}, n)
			x[1], x[2] = value+by, value-by
			return x
		}
		onSphere := func(lower, upper float64) *problem.Model {
			m := problem.ModelOf(withEqualities(t, n, "1e9*sum(i=1..n, x[i])", "sum(i=1..n, x[i]^2) - n"))
			m.ConstraintLower, m.ConstraintUpper = []float64{lower}, []float64{upper}
			return m
		}
		boxed := func(formula string) *problem.Model {
			m := &problem.Model{Problem: compileContract(t, formula, n), Upper: slices.Repeat([]float64{inf}, n)}
			m.Upper[0] = 1
			return m
		}
		for _, c := range []struct {
			name    string
			model   *problem.Model
			x       []float64
			want    bool
			verdict minimize.Verdict
		}{
			{"the lowest point of a sphere", onSphere(0, 0), beside(-1, off), true, minimize.Minimum},
			{"its highest", onSphere(0, 0), beside(1, off), false, minimize.NotStationary},
			{"near the lowest", onSphere(0, 0), beside(-1, 3e-4), false, minimize.NotStationary},
			{"the lowest point of a ball", onSphere(-inf, 0), beside(-1, off), true, minimize.Minimum},
			{"the same outside the ball", onSphere(0, inf), beside(-1, off), false, minimize.NotStationary},
			{"against a bound", boxed("1e9*(9 - x[1]^2 + sum(i=2..n, (x[i]-1)^2))"), beside(1, off), true, minimize.Minimum},
			{"free to leave it", boxed("1e9*(9 + x[1]^2 + sum(i=2..n, (x[i]-1)^2))"), beside(1, off), false, minimize.NotStationary},
		} {
			got := runContract(t, standingSolver(), c.model, c.x, minimize.Settings{Diagnostics: true})
			if got.Status == minimize.Converged { // the general test is scaled
				got = runContract(t, standingSolver(), c.model, c.x, minimize.Settings{Stop: unreachable.Stop, Diagnostics: true})
			}
			if got.AtFloor != c.want || got.Diagnostics.Verdict != c.verdict {
				t.Errorf("n = %d, %s: at the floor is %v, with the verdict %s: %s", n, c.name, got.AtFloor, got.Diagnostics.Verdict, describe(got))
			}
		}
	}
}

func TestFloorWithProductsAlone(t *testing.T) {
	const n = 700
	x := slices.Repeat([]float64{1 + 1e-10}, n)
	for last, want := range map[string]bool{"+": true, "-": false} {
		f := compileContract(t, "1e9*(1 + sum(i=1..n-2, (1+i/n)*(x[i]-1)^2) + (x[n-1]+x[n]-2)^2 "+last+" (x[n-1]-x[n])^2)", n)
		if got := runContract(t, standingSolver(), problem.Func(n, f.Value, f.Gradient), x, unreachable); got.AtFloor != want {
			t.Errorf("with %s: %s", last, describe(got))
		}
	}
}

func TestScaleThatMeetsTheRuleAtOnceIsNamed(t *testing.T) {
	p := compileContract(t, "1e-9*(100*(x[2]-x[1]^2)^2 + (1-x[1])^2)", 2)
	got := runMethod(t, "lbfgs", nil, p, []float64{-1.2, 1}, minimize.Settings{})
	if got.Status != minimize.Converged || got.AtFloor || got.F != got.StartF || !strings.Contains(got.Message, "relative_gradient: 1e-12") {
		t.Error(describe(got))
	}
	got = runMethod(t, "lbfgs", nil, p, []float64{-1.2, 1}, minimize.Settings{Stop: minimize.Stop{RelativeGradient: new(1e-12)}})
	if math.Abs(got.X[0]-1) > 1e-4 || strings.Contains(got.Message, "scale") {
		t.Errorf("with that advice: %s", describe(got))
	}
}

func TestDegenerateSolutionCounts(t *testing.T) {
	for _, c := range []struct {
		objective, constraint string
		x                     []float64
		want                  bool
	}{
		{"x[1] + (x[3]-1)^2", "1e10*(x[1]^2 + x[2]^2)", []float64{3e-9, 4e-9, 1}, true},
		{"x[1] + (x[3]-1)^2", "-x[1]^2 - x[2]^2", []float64{0, 0, 1}, true},
		{"x[1] + (x[3]-1)^2", "x[1]^2 + x[2]^2", []float64{3e-4, 4e-4, 1}, false}, // feasible, but f is wrong in the fourth digit
		{"x[1] + (x[3]-1)^2", "x[1]^2 + x[2]^2", []float64{0, 0, 1.01}, false},
		{"x[1] - (x[3]-1)^2", "x[1]^2 + x[2]^2", []float64{0, 0, 1}, false},
		{"x[1] + (x[3]-1)^2", "x[1]^2 - x[2]^2", []float64{0, 0, 1}, false}, // two lines cross here
		{"x[1] + (x[3]-1)^2", "(x[1]^2 + x[2]^2 - 1)^2", []float64{0, 1 + 1e-8, 1}, false},
	} {
		got := runContract(t, standingSolver(), withEqualities(t, 3, c.objective, c.constraint), c.x, minimize.Settings{})
		if got.AtFloor != c.want || got.Status == minimize.Converged {
			t.Errorf("%s subject to %s: %s", c.objective, c.constraint, describe(got))
		}
	}
	p := withEqualities(t, 2, "100*(x[2]-x[1]^2)^2 + (1-x[1])^2", "1e10*(x[1]^2 + x[2]^2)")
	for _, method := range constrainedNames {
		got := runMethod(t, method, nil, p, []float64{0.5, 0.5}, minimize.Settings{})
		if math.Abs(got.F-1) > 1e-7 || got.Status != minimize.Converged && !got.AtFloor {
			t.Errorf("%s: %s", method, describe(got))
		}
	}
}
