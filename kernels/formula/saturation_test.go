package formula_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/vec"
)

// everything returns all that the compiler gives at x for a source, as an objective and as a constraint.
func everything(s *formula.Scope, source string, x []float64) map[string][]float64 {
	n := len(x)
	f, c := must(s.Compile(source)), must(s.CompileConstraints([]string{source}))
	l := formula.NewLagrangian(f, c)
	grad, product, row, slope, byHessian, byLagrangian := spoilt(n), spoilt(n), spoilt(1), spoilt(1), spoilt(n), spoilt(n)
	hess, jac, lagrangian, v := f.NewHessian(), c.NewJacobian(), l.NewLagrangianHessian(), wave(n)
	var values []float64
	for range 2 { // nothing may remain of the first time
		values = []float64{f.Value(x), f.ValueGradient(grad, x)}
		f.HessianProduct(product, x, v)
		f.Hessian(hess, x)
		c.Constraints(row, x)
		c.Jacobian(jac, x)
		l.LagrangianHessian(lagrangian, x, 0.5, []float64{2})
	}
	jac.Product(slope, v)
	hess.SymmetricProduct(byHessian, v)
	lagrangian.SymmetricProduct(byLagrangian, v)
	return map[string][]float64{
		"f": values, "c": row, "∇f": grad, "J·v": slope, "∇²f·v": product, "Hessian·v": byHessian, "Lagrangian's Hessian·v": byLagrangian,
	}
}

// wantAlike compares a source with a twin that means the same, on every path.
func wantAlike(t *testing.T, s *formula.Scope, source, twin string, x []float64, tolerance float64) {
	t.Helper()
	defer vec.Use(vec.Active())
	want := everything(s, twin, x)
	var first map[string][]float64
	for _, path := range vec.Available() {
		if err := vec.Use(path); err != nil {
			t.Fatal(err)
		}
		got := everything(s, source, x)
		if first == nil {
			first = got
		}
		for what := range want {
			for k := range want[what] {
				if !(math.Abs(got[what][k]-want[what][k]) <= tolerance*(1+math.Abs(want[what][k]))) {
					t.Errorf("%s\n%s = %v, want %v", source, what, got[what][k], want[what][k])
					return
				}
			}
			if !slices.Equal(got[what], first[what]) {
				t.Errorf("%s\n%s differs on the path %v", source, what, path)
			}
		}
	}
}

