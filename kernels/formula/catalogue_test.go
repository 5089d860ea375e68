package formula_test

import (
	"math"
	"testing"

	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

func TestCatalogueHessiansMatchDifferences(t *testing.T) {
	for _, d := range problem.Catalogue() {
		n := d.Size.Fit(24)
		f := mustCompile(t, d.Minimize, n, d.Data)
		x, err := d.StartAt(n, problem.Start{})
		if err != nil {
			t.Fatal(err)
		}
		v := wave(n)
		for k := range v {
			v[k] *= math.Abs(x[k]) + 0.01
		}
		vec.Axpy(x, 0.1, v)
		hess, product, fromMatrix := f.NewHessian(), spoilt(n), spoilt(n)
		f.Hessian(hess, x)
		hess.SymmetricProduct(fromMatrix, v)
		f.HessianProduct(product, x, v)
		if gap := vec.Distance(product, fromMatrix); !(gap <= 1e-12*vec.Norm(product)) {
			t.Errorf("%s: the matrix and the product differ by %v", d.Name, gap)
		}

		const h = 1e-7
		moved, above, below := spoilt(n), spoilt(n), spoilt(n)
		vec.AddScaled(moved, x, h, v)
		f.Gradient(above, moved)
		vec.AddScaled(moved, x, -h, v)
		f.Gradient(below, moved)
		rounding := 1e-15 * vec.Norm(above) / h
		vec.Axpby(above, 1/(2*h), above, -1/(2*h), below)
		if gap := vec.Distance(product, above); !(gap <= 1e-6*vec.Norm(product)+rounding) {
			t.Errorf("%s: ∇²f·v, of norm %v, is %v from the difference of gradients", d.Name, vec.Norm(product), gap)
		}
	}
}

func TestCatalogueCostsLinearTime(t *testing.T) {
	skipIfShort(t)
	perVariable := func(d *problem.Definition, size int) float64 {
		n := d.Size.Fit(size)
		return float64(mustCompile(t, d.Minimize, n, d.Data).Operations()) / float64(n)
	}
	for _, d := range problem.Catalogue() {
		// Chebyquad evaluates n polynomials of degree up to n at n points, each as a product.
		if d.Size.Fit(100_000) > 1000 && d.Name != "chebyquad" {
			// From a few thousand on an index is counted, not read from a table, which takes an operation.
			small, middle, large := perVariable(d, 1000), perVariable(d, 10_000), perVariable(d, 100_000)
			if large > 100 || large > 1.5*small || large > 1.01*middle {
				t.Errorf("%s takes %.1f, %.1f and %.1f operations a variable at n = 10^3, 10^4 and 10^5", d.Name, small, middle, large)
			}
		}
	}
}
