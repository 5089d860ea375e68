package formula_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// An unrollable is something compiled, as all that it gives at a point and a way to have it unrolled.
type unrollable struct {
	results func(x []float64) []float64
	unroll  func() (programs int)
}

// allOf gives the value and the derivatives of f, in vectors from memory.
func allOf(f *formula.Function, memory func(n int) []float64) unrollable {
	at, grad, product, hess := memory(f.Dim()), memory(f.Dim()), memory(f.Dim()), f.NewHessian()
	return unrollable{func(x []float64) []float64 {
		copy(at, x)
		for _, stale := range [][]float64{grad, product, hess.Values} {
			vec.Fill(stale, 1e300)
		}
		f.Hessian(hess, at)
		f.HessianProduct(product, at, wave(len(x)))
		return slices.Concat([]float64{f.Value(at), f.ValueGradient(grad, at)}, grad, product, hess.Values)
	}, f.Unroll}
}

// allOfSystem gives the rows, their Jacobian, and the Hessian of the Lagrangian.
func allOfSystem(f *formula.Function, s *formula.Constraints) unrollable {
	l := formula.NewLagrangian(f, s)
	c, jac, hess := spoilt(s.NumConstraints()), s.NewJacobian(), l.NewLagrangianHessian()
	return unrollable{func(x []float64) []float64 {
		for _, stale := range [][]float64{c, jac.Values, hess.Values} {
			vec.Fill(stale, 1e300)
		}
		s.Constraints(c, x)
		s.Jacobian(jac, x)
		l.LagrangianHessian(hess, x, x[0], slices.Repeat(x, len(c))[:len(c)])
		return slices.Concat(c, jac.Values, hess.Values)
	}, func() int { return s.Unroll() + l.Unroll() }}
}

// wantSameBitsUnrolled compares each path's code without loops with the interpreter in pure Go. It returns the least
// number of programs that a path has unrolled.
func wantSameBitsUnrolled(t *testing.T, what any, u unrollable, points ...[]float64) (programs int) {
	t.Helper()
	needNativeCode(t)
	defer vec.Use(vec.Active())
	var want [][]float64
	programs = math.MaxInt
	for _, path := range slices.Backward(vec.Available()) {
		if err := vec.Use(path); err != nil {
			t.Fatal(err)
		}
		if path == vec.Off {
			for _, x := range points {
				want = append(want, u.results(x))
			}
			continue
		}
		u.results(points[0])
		programs = min(programs, u.unroll())
		for j, x := range points {
			for k, got := range u.results(x) {
				if !sameNumber(got, want[j][k]) {
					t.Fatalf("%v\nat %v, result %d is %v unrolled on the path %v, and %v in pure Go", what, x, k, got, path, want[j][k])
				}
			}
		}
	}
	return programs
}