// Each model overflows, or meets a singular zero, in some rows of a table. Its twin has the limit written in there.
func TestSaturatedRowsHaveFiniteDerivatives(t *testing.T) {
	const logistic = "exp(-softplus(-b*(T-c)))"
	for _, m := range [][2]string{
		{"a/(1+exp(-b*(T-c)))", "a*" + logistic},
		{"a/(1+exp(b*(T-c)))^2", "a*(1-" + logistic + ")^2"},
		{"a*exp(b*(T-c))/(1+exp(b*(T-c)))", "a*" + logistic},
		{"a*(1+exp(b*(T-c)))^-0.7", "a*exp(-0.7*softplus(b*(T-c)))"},
		{"a*(1+exp(b*(T-c)))^(-1/a)", "a*exp(-softplus(b*(T-c))/a)"},
		{"a/(1+10^(b*(T-c)))", "a*exp(-softplus(log(10)*b*(T-c)))"},
		{"a*log(1+exp(b*(T-c)))/2000", "a*softplus(b*(T-c))/2000"},
		{"a*log1p(exp(b*(T-c)))/2000", "a*softplus(b*(T-c))/2000"},
		{"log(exp(a*T)+exp(b*T))/2000", "(a*T+softplus((b-a)*T))/2000"},
		{"log(exp(-a*T)+exp(-b*T))/2000", "(softplus((a-b)*T)-a*T)/2000"},
		{"log(cosh(b*T))/2000", "(b*T+softplus(-2*b*T)-log(2))/2000"},
		{"a*(exp(b*T)-exp(-b*T))/(exp(b*T)+exp(-b*T))", "a*tanh(b*T)"},
		{"a/cosh(b*(T-c))^2", "a*(1-tanh(b*(T-c))^2)"},
		{"a*exp(-exp(b*(T-c)))", "if(T < 50, a*exp(-exp(b*(T-c))), 0)"},
		{"a*atan(exp(b*T))", "a*(pi/2-atan(exp(-b*T)))"},
		{"a*tanh(exp(b*T))", "if(T < 50, a*tanh(exp(b*T)), a)"},
		{"a*T/expm1(b*T+1)", "a*T*exp(-b*T-1)/(1-exp(-b*T-1))"},
		{"a*T^b/(c^b+T^b)", "if(T > 0, a*T^b/(c^b+T^b), 0)"},
		{"a*(T/c)^b/(1+(T/c)^b)", "if(T > 0, a*T^b/(c^b+T^b), 0)"},
		{"a/(1+(c/T)^b)", "if(T > 0, a*T^b/(c^b+T^b), 0)"},
		{"a/(1+(c/T)^4)", "a*T^4/(c^4+T^4)"},
		{"a/(1+exp(b*(log(c)-log(T))))", "if(T > 0, a*T^b/(c^b+T^b), 0)"},
		{"a*(1-exp(-(T/c)^b))", "if(T > 0, a*(1-exp(-(T/c)^b)), 0)"},
		{"a*(1-exp(-b*T))^(c/10)", "if(T > 0, a*(1-exp(-b*T))^(c/10), 0)"},
		{"(a*T)^b/100", "if(T > 0, (a*T)^b/100, 0)"},
		{"sqrt(a*T+b*T^2)/100", "if(T > 0, sqrt(a*T+b*T^2)/100, 0)"},
		{"a*exp(-c/T)", "if(T > 0, a*exp(-c/T), 0)"},
		{"a/(1+c/T)", "a*T/(T+c)"},
		{"a*exp(-(log(T)-b)^2/c^2)", "if(T > 0, a*exp(-(log(T)-b)^2/c^2), 0)"},
		{"a*erf(c/sqrt(b*T))", "if(T > 0, a*erf(c/sqrt(b*T)), a)"},
		{"a*exp(-sqrt((T-c)^2+(b-0.75)^2)^2)", "a*exp(-(T-c)^2-(b-0.75)^2)"},
		{"a*max(0, T-c)^b/100", "if(T > 3, a*(T-c)^b/100, 0) + 0*c"},
	} {
		times := []float64{0, 0.5, 1, 3, 7, 40, 500, 940, 949, 950, 960, 1500, 4000}
		if strings.Contains(m[0], "max") {
			times[3] = 2 // away from the corner
		}
		for _, times := range [][]float64{{0, 7, 4000}, times, slices.Repeat(times, 3)} { // no loop, a short one, and a native one
			s := &formula.Scope{
				Variables: []formula.Variable{{Name: "a"}, {Name: "b"}, {Name: "c"}},
				Data:      formula.Data{"t": times, "y": append([]float64{0}, wave(len(times)-1)...)},
			}
			fit := func(model string) string {
				return "sum(i=1..rows, (y[i] - " + strings.ReplaceAll(model, "T", "t[i]") + ")^2)"
			}
			// The second derivatives of a quotient of exponentials cancel, with an error of T² roundings.
			wantAlike(t, s, fit(m[0]), fit(m[1]), []float64{1.25, 0.75, 3}, 1e-7)
		}
	}
}

