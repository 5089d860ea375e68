package formula_test

import (
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/vec"
)

// rows returns sources for a few rows, alone and in families over one or two indices, and their values.
func (g *generator) rows(at *place) (sources []string, want []dual) {
	for range 1 + g.IntN(3) {
		depth := g.IntN(min(g.maxDepth, 2) + 1)
		e, text := g.term(g.IntN(8), depth), ""
		var from, to [2]whole
		for level := range depth {
			from[level], to[level] = g.bounds(level)
			text += [2]string{"for i=", ", j="}[level] + from[level].text + ".." + to[level].text
		}
		if depth > 0 {
			text += ": "
		}
		sources = append(sources, text+e.text)
		var visit func(level int)
		visit = func(level int) {
			if level == depth {
				want = append(want, e.eval(at))
				return
			}
			for i := from[level].eval(at); i <= to[level].eval(at); i++ {
				at.indices[level] = i
				visit(level + 1)
			}
		}
		visit(0)
	}
	return sources, want
}

func TestLagrangiansMatchDualNumbers(t *testing.T) {
	forRandomFormulas(t, 5, func(g *generator) bool {
		if g.n > 40 && g.maxDepth > 1 {
			return true
		}
		e, x, u, v := g.term(g.IntN(8), 0), g.vector(), g.vector(), g.vector()
		at, sigma := along(x, u, v), float64(g.IntN(3))
		sources, rows := g.rows(at)
		want, lambda := sigma*e.eval(at).uv, make([]float64, len(rows))
		for k, row := range rows {
			lambda[k] = g.Float64() - 0.5
			want += lambda[k] * row.uv
		}
		if at.kink {
			return false
		}
		s := g.scope()
		l := formula.NewLagrangian(must(s.Compile(e.text)), must(s.CompileConstraints(sources)))
		bound, hess, product := l.LagrangianHessianEntries(), l.NewLagrangianHessian(), spoilt(g.n)
		if err := hess.ValidateSymmetric(); err != nil || len(hess.Values) > bound {
			t.Fatalf("the Hessian has %d entries, bounded by %d: %v", len(hess.Values), bound, err)
		}
		l.LagrangianHessian(hess, u, 3, make([]float64, len(rows)))
		l.LagrangianHessian(hess, x, sigma, lambda)
		hess.SymmetricProduct(product, v)
		if wantClose(t, e.text, "u·Hessian·v", vec.Dot(product, u), want); t.Failed() {
			t.Logf("subject to %q", sources)
		}
		return true
	})
}

func TestResidualsMatchDualNumbers(t *testing.T) {
	forRandomFormulas(t, 8, func(g *generator) bool {
		if g.n > 40 && g.maxDepth > 1 {
			return true
		}
		x, u, v := g.vector(), g.vector(), g.vector()
		at := along(x, u, v)
		sources, rows := g.rows(at)
		if at.kink {
			return false
		}
		f := must(g.scope().CompileResiduals(sources))
		r, slopes, jac, out, total := spoilt(len(rows)), spoilt(len(rows)), f.NewResidualJacobian(), spoilt(g.n), dual{}
		f.Residuals(r, x)
		f.ResidualJacobian(jac, x)
		jac.Product(slopes, u)
		for k, row := range rows {
			wantClose(t, "", "r", r[k], row.f)
			wantClose(t, "", "J·u", slopes[k], row.u)
			total = total.add(row.mul(row))
		}
		wantClose(t, "", "f", f.ValueGradient(out, x), total.f)
		wantClose(t, "", "∇f·u", vec.Dot(out, u), total.u)
		f.HessianProduct(out, x, v)
		if wantClose(t, "", "u·∇²f·v", vec.Dot(out, u), total.uv); t.Failed() {
			t.Logf("for the residuals %q", sources)
		}
		return true
	})
}

func TestControlProblemHasASparseLagrangian(t *testing.T) {
	const n = 20_000
	s := formula.Scope{N: n}
	l := formula.NewLagrangian(must(s.Compile("sum(i=1..n/2, x[i]^2 + 0.1*x[n/2+i]^2)")), must(s.CompileConstraints([]string{
		"for i=1..n/2-1: x[i+1] = x[i] + 2/n*x[n/2+i]*sin(x[i])", "sum(i=1..n, x[i]^2) <= 1",
	})))
	if got, want := len(l.NewLagrangianHessian().Values), n+n/2-1; got != want || l.LagrangianHessianEntries() > 2*n {
		t.Errorf("there are %d entries, bounded by %d; want %d", got, l.LagrangianHessianEntries(), want)
	}
}
