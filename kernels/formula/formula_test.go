package formula_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/problem"
)

var (
	_ interface {
		problem.Problem
		problem.ValueGradienter
		problem.Hessianer
		problem.HessianProducter
		problem.Quadraticer
	} = (*formula.Function)(nil)
	_ problem.Constrainer = (*formula.Constraints)(nil)
)

var table = formula.Data{"t": {1, 2, 3}, "y": {10, 20, 40}}

func TestNotation(t *testing.T) {
	for source, want := range map[string]float64{
		"1 + 2*3 - 4/8":                   6.5,
		"2-3-4":                           -5,
		"24/4/2":                          3,
		"-2^2":                            -4,
		"2^3^2":                           512,
		"2**-1*4":                         2,
		"2*-3 + +1":                       -5,
		"(-1)^n":                          1,
		".5 + 1. + 1e1 + 25E-2":           11.75,
		"n/4":                             1.5,
		"pi":                              math.Pi,
		"min(3, 1, 2) + max(3, 5, 4)":     6,
		"floor(-n/4)":                     -2,
		"sum(i=3..2, y[99])":              0,
		"prod(i=n..1, 0)":                 1,
		"prod(i=1..n, i)":                 720,
		"sum(i=-n..n, i^2)":               182,
		"sum(i=1..2*n/3, i)":              10,
		"sum(i=1..0.1*n*5, i)":            6,
		"sum(i=1..rows, t[i]*y[i])":       170,
		"sum(i=1..t[2], y[t[i]+1])":       60,
		"sum(i=1..n, sum(j=i^2..i^3, 1))": 356,
		"sum(i=1..40, sum(j=1..40, sum(k=1..5, i*j*k - j)))": 820*820*15 - 40*820*5,
		"sum(i=1..n, sum(j=i..n, i*j))":                      266,
		"\ufeff 1 +\r\n\t2\u00a0* 3\n":                       7,
		"sum(θ_1=1..n, θ_1) + sum(e=1..n,e)":                 42,
	} {
		if got, err := formula.Scalar(source, 6, table); err != nil || got != want {
			t.Errorf("%q = %v, %v; want %v", source, got, err, want)
		}
	}
}

func TestVector(t *testing.T) {
	for source, want := range map[string][]float64{
		"1-i/n":             {0.75, 0.5, 0.25, 0},
		"n":                 {4, 4, 4, 4},
		"sum(j=1..i, j)":    {1, 3, 6, 10},
		"y[min(i, rows)]/i": {10, 10, 40.0 / 3, 10},
	} {
		if got, err := formula.Vector(source, 4, table); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q = %v, %v; want %v", source, got, err, want)
		}
	}
}

func TestLeastDim(t *testing.T) {
	for source, want := range map[string]int{
		"x[1]^2 + x[2]^2":           2,
		"x[7]^0":                    7,
		"3":                         0,
		"sum(i=1..5, x[2*i])":       10,
		"sum(i=1..rows, x[y[i]])":   40,
		"for i=1..3: x[i+1] = x[i]": 4,
		"sum(i=1..99, sum(j=i+1..99, x[i+1]*x[j]))": 99,
		"x[1] + x[n]": -1,
	} {
		if n, fixed, err := formula.LeastDim(source, table); err != nil || fixed != (want >= 0) || fixed && n != want {
			t.Errorf("%q implies %d, %v, %v; want %d", source, n, fixed, err, want)
		}
	}
	if _, _, err := formula.LeastDim("x[0]", nil); err == nil || strings.Contains(err.Error(), "n =") {
		t.Errorf("x[0] gives %v: want an error that names no size", err)
	}
}

func TestIsQuadratic(t *testing.T) {
	for source, want := range map[string]bool{
		"3": true, "x[1]*x[2]/7 - x[3]": true, "sum(i=1..n, sin(i)*sum(j=1..i, x[j])^2)": true, "prod(i=1..2, x[i])": true,
		"sum(i=1..n, sum(j=i+1..n, x[i]*x[j]))": true,
		"x[1]^3":                                false, "x[1]*x[2]*x[3]": false, "1/x[1]": false, "abs(x[1])": false, "max(x[1], 0)^2": false,
		"2^x[1]": false, "prod(i=1..n, x[i])": false, "sum(i=1..n, x[i]^2)^2": false,
	} {
		if got := mustCompile(t, source, 100, nil).IsQuadratic(); got != want {
			t.Errorf("IsQuadratic(%s) = %v", source, got)
		}
	}
}