func TestLimitsHoldAcrossSums(t *testing.T) {
	const n = 20
	s := &formula.Scope{N: n, Matrices: map[string]*formula.Matrix{"M": {Rows: n, Cols: n, Values: wave(n * n)}}}
	s.Let = []formula.Binding{{Head: "z[i]", Formula: "300*sum(j=1..n, M[i,j]*x[j])"}}
	for _, c := range [][2]string{
		{"log(sum(i=1..n, exp(x[i]+709)))", "709 + log(sum(i=1..n, exp(x[i])))"},
		{"log(sum(i=1..n, exp(x[i]-900)))", "log(sum(i=1..n, exp(x[i]))) - 900"},
		{"sum(i=1..n, i*exp(x[i]+900)/sum(j=1..n, exp(x[j]+900)))", "sum(i=1..n, i*exp(x[i])/sum(j=1..n, exp(x[j])))"},
		{"sum(i=1..n, log(sum(j=1..n, exp(M[i,j]*x[j]+30*i))))", "sum(i=1..n, 30*i + log(sum(j=1..n, exp(M[i,j]*x[j]))))"},
		{"if(sum(i=1..n, exp(x[i]+900)) > 1, log(1+exp(x[1]+900)), 0)", "x[1]+900"},
		{"x[1]^2 + 1/(1+sum(i=1..n, exp(x[i]+900)))", "x[1]^2"},
		{"sum(i=1..n, log(1+exp(z[i])))/1e6", "sum(i=1..n, softplus(z[i]))/1e6"},
		{"sum(i=1..n, x[i]/(1+exp(z[i])))", "sum(i=1..n, x[i]*exp(-softplus(z[i])))"},
		{"prod(i=1..n, 1+1/(1+exp(x[i]+900*(i>3))))", "prod(i=1..3, 1+1/(1+exp(x[i])))"},
		{"sum(i=1..n, sum(j=1..i, 1/(1+exp(x[j]+900*(j>3))))^2)", "sum(i=1..n, sum(j=1..min(i, 3), 1/(1+exp(x[j])))^2)"},
		{"sum(i=1..n, j=1..n, exp(-sqrt((x[i]-x[j])^2)^2))", "sum(i=1..n, j=1..n, exp(-(x[i]-x[j])^2))"},
	} {
		wantAlike(t, s, c[0], c[1], wave(n), 1e-10)
	}
	for _, c := range [][2]string{
		{"sqrt(sum(i=1..n, x[i]^2))^2", "sum(i=1..n, x[i]^2)"}, {"sum(i=1..n, x[i]^2)^1.5 + x[1]", "x[1]"},
		{"sqrt(x[1]^4) + sqrt(x[2])^2", "x[1]^2 + x[2]"}, {"x[1] + exp(-1/x[2]^2)", "x[1]"},
	} {
		wantAlike(t, s, c[0], c[1], make([]float64, n), 1e-10)
	}
}

func TestTrueSingularitiesStay(t *testing.T) {
	zero, grad := []float64{0}, spoilt(1)
	for source, want := range map[string]string{
		"sqrt(x[1])": "0 +Inf", "x[1]^0.3": "0 +Inf", "1/log(x[1])": "-0 -Inf", "log(exp(x[1])-1)": "-Inf +Inf",
		"(exp(x[1])-1)/(exp(2*x[1])-1)": "NaN NaN", "log(exp(x[1])-2)": "NaN -1", "sqrt(exp(x[1]+2000))": "+Inf NaN",
		// The true slopes are 1 and -2, but rounding has lost them, and 0 would be wrong.
		"(exp(sqrt(x[1]))-1)^2": "0 NaN", "acos(1+x[1])^2 + sqrt(1+x[1])": "1 NaN",
	} {
		value := mustCompile(t, source, 1, nil).ValueGradient(grad, zero)
		if got := fmt.Sprint(value, grad[0]); got != want {
			t.Errorf("%s has the value and slope %s at 0, want %s", source, got, want)
		}
	}
	// The tip of a cone has the slope of one of its sides, so it does not pass for a stationary point.
	if mustCompile(t, "-sqrt(x[1]^2)", 1, nil).Gradient(grad, zero); math.Abs(grad[0]) != 1 {
		t.Errorf("the slope at the tip is %v", grad[0])
	}
}
