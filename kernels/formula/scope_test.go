package formula_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/problem"
)

var (
	_ problem.Residualer          = (*formula.LeastSquares)(nil)
	_ problem.Hessianer           = (*formula.LeastSquares)(nil)
	_ problem.LagrangianHessianer = (*formula.Lagrangian)(nil)
)

// named has 10 variables: b, then w[1..3], then u[1..2, 1..3].
func named() *formula.Scope {
	return &formula.Scope{
		Variables:  []formula.Variable{{Name: "b"}, {Name: "w", Shape: []int{3}}, {Name: "u", Shape: []int{2, 3}}},
		Parameters: map[string]float64{"lambda": 0.5},
		Data:       formula.Data{"y": {1, -1}, "x": {7, 8}, "sign": {2, 3}},
		Matrices: map[string]*formula.Matrix{
			"X": {Rows: 2, Cols: 3, Values: []float64{1, 2, 3, 4, 5, 6}},
			"S": {Rows: 2, Cols: 3, RowStart: []int{0, 2, 3}, Columns: []int{0, 2, 1}, Values: []float64{10, 20, 30}},
		},
		Let: []formula.Binding{
			{Head: "twice[i]", Formula: "2*z[i]"}, {Head: "z[i]", Formula: "b + sum(j=1..3, X[i,j]*w[j])"},
			{Head: "d[i, j]", Formula: "u[i,j] - w[j]"}, {Head: "h", Formula: "1/n"},
		},
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestNamesHaveTheirMeanings(t *testing.T) {
	x := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}
	for source, want := range map[string]float64{
		"b + 10*w[3] + 100*u[2,1] + lambda": 841.5, "z[1] + twice[2]": 21 + 2*48, "d[2,3]*h": 0.6,
		"rows + rows(w) + columns(X) + columns(u)": 11, "x[2] + sign(-sign[1])": 7, "sum(mod=1..2, mod(7, mod+2))": 4,
		"sum(i=1..2, j=1..3, S[i,j]*w[j])": 190, "S[1,2] + S[2,2]": 30, "sum(i=1..2, j=1..i, u[i,j])": 22,
		"sum(i=1..2, z[(3+y[i])/2]*i)": 90, "sum(i=1..3, i = 2)": 1,
		"(b < 1) + 2*(b <= 1) + 4*(b = 1) + 8*(b != 1) + 16*(b >= 1) + 32*(b > 1)": 22,
		"(0 < b < 2) + 2*(b > 2 or w[1] = 2) + 4*(b > 0 and w[1] > 2)":             3,
		"if(b > 2, log(-b), 5) + if(b, 1, 0/0)":                                    6,
		"sum(i=0..8, if(i >= 1 and i <= 3, w[i], 0))":                              9,
		"sum(i=1..6, if(mod(i, 2) = 0, w[i/2], if(i > 4, 100, X[1,i])))":           113,
		"sum(i=0..5, if(1 <= i <= 2, sum(j=1..3, S[i,j]*w[j]), 0))":                190,
	} {
		if got := must(named().Compile(source)).Value(x); math.Abs(got-want) > 1e-13 {
			t.Errorf("%s = %v, want %v", source, got, want)
		}
		if got := must(named().CompileNegated(source)).Value(x); math.Abs(got+want) > 1e-13 {
			t.Errorf("-(%s) = %v, want %v", source, got, -want)
		}
	}
}

// Formulas from before these names had a meaning may use them for columns and indices.
func TestColumnsMayHaveTheNamesOfFunctions(t *testing.T) {
	const source = "sum(I=1..rows, (C[I] - x[1])^2/I)"
	want := mustCompile(t, source, 1, formula.Data{"C": wave(40)}).Value([]float64{0.3})
	for _, name := range strings.Fields("log1p expm1 softplus log10 sinh cosh asin acos atan2 erf lgamma sign mod if and or inf columns") {
		renamed := strings.NewReplacer("I", name, "C", name).Replace(source)
		if got := mustCompile(t, renamed, 1, formula.Data{name: wave(40)}).Value([]float64{0.3}); got != want {
			t.Errorf("%s = %v, want %v", renamed, got, want)
		}
		if !slices.Contains(formula.Names(renamed), name) {
			t.Errorf("%s has the names %q", renamed, formula.Names(renamed))
		}
	}
}

func TestArraysGoRowByRow(t *testing.T) {
	got := must(named().Array("if(j < 3, 10*i + j + lambda, -inf)", []int{2, 3}))
	if want := []float64{11.5, 12.5, math.Inf(-1), 21.5, 22.5, math.Inf(-1)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	sized := formula.Scope{N: 4, Variables: []formula.Variable{{Name: "u", Shape: []int{4, 4}}}}
	if n, all := must(sized.Scalar("n")), must(sized.Vector("i")); n != 4 || len(all) != 16 {
		t.Errorf("n = %v with %d variables, want 4 with 16", n, len(all))
	}
}

func TestFreeNames(t *testing.T) {
	for source, want := range map[string]string{
		"sum(k=1..rows, j=1..k, sign(sign[k])*X[k,j]) + k*n": "rows sign X k n",
		"or[1] + (a or b)": "or a b",
		"for i=1..m: if(a = 1, i[i], b) <= exp(i) and c + $ d": "m a i b c",
	} {
		if got := strings.Join(formula.Names(source), " "); got != want {
			t.Errorf("%s has the names %q, want %q", source, got, want)
		}
	}
	if name, used := (formula.Binding{Head: "x[i]", Formula: "a*t[i] + j"}).Names(); name != "x" || fmt.Sprint(used) != "[a t j]" {
		t.Errorf("the let defines %q and uses %q", name, used)
	}
	open := formula.Scope{Let: []formula.Binding{{Head: "z[i]", Formula: "x[i+1]"}}}
	if n, fixed, err := open.LeastDim("for i=1..4: if(i < 4, z[i], 0) <= 1"); n != 4 || !fixed || err != nil {
		t.Errorf("the least size is %d, %v, %v; want 4", n, fixed, err)
	}
}

func TestRanges(t *testing.T) {
	sources := []string{"b = 1", "w[1] <= 5", "2 >= w[2]", "b >= w[3]", "for i=1..2, j=i..2: -j <= u[i,j] <= y[i]", "3 >= b >= lambda", "b"}
	c, inf := must(named().CompileConstraints(sources)), math.Inf(1)
	lower, upper := c.Ranges()
	values := spoilt(c.NumConstraints())
	c.Constraints(values, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10})
	got := [][]float64{lower, values, upper}
	want := [][]float64{{0, -inf, -inf, 0, -1, -2, -2, 0.5, 0}, {0, 2, 3, -3, 5, 6, 9, 1, 1}, {0, 5, 2, inf, 1, 1, -1, 3, 0}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
	if summary := must(named().CheckConstraints(sources)); summary != (formula.ConstraintSummary{Rows: 9, Equalities: 2, Inequalities: 7}) {
		t.Errorf("the summary is %+v", summary)
	}
}

func TestMistakesWithNames(t *testing.T) {
	for marked, cause := range map[string]string{
		"@w + 1": "w takes one subscript", "@w[1,2]": "w takes one subscript", "@u[1]": "u takes two subscripts",
		"@X[1][2]": "X takes two subscripts", "b@[1]": "takes no subscript", "lambda@[1]": "takes no subscript",
		"@z": "z takes one subscript", "@lamda": `did you mean "lambda"`, "w[@b]": "cannot depend on the variables",
		"sum(@b=1..2, 1)": "b names both a variable and an index", "sum(i=1..4, @w[i])": "w[4] is out of range: w has 3 values",
		"sum(i=1..4, @u[1,i])": "column 4 of u is out of range: u has 3 columns", "@S[0,1]": "row 0 of S",
		"sum(j=1..9, @S[1,j]*b)": "column 9 of S", "sum(i=0..4, if(i > 0, @w[i], 0))": "w[4] is out of range",
		"sum(i=0..3, if(b > 0, @w[i], 0))": "w[0] is out of range", "if(b, 1@)": "three arguments", "mod(b@)": "two arguments",
		"columns(@y)": "the name of a matrix", "b @> 1": "needs round brackets", "(b > 1 @&& b < 2)": "write and",
		"(0 < b < 1 @< 2)": "at most three sides",
	} {
		wantMistake(t, marked, cause, named().Check)
	}
	for marked, cause := range map[string]string{
		"2 @<= b <= 1": "the range is 2 to 1", "for i=1..3: i @<= w[i] <= 2": "member 3", "b @<= 0/0": "holds no number",
		"@w[1] <= b <= 1": "the ends of a range", "0 <= b @>= 1": "a constraint has one", "b @< 1": "write <=",
	} {
		wantMistake(t, marked, cause, func(source string) error { _, err := named().CheckConstraints([]string{source}); return err })
	}
	wantMistake(t, "b @<= 1", "cannot be an inequality", func(source string) error { _, err := named().CheckResiduals([]string{source}); return err })
	wantMistake(t, "@z[i]", "cannot depend on the variables", named().CheckVector)
}

func TestMistakesNameTheirText(t *testing.T) {
	let := func(texts ...string) func(*formula.Scope) {
		return func(s *formula.Scope) {
			for pair := range slices.Chunk(texts, 2) {
				s.Let = append(s.Let, formula.Binding{Head: pair[0], Formula: pair[1]})
			}
		}
	}
	for want, change := range map[string]func(*formula.Scope){
		"in q: p is circular: p uses q uses p\n    1 + p\n        ^": let("p", "q", "q", "1 + p"),
		"in p[i]: p is circular":                                     let("p[i]", "p[i-1]"),
		"b is already the name of a variable":                        let("b", "1"),
		"z is already the name of a let":                             let("z[j]", "1"),
		"expected a name and perhaps up to three indices":            let("p[i,j,k,l]", "1"),
		"in p: y names both a parameter and a column":                func(s *formula.Scope) { s.Parameters["y"] = 1; let("p", "y")(s) },
		"w is already the name of a variable":                        func(s *formula.Scope) { s.Parameters["w"] = 1 },
		`"pi" has a meaning of its own`:                              func(s *formula.Scope) { s.Variables[0].Name = "pi" },
		`"a b" cannot be a name`:                                     func(s *formula.Scope) { s.Variables[0].Name = "a b" },
		"the size is 0":                                              func(s *formula.Scope) { s.Variables[0].Shape = []int{2, 0} },
		"this brings the variables to":                               func(s *formula.Scope) { s.Variables[0].Shape = []int{1e6, 1e6} },
		"the matrix X is 3 by 3, but has 6 values":                   func(s *formula.Scope) { s.Matrices["X"].Rows = 3 },
	} {
		s := named()
		change(s)
		if err := s.Validate(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	_, err := named().CheckResiduals([]string{"b", "for k=1..3: twice[k]"})
	mistake, _ := errors.AsType[*formula.Error](err)
	if mistake == nil || mistake.Residual != 2 || mistake.Let != "z[i]" || !strings.HasPrefix(mistake.Source[mistake.Offset:], "X[i,j]") {
		t.Errorf("got %#v", err)
	}
}

// Written out, the last let would have 2^60 terms.
func TestLetsAreShared(t *testing.T) {
	s := formula.Scope{N: 1, Let: []formula.Binding{{Head: "a0[i]", Formula: "x[1]*i"}, {Head: "c0[i]", Formula: "i"}}}
	for k := range 60 {
		s.Let = append(s.Let,
			formula.Binding{Head: fmt.Sprintf("a%d[i]", k+1), Formula: fmt.Sprintf("a%d[i] + a%[1]d[i]", k)},
			formula.Binding{Head: fmt.Sprintf("c%d[i]", k+1), Formula: fmt.Sprintf("min(c%d[i], 1+c%[1]d[i])", k)})
	}
	f, grad := must(s.Compile("sum(i=1..100, a60[i])")), spoilt(1)
	if f.Gradient(grad, []float64{1}); grad[0] != 5050*0x1p60 {
		t.Errorf("the slope is %v", grad[0])
	}
	if err := s.Check("sum(i=1..100, x[c60[i]])"); err == nil || !strings.Contains(err.Error(), "takes too long") {
		t.Errorf("a subscript of 2^60 operations gives %v", err)
	}
}