func TestDerivativesAtTheEdges(t *testing.T) {
	bad := math.NaN() // stands for any value that is not finite
	same := func(got, want float64) bool {
		return got == want || math.IsNaN(want) && (math.IsNaN(got) || math.IsInf(got, 0))
	}
	for _, c := range []struct {
		term                    string
		at, value, slope, curve float64
	}{
		{"sqrt(X)", 0, 0, bad, bad},
		{"X^0.3", 0, 0, bad, bad},
		{"log(X)", -1, bad, -1, -1},
		{"abs(X)", 0, 0, 0, 0},
		{"abs(X)^2.5", 0, 0, 0, 0},
		{"X^0", 0, 1, 0, 0},
		{"X^1", 0, 0, 1, 0},
		{"X^20", -1, 1, -20, 380},
		{"X^(i-i)", 0, 1, 0, 0},
		{"sum(k=0..9, X^k)", 0, 1, 1, 2},
		{"0^X", 2, 0, 0, 0},
		{"0*X", math.Inf(1), bad, 0, 0},
		{"max(1, sqrt(X))", 0, 1, 0, 0},
		{"min(5, 1/X)", 0, 5, 0, 0},
		{"max(-5, log(X)) + max(-6, log(X))", 0, -11, 0, 0},
		{"sqrt(max(X, 0))", -1, 0, 0, 0},
		{"max(X, 0)^1.5", -1, 0, 0, 0},
		{"(max(X, 0)-1)^2", 1, 0, 0, 2},
		{"max(X, 0)", 0, 0, 1, 0},
		{"max(1, sum(k=1..9, k*sqrt(X)))", 0, 1, 0, 0},
		{"sqrt(sum(k=1..9, k*max(X, 0)))", -1, 0, 0, 0},
		{"prod(k=0..5, X-k)", 0, 0, -120, 548},
		{"prod(k=0..5, X-max(k-1, 0))", 0, 0, 0, 48},
		{"floor(X)*X", 2.5, 5, 2, 0},
	} {
		// One term is scalar code, and 32 are a loop.
		for _, n := range []int{1, 32} {
			f := mustCompile(t, "sum(i=1..n, "+strings.ReplaceAll(c.term, "X", "x[i]")+")", n, nil)
			x, grad, hess := slices.Repeat([]float64{c.at}, n), spoilt(n), f.NewHessian()
			value := f.ValueGradient(grad, x) / float64(n)
			f.Hessian(hess, x)
			if !same(value, c.value) || !same(grad[n-1], c.slope) || !same(hess.At(n-1, n-1), c.curve) {
				t.Errorf("%s at %v, n = %d: got %v, %v, %v; want %v, %v, %v",
					c.term, c.at, n, value, grad[n-1], hess.At(n-1, n-1), c.value, c.slope, c.curve)
			}
		}
	}
}

func TestWindowsDoNotCancel(t *testing.T) {
	const n, width = 200, 9
	for _, outlier := range []float64{1e30, math.Inf(1)} {
		x := slices.Repeat([]float64{1}, n)
		x[50] = outlier
		s := mustConstrain(t, []string{"for i=1..n-8: sum(j=i..i+8, x[j])"}, n, nil)
		sums, grad := spoilt(s.NumConstraints()), spoilt(n)
		s.Constraints(sums, x)
		mustCompile(t, "sum(i=1..n-8, sum(j=i..i+8, x[j])^2)", n, nil).Gradient(grad, x)
		for k := 50 + width; k < n-width; k++ {
			if sums[k] != width || grad[k] != 2*width*width {
				t.Fatalf("after a term of %v, sum %d is %v and its slope %v", outlier, k+1, sums[k], grad[k])
			}
		}
	}
}

