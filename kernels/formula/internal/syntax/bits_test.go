package syntax_test

import (
	"flag"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv/bitrecord"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
	"github.com/optsweep/optsweep/kernels/minimize"
)

var update = flag.Bool("update", false, "rewrite testdata/bits.txt")

// Each function of the notation is recorded in every form of call that it takes, alone and in a loop.
func TestBitsOfTheNotation(t *testing.T) {
	var record bitrecord.Record
	for _, term := range []string{"a + b", "a - b", "-a", "a*b", "a/b", "a^b", "a^2", "a^3", "a^7", "a^-2", "a^0.5", "a^1.7", "2^a", "pi*a"} {
		if !recordTerm(&record, term) {
			t.Errorf("%s does not compile", term)
		}
	}
	for _, name := range syntax.FunctionNames() {
		calls := 0
		for _, arguments := range []string{"(a)", "(a, b)", "(a, b, a*b)", "(a < b, a, b)", "(k=1..3, a + k*b)"} {
			if recordTerm(&record, name+arguments) {
				calls++
			}
		}
		if calls == 0 {
			t.Errorf("%s takes none of these arguments, so it is not recorded", name)
		}
	}
	record.Check(t, "testdata/bits.txt", minimize.NumericalVersion, *update)
}

// recordTerm adds the values and derivatives of a term in a and b, and reports whether it compiles.
func recordTerm(record *bitrecord.Record, term string) bool {
	const n = 38
	name, arguments := "", term
	if open := strings.Index(term, "("); open >= 0 {
		name, arguments = term[:open], term[open:]
	}
	alone := name + strings.NewReplacer("a", "x[1]", "b", "x[2]").Replace(arguments)
	inLoop := "sum(i=1..n-1, " + name + strings.NewReplacer("a", "x[i]", "b", "x[i+1]").Replace(arguments) + ")"
	var results []any
	for _, source := range []string{alone, inLoop} {
		f, err := formula.Compile(source, n, nil)
		if err != nil {
			return false
		}
		for _, scale := range []float64{1e-9, 0.01, 0.3, 0.97, 2.5, 17, 650, 1e6, -0.01, -0.9, -6, -800} {
			x, gradient, product, hessian := make([]float64, n), make([]float64, n), make([]float64, n), f.NewHessian()
			for i := range x {
				x[i] = scale * float64(n+i*7%n) / (2 * n)
			}
			f.HessianProduct(product, x, x)
			f.Hessian(hessian, x)
			results = append(results, f.ValueGradient(gradient, x), gradient, product, hessian.Values)
		}
	}
	record.Add(term, results...)
	return true
}
