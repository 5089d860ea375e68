package minimize_test

import (
	"math"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

func TestStartThatMeetsTheRuleIsSearched(t *testing.T) {
	none := math.NaN()
	for _, c := range []struct {
		name, formula string
		x             []float64
		least         float64 // of the basin, if the start is not its bottom
	}{
		{"a maximum", "cos(x[1])", []float64{0}, -1},
		{"a saddle", "5 + x[1]^2 - x[2]^2 + x[2]^4", []float64{0, 0}, 4.75},
		{"a saddle with a positive diagonal", "(x[1]*x[2] - 1)^2 + (x[1]^2 + x[2]^2)/2", []float64{0, 0}, 0.75},
		{"an inflection", "x[1]^3 + x[1]^4", []float64{0}, -27.0 / 256},
		{"a plateau", "1 - exp(-(x[1]-10)^2)", []float64{0}, 0},
		{"vast variables", "(x[1]/1e8 - 3)^2 + (x[2]/1e8 - 1)^2", []float64{1e8, 2e8}, 0},
		{"tiny changes", "1 + 1e-9*((x[1]-3)^2 + 100*x[2]^2)", []float64{1, 1}, 1},
		{"a minimum", "(x[1]-1)^2", []float64{1}, none},
		{"nearly a minimum", "1 + x[1]^2/100", []float64{1e-5}, none},
		{"a flat minimum", "x[1]^4 + x[2]^2", []float64{0, 0}, none},
		{"a valley of minima", "1 + (x[1]*x[2] - 2)^2", []float64{1, 2}, none},
		{"a minimum beside a lower one", "x[1]^2*(x[1]-1)*(x[1]-3)", []float64{0}, none},
	} {
		exact := compileContract(t, c.formula, len(c.x))
		for offers, p := range map[string]problem.Problem{"a Hessian": exact, "a gradient": problem.Func(len(c.x), exact.Value, exact.Gradient)} {
			got := runMethod(t, "lbfgs", nil, p, c.x, minimize.Settings{})
			right := got.FurtherDecrease == 0
			if !math.IsNaN(c.least) {
				right = got.FurtherDecrease <= got.F-c.least && got.FurtherDecrease > (got.F-c.least)/100
			}
			if got.Status != minimize.Converged || !right || math.IsNaN(c.least) == strings.Contains(got.Message, "no local optimum") {
				t.Errorf("%s, with %s: short by %v: %s", c.name, offers, got.FurtherDecrease, describe(got))
			}
		}
	}
}

func TestShortStepIsSearched(t *testing.T) {
	p := compileContract(t, "100*(x[2]-x[1]^2)^2 + (1-x[1])^2", 2)
	got := runMethod(t, "gradient", nil, p, []float64{-1.2, 1}, minimize.Settings{Stop: minimize.Stop{Step: new(10.0)}})
	if got.Status != minimize.Converged || got.FurtherDecrease == 0 {
		t.Errorf("short by %v: %s", got.FurtherDecrease, describe(got))
	}
}

func TestSearchKeepsToTheRestrictions(t *testing.T) {
	inf := math.Inf(1)
	ring := func(objective string, lower, upper float64) *problem.Model {
		m := problem.ModelOf(withEqualities(t, 2, objective, "x[1]^2 + x[2]^2 - 2"))
		m.ConstraintLower, m.ConstraintUpper = []float64{lower}, []float64{upper}
		return m
	}
	boxed := func(objective string) *problem.Model {
		return &problem.Model{Problem: compileContract(t, objective, 2), Lower: []float64{1, 1}}
	}
	for _, c := range []struct {
		name  string
		model *problem.Model
		want  bool
	}{
		{"the top of a circle", ring("x[1] + x[2]", 0, 0), true},
		{"its bottom", ring("-x[1] - x[2]", 0, 0), false},
		{"the bottom of a disc", ring("-x[1] - x[2]", -inf, 0), false},
		{"a minimum on a circle, though f falls along the tangent", ring("-x[1] - x[2] - (x[1]-x[2])^2/100", 0, 0), false},
		{"a corner that blocks every fall", boxed("(x[1]-1)*(x[2]-1)"), false},
		{"a corner that does not", boxed("cos(x[1] + x[2] - 2)"), true},
	} {
		got := runMethod(t, "interior-point", nil, c.model, []float64{1, 1}, minimize.Settings{})
		if got.Status != minimize.Converged || (got.FurtherDecrease > 0) != c.want {
			t.Errorf("%s: short by %v: %s", c.name, got.FurtherDecrease, describe(got))
		}
	}
}

// In Arrhenius' law the factor is some 1e9, so its derivative meets the default rule while the fit is still poor.
func TestVastVariableIsSearched(t *testing.T) {
	p := compileContract(t, "sum(i=1..25, (3e9*exp(-9000/(290+5*i))*(1 + sin(i^2)/30) - x[1]*exp(-x[2]/(290+5*i)))^2)", 2)
	start := []float64{1e9, 8400}
	got := runMethod(t, "lbfgs", nil, p, start, minimize.Settings{})
	best := runMethod(t, "bfgs", nil, p, []float64{3e9, 9000}, minimize.Settings{Stop: minimize.Stop{Gradient: new(0.0), Iterations: new(1000)}})
	if got.Status != minimize.Converged || got.F < 1.1*best.F || got.FurtherDecrease < got.F/100 {
		t.Errorf("short by %v, where the least f is at most %v: %s", got.FurtherDecrease, best.F, describe(got))
	}
}

func TestTinyVariableBesideABoundIsSearched(t *testing.T) {
	for formula, fall := range map[string]float64{"1 + (1e7*x[1] - 2)^2": 1, "x[1]": 0, "1 + (x[1] + 1)^2": 0} {
		p := &problem.Model{Problem: compileContract(t, formula, 1), Lower: []float64{0}}
		got := runMethod(t, "lbfgsb", nil, p, []float64{3e-7}, minimize.Settings{})
		if got.Status != minimize.Converged || got.FurtherDecrease > fall || got.FurtherDecrease < fall/2 {
			t.Errorf("%s: short by %v: %s", formula, got.FurtherDecrease, describe(got))
		}
	}
}