func TestEmptyRangesTouchNothing(t *testing.T) {
	const n = 100
	ones := slices.Repeat([]float64{1}, n)
	for source, want := range map[string]float64{
		"sum(i=1..n, sum(j=i+1..n, x[i]*x[j]/(n-i)))":             n - 1,
		"sum(i=1..n, sum(j=i+1..n, x[i+1]*x[j]))":                 n * (n - 1) / 2,
		"sum(i=1..n, sum(j=i+1..n, sum(k=1..5, x[i+1]*x[k]))) ":   5 * n * (n - 1) / 2,
		"sum(i=1..n, sum(j=n+i..n, x[j]/0)) + sum(i=2..1, x[0])":  0,
		"sum(i=1..n/10, sum(j=10*i-9..10*i-5, x[j]/(j-8)*(j-8)))": n / 2,
		"sum(i=1..n, sum(j=max(i-200, 1)..i-50, x[j]))":           50 * 51 / 2,
	} {
		grad := spoilt(n)
		wantClose(t, source, "f", mustCompile(t, source, n, nil).ValueGradient(grad, ones), want)
		if slices.ContainsFunc(grad, math.IsNaN) {
			t.Errorf("%s has the gradient %v", source, grad)
		}
	}
}

func TestArithmeticIsAsWritten(t *testing.T) {
	const n = 40
	x := wave(n + 1)
	s := mustConstrain(t, []string{"for i=1..n-1: (x[i]+1e8)-1e8 + x[i]/3*x[i+1]*0.1*7 - 0.3*x[i]^2 = i/10"}, n+1, nil)
	c := spoilt(n)
	s.Constraints(c, x)
	for i := range n {
		want := (x[i] + 1e8) - 1e8 + float64(x[i]/3*x[i+1]*0.1*7) - float64(0.3*(x[i]*x[i])) - float64(i+1)/10
		if c[i] != want {
			t.Errorf("row %d is %v, want exactly %v", i+1, c[i], want)
		}
	}
}

func TestControlJacobianMatchesDifferences(t *testing.T) {
	const m, n, h = 30, 33, 1e-6
	s, x := mustConstrain(t, control, n, nil), wave(n)
	jac, above, below := s.NewJacobian(), spoilt(m), spoilt(m)
	s.Jacobian(jac, x)
	for j, centre := range x {
		x[j] = centre + h
		s.Constraints(above, x)
		x[j] = centre - h
		s.Constraints(below, x)
		x[j] = centre
		for i := range m {
			if want := (above[i] - below[i]) / (2 * h); !(math.Abs(jac.At(i, j)-want) < 1e-7) {
				t.Errorf("J[%d, %d] = %v, want %v", i, j, jac.At(i, j), want)
			}
		}
	}
}

func TestConstraintForms(t *testing.T) {
	s := mustConstrain(t, []string{"x[1] == 3", "x[2]", "for k=2..1: x[9]", "for k = 1 .. n : k*x[k] = x[1]", "1 = 2"}, 2, nil)
	x, c, jac := []float64{5, 7}, spoilt(5), s.NewJacobian()
	s.Constraints(c, x)
	s.Jacobian(jac, x)
	if !slices.Equal(c, []float64{2, 7, 0, 9, -1}) || !slices.Equal(jac.RowStart, []int{0, 1, 2, 3, 5, 5}) ||
		!slices.Equal(jac.Columns, []int{0, 1, 0, 0, 1}) || !slices.Equal(jac.Values, []float64{1, 1, 0, -1, 2}) {
		t.Errorf("c = %v, J = %+v", c, jac)
	}
	none := mustConstrain(t, nil, 2, nil)
	none.Constraints(nil, x)
	none.Jacobian(none.NewJacobian(), x)
	if none.NumConstraints() != 0 {
		t.Errorf("no sources give %d rows", none.NumConstraints())
	}
}

func TestWrongLengthPanics(t *testing.T) {
	defer func() {
		if r := recover(); r != "formula: x has length 3, want 2" {
			t.Errorf("got %v", r)
		}
	}()
	mustCompile(t, "x[1]", 2, nil).Value(make([]float64, 3))
}
