package formula_test

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/vec"
)

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("its formulas are large")
	}
}

// allocated returns the bytes that work allocates, freed or not.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestNestedSumsCostLinearTime(t *testing.T) {
	for _, source := range []string{
		"sum(i=1..n, (x[i] - sum(j=1..n, cos(x[j])))^2)",
		"sum(i=1..n, x[i]*prod(j=1..n, x[j]))",
		"sum(i=1..n, sum(j=1..i, exp(x[j]))^2)",
		"sum(i=1..n, sum(j=i+1..n, x[j])^2)",
		"sum(i=1..n, sum(j=1..n+1-i, x[j])^2)",
		"sum(i=1..n/2, sum(j=i..2*i, x[j])^2)",
		"sum(i=1..n/2, sum(j=i..i+n/2, x[j])^4)",
		"sum(i=1..n, sum(j=(i+1-n/2+abs(i-1-n/2))/2..i, x[j])^2)",
		"sum(i=1..n, sum(j=i+1..n, x[i]*x[j]/(n-i)))",
		"sum(i=1..n, sum(j=1..i, (i-j)*x[j])^2)",
		"sum(i=1..n, sum(j=1..n, (x[i]*x[j])^2 - i*x[j]/j))",
		"sum(i=1..n, sum(j=1..i, sum(k=1..j, x[k])^2)^2)",
		"sum(i=1..n, sum(j=1..n, sum(k=1..n, x[i]*x[j]*x[k])))",
		"sum(i=1..n, sum(j=1..8, sin(x[i] + sum(k=1..n, sin(j+x[k])))))",
	} {
		const n = 4000
		if perVariable := mustCompile(t, source, n, nil).Operations() / n; perVariable > 200 {
			t.Errorf("%s takes %d operations for each of %d variables", source, perVariable, n)
		}
	}
	if pairs := mustCompile(t, "sum(i=1..n, sum(j=1..i, sin(x[i]-x[j])))", 1000, nil); pairs.Operations() < 1000*1000/2 {
		t.Errorf("a sum over all pairs counts only %d operations", pairs.Operations())
	}
}

func TestWorkIsNotRepeated(t *testing.T) {
	cost := func(term string) int64 { return mustCompile(t, "sum(i=1..n, "+term+")", 1000, nil).Operations() / 1000 }
	for _, c := range []struct{ term, asCheapAs string }{
		{"exp(sin(i)/sqrt(i+1))*exp(x[i])", "i*exp(x[i])"},
		{"exp(sin(x[i]+1)) * exp(sin(1+x[i]))", "exp(sin(x[i]+1))^2 + 1"},
		{"x[i]*exp(sin(x[1]))", "x[i]*x[1] + x[1]*x[i]^2"},
	} {
		if cost(c.term) > cost(c.asCheapAs) {
			t.Errorf("%s takes %d operations a term, and %s %d", c.term, cost(c.term), c.asCheapAs, cost(c.asCheapAs))
		}
	}
}

func TestMemoryAtAMillionVariables(t *testing.T) {
	skipIfShort(t)
	const n, megabyte = 1_000_000, 1 << 20
	for _, c := range []struct {
		source string
		limit  uint64
	}{
		{rosenbrock, megabyte},
		{"sum(i=1..n, sqrt(i)*x[i]^2 + log(i)*x[i]^3 + sin(i)*x[i]^4 + x[i]/(i+0.5))", 17 * megabyte},
		{"sum(i=1..n, sum(j=1..i, x[j])^2)", 16 * megabyte},
	} {
		if bytes := allocated(func() { mustCompile(t, c.source, n, nil) }); bytes > c.limit {
			t.Errorf("compiling %s allocates %d bytes, want at most %d", c.source, bytes, c.limit)
		}
		if bytes := allocated(func() { _ = formula.Check(c.source, n, nil) }); bytes > megabyte/8 {
			t.Errorf("checking %s allocates %d bytes", c.source, bytes)
		}
	}
	if bytes := allocated(func() { _, _ = formula.CheckConstraints(control, n, nil) }); bytes > megabyte/4 {
		t.Errorf("checking the control problem allocates %d bytes", bytes)
	}
}

func TestHessianStructure(t *testing.T) {
	const n, dense = 120, 120 * 121 / 2
	for _, c := range []struct {
		source          string
		entries, probes int
	}{
		{"sum(i=1..n, x[i]) + abs(x[1]-x[2])", n, 1},
		{"sum(i=1..n, exp(x[i]))", n, 1},
		{"sum(i=1..n/2, (x[2*i]-x[2*i-1]^2)^2)", n + n/2, 2},
		{rosenbrock, 2*n - 1, 3},
		{"sum(i=1..n-1, (x[i]^2+x[n]^2)^2)", 2*n - 1, 2},
		{"sum(i=2..n-2, (x[1]+x[i]+x[i+1]+x[n])^4)", n + 3*(n-2), 5},
		{"sum(i=1..n-6, sum(j=i..i+6, x[j])^4)", 7*n - 21, 13},
		{"x[1]*sum(i=1..n, x[i]^2)", 2*n - 1, 2},
		{"sum(i=1..n, x[i])^2", dense, n},
		{"prod(i=1..n, x[i])", dense, n},
		{"sum(i=1..n, sum(j=i+1..n, 1/(1+(x[i]-x[j])^2)))", dense, 0},
	} {
		f := mustCompile(t, c.source, n, nil)
		bound, entries := f.HessianEntries(), len(f.NewHessian().Values)
		if entries != c.entries || bound < entries || bound > 4*entries || f.HessianProbes() != c.probes {
			t.Errorf("%s: %d entries, bounded by %d, from %d products; want %d from %d",
				c.source, entries, bound, f.HessianProbes(), c.entries, c.probes)
		}
	}
}

