package formula_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
)

// wantMistake checks the error that try gives for a text in which @ marks the place of the mistake.
func wantMistake(t *testing.T, marked, cause string, try func(source string) error) {
	t.Helper()
	var mistake *formula.Error
	if err := try(strings.Replace(marked, "@", "", 1)); !errors.As(err, &mistake) {
		t.Errorf("%.80s: got %v, want a mistake", marked, err)
	} else if !strings.Contains(mistake.Cause, cause) || mistake.Offset != strings.Index(marked, "@") {
		t.Errorf("%.80s: want %q, got\n%v", marked, cause, err)
	}
}

func TestMistakesInObjectives(t *testing.T) {
	for marked, cause := range map[string]string{
		"@ \n":                            "the formula is empty",
		"x[1] +@ ":                        "found the end of the formula",
		"x[1] + @* 2":                     `found "*"`,
		"2*@(x[1] + 1":                    `this "(" is never closed`,
		"x[1]@)":                          "closes nothing",
		"(x[1]@]":                         `expected ")"`,
		"2@x[1]":                          "a product is written with *",
		"(x[1])@(x[2])":                   "an operator is missing",
		"1@,5*x[1]":                       "written with a point",
		"@1e999":                          "too large",
		"x[1] @— 1":                       "write -",
		"x[1]@²":                          "write ^2",
		"2@·x[1]":                         "write *",
		"@π*x[1]":                         "write pi",
		"1 + @np.exp(x[1])":               `leave out "np."`,
		"@norm(x)^2":                      "write sqrt(sum(",
		"@f(x) = x[1]^2":                  "write only what follows",
		"x[1] @# note":                    "'#' is not part of the notation",
		"x[1]@\x1b[2J":                    `'\x1b' is not part`,
		"x[1] @\xff":                      "not UTF-8",
		"@x1 + x2":                        "write x[1]",
		"sum(i=1..n, @x_i)":               "write x[i]",
		"@x(1)":                           "square brackets",
		"@x^2":                            "as in x[1]",
		"@y + 1":                          "as in y[1]",
		"@X[1]":                           `did you mean "x"`,
		"@yy[1]":                          `did you mean "y"`,
		"y[1@,2]":                         "one subscript",
		"@ln(x[1])":                       "write log",
		"@e^x[1]":                         "exp(a)",
		"@sqr t(2)":                       "a^2",
		"@coss(x[1])":                     `did you mean "cos"`,
		"@Exp(x[1])":                      `did you mean "exp"`,
		"@sin x[1]":                       "needs round brackets",
		"sin@[1]":                         "takes round brackets",
		"sin(x[1]@, 2)":                   "takes one argument",
		"@max(x[1])":                      "two or more",
		"sum(i=1..@N, x[i])":              `did you mean "n"`,
		"sum(i=1..@row, y[i])":            `did you mean "rows"`,
		"sum(i=1..n, x[i]) + x[@i]":       "i is not an index here",
		"sum(@x[1])":                      "expected an index and its range",
		"sum(i=1@:n, x[i])":               `expected ".."`,
		"sum(i=1@...n, x[i])":             "two dots",
		"sum(i=1..n@)":                    `expected ","`,
		"sum(@n=1..3, x[n])":              "cannot be an index",
		"sum(i=1..n, sum(@i=1..n, x[i]))": "already in use",
		"x[1] @= 2":                       "only a constraint",
		"@for i=1..n: x[i]":               "can only begin a constraint",
		"x[@x[1]]":                        "a subscript cannot depend on x",
		"sum(i=1..@x[1], i)":              "a bound cannot depend on x",
		"x[@sum(i=1..2, i)]":              "cannot contain a sum",

		"@x[0]":                             "x[0] is out of range at n = 10: subscripts start at 1",
		"@x[11]^0":                          "the last variable is x[10]",
		"@x[1e300]":                         "x[1e+300] is out of range",
		"x[@0/0]":                           "the subscript is NaN",
		"x[@n/4]":                           "the subscript is 2.5 at n = 10: want a whole number",
		"sum(i=1..n, x[@(i+1)/2])":          "1.5 at n = 10, i = 2",
		"sum(i=1..n, @x[i+1])":              "x[11] is out of range at n = 10, i = 10",
		"sum(i=1..n, @x[n-i])":              "x[0] is out of range at n = 10, i = 10",
		"sum(i=1..n, @x[i*i])":              "x[16] is out of range at n = 10, i = 4",
		"sum(i=1..n, @y[i])":                "y has 3 values, and rows(y) gives that number",
		"sum(i=1..n, x[@t[i]])":             "t has 3 values",
		"sum(i=1..n, sum(j=1..i, @x[i+j]))": "x[12] is out of range at n = 10, i = 6, j = 6",
		"sum(i=1..n, sum(j=i..i+5, @x[j]))": "x[15] is out of range at n = 10, j = 15",
		"sum(i=1..@n/4, x[i])":              "the bound is 2.5 at n = 10",
		"sum(i=1..n, sum(j=1..@i/2, x[j]))": "the bound is 0.5 at n = 10, i = 1",
		"sum(i=1..@1e12, x[1])":             "the limit is 2147483647",
		"sum(i=1..1e6, @sum(j=1..1e6, sin(i+j*x[1])))": "the limit is 2000000000",
		"@prod(i=1..1e9, x[1])":                        "the limit is 100000000",
		"sum(i=1..1e9, x[@min(i, n)])":                 "unless it is linear",

		strings.Repeat("(", 200) + "@(1":   "nested more than 200 deep",
		strings.Repeat("-", 200) + "@-1":   "nested more than 200 deep",
		strings.Repeat("1+", 1<<17) + "@1": "the limit is 262144",
		"sum(a=1..2, sum(b=1..2, sum(c=1..2, sum(d=1..2, sum(f=1..2, sum(g=1..2, sum(@h=1..2, 1)))))))": "more than 6 deep",
	} {
		wantMistake(t, marked, cause, func(source string) error { return formula.Check(source, 10, table) })
		wantMistake(t, marked, cause, func(source string) error { _, err := formula.Compile(source, 10, table); return err })
	}
}

