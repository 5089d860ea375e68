package formula_test

import (
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/vec"
)

// shapes reach unrolled sums, packed runs, runs with blocks of their own, and runs of several blocks.
var shapes = []struct{ n, depth, formulas int }{
	{1, 3, 100}, {3, 4, 400}, {7, 4, 800}, {20, 3, 250}, {33, 3, 100}, {70, 2, 250}, {300, 2, 12}, {600, 1, 150},
}

func forRandomFormulas(t *testing.T, thinning int, check func(g *generator) (checked bool)) {
	if !testenv.Full() {
		thinning *= 8
	}
	total, checked := 0, 0
	for _, shape := range shapes {
		for seed := range shape.formulas/thinning + 1 {
			total++
			g := newGenerator(uint64(1000*shape.n+seed), shape.n, shape.depth)
			if seed%2 == 1 {
				g.addNames()
			}
			if check(g) {
				checked++
			}
			if t.Failed() {
				t.Fatalf("at n = %d, seed %d, with the lets %q", shape.n, seed, g.scope().Let)
			}
		}
	}
	if checked < total*9/10 {
		t.Errorf("only %d of %d formulas were away from their kinks", checked, total)
	}
}

func mustCompile(t testing.TB, source string, n int, data formula.Data) *formula.Function {
	t.Helper()
	f, err := formula.Compile(source, n, data)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func mustConstrain(t testing.TB, sources []string, n int, data formula.Data) *formula.Constraints {
	t.Helper()
	s, err := formula.CompileConstraints(sources, n, data)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func wantClose(t *testing.T, source, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-10*(1+math.Abs(want))) {
		t.Errorf("%s\n%s = %v, want %v", source, what, got, want)
	}
}

// spoilt returns a destination whose old content shows if it is used.
func spoilt(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func TestDerivativesMatchDualNumbers(t *testing.T) {
	forRandomFormulas(t, 1, func(g *generator) bool {
		e, x, u, v := g.term(2+g.IntN(12), 0), g.vector(), g.vector(), g.vector()
		at := along(x, u, v)
		want := e.eval(at)
		if at.kink {
			return false
		}
		f, grad, product := must(g.scope().Compile(e.text)), spoilt(g.n), spoilt(g.n)
		f.Gradient(grad, u) // nothing of another point may remain
		f.HessianProduct(product, u, x)

		value := f.ValueGradient(grad, x)
		wantClose(t, e.text, "f", value, want.f)
		wantClose(t, e.text, "∇f·u", vec.Dot(grad, u), want.u)
		if alone := f.Value(x); math.Float64bits(alone) != math.Float64bits(value) {
			t.Errorf("%s\nValue = %v, but ValueGradient = %v", e.text, alone, value)
		}
		f.HessianProduct(product, x, v)
		wantClose(t, e.text, "u·∇²f·v", vec.Dot(product, u), want.uv)
		if g.n > 100 && g.maxDepth > 1 {
			return true
		}

		bound, hess := f.HessianEntries(), f.NewHessian()
		if err := hess.ValidateSymmetric(); err != nil || len(hess.Values) > bound {
			t.Fatalf("%s\nthe Hessian has %d entries, bounded by %d: %v", e.text, len(hess.Values), bound, err)
		}
		copy(hess.Values, spoilt(len(hess.Values)))
		f.Hessian(hess, x)
		hess.SymmetricProduct(product, v)
		wantClose(t, e.text, "u·Hessian·v", vec.Dot(product, u), want.uv)
		if f.IsQuadratic() {
			wantClose(t, e.text, "a quadratic's u·∇²f·v elsewhere", e.eval(along(g.vector(), u, v)).uv, want.uv)
		}
		return true
	})
}

func TestJacobiansMatchDualNumbers(t *testing.T) {
	forRandomFormulas(t, 2, func(g *generator) bool {
		x, u := g.vector(), g.vector()
		at := along(x, u, u)
		var sources []string
		var want []dual
		for range 1 + g.IntN(3) {
			if g.IntN(2) == 0 {
				left, right := g.term(g.IntN(8), 0), g.term(g.IntN(2), 0)
				sources = append(sources, left.text+" = "+right.text)
				want = append(want, left.eval(at).add(right.eval(at).neg()))
				continue
			}
			from, to := g.bounds(0)
			e := g.term(g.IntN(8), 1)
			sources = append(sources, "for i="+from.text+".."+to.text+": "+e.text)
			for i := from.eval(at); i <= to.eval(at); i++ {
				at.indices[0] = i
				want = append(want, e.eval(at))
			}
		}
		if at.kink {
			return false
		}
		s := must(g.scope().CompileConstraints(sources))
		jac, c, slopes := s.NewJacobian(), spoilt(len(want)), spoilt(len(want))
		if err := jac.Validate(); err != nil || s.NumConstraints() != len(want) {
			t.Fatalf("%q\nhas %d rows, want %d: %v", sources, s.NumConstraints(), len(want), err)
		}
		s.Jacobian(jac, u)
		s.Constraints(c, x)
		s.Jacobian(jac, x)
		jac.Product(slopes, u)
		for row := 0; row < len(want) && !t.Failed(); row++ {
			wantClose(t, "", "c", c[row], want[row].f)
			wantClose(t, "", "J·u", slopes[row], want[row].u)
			if t.Failed() {
				t.Logf("in row %d of %q", row, sources)
			}
		}
		return true
	})
}

func TestEveryPathGivesTheSameBits(t *testing.T) {
	defer vec.Use(vec.Active())
	forRandomFormulas(t, 5, func(g *generator) bool {
		e, x, v := g.term(2+g.IntN(12), 0), g.vector(), g.vector()
		var first []float64
		for _, path := range vec.Available() {
			if err := vec.Use(path); err != nil {
				t.Fatal(err)
			}
			f, grad, product := must(g.scope().Compile(e.text)), spoilt(g.n), spoilt(g.n)
			value := f.ValueGradient(grad, x)
			f.HessianProduct(product, x, v)
			all := slices.Concat([]float64{value}, grad, product)
			if first == nil {
				first = all
			}
			if !slices.EqualFunc(all, first, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
				t.Errorf("%s\ndiffers on the path %v", e.text, path)
			}
		}
		return true
	})
}

// Stored results are reused, so the bits must be the same on every architecture and from one version to the next.
// A change that moves them must also raise minimize.NumericalVersion.
func TestBitsArePinned(t *testing.T) {
	hash := fnv.New64a()
	for _, shape := range shapes {
		for seed := range uint64(min(shape.formulas/10, 20)) {
			g := newGenerator(seed, shape.n, shape.depth)
			f, x, v := mustCompile(t, g.term(8, 0).text, g.n, g.data()), g.vector(), g.vector()
			grad, product := spoilt(g.n), spoilt(g.n)
			f.HessianProduct(product, x, v)
			fmt.Fprintln(hash, f.ValueGradient(grad, x), grad, product)
		}
	}
	if got, want := hash.Sum64(), uint64(0x172e1e2dd4441a40); got != want {
		t.Errorf("the results hash to %#x, want %#x", got, want)
	}
}

func TestEvaluationDoesNotAllocate(t *testing.T) {
	forRandomFormulas(t, 20, func(g *generator) bool {
		source, family := g.term(10, 0).text, "for i=1..n: "+g.term(6, 1).text
		if g.n > 100 {
			return true
		}
		f, s := must(g.scope().Compile(source)), must(g.scope().CompileConstraints([]string{family}))
		x, out, hess, jac := g.vector(), spoilt(g.n), f.NewHessian(), s.NewJacobian()
		allocations := testing.AllocsPerRun(2, func() {
			f.Value(x)
			f.Gradient(out, x)
			f.HessianProduct(out, x, x)
			f.Hessian(hess, x)
			s.Constraints(out, x)
			s.Jacobian(jac, x)
		})
		if allocations != 0 {
			t.Errorf("%s\n%s\nallocate %v times", source, family, allocations)
		}
		return true
	})
}
