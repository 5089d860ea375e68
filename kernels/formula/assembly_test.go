package formula_test

import (
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Sums over pairs have dense Hessians, which are assembled from their terms and not from products.
func TestHessiansOfPairsMatchDualNumbers(t *testing.T) {
	assembled := 0
	for seed := range uint64(150) {
		g := newGenerator(seed, 24, 2)
		pair, x, u, v := g.term(1+g.IntN(5), 2), g.vector(), g.vector(), g.vector()
		source := "abs(3 + sum(i=1..n, sum(j=1..i, sin(x[i]-x[j]) * " + pair.text + ")))"
		at, want := along(x, u, v), dual{f: 3}
		for i := range g.n {
			for j := range i + 1 {
				at.indices[0], at.indices[1] = i+1, j+1
				want = want.add(at.x[i].add(at.x[j].neg()).sin().mul(pair.eval(at)))
			}
		}
		f, product := mustCompile(t, source, g.n, g.data()), spoilt(g.n)
		hess := f.NewHessian()
		f.Hessian(hess, u)
		if allocations := testing.AllocsPerRun(1, func() { f.Hessian(hess, x) }); allocations != 0 {
			t.Errorf("%s\nallocates %v times", source, allocations)
		}
		hess.SymmetricProduct(product, v)
		if !at.kink {
			wantClose(t, source, "u·Hessian·v", vec.Dot(product, u), pick(want.f > 0, want, want.neg()).uv)
		}
		if f.HessianProbes() == 0 {
			assembled++
		}
	}
	if assembled < 50 {
		t.Errorf("only %d Hessians were assembled from their terms", assembled)
	}
}

func TestAssembledHessiansMatchDualNumbers(t *testing.T) {
	assembled := 0
	forRandomFormulas(t, 3, func(g *generator) bool {
		if g.n > 100 {
			return true
		}
		e, x, u, v := g.term(2+g.IntN(10), 0), g.vector(), g.vector(), g.vector()
		f, at := must(g.scope().Compile(e.text)), along(x, u, v)
		if !f.AssembleHessian() {
			return true
		}
		assembled++
		want, hess, product := e.eval(at), f.NewHessian(), spoilt(g.n)
		f.Hessian(hess, u)
		f.Hessian(hess, x)
		hess.SymmetricProduct(product, v)
		if !at.kink {
			wantClose(t, e.text, "u·Hessian·v", vec.Dot(product, u), want.uv)
		}
		return !at.kink
	})
	if assembled < 40 {
		t.Errorf("only %d Hessians were assembled from their terms", assembled)
	}
}

// A sum of peaks inside a square has a dense Hessian, of which n products would repeat every exponential n times.
func TestHessianOfAMixtureIsAssembled(t *testing.T) {
	const n = 90
	s := &formula.Scope{N: n, Data: formula.Data{"t": wave(400)}}
	f := must(s.Compile("sum(i=1..rows, (t[i]^2 - sum(k=1..n/3, x[3*k]/(1+exp(x[3*k-1]*(999*t[i]-x[3*k-2])))))^2)/1e6"))
	x, hess, got, want := wave(n), f.NewHessian(), spoilt(n), spoilt(n)
	f.Hessian(hess, x)
	hess.SymmetricProduct(got, x)
	f.HessianProduct(want, x, x)
	for k := range got {
		wantClose(t, "", "Hessian·x", got[k], want[k])
	}
	if f.HessianProbes() > 0 {
		t.Errorf("the Hessian takes %d products", f.HessianProbes())
	}
}
