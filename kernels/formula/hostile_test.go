package formula_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
)

// chain joins count terms, in which # stands for the term's number.
func chain(count int, term, operator string) string {
	terms := make([]string, count)
	for k := range terms {
		terms[k] = strings.ReplaceAll(term, "#", fmt.Sprint(k+1))
	}
	return strings.Join(terms, operator)
}

// Each of these would take minutes or gigabytes to compile.
func TestCostlyFormulasAreRefused(t *testing.T) {
	skipIfShort(t)
	const slow, large = "takes too long to prepare", "keeps at least"
	for _, c := range []struct{ source, want string }{
		{chain(100, "sum(i=1..9e7, sum(j=1..min(i, #), x[1]*j))", "+"), slow},
		{"sum(i=1..9e7, " + chain(100, "x[1+floor(abs(sin(i+#)))]", "+") + ")", slow},
		{"x[1]*sum(i=1..2e9, " + chain(100, "sin(i+#)", "+") + ")", slow},
		{"sum(i=1..9000, sum(j=1..9000, sum(k=1..max(0, i+j-17999), sin(x[k]*i*j))))", slow},
		{"prod(i=1..9e7, " + chain(100, "sin(x[1]+i*#)", "+") + ")", large},
		{"sum(i=1..4, sum(j=5..8, " + chain(8000, "sin(x[i]*x[j]+#)", "*") + "))", "too many operations"},
	} {
		if err := formula.Check(c.source, 10, nil); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.70s...: want %q, got %v", c.source, c.want, err)
		}
	}
	if err := formula.CheckVector(chain(10_000, "sin(i+#)", "+"), 1_000_000, nil); err == nil || !strings.Contains(err.Error(), slow) {
		t.Errorf("a start of 10^10 sines: got %v", err)
	}
}

// stopped reports whether work was ended by the checkpoint that it is given, at the third call.
func stopped(set func(checkpoint func()), work func()) (ended bool) {
	calls := 0
	set(func() {
		if calls++; calls == 3 {
			panic(&calls)
		}
	})
	defer set(nil)
	defer func() { ended = recover() == any(&calls) }()
	work()
	return false
}

func TestLongEvaluationsCanBeAbandoned(t *testing.T) {
	skipIfShort(t)
	const n = 1000
	x, out := wave(n), spoilt(n)
	for _, source := range []string{
		"sum(i=1..2e9, sin(x[1]*i))",
		"sum(i=1..n, sum(j=1..2e6-1, sin(x[i]*j)))",
	} {
		f := mustCompile(t, source, n, nil)
		for name, work := range map[string]func(){
			"Value":          func() { f.Value(x) },
			"Gradient":       func() { f.Gradient(out, x) },
			"HessianProduct": func() { f.HessianProduct(out, x, x) },
			"Hessian":        func() { f.Hessian(f.NewHessian(), x) },
		} {
			if !stopped(f.SetCheckpoint, work) {
				t.Errorf("%s of %s was not stopped", name, source)
			}
		}
	}
	s := mustConstrain(t, []string{"sum(i=1..1e8, sin(x[1]*i))"}, n, nil)
	if !stopped(s.SetCheckpoint, func() { s.Constraints(out[:1], x) }) {
		t.Error("the constraint was not stopped")
	}
}

func TestAbandonedWorkLeavesNoTrace(t *testing.T) {
	skipIfShort(t)
	const n, source = 3, "sum(i=1..3e6, (x[1]*i + x[2]*x[3] + x[2]/(x[1]+i))^2)"
	x := wave(n)
	results := func(f *formula.Function) []float64 {
		grad, hess := spoilt(n), f.NewHessian()
		f.Hessian(hess, x)
		return slices.Concat([]float64{f.ValueGradient(grad, x)}, grad, hess.Values)
	}
	f := mustCompile(t, source, n, nil)
	want := results(f)
	if !stopped(f.SetCheckpoint, func() { f.Gradient(spoilt(n), x) }) || !stopped(f.SetCheckpoint, func() { f.Hessian(f.NewHessian(), x) }) {
		t.Fatal("the work was not stopped")
	}
	if got := results(f); !slices.Equal(got, want) {
		t.Errorf("after an interruption the results are %v, want %v", got, want)
	}
}