func TestSparseDerivativesTakeLinearMemory(t *testing.T) {
	skipIfShort(t)
	const n = 100_000
	x := wave(n)
	for _, source := range []string{rosenbrock, "sum(i=1..n-2, (x[1]+x[i]+x[i+1]+x[n])^4)"} {
		bytes := allocated(func() {
			f := mustCompile(t, source, n, nil)
			f.Hessian(f.NewHessian(), x)
		})
		if bytes > 600*n {
			t.Errorf("the Hessian of %s allocates %d bytes a variable", source, bytes/n)
		}
	}
	bytes := allocated(func() {
		s := mustConstrain(t, append([]string{"sum(i=1..n, x[i]^2) = 1"}, control...), n, nil)
		if got, want := len(s.NewJacobian().Values), n+6*(n-3)-2; got != want {
			t.Errorf("the Jacobian has %d entries, want %d", got, want)
		}
	})
	if bytes > 300*n {
		t.Errorf("the Jacobian allocates %d bytes a variable", bytes/n)
	}
	bytes = allocated(func() {
		if got := mustCompile(t, "sum(i=1..n, (x[i]+sum(j=1..n, x[j]))^2)", n, nil).HessianEntries(); got != n*(n+1)/2 {
			t.Errorf("a dense Hessian is bounded by %d entries", got)
		}
	})
	if bytes > 10*n {
		t.Errorf("bounding a dense Hessian allocates %d bytes a variable", bytes/n)
	}
}

func TestLongFormulas(t *testing.T) {
	const n = 5000
	var terms, factors []string
	for i := 1; i <= n; i++ {
		terms, factors = append(terms, fmt.Sprintf("(x[%d]-%d)^2", i, i)), append(factors, "x[1]")
	}
	f := mustCompile(t, strings.Join(terms, " + "), n, nil)
	if got, want := f.Value(make([]float64, n)), float64(n*(n+1)*(2*n+1)/6); got != want || f.HessianEntries() != n {
		t.Errorf("the sum of squares is %v with %d entries, want %v with %d", got, f.HessianEntries(), want, n)
	}
	f = mustCompile(t, strings.Join(factors, "*"), 1, nil)
	hess := f.NewHessian()
	if f.Hessian(hess, []float64{1}); hess.Values[0] != n*(n-1) {
		t.Errorf("the second derivative of x^%d at 1 is %v", n, hess.Values[0])
	}
	squares := strings.Repeat("(", 90) + "x[i]*x[j]" + strings.Repeat(")^2", 90)
	if err := formula.Check("sum(i=1..n, sum(j=1..n, "+squares+"))", n, nil); err != nil {
		t.Error(err)
	}
}

// The residuals vanish at the true parameters, where the Hessian is therefore 2JᵀJ.
func TestFitToAMillionRows(t *testing.T) {
	skipIfShort(t)
	const source, megabyte = "sum(k=1..rows, (y[k] - x[1]*exp(-x[2]*t[k]) - x[3])^2)", 1 << 20
	x, operations := []float64{3, 0.5, 1}, map[int]int64{}
	for _, rows := range []int{10_000, 1_000_000} {
		times, y, want := make([]float64, rows), make([]float64, rows), make([]float64, 6)
		for k := range rows {
			times[k] = float64(k) / float64(rows)
			decay := math.Exp(-x[1] * times[k])
			y[k] = x[0]*decay + x[2]
			slope := -x[0] * times[k] * decay
			for j, product := range [6]float64{decay * decay, decay * slope, slope * slope, decay, slope, 1} {
				want[j] += 2 * product / float64(rows)
			}
		}
		bytes := allocated(func() {
			f, grad := mustCompile(t, source, 3, formula.Data{"t": times, "y": y}), spoilt(3)
			hess := f.NewHessian()
			f.Hessian(hess, x)
			wantClose(t, source, "f", f.ValueGradient(grad, x), 0)
			wantClose(t, source, "the gradient's norm", vec.Norm(grad)/float64(rows), 0)
			for j := range want {
				wantClose(t, source, "an entry of the Hessian", hess.Values[j]/float64(rows), want[j])
			}
			if operations[rows] = f.Operations(); f.HessianProbes() != 3 {
				t.Errorf("the Hessian takes %d passes, want 3", f.HessianProbes())
			}
		})
		if bytes > megabyte {
			t.Errorf("%d rows take %d bytes beside the table", rows, bytes)
		}
	}
	if growth := operations[1_000_000] / operations[10_000]; growth > 100 {
		t.Errorf("100 times the rows take %d times the operations", growth)
	}
}