func TestMistakesInConstraints(t *testing.T) {
	for marked, cause := range map[string]string{
		"x[1] @<= 2":                          "only equality constraints are supported",
		"x[1] @> 2":                           "cannot be strict",
		"x[1] @=> 2":                          "write >=",
		"for i=1..n: x[i] @≥ 0":               "only equality constraints are supported",
		"x[1] @!= 2":                          `cannot use "!="`,
		"x[1] = x[2] @= 1":                    `has one "="`,
		"x[1] =@":                             "found the end",
		"for i=1..n@, x[i]":                   `expected ":"`,
		"for @i in 1..n: x[i]":                "expected an index and its range",
		"x[1] = 0 @for i=1..n":                "a range comes first",
		"for i=1..n: @x[i+1]":                 "out of range",
		"for i=1..@1e9: x[1]":                 "the limit is 100000000",
		"@for i=1..n: x[i]*sum(j=1..n, x[j])": "this brings the Jacobian to",
	} {
		wantMistake(t, marked, cause, func(source string) error {
			_, err := formula.CheckConstraints([]string{"x[1]", source}, 20_000, nil)
			if err != nil && !strings.HasPrefix(err.Error(), "constraint 2: ") {
				t.Errorf("%v\ndoes not name the constraint", err)
			}
			return err
		})
	}
}

func TestMistakesInOtherRoles(t *testing.T) {
	with := func(data formula.Data) func(string) error {
		return func(source string) error { return formula.Check(source, 2, data) }
	}
	wantMistake(t, "@rows", "there is no data", with(nil))
	wantMistake(t, "@y[1]", "there is no data", with(nil))
	wantMistake(t, "@rows", `"a" has 1 values and "b" has 2`, with(formula.Data{"a": {1}, "b": {1, 2}}))
	wantMistake(t, "@x[1]", "rename the column", with(formula.Data{"x": {1}}))
	wantMistake(t, "i*@x[i]", "cannot depend on x", func(source string) error { return formula.CheckVector(source, 2, nil) })
	wantMistake(t, "@y[i]", "y has 3 values", func(source string) error { return formula.CheckVector(source, 4, table) })
	wantMistake(t, "n*@i", "not an index here", func(source string) error { _, err := formula.Scalar(source, 2, nil); return err })
	for _, n := range []int{-1, 0, formula.MaxDim + 1} {
		if err := formula.Check("1", n, nil); err == nil {
			t.Errorf("n = %d is accepted", n)
		}
	}
}

func TestCaret(t *testing.T) {
	long := strings.Repeat("x[1] + ", 30)
	for source, want := range map[string]string{
		"x[1] + 2x[2]":               "\n    x[1] + 2x[2]\n            ^",
		"x[1] +":                     "\n    x[1] +\n          ^",
		"x[1]\r\n\t+\t$ 1\r\n+ x[2]": "line 2 of the formula: '$' is not part of the notation\n    + $ 1\n      ^",
		"温度[1] + $\x1b":              "\n    温度[1] + $\ufffd\n              ^",
		long + "$" + long:            "\n    ...[1] + " + long[:42] + "$" + long[:23] + "...\n" + strings.Repeat(" ", 55) + "^",
	} {
		if err := formula.Check(source, 2, formula.Data{"温度": {1}}); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got\n%v\nwant the ending\n%s", err, want)
		}
	}
}

// refusedOrRuns checks that any text is either refused or can be evaluated, and reports which.
func refusedOrRuns(t *testing.T, source string) (runs bool) {
	const n = 6
	x := wave(n)
	if s, err := formula.CompileConstraints([]string{source}, n, table); err == nil {
		s.Constraints(spoilt(s.NumConstraints()), x)
		s.Jacobian(s.NewJacobian(), x)
	}
	f, err := formula.Compile(source, n, table)
	if checked := formula.Check(source, n, table); (checked == nil) != (err == nil) {
		t.Errorf("%q: Check gives %v, and Compile %v", source, checked, err)
	}
	if err != nil {
		if lines := strings.Count(err.Error(), "\n"); lines != 2 {
			t.Errorf("%q gives %d lines: %v", source, lines+1, err)
		}
		return false
	}
	f.Gradient(spoilt(n), x)
	f.Hessian(f.NewHessian(), x)
	return true
}

func TestDamagedFormulasNeverPanic(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	swaps := []string{"", "1", "0", "n", "i", "j", "-", "+1", "-1", "*2", "/2", "(", ")", "]", ",", "..", "=", "^i", "t[i]", "é", "\n"}
	runs := 0
	for seed := range uint64(3000) {
		source := strings.NewReplacer("w[", "x[", "p[", "(", "]]", ")]").Replace(newGenerator(seed, 6, 3).term(4, 0).text)
		at := random.IntN(len(source))
		if refusedOrRuns(t, source[:at]+swaps[random.IntN(len(swaps))]+source[at+random.IntN(2):]) {
			runs++
		}
	}
	if runs < 100 {
		t.Errorf("only %d damaged formulas were valid", runs)
	}
}