func sameNumber(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

// awkwardPoints returns an ordinary point, points of zeros with either sign, and one with a few extreme numbers.
func awkwardPoints(r *rand.Rand, ordinary []float64) [][]float64 {
	minusZero, n := math.Copysign(0, -1), len(ordinary)
	zeros, extreme := make([]float64, n), slices.Clone(ordinary)
	for k := range zeros {
		zeros[k] = []float64{0, minusZero, 1, -1}[r.IntN(4)]
	}
	for range 2 {
		extreme[r.IntN(n)] = []float64{800, -800, 1e200, 5e-324, 3e9, math.Inf(1), math.NaN()}[r.IntN(7)]
	}
	return [][]float64{ordinary, make([]float64, n), slices.Repeat([]float64{minusZero}, n), zeros, extreme}
}

func TestRandomFormulasHaveTheSameBitsUnrolled(t *testing.T) {
	seeds, unrolled := 200, 0
	if !testenv.Full() {
		seeds = 40
	}
	for seed := range seeds {
		n := []int{1, 2, 3, 5, 7, 10, 13, 18, 23, 37}[seed%10]
		g := newGenerator(uint64(seed), n, 3-n/10%3)
		if seed%4 == 1 {
			g.addNames()
		}
		source, rows := g.term(2+g.IntN(10), 0).text, []string{g.term(g.IntN(6), 0).text, "for i=1..n: " + g.term(g.IntN(6), 1).text}
		f, s := must(g.scope().Compile(source)), must(g.scope().CompileConstraints(rows))
		points := awkwardPoints(g.Rand, g.vector())
		unrolled += wantSameBitsUnrolled(t, source, allOf(f, spoilt), points...)
		unrolled += wantSameBitsUnrolled(t, append(rows, source), allOfSystem(f, s), points...)
	}
	if unrolled < 4*seeds {
		t.Errorf("only %d programs of %d formulas and systems were unrolled", unrolled, seeds)
	}
}

// Falling back to the interpreter changes no result, so this also sees to it that nothing small does.
func TestCatalogueHasTheSameBitsUnrolled(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for _, d := range problem.Catalogue() {
		for _, n := range slices.Compact([]int{d.Size.Fit(2), d.Size.Fit(11), d.Size.Fit(31)}) {
			if n > 11 && testing.Short() || n > 40 {
				continue
			}
			f := mustCompile(t, d.Minimize, n, d.Data)
			programs := wantSameBitsUnrolled(t, d.Name, allOf(f, spoilt), awkwardPoints(r, wave(n))...)
			if programs < 2 && n <= 11 {
				t.Errorf("%s has %d unrolled programs at n = %d, want at least its value and its gradient", d.Name, programs, n)
			}
		}
	}
}

// forSmallStencils gives sums with every kind of shuffle, some of which need more registers than the processor has.
func forSmallStencils(count int, visit func(source string, n int)) {
	r := rand.New(rand.NewPCG(7, 8))
	for range count {
		n := 15 + r.IntN([]int{10, 30, 100}[r.IntN(3)])
		visit(stencil(r, n), n)
	}
}

func TestStencilsHaveTheSameBitsUnrolled(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	forSmallStencils(25, func(source string, n int) {
		wantSameBitsUnrolled(t, source, allOf(mustCompile(t, source, n, nil), spoilt), awkwardPoints(r, wave(n))...)
	})
}

func TestWindowsHaveTheSameBitsUnrolled(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 12))
	for _, n := range []int{7, 16, 17, 18, 19, 20, 21, 26} {
		for _, form := range []string{
			"1..n, sum(j=1..i", "1..n, sum(j=1..i-2", "4..n, sum(j=1..i", "1..n, sum(j=i..n", "1..n, sum(j=i+3..n", "1..n-3, sum(j=i..n",
			"1..n, sum(j=1..n-i", "1..n-2, sum(j=n-i..n", "1..n, sum(j=max(1,i-5)..i", "1..n/2, sum(j=i..2*i",
		} {
			source := fmt.Sprintf("sum(i=%s, x[j]^3/j)^2*x[i])", form)
			if n%2 == 1 && form == "1..n/2, sum(j=i..2*i" {
				continue
			}
			if wantSameBitsUnrolled(t, source, allOf(mustCompile(t, source, n, nil), spoilt), awkwardPoints(r, wave(n))...) < 2 {
				t.Errorf("%s is not unrolled at n = %d", source, n)
			}
		}
	}
}

func TestEveryFunctionHasTheSameBitsUnrolled(t *testing.T) {
	special := []float64{0, math.Copysign(0, -1), 1, -2.5, 0.5, 5e-324, 1e308, 3e9, -750, math.Inf(1), math.Inf(-1), math.NaN()}
	terms := []string{"x[i]^x[i+1]", "(x[i] < x[i+1])", "(x[i] = x[i+1])", "if(x[i] >= 0, x[i], x[i+1])", "-x[i]/x[i+1]", "sin(x[i])*cos(x[i])"}
	for _, name := range formula.Functions() {
		for _, term := range []string{name + "(x[i])", name + "(x[i], x[i+1])"} {
			if formula.Check("sum(i=1..n-1, "+term+")", 9, nil) == nil {
				terms = append(terms, term)
			}
		}
	}
	r := rand.New(rand.NewPCG(13, 14))
	for _, term := range terms {
		for _, n := range []int{2, 12} {
			points := [][]float64{wave(n)}
			for range 60 {
				x := wave(n)
				x[r.IntN(n)], x[r.IntN(n)] = special[r.IntN(len(special))], special[r.IntN(len(special))]
				points = append(points, x)
			}
			f, s := mustCompile(t, "x[1]", n, nil), mustConstrain(t, []string{"for i=1..n-1: 1*" + term}, n, nil)
			if wantSameBitsUnrolled(t, term, allOfSystem(f, s), points...) == 0 {
				t.Errorf("%s is not unrolled at n = %d", term, n)
			}
		}
	}
}
